"""`method="auto"` at a 5% target on every problem: python estimators.py [SEEDS] [NAME...]"""

import sys

import numpy as np
from harness import finish, goal
from joblib import Parallel, delayed
from references.problems import OTHERS, PUBLISHED

import montecarlo

seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 100
cases = {name: case for name, case in (PUBLISHED | OTHERS).items() if name in sys.argv[2:] or len(sys.argv) < 3}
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
goal("Median calls, one smooth design point and up to 10 variables", max(single), most=5000)
goal("Median calls, the others of that size", max(others), most=30_000)
finish()
