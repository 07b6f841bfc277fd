"""What the front door needs to know of this kind."""

from functools import partial

from studies.aboveground.published import validate
from studies.aboveground.results import DesignResult, RunResult, SolveResult
from studies.aboveground.run import design, run
from studies.aboveground.schema import AbovegroundStudy
from studies.kinds import Kind

KIND = Kind(
    study=AbovegroundStudy,
    commands={
        "run": (run, RunResult),
        "solve": (partial(run, kind=SolveResult), SolveResult),
        "design": (design, DesignResult),
    },
    validate=validate,
)
