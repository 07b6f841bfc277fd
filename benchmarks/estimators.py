"""`method="auto"` at a 5% target: on every problem, or beside OpenTURNS on the published ones.

python estimators.py [SEEDS] [NAME...]
python estimators.py peer [SEEDS]
"""

import sys
from typing import NamedTuple

import numpy as np
from harness import finish, goal
from joblib import Parallel, delayed
from references import openturns_methods as peer
from references.problems import OTHERS, PUBLISHED

import montecarlo

COVERING = 0.8
"""A method covers if at least this share of its intervals hold the truth."""


def alone(seeds: int, names: list[str]) -> None:
    cases = {name: case for name, case in (PUBLISHED | OTHERS).items() if name in names or not names}
    coverage, single, others = [], [0.0], [0.0]
    print(f"{'Problem':20} {'Covered':>7} {'Mean/true':>9} {'Median calls':>12} {'Most':>8}  Method")
    for name, case in cases.items():
        found = Parallel(n_jobs=-1)(delayed(montecarlo.estimate)(case.problem(), seed=seed) for seed in range(seeds))
        covered = sum(e.interval[0] <= case.probability <= e.interval[1] for e in found)
        calls, ratio = [e.calls for e in found], np.mean([e.probability for e in found]) / case.probability
        methods = ", ".join(sorted({e.method for e in found}))
        print(f"{name:20} {covered:7} {ratio:9.3f} {np.median(calls):12,.0f} {max(calls):8,}  {methods}", flush=True)
        coverage.append(100 * covered / seeds)
        if len(case.laws) <= 10:
            (single if case.single else others).append(np.median(calls))
    goal("Lowest coverage, %", min(coverage), least=88)
    goal("Median calls, one smooth design point and up to 10 variables", max(single), most=2400)
    goal("Median calls, the others of that size", max(others), most=30_000)


def own_attempt(name: str, seed: int) -> tuple[int, bool]:
    found = montecarlo.estimate(PUBLISHED[name].problem(), target_cov=peer.COV, seed=seed)
    return found.calls, found.interval[0] <= PUBLISHED[name].probability <= found.interval[1]


class Tally(NamedTuple):
    """Of one method on one problem."""

    calls: float
    """The median."""
    covered: int
    """In how many seeds the 95% interval held the truth."""

    @classmethod
    def of(cls, runs: list[tuple[int, bool]]) -> "Tally":
        return cls(float(np.median([calls for calls, _ in runs])), sum(covered for _, covered in runs))

    def __str__(self) -> str:
        return f"{self.calls:,.0f} ({self.covered})"


def beside_peer(count: int) -> None:
    seeds, parallel = range(count), Parallel(n_jobs=-1)
    ratios, coverage = {}, []
    print("| Problem | auto | MultiFORM and sampling | NAIS | Cross-entropy | Subset |")
    for name, case in PUBLISHED.items():
        own = Tally.of(parallel(delayed(own_attempt)(name, seed) for seed in seeds))
        theirs: list[Tally | None] = []
        for method in (peer.form_then_importance, peer.nais, peer.cross_entropy, peer.subset):
            # These two fit a density in every dimension, and are not meant for twenty or a hundred.
            if method in (peer.nais, peer.cross_entropy) and len(case.laws) > 10:
                theirs.append(None)
            else:
                theirs.append(Tally.of(parallel(delayed(peer.attempt)(name, method, seed) for seed in seeds)))
        print(f"| {name} | {own} | {' | '.join(str(tally or 'not run') for tally in theirs)} |", flush=True)
        covering = [tally.calls for tally in theirs if tally and tally.covered / count >= COVERING]
        ratios[name] = own.calls / min(covering, default=np.inf)
        coverage.append(own.covered / count)
    for name, ratio in ratios.items():
        goal(f"{name}, calls over those of the best covering method", ratio, most=1)
    goal("Lowest share of our intervals that hold the truth", min(coverage), least=COVERING)


if sys.argv[1:2] == ["peer"]:
    beside_peer(int(sys.argv[2]) if sys.argv[2:] else 20)
else:
    alone(int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2:])
finish()
