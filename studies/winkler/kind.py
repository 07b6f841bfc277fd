"""What the front door needs to know of this kind."""

from collections.abc import Iterator

from studies.kinds import Command, Kind
from studies.reliability.requirements import notes as requirement_notes
from studies.winkler.published import validate
from studies.winkler.results import WinklerDesignResult, WinklerRunResult, WinklerSolveResult
from studies.winkler.run import design, run
from studies.winkler.schema import WinklerStudy


def _input_warnings(study: WinklerStudy) -> Iterator[str]:
    if profile := study.correlation.profile():
        yield from (f"The profile: {warning}" for warning in profile.warnings)
    yield from study.table_warnings()
    yield from requirement_notes.warnings(study)


KIND = Kind(
    WinklerStudy,
    commands={
        "run": Command(lambda study, _: run(study), WinklerRunResult),
        "solve": Command(lambda study, _: run(study, WinklerSolveResult), WinklerSolveResult),
        "design": Command(lambda study, _: design(study), WinklerDesignResult),
    },
    validate=lambda _: validate(),
    input_warnings=_input_warnings,
)
