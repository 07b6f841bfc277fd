"""Crude Monte Carlo: count the failures."""

from math import ceil, sqrt

import numpy as np

from montecarlo.estimates import BudgetError, Estimate, binomial_interval
from montecarlo.estimators.evaluator import Evaluator

_FEWEST_TRIALS = 1000
"""With fewer, the cov alone is not trusted: it is zero when every trial fails."""
_MOST_GROWTH = 4
"""The number of trials grows by at most this factor before the cov is looked at again."""


def crude(g: Evaluator, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Q = k/n from k failures in n plain trials, with the Clopper-Pearson interval.

    Trials are added until cov = √((1 − Q)/k) is within the target, which takes about 1/(Q·target²) calls.
    Raises BudgetError if the calls run out first.
    """
    failures = 0
    trials = 0
    wanted = _FEWEST_TRIALS
    while True:
        batch_size = g.batch_size(wanted - trials)
        failures += int(g.fails(rng.standard_normal((batch_size, g.dimension))).sum())
        trials += batch_size

        probability = failures / trials
        cov = sqrt((1 - probability) / failures) if failures else None
        low, high = binomial_interval(failures, trials)
        diagnostics = {"samples": trials, "failures": failures}
        estimate = Estimate(probability, (low, high), cov, "crude", g.calls, diagnostics)

        # A 95% interval is about four standard errors wide.
        interval_meets_target = high - low < 4 * target_cov * probability
        if cov is not None and cov <= target_cov and (trials >= _FEWEST_TRIALS or interval_meets_target):
            return estimate
        if g.calls_left == 0:
            raise BudgetError(
                f"the budget of {g.max_calls:,} calls was spent with {failures} failures, too few for the target; "
                f"the probability lies between {low:.2g} and {high:.2g}",
                estimate,
            )
        most = _MOST_GROWTH * trials
        fewest = trials + max(100, trials // 20)
        needed = ceil(trials * (cov / target_cov) ** 2) if cov else most
        wanted = min(most, max(needed, fewest))
