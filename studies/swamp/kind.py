"""What the front door needs to know of this kind."""

from functools import partial

from studies.kinds import Kind
from studies.swamp.published import validate
from studies.swamp.results import DesignResult, RunResult, SolveResult
from studies.swamp.run import design, run
from studies.swamp.schema import SwampStudy

KIND = Kind(
    study=SwampStudy,
    commands={
        "run": (run, RunResult),
        "solve": (partial(run, kind=SolveResult), SolveResult),
        "design": (design, DesignResult),
    },
    validate=validate,
)
