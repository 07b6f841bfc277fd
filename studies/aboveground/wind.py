"""The [wind] table, and its annual maxima as a probability box."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np
from scipy import stats

from montecarlo.fits.extremes import ProbabilityBox, gumbel_fit, reduced_variate
from montecarlo.variables import Floats
from studies.inputs import units
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError
from studies.inputs.study_tables import StudyTable
from studies.inputs.tables import DataTable, read_table
from studies.inputs.values import Choice, Number, Quantity, Several
from studies.laboratory.laws import OPTIONS, TABLE
from studies.laboratory.measurements import Measurements

FEWEST_YEARS = 10


_SPEED = Quantity(units.SPEED, "25 m/s", 0, 1000)


class Wind(StudyTable):
    height: Annotated[float, Quantity(units.LENGTH, "2 m", 0.01, 500)]
    terrain: Annotated[str, Choice("a", "b", "c")]
    drag: Annotated[float, Number(0.5, 0.01, 5)] = 0.5
    air_density: Annotated[float, Quantity(units.DENSITY, "1.225 kg/m^3", 0.5, 2.5)] = 1.225
    gust_factor: Annotated[float, Number(2.0, 1, 10)] | None = None
    """On the pressure: the peak load over that of the speed recorded. For a ratio of speeds, give its square."""
    maxima: Annotated[tuple[float, ...], Several(_SPEED, most=5000)] | None = None
    table: Annotated[Attachment, TABLE] | None = None
    """Annual maxima; or a probability box, with columns of speed and of the lower and upper chance of exceeding it."""
    column: Annotated[str, OPTIONS["column"]] | None = None
    unit: Annotated[str, OPTIONS["unit"]] | None = None
    sheet: Annotated[str, OPTIONS["sheet"]] | None = None
    decimal: Annotated[str, OPTIONS["decimal"]] | None = None
    fit: Annotated[str, Choice("likelihood", "moments")] = "likelihood"


@dataclass(frozen=True, eq=False)
class Climate:
    box: ProbabilityBox
    maxima: Floats | None
    """None where the box was given as a table."""
    gumbel: tuple[float, float] | None
    gev: tuple[float, float, float] | None
    """Location, scale and shape; a positive shape is a heavier tail than Gumbel's."""
    warnings: tuple[str, ...]

    def gev_hazard(self, speeds: Floats) -> Floats:
        assert self.gev
        location, scale, shape = self.gev
        with np.errstate(all="ignore"):
            return np.minimum(-stats.genextreme.logcdf(speeds, -shape, location, scale), 1e4) + 0.0

    def speeds(self, chances: Floats) -> Floats:
        """Those that the central law exceeds with these chances in a year."""
        return np.interp(reduced_variate(chances), self.box.variates[1], self.box.knots[1])


def _as_box(table: DataTable, speeds: Floats, bounds: list[Floats]) -> ProbabilityBox:
    rows = np.array([speeds, *bounds])
    if np.isnan(rows).any():
        raise InputError(f"row {table.rows[np.isnan(rows).any(axis=0).argmax()]} of the box is incomplete")
    speeds, lower, upper = rows[:, np.argsort(speeds)]
    ordered = (np.diff(speeds) > 0).all() and (np.diff([lower, upper]) <= 0).all()
    if not (ordered and (lower >= 0).all() and (lower <= upper).all() and (upper <= 1).all()):
        raise InputError(
            "a box gives the chance that each speed is exceeded: 0 <= lower <= upper <= 1, falling with speed"
        )
    if any(len(set(bound[(bound > 0) & (bound < 1)][-5:])) < 3 for bound in (lower, upper)):
        raise InputError("each bound of the box needs at least three different chances between 0 and 1")
    return ProbabilityBox.from_table(speeds, lower, upper)


@lru_cache(maxsize=8)
def climate_of(wind: Wind, seed: int) -> Climate:
    maxima, warnings = np.array(wind.maxima or ()), tuple[str, ...]()
    if wind.table:
        table = read_table(wind.table.data, sheet=wind.sheet, decimal=wind.decimal)
        bounds = [next((c for c in table.columns if word in c.words), None) for word in ("lower", "upper")]
        if any(bounds) and not all(bounds):
            raise InputError('a probability box needs both bounds, in columns headed "lower" and "upper"')
        others = [
            c for c in table.columns if c.numeric and c not in bounds and not {"year", "рік", "год"} & set(c.words)
        ]
        found = [table.column(wind.column)] if wind.column else [c for c in others if c.unit] or others
        if len(found) != 1:
            raise InputError("it is not obvious which column holds the speeds; choose one with `column`")
        maxima = table.numbers(found[0], units.SPEED, wind.unit)
        table.skipped.update({table.rows[i]: "no speed" for i in np.flatnonzero(np.isnan(maxima))})
        warnings = tuple(f"{wind.table.name}: {w}" for w in Measurements([], table.skipped, table.notes).warnings())
        if bounds[0] and bounds[1]:
            chances = [table.numbers(column) / (100 if column.unit == "%" else 1) for column in filter(None, bounds)]
            return Climate(_as_box(table, maxima, chances), None, None, None, warnings)
        maxima = maxima[~np.isnan(maxima)]
    if not FEWEST_YEARS <= len(maxima) <= 5000 or np.ptp(maxima) == 0 or maxima.min() <= 0:
        raise InputError(f"it must give {FEWEST_YEARS} to 5,000 annual maxima that are positive and not all the same")
    maxima, by_moments = np.sort(maxima), wind.fit == "moments"
    location, scale = map(float, gumbel_fit(maxima, by_moments=by_moments))
    with np.errstate(all="ignore"):
        shape, shift, stretch = map(float, stats.genextreme.fit((maxima - location) / scale, 0.0, loc=0, scale=1))
    gev = (location + scale * shift, scale * stretch, -shape) if abs(shape) < 0.9 else None
    box = ProbabilityBox.by_bootstrap(maxima, np.random.default_rng(seed), by_moments=by_moments)
    return Climate(box, maxima, (location, scale), gev, warnings)
