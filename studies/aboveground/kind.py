"""What the front door needs to know of this kind."""

from studies.aboveground.notes import on_inputs
from studies.aboveground.published import validate
from studies.aboveground.results import AbovegroundDesignResult, AbovegroundRunResult, AbovegroundSolveResult
from studies.aboveground.run import design, run
from studies.aboveground.schema import AbovegroundStudy
from studies.kinds import Command, Kind

KIND = Kind(
    AbovegroundStudy,
    commands={
        "run": Command(lambda study, _: run(study), AbovegroundRunResult),
        "solve": Command(lambda study, _: run(study, AbovegroundSolveResult), AbovegroundSolveResult),
        "design": Command(lambda study, _: design(study), AbovegroundDesignResult),
    },
    validate=lambda _: validate(),
    input_warnings=on_inputs,
)
