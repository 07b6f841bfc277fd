"""What the front door needs to know of this kind."""

from studies.collapse.design import design
from studies.collapse.ground.export import export_mesh
from studies.collapse.ground.mesh_checks import check_model
from studies.collapse.published import validate
from studies.collapse.results import CollapseDesignResult, CollapseRunResult, CollapseSolveResult
from studies.collapse.run import run
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import solve
from studies.collapse.worst_zone.model import first_case, largest_case, model_of
from studies.kinds import Command, Kind
from studies.reliability.sampled.run import run_shard

KIND = Kind(
    CollapseStudy,
    commands={
        "solve": Command(solve, CollapseSolveResult),
        "run": Command(run, CollapseRunResult),
        "design": Command(design, CollapseDesignResult),
    },
    check=lambda study: check_model(largest_case(study)),
    validate=validate,
    export_mesh=lambda study, path: export_mesh(first_case(study), path),
    shard=lambda study, first, step, options: run_shard(model_of(study), first, step, options),
)
