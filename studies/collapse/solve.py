"""The solve at mean values, and how it moves with the mesh and with the modelling choices."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fem.ground.soaking import Embedding
from fem.solvers.affine import SolverError
from montecarlo.blocks.workers import one_thread
from montecarlo.variables import Floats
from studies.collapse import assumptions, notes
from studies.collapse.ground.hand_estimate import hand_estimate
from studies.collapse.ground.mesh_checks import refuse_oversized_check
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.solved_section import SolvedSection
from studies.collapse.results import CollapseSolveResult, MeshCheck, SolvedDesign, Variant
from studies.collapse.schema import CollapseStudy
from studies.collapse.worst_zone.code_stress import requirements
from studies.collapse.worst_zone.model import largest_case, model_of
from studies.reliability.effects import relative_error
from studies.reliability.operating import OPERATING_ASSUMPTION, Thrust
from studies.reliability.results import failed_checks
from studies.reliability.sampled.limit_states import LimitStates
from studies.run_options import RunOptions

MESH_TOLERANCE = 0.01
"""A mesh has converged if halving its cells moves stress and settlement by no more than this share."""
STRAIN_TOLERANCE = 0.03
"""The same for the strain of steel that yields."""
_SMALL_STRAIN = 1e-3
"""The lesser of tension and compression is held against this, or against the greater if that is smaller still."""

_WIDTH_FACTORS = 0.8, 1.25


@dataclass(frozen=True, eq=False)
class SolvedSections:
    """What the report of `solve` draws."""

    sections: Sequence[SolvedSection]


def _probability_factor(
    limits: LimitStates, point: Floats, first: SolvedSection, second: SolvedSection
) -> float | None:
    """About how many times larger Q is with the second solve: the ratio of their chances of failure at one point.

    `point` is the row of scores that both were solved at. None if either chance is 0 or 1, which tells nothing.
    """
    before, after = (limits.chance(section.effects, point[None])[0] for section in (first, second))
    return after / before if min(before, after) > 0 and max(before, after) < 1 else None


def _changes(model: CollapseModel, design: SolvedDesign) -> dict[str, Callable[[Embedding], Embedding]]:
    """By their names in the report: a narrower and a wider width, and last the second-order term the other way."""
    changes: dict[str, Callable[[Embedding], Embedding]] = {
        f"Width × {factor:g}": partial(replace, width=design.effective_width * factor) for factor in _WIDTH_FACTORS
    }
    tension = -Thrust.of(model.study, design.wall).mean
    term = f"the second-order term (effective tension {tension / 1e6:.2f} MN)"
    if model.study.model.second_order and not model.buckles(design.wall):
        changes[f"Without {term}"] = partial(replace, force=0.0)
    else:
        changes[f"With {term}"] = partial(replace, force=tension)
    return changes


def with_variants(
    model: CollapseModel, design: SolvedDesign, limits: LimitStates, failure_point: Floats | None = None
) -> SolvedDesign:
    """How much the answer rests on the effective width and on the second-order term.

    Each change is solved at mean values, and at `failure_point`, the scores of the most likely failure, if given.
    """
    wall = design.wall
    at_failure = None if failure_point is None else model.solve(wall, failure_point)
    variants = []
    for name, change in _changes(model, design).items():
        peak = strain = factor = None
        with contextlib.suppress(SolverError):
            at_means = model.solve(wall, change=change).design
            peak, strain = at_means.peak_stress, at_means.strain
            if failure_point is not None and at_failure:
                changed = model.solve(wall, failure_point, change=change)
                factor = _probability_factor(limits, failure_point, at_failure, changed)
        variants.append(Variant(change=name, peak_stress=peak, probability_factor=factor, strain=strain))
    buckles = not model.stands(wall, Thrust.of(model.study, wall).mean)
    return design.model_copy(update={"variants": tuple(variants), "buckles": buckles})


def with_mesh_check(
    model: CollapseModel, design: SolvedDesign, limits: LimitStates, failure_point: Floats | None = None
) -> SolvedDesign:
    """Compare with a mesh of halved cells: at mean values, and at the most likely failure if there is one."""
    stress_change = strain_change = settlement_change = 0.0
    for scores in [None] if failure_point is None else [None, failure_point]:
        coarse = model.solve(design.wall, scores)
        try:
            fine = model.solve(design.wall, scores, finer=True)
        except SolverError:
            # The pipe buckles on the finer mesh alone, which is as far from converged as can be.
            fine, stress_change, strain_change = coarse, 1.0, 1.0
        in_stress = relative_error(coarse.effects.real_extremes.T, fine.effects.real_extremes.T, floor=1e6)
        stress_change = max(stress_change, in_stress[0])
        strain_change = max(strain_change, _strain_change(coarse.design, fine.design))
        before, after = coarse.design.pipe_settlement, fine.design.pipe_settlement
        settlement_change = max(settlement_change, abs(before - after) / max(abs(after), 1e-9))
    # The loop ends at the failure point, so these two solves are those there.
    factor = (
        None if failure_point is None or fine is coarse else _probability_factor(limits, failure_point, coarse, fine)
    )
    strain_moves = model.study.yields and strain_change > STRAIN_TOLERANCE
    check = MeshCheck(
        unknowns=fine.mesh.unknowns,
        stress_change=stress_change,
        settlement_change=settlement_change,
        probability_factor=factor,
        converged=bool(np.maximum(stress_change, settlement_change) <= MESH_TOLERANCE and not strain_moves),
        strain_change=strain_change,
    )
    return design.model_copy(update={"mesh_check": check})


def _strain_change(coarse: SolvedDesign, fine: SolvedDesign) -> float:
    """Tension and compression each have a capacity, so each is held against its own size."""
    assert coarse.strain
    assert fine.strain
    before, after = (np.array([strain.max, strain.min]) for strain in (coarse.strain, fine.strain))
    floor = np.clip(np.abs(after).max(), 1e-5, _SMALL_STRAIN)
    return float((np.abs(before - after) / np.maximum(np.abs(after), floor)).max())


def checks_mesh(study: CollapseStudy, options: RunOptions) -> bool:
    """That of a yielding pipe is always checked. Raises InputError if the check would be too large."""
    if wanted := options.check_mesh or study.yields:
        refuse_oversized_check(largest_case(study))
    return wanted


def solve(study: CollapseStudy, options: RunOptions) -> CollapseSolveResult:
    """Each wall with every random input at its mean. A worst zone is the one that `run` finds."""
    check_mesh = checks_mesh(study, options)
    with one_thread():
        whole_model = model_of(study)
        models = [whole_model.governing(wall) for wall in study.pipe.wall]
        sections = [model.solve(wall) for model, wall in zip(models, study.pipe.wall, strict=True)]
        designs = []
        for model, section in zip(models, sections, strict=True):
            limits = LimitStates(study, section.design.wall, model.dimension)
            design = with_variants(model, section.design, limits)
            design = design.model_copy(update=requirements(options.workers).of_wall(study, design.wall))
            designs.append(with_mesh_check(model, design, limits) if check_mesh else design)
    return CollapseSolveResult.of(
        study,
        details=SolvedSections(sections),
        mesh=sections[0].mesh,
        designs=designs,
        hand_estimate=hand_estimate(models[0].study),
        warnings=[
            *failed_checks(designs),
            *notes.on_zones(study, [model.study for model in models]),
            *study.table_warnings(),
            *notes.on_solves(study, designs, sections),
        ],
        assumptions=[
            *assumptions.of_the_model(study),
            OPERATING_ASSUMPTION,
            "Every random input is at its stated mean.",
            *["Each wall lies in the zone that gives it the highest Q."] * study.soaking.worst,
        ],
    )
