"""Crude Monte Carlo: count the failures."""

from math import ceil, sqrt

import numpy as np

from montecarlo.estimates import BudgetError, Estimate, binomial_interval
from montecarlo.estimators.problem import Evaluator

_FEWEST = 1000
_BATCH_FLOATS = 2_000_000


def crude(g: Evaluator, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Sample until √((1 − p)/(n·p)) is within the target, with the Clopper-Pearson interval."""
    failures = trials = 0
    wanted = _FEWEST
    while True:
        batch = max(1, min(wanted - trials, g.left, _BATCH_FLOATS // g.dimension))
        failures += int(g.fails(rng.standard_normal((batch, g.dimension))).sum())
        trials += batch
        p = failures / trials
        cov = sqrt((1 - p) / failures) if failures else None
        low, high = binomial_interval(failures, trials)
        estimate = Estimate(p, (low, high), cov, "crude", g.calls, {"samples": trials, "failures": failures})
        if cov is not None and cov <= target_cov and (trials >= _FEWEST or high - low < 4 * target_cov * p):
            return estimate
        if g.left == 0:
            raise BudgetError(
                f"the budget of {g.max_calls:,} calls was spent with {failures} failures, too few for the target; "
                f"the probability lies between {low:.2g} and {high:.2g}",
                estimate,
            )
        needed = ceil(trials * (cov / target_cov) ** 2) if cov else 4 * trials
        wanted = min(4 * trials, max(needed, trials + max(100, trials // 20)))
