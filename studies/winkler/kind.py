"""What the front door needs to know of this kind."""

from functools import partial

from studies.kinds import Kind
from studies.winkler.published import validate
from studies.winkler.results import DesignResult, RunResult, SolveResult
from studies.winkler.run import design, run
from studies.winkler.schema import WinklerStudy

KIND = Kind(
    study=WinklerStudy,
    commands={
        "run": (run, RunResult),
        "solve": (partial(run, kind=SolveResult), SolveResult),
        "design": (design, DesignResult),
    },
    validate=validate,
    length_key="section.length",
)
