"""The walls of a result side by side, their deductions and their failure rates."""

from collections.abc import Iterator, Sequence
from typing import Any

from pipesoil.display import text
from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.ordering import code_checks
from studies.reliability.results import Design, OfWall
from studies.reliability.schema import PipeStudy


def steel(one: Design) -> str:
    """In t/km."""
    return text.fixed(one.steel_mass, 0 if (one.steel_mass or 0) >= 100 else 1)


def side_by_side(designs: Sequence[Design]) -> list[TextTable]:
    if len(designs) < 2:
        return []
    lightest = min(one.steel_mass or 0 for one in designs)
    rows = [
        (
            text.wall(one.wall),
            steel(one),
            f"{one.steel_mass / lightest - 1:+.0%}" if one.steel_mass and one.steel_mass > lightest > 0 else text.NONE,
            text.chance(one.failure.probability),
            text.interval(one.failure.interval),
            code_checks.in_brief(one.code_checks),
            one.verdict,
        )
        for one in sorted(designs, key=lambda one: one.wall)
    ]
    header = "Wall, mm", "Steel, t/km", "Over lightest", "Q", "Interval", "Code checks", "Verdict"
    return [TextTable("The walls side by side", header, rows, left=0)]


def deductions(study: PipeStudy, walls: Sequence[OfWall]) -> list[TextTable]:
    taken, ages = study.pipe.deductions, study.solved_wall(walls[0].wall) != walls[0].wall
    if not (taken or (ages and study.code)):
        return []
    rows = []
    for one in walls:
        delivered, solved = taken.as_delivered(one.wall), study.solved_wall(one.wall)
        sizes = one.wall - delivered, delivered - solved, solved
        rows.append((text.wall(one.wall), *(text.fixed(size, 3, 1e3) for size in sizes)))
    header = "Nominal, mm", "Mill tolerance, mm", "Corrosion, mm", "Solved, mm"
    note = "Every wall is named by its nominal thickness. Stresses, Q and the code checks are those of the solved one."
    return [TextTable("The wall that is ordered, and the wall that is solved", header, rows, note, left=0)]


def rates(walls: Sequence[OfWall]) -> list[TextTable]:
    rated = [(one.wall, one.rate) for one in walls if isinstance(one, Design) and one.rate]
    if not rated:
        return []
    rows = [
        (text.wall(wall), text.chance(rate.per_km_year), text.interval(rate.interval), rate.verdict or text.NONE)
        for wall, rate in rated
    ]
    _, rate = rated[0]
    title = "Failure rate" + (f" against the target of {text.target(rate.target)} per km-year" if rate.target else "")
    header = "Wall, mm", "Rate, per km-year", "Interval, per km-year", "Verdict"
    note = f"It is Q given that the ground moves, times a frequency of {rate.frequency:.4g} per km-year."
    return [TextTable(title, header, rows, note, left=0)]


def for_terminal(study: PipeStudy, walls: Sequence[OfWall], worked: OfWall) -> list[TextTable]:
    """Only the checks of one wall are `worked` out."""
    return [*deductions(study, walls), *code_checks.working(worked), *code_checks.results(study, walls), *rates(walls)]


def chapters(study: PipeStudy, walls: Sequence[OfWall]) -> Iterator[Chapter]:
    compared = side_by_side([one for one in walls if isinstance(one, Design)])
    if parts := [*compared, *deductions(study, walls), *rates(walls)]:
        yield Chapter("The wall to order", parts)
    if checked := code_checks.results(study, walls):
        yield Chapter("Code checks", [*checked, *(table for one in walls for table in code_checks.working(one))])


def columns(one: OfWall) -> dict[str, Any]:
    """For summary.csv. Those of a code and of a rate are there only if the study has one."""
    found: dict[str, Any] = {"solved_wall_m": one.solved_wall}
    if isinstance(one, Design):
        found["steel_kg_per_m"] = one.steel_mass
        if one.rate:
            found |= {"rate_per_km_year": one.rate.per_km_year, "rate_verdict": one.rate.verdict}
    if one.code_checks:
        most = max(check.utilisation for check in one.code_checks)
        found["code_checks_pass"] = all(check.passes for check in one.code_checks)
        found["code_utilisation"] = most if most < float("inf") else None
    return found
