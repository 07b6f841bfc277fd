"""The [wind] table, and its annual maxima as a probability box."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated

import numpy as np
from scipy import stats

from montecarlo.fits.extremes import ProbabilityBox, gumbel_fit, reduced_variate
from montecarlo.variables import Floats
from studies.aboveground.wind_tables.headings import WIND_SPEED
from studies.aboveground.wind_tables.reading import FASTEST_WIND, read_wind
from studies.inputs import units
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError
from studies.inputs.study_tables import StudyTable
from studies.inputs.tables.reading import TableReading, as_ranges
from studies.inputs.values import Choice, Number, Quantity, Several
from studies.laboratory.options import OPTIONS, TABLE, Pairs, ReadingOptions

FEWEST_YEARS = 10
_MOST_YEARS = 5000

_TAIL_ROWS = 5
"""A bound of a box is continued along the line through this many last rows, so they must differ."""
_LARGEST_SHAPE = 0.9
"""A GEV fit with a larger |shape| is not regular enough to be shown."""
_LARGEST_HAZARD = 1e4
"""Stands for the infinite hazard of a speed that is always exceeded."""

_SPEED = Quantity(WIND_SPEED, "25 m/s", 0, 1000)


class Wind(StudyTable):
    """[wind]: how the wind meets the pipe, and the record of its annual maxima."""

    height: Annotated[float, Quantity(units.LENGTH, "2 m", 0.01, 500)]
    terrain: Annotated[str, Choice("a", "b", "c")]
    """"a" is open and "c" built up."""
    drag: Annotated[float, Number(0.5, 0.01, 5)] = 0.5
    air_density: Annotated[float, Quantity(units.DENSITY, "1.225 kg/m^3", 0.5, 2.5)] = 1.225
    gust_factor: Annotated[float, Number(2.0, 1, 10)] | None = None
    """On the pressure: the peak load over that of the speed recorded. For a ratio of speeds, give its square."""
    maxima: Annotated[tuple[float, ...], Several(_SPEED, most=_MOST_YEARS)] | None = None
    table: Annotated[Attachment, TABLE] | None = None
    """Annual maxima or a dated record; or a box, with a speed and the lower and upper chance of exceeding it."""
    column: Annotated[str, OPTIONS["column"]] | None = None
    unit: Annotated[str, OPTIONS["unit"]] | None = None
    sheet: Annotated[str, OPTIONS["sheet"]] | None = None
    decimal: Annotated[str, OPTIONS["decimal"]] | None = None
    roles: Annotated[Pairs, OPTIONS["roles"]] | None = None
    missing: Annotated[tuple[float, ...], OPTIONS["missing"]] | None = None
    repeated_years: Annotated[str, Choice("maximum")] | None = None
    """That rows of one year are parts of it, though nothing dates them."""
    covers: Annotated[str, Choice("whole_years")] | None = None
    """That undated rows are annual maxima, or that the months recorded hold the strongest wind of each year."""
    fit: Annotated[str, Choice("likelihood", "moments")] = "likelihood"


@dataclass(frozen=True, eq=False)
class Climate:
    """The law of the year's highest wind speed. Speeds are in m/s."""

    box: ProbabilityBox
    maxima: Floats | None
    """Rising, (years,). This and the two fits are None where the box was given as a table."""
    gumbel: tuple[float, float] | None
    """Location and scale of the fit to the maxima."""
    gev: tuple[float, float, float] | None
    """Location, scale and shape; a positive shape is a heavier tail than Gumbel's."""
    warnings: tuple[str, ...] = ()
    reading: TableReading | None = None

    def gev_hazard(self, speeds: Floats) -> Floats:
        """−ln F by the GEV law: the exceedances of each speed that are expected in a year."""
        assert self.gev
        location, scale, shape = self.gev
        with np.errstate(all="ignore"):
            hazard = -stats.genextreme.logcdf(speeds, -shape, location, scale)  # SciPy's shape has the other sign.
        return np.minimum(hazard, _LARGEST_HAZARD) + 0.0  # Adding zero turns −0 into 0.

    def speeds(self, chances: Floats) -> Floats:
        """Those that the central law exceeds with these chances in a year."""
        _, central_variates, _ = self.box.variates
        _, central_speeds, _ = self.box.knots
        return np.interp(reduced_variate(chances), central_variates, central_speeds)


@lru_cache(maxsize=8)
def climate_of(wind: Wind, seed: int) -> Climate:
    """From the maxima listed, or from a table of maxima or of a box. Raises InputError if they will not do."""
    options = ReadingOptions.of(wind)
    if not wind.table:
        if idle := options.given() + [key for key in ("repeated_years", "covers") if getattr(wind, key)]:
            raise InputError(f"`{idle[0]}` would have no effect without a table; leave it out")
        return _fitted(np.array(wind.maxima or ()), wind, seed)
    record = read_wind(wind.table, options, several_a_year=bool(wind.repeated_years), whole_years=bool(wind.covers))
    if record.partial_years and len(record.speeds) < FEWEST_YEARS:
        raise InputError(
            f"it must give {FEWEST_YEARS} to {_MOST_YEARS:,} annual maxima, and gives {len(record.speeds)}: partial "
            f"years, which may have missed their storm, were left out ({as_ranges(record.partial_years)})"
        )
    if record.bounds is None:
        climate = _fitted(record.speeds, wind, seed)
    else:
        climate = Climate(_as_box(record.speeds, *record.bounds), maxima=None, gumbel=None, gev=None)
    return replace(climate, warnings=record.warnings, reading=record.reading)


def _as_box(speeds: Floats, lower: Floats, upper: Floats) -> ProbabilityBox:
    speeds, lower, upper = np.array([speeds, lower, upper])[:, np.argsort(speeds)]
    falling_with_speed = (np.diff(speeds) > 0).all() and (np.diff([lower, upper]) <= 0).all()
    nested = (lower >= 0).all() and (lower <= upper).all() and (upper <= 1).all()
    if not (falling_with_speed and nested):
        raise InputError(
            "a box gives the chance that each speed is exceeded: 0 <= lower <= upper <= 1, falling with speed"
        )
    for bound in (lower, upper):
        usable = bound[(bound > 0) & (bound < 1)]
        if len(set(usable[-_TAIL_ROWS:])) < 3:
            raise InputError("each bound of the box needs at least three different chances between 0 and 1")
    return ProbabilityBox.from_table(speeds, lower, upper)


def _fitted(maxima: Floats, wind: Wind, seed: int) -> Climate:
    """A Gumbel law for annual maxima, (years,), the box of its bootstrap fits, and a GEV law to set beside them."""
    if not FEWEST_YEARS <= len(maxima) <= _MOST_YEARS or np.ptp(maxima) == 0 or maxima.min() <= 0:
        raise InputError(
            f"it must give {FEWEST_YEARS} to {_MOST_YEARS:,} annual maxima that are positive and not all the same"
        )
    if maxima.max() > FASTEST_WIND:
        raise InputError(f"no wind blows at {maxima.max():.4g} m/s; check the unit")
    maxima = np.sort(maxima)
    by_moments = wind.fit == "moments"
    location, scale = map(float, gumbel_fit(maxima, by_moments=by_moments))
    box = ProbabilityBox.by_bootstrap(maxima, np.random.default_rng(seed), by_moments=by_moments)
    return Climate(box, maxima, (location, scale), _gev_fit(maxima, location, scale))


def _gev_fit(maxima: Floats, location: float, scale: float) -> tuple[float, float, float] | None:
    """Location, scale and shape by maximum likelihood, starting from the Gumbel law given; None if not regular."""
    reduced = (maxima - location) / scale
    with np.errstate(all="ignore"):
        scipy_shape, shift, stretch = map(float, stats.genextreme.fit(reduced, 0.0, loc=0, scale=1))
    if abs(scipy_shape) < _LARGEST_SHAPE:
        return location + scale * shift, scale * stretch, -scipy_shape
    return None
