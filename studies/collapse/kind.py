"""What the front door needs to know of this kind."""

from collections.abc import Iterator

from studies.collapse import notes
from studies.collapse.design import design
from studies.collapse.ground.export import export_mesh
from studies.collapse.ground.mesh_checks import check_model
from studies.collapse.published import validate
from studies.collapse.results import CollapseDesignResult, CollapseRunResult, CollapseSolveResult
from studies.collapse.run import run
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import solve
from studies.collapse.worst_zone.model import first_case, largest_case, model_of
from studies.collapse.worst_zone.zones import Zone, Zones
from studies.kinds import Command, Kind
from studies.reliability.sampled import notes as sampled_notes
from studies.reliability.sampled.run import run_shard


def _input_warnings(study: CollapseStudy) -> Iterator[str]:
    """Where the worst zone is sought, only those that hold for the shortest and for the longest."""
    cases = [study]
    if study.soaking.worst:
        zones = Zones.of(study)
        cases = [Zone(zones.lengths[end], zones.centre).applied_to(study) for end in (0, -1)]
    first, *others = (list(notes.on_zones(study, [case], may_solve=False)) for case in cases)
    yield from (warning for warning in first if all(warning in other for other in others))
    yield from sampled_notes.on_inputs(study)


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
    input_warnings=_input_warnings,
)
