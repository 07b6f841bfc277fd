"""What the front door needs to know of this kind."""

from collections.abc import Iterator

from studies.kinds import Command, Kind, kind_of
from studies.route.results import RouteResult
from studies.route.run import check_sections, run
from studies.route.schema import RouteStudy


def _input_warnings(study: RouteStudy) -> Iterator[str]:
    parts = [(section.label, section.resolved()) for section in study.sections]
    found = {part: list(kind_of(part.kind).input_warnings(part)) for part in {part for _, part in parts}}
    for label, part in parts:
        yield from (f"{label}: {warning}" for warning in found[part])


KIND = Kind(
    RouteStudy, commands={"run": Command(run, RouteResult)}, check=check_sections, input_warnings=_input_warnings
)
