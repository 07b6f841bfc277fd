"""The solve at mean values, and the check of mesh convergence."""

import numpy as np

from montecarlo.driver import one_thread
from montecarlo.variables import Floats
from studies.collapse import notes
from studies.collapse.ground import MOST_CELLS, grid_of
from studies.collapse.limits import Limits
from studies.collapse.results import MeshCheck, SolvedDesign, SolveResult
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import Site
from studies.errors import InputError, Mistake

MESH_TOLERANCE = 0.01


def refuse_oversized_check(study: CollapseStudy) -> None:
    cells = grid_of(study, 2).cell_count
    if cells > MOST_CELLS:
        message = f"the mesh check would need {cells:,} cells, and the limit is {MOST_CELLS:,}; lower it"
        raise InputError([Mistake("model.refinement", message)])


def with_mesh_check(site: Site, design: SolvedDesign, failure_point: Floats | None = None) -> SolvedDesign:
    """Compare with a mesh of halved cells: at mean values, and at the most likely failure if there is one."""
    stress_change = settlement_change = 0.0
    for scores in [None] if failure_point is None else [None, failure_point]:
        coarse, fine = (site.solve(design.wall, scores, finer=finer) for finer in (False, True))
        stress_change = max(stress_change, coarse.effects.error(fine.effects)[0])
        before, after = coarse.design.pipe_settlement, fine.design.pipe_settlement
        settlement_change = max(settlement_change, abs(before - after) / max(abs(after), 1e-9))
    factor = None
    if failure_point is not None:
        limits = Limits(site.study, design.wall, site.dimension)
        before, after = (limits.chance(s.effects, failure_point[None])[0] for s in (coarse, fine))
        factor = after / before if min(before, after) > 0 and max(before, after) < 1 else None
    check = MeshCheck(
        unknowns=fine.mesh.unknowns,
        stress_change=stress_change,
        settlement_change=settlement_change,
        probability_factor=factor,
        converged=bool(np.maximum(stress_change, settlement_change) <= MESH_TOLERANCE),
    )
    return design.model_copy(update={"mesh_check": check})


def solve(study: CollapseStudy, *, check_mesh: bool = False) -> SolveResult:
    if check_mesh:
        refuse_oversized_check(study)
    with one_thread():
        site = Site(study)
        solutions = [site.solve(wall) for wall in study.pipe.wall]
        designs = [with_mesh_check(site, s.design) if check_mesh else s.design for s in solutions]
    result = SolveResult.of(
        study,
        mesh=solutions[0].mesh,
        designs=designs,
        warnings=[*notes.on_inputs(study), *notes.on_solves(study, designs, [s.stress for s in solutions])],
        assumptions=[*notes.model_assumptions(study), "Every random input is at its stated mean."],
    )
    return result._with(study, details=solutions)
