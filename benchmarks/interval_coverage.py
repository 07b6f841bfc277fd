"""How often the direct estimate's 95% interval holds the truth, near Q = 1e-6.

    python interval_coverage.py [elastic | field | pockets | contact | yielding]

For elastic steel the truth is a product rule over the moduli, on full solves, with the normal strength and loads in
closed form. Seams and fields have too many scores for that, so theirs is an estimate from many full solves with
other seeds.
"""

import itertools
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from harness import command, finish, goal
from joblib import Parallel, delayed
from references import settlements
from references.sites import with_little_scatter
from scipy import special

import pipesoil
from montecarlo.blocks.workers import Workers, one_thread
from montecarlo.estimates import ConvergenceError
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.of_a_zone import model_of_zone
from studies.collapse.model.responses import SectionResponse
from studies.collapse.moduli.uniform import UniformModuli
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.settlement.model import SettlementModel


def truth(study: Any, step: float) -> float:
    wall, moduli = study.pipe.wall[0], UniformModuli.of(study)
    u = np.array(list(itertools.product(np.arange(-8, 5, step), repeat=moduli.dimension)))
    u = u[np.linalg.norm(u, axis=1) < 8]
    with one_thread():
        effects = SectionResponse.exact(study, assemble(study), moduli, wall)(u)
    per_pressure = 0.3 * (1.02 - 2 * wall) / (2 * wall)
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    operating = per_pressure * 4.56e6 + 2.52e6 * 23.4 + np.hypot(per_pressure * 0.314e6, 2.52e6 * 1.74) * z
    peak = np.maximum(effects.highest[:, None] + operating, -effects.lowest[:, None] - operating)
    chance = special.ndtr((peak - study.steel.yield_strength.mean) / 49e6) @ weights / weights.sum()
    return float(chance @ np.exp(-np.square(u).sum(axis=1) / 2) * (step / np.sqrt(2 * np.pi)) ** moduli.dimension)


def from_full_solves(study: Any, solves: int = 100_000) -> float:
    with one_thread():
        model, wall = CollapseModel(study.vary(solver="full")), study.pipe.wall[0]
        return WallReliability.of(model, wall, 10**6, Workers(-1), samples=solves).failure.probability


def failure(study: Any, seed: int) -> Any:
    return pipesoil.run(study.vary({"reliability.what_if": False}, seed=seed)).designs[0].failure


def elastic() -> None:
    stronger = {"steel.yield_strength.mean": "560 MPa"}
    poltava = with_little_scatter("poltava-averaged").vary(wall="19 mm")
    kherson = with_little_scatter("kherson-averaged").vary(stronger, wall="30 mm")
    seams = pipesoil.load("poltava-averaged").vary(wall="14 mm", samples=2)
    for name, study, exact, seeds in (
        ("Poltava, one draw, 19 mm", poltava, truth(poltava, 0.05), 400),
        ("Kherson, three draws, 30 mm, 560 MPa", kherson, truth(kherson, 0.4), 200),
        ("Poltava, seams, 14 mm", seams, from_full_solves(seams), 200),
    ):
        found = Parallel(n_jobs=-1)(delayed(failure)(study, seed) for seed in range(seeds))
        print(f"{name}: truth {exact:.4e}, mean of {seeds} seeds {np.mean([f.probability for f in found]):.4e}")
        goal("  Covered, %", 100 * np.mean([f.interval[0] <= exact <= f.interval[1] for f in found]), least=91, most=99)
        goal("  Worst variation, %", 100 * max(f.cov for f in found), most=2)


def with_cheap_tail(study: Any, seeds: range) -> list[Any]:
    with one_thread():
        model, wall = CollapseModel(study), study.pipe.wall[0]
        responses = model.responses(wall)
        return [WallReliability.of(model, wall, seed, responses=responses).failure for seed in seeds]


def coverage(name: str, study: Any, exact: float, seeds: int = 100) -> None:
    """Of 100 true 95% intervals, fewer than 90 cover one time in a hundred."""
    halves = Parallel(n_jobs=-1)(delayed(with_cheap_tail)(study, range(first, seeds, 2)) for first in (0, 1))
    found = [one for half in halves for one in half]
    print(f"{name}: truth {exact:.4e}, mean of {seeds} seeds {np.mean([f.probability for f in found]):.4e}")
    goal("  Covered, %", 100 * np.mean([f.interval[0] <= exact <= f.interval[1] for f in found]), least=90)
    goal("  Worst variation, %", 100 * max(f.cov for f in found), most=4.5)


def field() -> None:
    """On a coarse mesh. In long lenses that scatter widely, one soft spot can fail the pipe."""
    usual = pipesoil.load("poltava-field").vary({"model.refinement": 0.5}, wall="14 mm")
    scales = {"strata[1].saturated.horizontal_scale": "300 m", "strata[1].saturated.vertical_scale": "2 m"}
    for name, study in (("A field", usual), ("Long lenses", usual.vary(scales, wall="30 mm"))):
        coverage(name, study, from_full_solves(study, 200_000))


def plain_mean(study: Any, seed: int, blocks: int) -> float:
    """With no importance sampling: the chance of failure of each plain realization, averaged."""
    with one_thread():
        model, wall = CollapseModel(study), study.pipe.wall[0]
        full, limits, rng = (
            model.responses(wall).full,
            LimitStates(study, wall, model.dimension),
            np.random.default_rng(seed),
        )
        batches = (rng.standard_normal((1000, limits.dimension)) for _ in range(blocks))
        return float(np.mean([limits.chance(full(scores), scores).mean() for scores in batches]))


def pockets() -> None:
    """A field that fails at any of many places. Its Q is high enough for plain samples to check the truth."""
    study = pipesoil.load(Path(__file__).parent / "references" / "studies" / "soft-pockets.toml")
    exact = from_full_solves(study, 200_000)
    plain = np.array(Parallel(n_jobs=-1)(delayed(plain_mean)(study, seed, 100) for seed in range(20)))
    print(f"By two million plain samples: {plain.mean():.3e} ± {plain.std(ddof=1) / np.sqrt(20):.1e}")
    goal("  Gap, in standard errors", abs(plain.mean() - exact) / plain.std(ddof=1) * np.sqrt(20), most=3)
    coverage("Soft pockets", study, exact)


def contact() -> None:
    """On a coarse mesh."""
    seams = pipesoil.load("poltava-contact").vary({"model.refinement": 0.5}, wall="9 mm")
    one_draw = seams.vary({"model.variability": "uniform"}, wall="45 mm")
    coverage("Contact, one draw", one_draw, truth(one_draw, 0.02))
    coverage("Contact, seams", seams, from_full_solves(seams))


def of_seed(study: Any, seed: int, samples: int = 0) -> Any:
    """None if the estimate does not converge."""
    with one_thread(), suppress(ConvergenceError):
        return WallReliability.of(SettlementModel(study), study.pipe.wall[0], seed, samples=samples).failure
    return None


def of_one_settlement(case: int) -> tuple[int, list[Any], Any, Any]:
    with one_thread():
        study = settlements.near_target(case)
        by_chains = settlements.by_subset_simulation(study, cov=0.1)
    return case, [of_seed(study, seed) for seed in range(20)], of_seed(study, 10**6, samples=40_000), by_chains


def in_seams(seed: int) -> Any:
    """A yielding pipe that slides in collapsing ground, whose modulus fluctuates with depth."""
    capacity = {"distribution": "lognormal", "mean": "0.3 %", "cov": 0.2}
    changes = {
        "steel.behaviour": "bilinear",
        "model.contact": "frictional",
        "contact": {"axial": "20 kN/m", "uplift": "90 kN/m", "bearing": "1 MN/m"},
        "limits.states": ["tensile_strain", "compressive_strain"],
        "limits.tensile_strain": capacity,
        "limits.compressive_strain": "ALA operable",
    }
    study = pipesoil.load("poltava-averaged").vary(changes, wall="10 mm")
    with one_thread():
        return WallReliability.of(model_of_zone(study), study.pipe.wall[0], seed).failure


def yielding() -> None:
    """Settlement studies of every shape. The truth is 40,000 tail samples, and subset simulation checks that."""
    covered, gaps, unconverged = [], [], 0
    calls: dict[str, list[int]] = {"shapes": [], "surveys": []}
    side_by_side = Parallel(n_jobs=-1, return_as="generator_unordered", batch_size=1)
    for case, estimates, truth, by_chains in side_by_side(map(delayed(of_one_settlement), [11, *range(11)])):
        shape, found = settlements.SHAPES[case % 6], list(filter(None, estimates))
        unconverged += len(estimates) - len(found) + (truth is None)
        calls["surveys" if shape == "survey" else "shapes"] += (solves := [one.calls for one in found])
        print(f"{case}, {shape}: {len(found)} of {len(estimates)} converged, in {min(solves)} to {max(solves)} solves")
        if truth:
            covered += [one.interval[0] <= truth.probability <= one.interval[1] for one in found]
            gaps.append(np.log(truth.probability / by_chains.probability) / np.hypot(truth.cov, by_chains.cov))
            print(f"  truth {truth.probability:.3e} ({truth.cov:.1%}), by subsets {by_chains.probability:.3e}")
    goal("Estimates that did not converge", unconverged, most=0)
    goal("Covered, %", 100 * np.mean(covered), least=91, most=99)
    goal("Worst gap to subset simulation, in standard errors", np.abs(gaps).max(), most=3)
    for name, own in calls.items():
        print(f"{name}: {np.mean(np.array(own) <= 5000):.1%} of {len(own)} estimates take at most 5,000 solves")
        goal("  Median solves", np.median(own), most=5000)
        goal("  Most solves", max(own), most=5000)
    seamed = Parallel(n_jobs=-1)(map(delayed(in_seams), range(3)))
    print("collapse in seams:", ", ".join(f"{one.probability:.2e} in {one.calls} solves" for one in seamed))
    goal("  Most solves", max(one.calls for one in seamed), most=5000)
    for example in ("trough", "survey"):
        with tempfile.TemporaryDirectory() as scratch:
            cost = command("run", example, "--out", Path(scratch, "run"))
        goal(f"run {example} takes {cost.seconds:.0f} s, and MB", cost.megabytes, most=1000)


for part in (elastic, field, pockets, contact, yielding):
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        part()
finish()
