"""What the front door needs to know of this kind."""

from studies.kinds import Command, Kind
from studies.winkler.published import validate
from studies.winkler.results import WinklerDesignResult, WinklerRunResult, WinklerSolveResult
from studies.winkler.run import design, input_warnings, run
from studies.winkler.schema import WinklerStudy

KIND = Kind(
    WinklerStudy,
    commands={
        "run": Command(lambda study, _: run(study), WinklerRunResult),
        "solve": Command(lambda study, _: run(study, WinklerSolveResult), WinklerSolveResult),
        "design": Command(lambda study, _: design(study), WinklerDesignResult),
    },
    validate=lambda _: validate(),
    input_warnings=input_warnings,
)
