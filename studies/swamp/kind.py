"""What the front door needs to know of this kind."""

from studies.kinds import Kind
from studies.swamp.published import validate
from studies.swamp.results import DesignResult, RunResult, SolveResult
from studies.swamp.run import design, run, solve
from studies.swamp.schema import SwampStudy

KIND = Kind(
    study=SwampStudy,
    commands={"run": (run, RunResult), "solve": (solve, SolveResult), "design": (design, DesignResult)},
    validate=validate,
)
