"""Q from fresh samples of a learned density. Pilot samples never enter it."""

from dataclasses import replace
from math import ceil

import numpy as np

from montecarlo.estimates import BudgetError, ConvergenceError, Estimate, estimate_from_terms
from montecarlo.estimators.adaptation import defensive_mixture, draw, improve_from_history
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.estimators.mixture import Mixture
from montecarlo.importance.learning import LearnedDensity
from montecarlo.variables import Floats

_FEWEST_SAMPLES_PICKED = 1000
_FEWEST_SAMPLES_ONE_POINT = 1500
_FEWEST_SAMPLES_OTHERWISE = 4000
"""Fewer would too often miss the rare large weights, and so understate the cov."""
_FEWEST_SAMPLES_EVER = 200
"""When the budget cuts sampling short, an estimate from fewer is refused. It is also the smallest batch to add."""
_AIM_SHARE = 0.92
"""Sampling aims at this share of the target cov, which offsets the luck of stopping at the first chance."""
_LOWEST_FORESEEN_EFFICIENCY = 0.02
_SURPRISE_FACTOR = 3
"""If this many times more samples are needed than the pilot foresaw, the density has missed a region."""
_MOST_RESTARTS = 3


def importance_sampling(g: Evaluator, learned: LearnedDensity, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Q from fresh samples of the learned density, drawn in batches until the cov is within the target.

    The cov falls as 1/√n, so n samples with the cov c call for n·(c/aim)² in all. If that is far more than the pilot
    foresaw, a huge weight has shown that the density missed a region. It is then refitted with that point, and the
    estimate starts again, without the forecast that missed it too.

    If a batch only shows failures that the forecast did not foresee, the density is refitted and plain samples follow.
    That batch is kept, since to drop the ones that found more would bias Q downwards. Each density is fixed before its
    samples are drawn, so every term has the mean Q.

    Raises BudgetError if the calls run out first, and ConvergenceError if the density finds no failure.
    """
    core, forecast = learned.core, learned.forecast
    history = list(learned.history)
    fewest_plain = _FEWEST_SAMPLES_ONE_POINT if learned.centres == 1 else _FEWEST_SAMPLES_OTHERWISE
    fewest = _FEWEST_SAMPLES_PICKED if forecast else fewest_plain
    aim = _AIM_SHARE * target_cov
    foreseen = 1 / (max(learned.efficiency, _LOWEST_FORESEEN_EFFICIENCY) * aim**2)

    restarts = 0
    terms = np.empty(0)
    wanted = fewest
    while True:
        size = g.batch_size(wanted - len(terms))
        if forecast:
            batch = forecast.draw(g.fails, core, size, rng)
        else:
            batch = draw(g.fails, defensive_mixture(core), size, rng)
        history.append(batch)
        terms = np.concatenate([terms, batch.terms])
        samples = len(terms)
        estimate = _estimate_so_far(terms, g.calls, core, restarts)
        cov = 1.0 if estimate is None or estimate.cov is None else estimate.cov

        if forecast and not forecast.accounts_for(batch):
            core = improve_from_history(core, history, rng)
            forecast, fewest = None, samples + fewest_plain
        if g.calls_left == 0:
            if estimate and cov <= target_cov and samples >= _FEWEST_SAMPLES_EVER:
                return estimate
            reached = f"a variation of {cov:.1%}, against a target of {target_cov:.1%}" if estimate else "no estimate"
            raise BudgetError(f"the budget of {g.max_calls:,} calls was spent with {reached}", estimate)
        if estimate and cov <= aim and samples >= fewest:
            return estimate
        if estimate is None and samples >= 10 * fewest:
            raise ConvergenceError("importance sampling did not converge: its density finds no failure")

        needed = samples * (cov / aim) ** 2
        if estimate and needed > _SURPRISE_FACTOR * max(foreseen, fewest, fewest_plain) and restarts < _MOST_RESTARTS:
            core = improve_from_history(core, history, rng)
            forecast, fewest = None, fewest_plain
            restarts += 1
            terms = np.empty(0)
            wanted = fewest
        else:
            # `needed` is itself uncertain, so the sample at most doubles before it is looked at again.
            wanted = max(ceil(needed), samples + _FEWEST_SAMPLES_EVER)
            wanted = max(fewest, min(2 * samples, wanted))


def _estimate_so_far(terms: Floats, calls: int, core: Mixture, restarts: int) -> Estimate | None:
    """The mean of the terms, (n,), with its diagnostics; None until there are two terms and one failure."""
    if len(terms) < 2 or not terms.any():
        return None
    estimate = estimate_from_terms(terms, "importance", calls)
    diagnostics = {**estimate.diagnostics, "components": core.component_count, "restarts": restarts}
    return replace(estimate, diagnostics=diagnostics)
