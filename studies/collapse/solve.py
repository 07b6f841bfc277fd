"""The solve at mean values, and how it moves with the mesh and with the modelling choices."""

import contextlib
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fem.ground.soaking import Embedding
from fem.solvers.affine import SolverError
from montecarlo.blocks.workers import one_thread
from montecarlo.variables import Floats
from studies.collapse import assumptions, notes
from studies.collapse.ground import MOST_CELLS, cell_count
from studies.collapse.hand_estimate import hand_estimate
from studies.collapse.limits import Limits
from studies.collapse.results import MeshCheck, SolvedDesign, SolveResult, Variant
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import Site
from studies.collapse.solution import Solution
from studies.errors import InputError, Mistake
from studies.thrust import Thrust

MESH_TOLERANCE = 0.01


def refuse_oversized_check(study: CollapseStudy) -> None:
    cells = cell_count(study, 2)
    if cells > 2 * MOST_CELLS:
        message = f"the mesh check would need {cells:,} cells, and the limit is {2 * MOST_CELLS:,}; lower it"
        raise InputError([Mistake("model.refinement", message)])


def _factor(limits: Limits, point: Floats, first: Solution, second: Solution) -> float | None:
    before, after = (limits.chance(solution.effects, point[None])[0] for solution in (first, second))
    return after / before if min(before, after) > 0 and max(before, after) < 1 else None


def with_variants(
    site: Site, design: SolvedDesign, limits: Limits, failure_point: Floats | None = None
) -> SolvedDesign:
    """How much the answer rests on the effective width and on the second-order term."""
    wall, on = design.wall, site.study.model.second_order and not site.buckles(design.wall)
    force = -Thrust.of(site.study, wall).mean
    changes = {f"Width × {factor:g}": {"width": design.effective_width * factor} for factor in (0.8, 1.25)}
    label = f"{'Without' if on else 'With'} the second-order term (effective tension {force / 1e6:.2f} MN)"
    changes[label] = {"force": 0.0 if on else force}
    at_failure, variants = None if failure_point is None else site.solve(wall, failure_point), []
    for name, values in changes.items():
        solving = partial(site.solve, wall, change=partial(_changed, values))
        peak = factor = None
        with contextlib.suppress(SolverError):
            peak = solving().design.peak_stress
            if failure_point is not None and at_failure:
                factor = _factor(limits, failure_point, at_failure, solving(failure_point))
        variants.append(Variant(change=name, peak_stress=peak, probability_factor=factor))
    return design.model_copy(update={"variants": tuple(variants), "buckles": not site.stands(wall, -force)})


def _changed(values: dict[str, Any], pipe: Embedding) -> Embedding:
    return replace(pipe, **values)


def with_mesh_check(
    site: Site, design: SolvedDesign, limits: Limits, failure_point: Floats | None = None
) -> SolvedDesign:
    """Compare with a mesh of halved cells: at mean values, and at the most likely failure if there is one."""
    stress_change = settlement_change = 0.0
    for scores in [None] if failure_point is None else [None, failure_point]:
        coarse = site.solve(design.wall, scores)
        try:
            fine = site.solve(design.wall, scores, finer=True)
        except SolverError:
            # The pipe buckles on the finer mesh alone, which is as far from converged as can be.
            fine, stress_change = coarse, 1.0
        stress_change = max(stress_change, coarse.effects.error(fine.effects)[0])
        before, after = coarse.design.pipe_settlement, fine.design.pipe_settlement
        settlement_change = max(settlement_change, abs(before - after) / max(abs(after), 1e-9))
    factor = None if failure_point is None else _factor(limits, failure_point, coarse, fine)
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
        designs = []
        for solution in solutions:
            limits = Limits(study, solution.design.wall, site.dimension)
            design = with_variants(site, solution.design, limits)
            designs.append(with_mesh_check(site, design, limits) if check_mesh else design)
    result = SolveResult.of(
        study,
        mesh=solutions[0].mesh,
        designs=designs,
        hand_estimate=hand_estimate(study),
        warnings=[*notes.on_inputs(study), *notes.on_solves(study, designs, [s.stress for s in solutions])],
        assumptions=[*assumptions.of_the_model(study), "Every random input is at its stated mean."],
    )
    return result._with(study, details=solutions)
