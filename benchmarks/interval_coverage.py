"""How often the direct estimate's 95% interval holds the truth, near Q = 1e-6.

    python interval_coverage.py [elastic | yielding]

For elastic steel the truth is a product rule over the moduli, on full solves, with the normal strength and loads in
closed form. Seams have too many scores for that, so theirs is an estimate from 100,000 full solves with other seeds.
"""

import itertools
import sys
import tempfile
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
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.responses import SectionResponse
from studies.collapse.moduli.uniform import UniformModuli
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


def from_full_solves(study: Any) -> float:
    with one_thread():
        model, wall = CollapseModel(study.vary(solver="full")), study.pipe.wall[0]
        return WallReliability.of(model, wall, 10**6, Workers(-1), samples=10**6).failure.probability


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


def of_seed(study: Any, seed: int, samples: int = 0) -> Any:
    with one_thread():
        return WallReliability.of(SettlementModel(study), study.pipe.wall[0], seed, samples=samples).failure


def of_one_settlement(case: int) -> tuple[list[Any], Any, Any]:
    with one_thread():
        study = settlements.near_target(case)
        by_chains = settlements.by_subset_simulation(study, cov=0.1)
    return [of_seed(study, seed) for seed in range(20)], of_seed(study, 10**6, samples=400_000), by_chains


def yielding() -> None:
    """Settlement studies of every shape. The truth is 40,000 tail samples, and subset simulation checks that."""
    covered, calls, gaps = [], [], []
    cases = sorted(range(12), key=lambda case: (settlements.SHAPES[case % 6] != "survey", -case))  # The slowest first.
    outcomes = Parallel(n_jobs=-1, return_as="generator", batch_size=1)(map(delayed(of_one_settlement), cases))
    for case, (found, truth, by_chains) in zip(cases, outcomes, strict=True):
        covered.append([one.interval[0] <= truth.probability <= one.interval[1] for one in found])
        calls.append([one.calls for one in found])
        gaps.append(np.log(truth.probability / by_chains.probability) / np.hypot(truth.cov, by_chains.cov))
        print(
            f"{case}, {settlements.SHAPES[case % 6]}: truth {truth.probability:.3e} ({truth.cov:.1%}), by subsets "
            f"{by_chains.probability:.3e}; covered {np.mean(covered[-1]):.0%}; solves {np.median(calls[-1]):.0f}, "
            f"at most {max(calls[-1])}; worst variation {max(one.cov for one in found):.1%}"
        )
    goal("Covered, %", 100 * np.mean(covered), least=91, most=99)
    goal("Worst gap to subset simulation, in standard errors", np.abs(gaps).max(), most=3)
    for name, of_surveys in (("shapes", False), ("surveys", True)):
        own = np.array(
            [
                row
                for case, row in zip(cases, calls, strict=True)
                if (settlements.SHAPES[case % 6] == "survey") == of_surveys
            ]
        )
        print(f"{name}: {np.mean(own <= 5000):.1%} of {own.size} estimates take at most 5,000 solves")
        goal("  Median solves", np.median(own), most=5000)
        goal("  Most solves", own.max(), most=5000)
    for example in ("trough", "survey"):
        with tempfile.TemporaryDirectory() as scratch:
            cost = command("run", example, "--out", Path(scratch, "run"))
        goal(f"run {example} takes {cost.seconds:.0f} s, and MB", cost.megabytes, most=1000)


for part in (elastic, yielding):
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        part()
finish()
