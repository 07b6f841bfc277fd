"""What the front door needs to know of this kind."""

from studies.kinds import Kind
from studies.winkler.published import validate
from studies.winkler.results import DesignResult, RunResult, SolveResult
from studies.winkler.run import design, run, solve
from studies.winkler.schema import WinklerStudy

KIND = Kind(
    study=WinklerStudy,
    commands={"run": (run, RunResult), "solve": (solve, SolveResult), "design": (design, DesignResult)},
    validate=validate,
    length_key="section.length",
)
