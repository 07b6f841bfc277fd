"""The wind: its annual maxima as a probability box, and its load on the pipe."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

from montecarlo.fits.extremes import Box, gumbel_fit, reduced_variate
from montecarlo.variables import Floats
from studies.aboveground.schema import AbovegroundStudy, Wind
from studies.errors import InputError
from studies.lab.measurements import Measurements
from studies.tables import Table, read_table
from studies.units import SPEED

FEWEST_YEARS = 10
_TERRAINS = {"a": (0.15, 1.0), "b": (0.20, 0.65), "c": (0.25, 0.4)}


def load_per_speed_squared(study: AbovegroundStudy) -> float:
    """w/v² = ½·ρ·G·k·c·D in SI, with the gust factor G, the drag c and the height factor k = k₁₀·(z/10)^(2a)."""
    wind, (exponent, at_ten) = study.wind, _TERRAINS[study.wind.terrain]
    pressure = wind.air_density / 2 * (wind.gust_factor or 1.0) * at_ten * (wind.height / 10) ** (2 * exponent)
    return float(pressure * wind.drag * (study.line.outer_diameter or study.pipe.diameter))


@dataclass(frozen=True, eq=False)
class Climate:
    box: Box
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


def _as_box(table: Table, speeds: Floats, bounds: list[Floats]) -> Box:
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
    return Box.from_table(speeds, lower, upper)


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
        maxima = table.numbers(found[0], SPEED, wind.unit)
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
    box = Box.by_bootstrap(maxima, np.random.default_rng(seed), by_moments=by_moments)
    return Climate(box, maxima, (location, scale), gev, warnings)
