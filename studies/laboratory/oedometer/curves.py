"""From the readings of one specimen, as they are listed, to its natural and its soaked loading curve."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from studies.inputs.errors import InputError
from studies.laboratory.account import Account
from studies.laboratory.meanings.states import NATURAL, SOAKED
from studies.laboratory.options import how_to_give, how_to_name

NOT_FIRST_LOADING = "unloading, or reloading after it"
"""Why a row is left out."""

_LEAST_COLLAPSE = 1e-3
"""A fall in height under one load counts from this share of the height."""


@dataclass(frozen=True)
class GaugeReading:
    """One reading."""

    row: int
    pressure: float
    """In Pa."""
    height: float
    """In proportion to the specimen's: 1 + e, or 1 − strain."""
    state: str | None = None
    time: float | None = None
    rounding: float = 0.0
    """Half of the last printed digit of `height`, where that is known."""
    laboratory_mv: float | None = None
    """Of the step that ends here, in 1/Pa."""


@dataclass(frozen=True)
class Specimen:
    name: str
    stratum: str
    place: str
    """Its borehole and depth, or its sample, which it shares with a twin."""
    points: Sequence[GaugeReading]
    unloaded_height: float | None = None
    """Where that is known without a reading at no load."""
    flooded_at: float | None = None
    """The pressure, where the file states it."""


@dataclass(frozen=True)
class Curve:
    """The first loading of a specimen in one state, with one point for each load."""

    specimen: Specimen
    state: str | None
    points: Sequence[GaugeReading]
    origin: GaugeReading
    """Where the test starts, and strain is measured from. For a specimen flooded under load, it is not on this curve.
    """

    def strain(self, pressure: float) -> float | None:
        """ε = 1 − h/h₀ from the origin, straight between the points; None beyond them."""
        pressures = [point.pressure for point in self.points]
        if not pressures[0] <= pressure <= pressures[-1]:
            return None
        return 1 - float(np.interp(pressure, pressures, [point.height for point in self.points])) / self.origin.height


def curves_of(specimen: Specimen, account: Account) -> list[Curve]:
    """One curve, or a natural and a soaked one. Raises InputError where the readings can be taken in two ways."""
    points = list(specimen.points)
    if not any(point.state for point in points):
        points = _with_flooding(specimen, _first_loading(specimen, points, account), account)
    elif all(point.state == SOAKED for point in points):
        points = _soaked_from_some_load(specimen, points, account)
    points = _with_reading_before_the_water(points, account)
    curves: list[Curve] = []
    for state in (NATURAL, SOAKED, None):
        own = [point for point in points if point.state == state]
        if not own:
            continue
        loads = [_last_of(load, account) for load in _loads(_first_loading(specimen, own, account))]
        origin = loads[0]
        if origin.pressure > 0 and specimen.unloaded_height:
            origin = GaugeReading(origin.row, 0.0, specimen.unloaded_height)
        if state == SOAKED and curves and loads[0].pressure > 0:
            # What it lost in height up to here, collapse included, counts from the start of the natural curve.
            origin = curves[0].origin
        curves.append(Curve(specimen, state, loads, origin))
    return curves


def _loads(points: Iterable[GaugeReading]) -> list[list[GaugeReading]]:
    """The readings under each load in turn."""
    return [list(readings) for _, readings in itertools.groupby(points, key=lambda point: point.pressure)]


def _last_of(load: Sequence[GaugeReading], account: Account) -> GaugeReading:
    """The specimen has settled at the last reading under a load. With no load, the first is the start of the test."""
    if load[0].pressure == 0:
        kept = load[0]
    elif all(point.time is not None for point in load):
        kept = max(reversed(load), key=lambda point: point.time or 0.0)
    else:
        kept = load[-1]
    if earlier := {point.row: "not the last reading under its load" for point in load if point.row != kept.row}:
        account.did("Where a load has several readings, the last is taken.")
        account.skipped |= earlier
    return kept


def _first_loading(specimen: Specimen, points: list[GaugeReading], account: Account) -> list[GaugeReading]:
    """Up to the first unloading."""
    turn = next((i for i in range(1, len(points)) if points[i].pressure < points[i - 1].pressure), len(points))
    first, rest = points[:turn], points[turn:]
    if _is_another_specimen(first, rest) and account.uses("restarts").restarts != "reloading":
        raise InputError(
            f"at row {rest[0].row} the loading of {specimen.name or 'the specimen'} starts again. If that is another "
            f"specimen, name the column that tells them apart with {how_to_name('roles', 'HEADING', 'specimen')}, or "
            f'use {how_to_give("restarts", "specimens")}; if it is the same one, use restarts "reloading"'
        )
    account.skipped |= {point.row: NOT_FIRST_LOADING for point in rest}
    return first


def _is_another_specimen(first: Sequence[GaugeReading], rest: Sequence[GaugeReading]) -> bool:
    """A specimen that is unloaded regains only a part of its height, and is seldom put through the same loads again."""
    if len(rest) < 2 or rest[1].pressure < rest[0].pressure or rest[-1].pressure == rest[0].pressure:
        return False
    loads, again = (list(dict.fromkeys(point.pressure for point in part)) for part in (first, rest))
    regained, lost = rest[0].height - first[-1].height, first[0].height - first[-1].height
    return again[: len(loads)] == loads or (rest[0].pressure <= loads[0] and not 0 <= regained < lost)


def _with_flooding(specimen: Specimen, points: list[GaugeReading], account: Account) -> list[GaugeReading]:
    """Readings that have no state, as natural and then soaked if the specimen was flooded under a load."""
    stated = account.uses("flooded_at").flooded_at
    if stated == "never":
        return points
    loads = [load for load in _loads(points) if load[0].pressure > 0]
    pressure = specimen.flooded_at if stated is None else float(stated)
    if pressure is None:
        pressure = _flooding_pressure(specimen, loads)
        if pressure is None:
            return points
        account.did("A specimen that settles further under just one of its loads is taken to have been flooded there.")
    # The water came before the largest fall in height under that load; if there is only one reading, before that.
    under_it = [i for i, point in enumerate(points) if np.isclose(point.pressure, pressure, rtol=0.01)]
    falls = {i: points[i - 1].height - points[i].height for i in under_it[1:]}
    resets = [i for i in under_it[1:] if (points[i].time or 0.0) < (points[i - 1].time or 0.0)]
    above = (i for i, point in enumerate(points) if point.pressure >= 0.99 * pressure)
    first_soaked = resets[0] if resets else max(falls, key=falls.__getitem__) if falls else next(above, len(points))
    return [replace(point, state=NATURAL if i < first_soaked else SOAKED) for i, point in enumerate(points)]


def _soaked_from_some_load(specimen: Specimen, points: list[GaugeReading], account: Account) -> list[GaugeReading]:
    """A label of the whole specimen, such as "Flooded", does not say that it was soaked from the start."""
    stated = account.uses("flooded_at").flooded_at
    if stated == "never":
        return points
    if stated or specimen.flooded_at:
        account.did("A specimen is natural up to the load at which it is said to have been flooded.")
        return _with_flooding(specimen, _first_loading(specimen, points, account), account)
    loads = [load for load in _loads(points) if load[0].pressure > 0]
    repeated = [load for load in loads if len(load) > 1]
    jumps = [load for load in repeated if load[0].height - load[-1].height > 0.005 * load[0].height]
    late = [load for load in repeated if _has_late_jump(load)]
    suspects = jumps if len(repeated) == 1 else late
    if len(suspects) == 1 and suspects[0] is not loads[0]:
        raise _ask_about_flooding(specimen, suspects[0])
    return points


def _with_reading_before_the_water(points: list[GaugeReading], account: Account) -> list[GaugeReading]:
    """A label such as "Water added" often stands beside the last dry reading, with the collapse after it."""
    for i, (dry, marked, after) in enumerate(zip(points, points[1:], points[2:], strict=False), start=1):
        is_first_soaked = (dry.state, marked.state, after.state) == (NATURAL, SOAKED, SOAKED)
        if is_first_soaked and dry.pressure < marked.pressure and _collapse_comes_after(dry, marked, after):
            account.did("A first soaked reading that the collapse only follows is taken as the last natural one.")
            return [*points[:i], replace(marked, state=NATURAL), *points[i + 1 :]]
    return points


def _collapse_comes_after(dry: GaugeReading, marked: GaugeReading, after: GaugeReading) -> bool:
    """By a larger fall under the same load, or by a next step that is over twice as soft."""
    fall, next_fall = dry.height - marked.height, marked.height - after.height
    rise, next_rise = marked.pressure - dry.pressure, after.pressure - marked.pressure
    if next_rise == 0:
        return marked.time is None and next_fall > fall
    return next_rise > 0 and next_fall / next_rise > 2 * fall / rise


def _flooding_pressure(specimen: Specimen, loads: Sequence[Sequence[GaugeReading]]) -> float | None:
    """Readings in time repeat every load. Flooding repeats one, or starts its clock again."""
    repeated = [load for load in loads if load[0].height - load[-1].height > _LEAST_COLLAPSE * load[0].height]
    if not repeated:
        return None
    timed = loads[0][0].time is not None
    if sum(len(load) > 1 for load in loads) == 1 and (len(loads) > 1 or len(loads[0]) == 2):
        return repeated[0][0].pressure
    restarted = [
        load for load in repeated if any((b.time or 0.0) < (a.time or 0.0) for a, b in itertools.pairwise(load))
    ]
    if len(restarted) == 1:
        return restarted[0][0].pressure
    jumping = [load for load in repeated if _has_late_jump(load)]
    alike = timed or len({len(load) for load in loads}) == 1 < len(loads)
    if alike and not restarted and len(jumping) != 1:
        return None
    suspect = max(jumping or repeated, key=lambda load: load[0].height - load[-1].height)
    raise _ask_about_flooding(specimen, suspect)


def _ask_about_flooding(specimen: Specimen, suspect: Sequence[GaugeReading]) -> InputError:
    return InputError(
        f"rows {suspect[0].row} to {suspect[-1].row}: {specimen.name or 'the specimen'} settles further under the same "
        "load. If it was flooded there, say so with "
        f"{how_to_give('flooded_at', f'{suspect[0].pressure / 1e3:g} kPa')}; "
        'if these are only readings in time, give "never"'
    )


def _has_late_jump(load: Sequence[GaugeReading]) -> bool:
    """Whether some reading falls by over 0.5% of the height, and by more than twice all before it under this load."""
    heights = [point.height for point in load]
    falls = ((heights[i - 1] - heights[i], heights[0] - heights[i - 1]) for i in range(2, len(heights)))
    return any(fall > max(0.005 * heights[0], 2 * earlier) for fall, earlier in falls)
