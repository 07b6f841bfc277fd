"""What the front door needs to know of this kind."""

from studies.collapse.design import design
from studies.collapse.export import export_mesh
from studies.collapse.published import validate
from studies.collapse.results import DesignResult, RunResult, SolveResult
from studies.collapse.run import run, run_shard
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import solve
from studies.kinds import Kind

KIND = Kind(
    study=CollapseStudy,
    commands={"solve": (solve, SolveResult), "run": (run, RunResult), "design": (design, DesignResult)},
    validate=validate,
    export_mesh=export_mesh,
    shard=run_shard,
)
