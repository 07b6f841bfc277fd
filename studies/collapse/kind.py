"""What the front door needs to know of this kind."""

from studies.collapse.design import design
from studies.collapse.ground.export import export_mesh
from studies.collapse.ground.mesh_checks import check_model
from studies.collapse.model.model import CollapseModel
from studies.collapse.published import validate
from studies.collapse.results import CollapseDesignResult, CollapseRunResult, CollapseSolveResult
from studies.collapse.run import run
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import solve
from studies.kinds import Command, Kind
from studies.reliability.sampled.run import run_shard

KIND = Kind(
    CollapseStudy,
    commands={
        "solve": Command(solve, CollapseSolveResult),
        "run": Command(run, CollapseRunResult),
        "design": Command(design, CollapseDesignResult),
    },
    check=check_model,
    validate=validate,
    export_mesh=export_mesh,
    shard=lambda study, first, step, options: run_shard(CollapseModel(study), first, step, options),
)
