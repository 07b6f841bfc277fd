"""Tables of a settlement study."""

from collections.abc import Sequence

from pipesoil.display import text
from pipesoil.display.parts import TextTable
from pipesoil.views.sampled.tables import wall_or_none
from studies.reliability.sampled.results import SizedWhatIf, WhatIf
from studies.reliability.what_if.rough import ACCURACY
from studies.settlement.ground import INPUTS
from studies.settlement.results import SettlementDesign, SettlementRunResult, SolvedPipe

_NAMES = {
    **INPUTS,
    "movement.shape": ("Shape", ""),
    "movement.error": ("Error of a reading", "m"),
    "steel.hardening": ("Hardening", ""),
    "steel.tensile_strength": ("Tensile strength", "Pa"),
    "steel.yield_strength": ("Yield strength", "Pa"),
    "operation.pressure": ("Pressure", "Pa"),
    "operation.cooling": ("Cooling", "K"),
    "limits.tensile_strain": ("Tensile capacity", "m/m"),
    "limits.compressive_strain": ("Compressive capacity", "m/m"),
    "limits.compressive_factor": ("Compressive capacity", "m/m"),
    "limits.settlement": ("Limit of settlement", "m"),
}
"""With the SI unit, by key."""


def strain(value: float | None) -> str:
    return text.fixed(value, 3, 100)


def size(metres: float) -> str:
    return f"{text.number(metres * 1e3, ',.0f' if abs(metres) >= 0.1 else '.3g')} mm"


def years(count: float) -> str:
    return f"{count:.2g} years" if count < 10 else f"{int(count):,} years"


def mean_values(solved: Sequence[SolvedPipe | None]) -> list[TextTable]:
    rows = [
        (
            text.wall(one.wall),
            text.mm(one.pipe_settlement),
            *map(strain, (one.strain.max, one.strain.min)),
            *map(text.mpa, (one.total_stress.max, one.total_stress.min)),
        )
        for one in solved
        if one
    ]
    header = "Wall, mm", "Settlement, mm", "Strain: max, %", "min, %", "Stress: max, MPa", "Stress: min, MPa"
    note = "At the outer fibre, with tension positive. The strain includes that of restrained cooling."
    return [TextTable("The pipe at mean values", header, rows, note, left=0)] * bool(rows)


def springs(solved: Sequence[SolvedPipe | None]) -> list[TextTable]:
    rows = [
        (text.wall(one.wall), *(text.number(value / 1e3, f",.{int(value < 1e6)}f") for _, value in one.springs))
        for one in solved
        if one
    ]
    header = "Wall, mm", "Axial, kN/m", "Uplift, kN/m", "Bearing, kN/m", "Axial, kN/m²", "Vertical, kN/m²"
    return [TextTable("Net capacities and stiffnesses of the springs", header, rows, left=0)] * bool(rows)


def tolerable(result: SettlementRunResult) -> list[TextTable]:
    has_rate = result.study.movement.rate is not None
    rows = [
        (
            text.wall(d.wall),
            "no limit found" if d.tolerable_settlement is None else size(d.tolerable_settlement),
            *["not found" if d.target_lost_after is None else years(d.target_lost_after)] * has_rate,
        )
        for d in result.designs
        if d.fragility
    ]
    header = "Wall, mm", "Tolerable settlement", *["Target lost after"] * has_rate
    note = "The largest movement of this shape, if it were known exactly, at which the wall meets the target."
    return [TextTable("How much the pipe can take", header, rows, note, left=0)] * bool(rows)


def fragility(design: SettlementDesign) -> TextTable:
    rows = [(size(p.settlement), text.chance(p.probability, 2), text.interval(p.interval)) for p in design.fragility]
    return TextTable(f"Fragility at {text.wall(design.wall)} mm", ("Settlement", "Q", "Interval"), rows, left=0)


def _changed(one: WhatIf) -> tuple[str, str]:
    key = one.key.removesuffix(".distribution")
    name, unit = _NAMES.get(key, (key, ""))
    value = one.value if isinstance(one.value, str) else text.quantity(one.value, unit)
    return name + ", its law" * (key != one.key), value


def what_ifs(design: SettlementDesign) -> list[TextTable]:
    rows = [
        (
            *_changed(one),
            text.chance(one.probability, 2),
            *([wall_or_none(one.wall)] if isinstance(one, SizedWhatIf) else []),
        )
        for one in sorted(design.what_if, key=lambda one: -one.probability)
    ]
    if not rows:
        return []
    header = ("Assumption", "Instead", "Q, about", "Wall, mm, about")[: len(rows[0])]
    own = text.chance(design.failure.probability, 2)
    title = f"What if, at {text.wall(design.wall)} mm: one change at a time, from Q = {own}"
    note = f"A distribution is given by its mean. These are mostly within a factor of {ACCURACY:g} of a full run."
    return [TextTable(title, header, rows, note, left=2)]
