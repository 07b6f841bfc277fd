"""The checks after a design code, with their working."""

from collections.abc import Sequence
from math import isfinite

from pipesoil.display import text
from pipesoil.display.parts import TextTable
from studies.reliability.codes.results import CodeCheck
from studies.reliability.results import OfWall
from studies.reliability.schema import PipeStudy
from studies.route.results import SectionResult

_HEADER = "Check", "Clause", "Value", "Limit", "Use", "Result"


def _size(value: float | None, unit: str) -> str:
    if value is None:
        return "no solution"
    return f"{text.fixed(value, 3, 1e3)} mm" if unit == "m" else f"{text.fixed(value, 2, 1e-6)} MPa"


def _use(check: CodeCheck) -> str:
    """A check that fails is never shown as 100.0%."""
    if not isfinite(check.utilisation):
        return text.NONE
    return text.percent(check.utilisation if check.passes else max(check.utilisation, 1.001))


def _outcome(check: CodeCheck) -> str:
    return "passes" if check.passes else "fails"


def _cells(check: CodeCheck) -> tuple[str, ...]:
    sizes = _size(check.value, check.unit), _size(check.limit, check.unit)
    return check.name, check.clause, *sizes, _use(check), _outcome(check)


def in_brief(checks: Sequence[CodeCheck]) -> str:
    """For one cell, with the highest share of a limit."""
    if not checks:
        return text.NONE
    failed, use = sum(not check.passes for check in checks), _use(max(checks, key=lambda check: check.utilisation))
    outcome = f"{failed} of {len(checks)} fail" if failed else "all pass"
    return outcome if use == text.NONE else f"{outcome}, {use}"


def results(study: PipeStudy, walls: Sequence[OfWall]) -> list[TextTable]:
    if not study.code:
        return []
    rows = [(text.wall(one.wall), *_cells(check)) for one in walls for check in one.code_checks]
    note = (
        f"Elastic, at the {100 * study.code.quantile:g}% quantile of the ground's stress. Each is the worst of both "
        "fibres, hottest and coldest, with and without pressure."
        if study.restrained
        else "The line is not restrained, so only pressure is checked."
    )
    return [TextTable(f"Checks after {study.code.name}", ("Wall, mm", *_HEADER), rows, note, left=3)]


def of_sections(sections: Sequence[SectionResult]) -> list[TextTable]:
    rows = [(section.name, *_cells(check)) for section in sections for check in section.code_checks]
    note = "A run of a section's own study works them out."
    return [TextTable("Code checks of the sections", ("Section", *_HEADER), rows, note, left=3)] if rows else []


def working(one: OfWall) -> list[TextTable]:
    rows = []
    for check in one.code_checks:
        rows.append((check.name, f"{check.clause[0].upper()}{check.clause[1:]}; {check.case}: {_outcome(check)}"))
        rows += [("", line) for line in check.working]
    title = f"The checks of the {text.wall(one.wall)} mm wall, worked out"
    return [TextTable(title, ("Check", "Working"), rows, left=2)] if rows else []
