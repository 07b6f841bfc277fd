"""The `design` command, with the two levers of a collapse study: improving the ground and preventing soaking."""

from dataclasses import replace
from functools import partial
from math import floor, log10

from montecarlo.blocks.workers import one_thread
from studies.collapse.ground.layers import slices_of
from studies.collapse.ground.profiles import profile_of
from studies.collapse.results import CollapseDesignResult
from studies.collapse.run import verdicts
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import checks_mesh
from studies.collapse.what_if.explained import explained
from studies.collapse.worst_zone.code_stress import requirements
from studies.collapse.worst_zone.model import largest_case, model_of
from studies.collapse.worst_zone.zones import is_sought_along_pipe
from studies.reliability.design.levers import LeverLabel, LeverSearch, amounts_between
from studies.reliability.results import Lever
from studies.reliability.sampled import design as sampled
from studies.reliability.sampled.required.requirements import held
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.verdicts import Judgement
from studies.run_options import RunOptions

_DEPTH_STEP = 0.1
"""The depth of improvement is found to this, in m."""
_DEPTHS_SCANNED = 5
_IMPROVEMENT = "Improved ground keeps its natural stiffness and strength when soaked, and still gains weight."


def design(study: CollapseStudy, options: RunOptions) -> CollapseDesignResult:
    checks_mesh(study, options)
    levers = (
        sampled.GroundLever(partial(_improvement, study), _IMPROVEMENT),
        sampled.GroundLever(partial(_prevention, study)),
    )
    with one_thread():
        confirm = partial(verdicts, options=options)
        result = sampled.design(
            model_of(study), requirements(options.workers), confirm, CollapseDesignResult, options, levers
        )
        return explained(result, options.progress)


def _improvement(study: CollapseStudy, best: WallReliability) -> Lever:
    """The depth of improved ground, from the present one down to the base of the last stratum that softens."""
    required = requirements(best.workers)

    def judge(depth: float, seed: int) -> Judgement:
        model = model_of(study.derived({"soaking.improved_depth": depth}))
        return sampled.with_lever(required, best, model, seed)

    depths = amounts_between(study.soaking.improved_depth, _deepest_softening(study), _DEPTHS_SCANNED, _DEPTH_STEP)
    label = LeverLabel("ground improvement", "soaking.improved_depth", "m")
    return LeverSearch(study, held(required, best), best.seed).pull(label, judge, depths, _DEPTH_STEP)


def _deepest_softening(study: CollapseStudy) -> float:
    """The depth in m, anywhere under the zone, below which soaking changes no modulus."""
    sought, study = is_sought_along_pipe(study), largest_case(study)
    columns = [hole.thicknesses for hole in study.boreholes] if sought else list(profile_of(study).thicknesses)
    deepest = 0.0
    for column in columns:
        for part in slices_of(study, column):
            softens = part.random or part.modulus.mean != study.strata[part.stratum].modulus
            if softens and part.bottom > part.top:
                deepest = max(deepest, part.bottom)
    return deepest


def _prevention(study: CollapseStudy, best: WallReliability) -> Lever:
    """Q is linear in the chance p of soaking, so no search is needed: p = (target − Q_dry)/(Q_soaked − Q_dry).

    Each Q is the upper end of its interval, with every doubt allowed for, and p is rounded down to three digits.
    """
    soaked, dry = best.judgement_if_moved, best.judgement_if_still
    target = study.reliability.target
    _, q_soaked = soaked.at_worst.interval
    _, q_dry = dry.at_worst.interval
    needed = None
    judgement = dry
    if q_dry < target < q_soaked:
        most = (target - q_dry) / (q_soaked - q_dry) * (1 - 1e-9)
        last_digit = 10.0 ** (floor(log10(most)) - 2)
        needed = float(f"{floor(most / last_digit) * last_digit:.3g}")
        judgement = soaked.blended(needed, dry)
    # The code is checked, and the rate found, given that the zone is soaked, so neither is helped.
    prevented = study.derived({"soaking.probability": needed or 0.0})
    whole = requirements(best.workers).held(prevented, best.wall, replace(judgement, if_moved=soaked))
    needed = needed if whole.verdict == judgement.verdict else None
    label = LeverLabel("preventing soaking", "soaking.probability", "")
    return label.lever(study.soaking.probability, 0.0, needed, whole)
