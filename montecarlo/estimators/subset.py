"""Subset simulation (Au and Beck 2001): a small probability as a product of larger ones.

For falling bounds b₁ > b₂ > … > 0 on the margin,

    Q = P(g ≤ b₁)·P(g ≤ b₂ | g ≤ b₁)·…·P(g ≤ 0 | g ≤ the last bound).

Each bound is chosen so that its factor is about a tenth, and Markov chains sample the domain below it. It needs no
gradient and no design point, but many more calls than importance sampling where that works.
"""

from dataclasses import dataclass
from math import exp, sqrt

import numpy as np

from montecarlo.estimates import BudgetError, ConvergenceError, Estimate, student_quantile
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.estimators.local_search import LimitState
from montecarlo.variables import Floats

_CHAIN_LENGTH = 10
"""States per chain. Each level keeps one point in this many, and each of those starts a chain."""
_MOST_LEVELS = 32
"""So a descent reaches a Q of about 1e-32."""
_FIRST_STEP = 0.6
_ACCEPTANCE_AIM = 0.4
"""The share of proposed moves that the step is steered to have accepted."""

_POINTS_PER_LEVEL = 3000
_FEWEST_RUNS = 10
_UNSEEN_EVENTS = 3.7
"""−ln 0.025: an event that n trials never showed may still have a probability of up to 3.7/n."""


@dataclass(frozen=True, eq=False)
class Descent:
    """One run of subset simulation."""

    probability: float
    """Its estimate of Q."""
    failures: Floats
    """The scores that fail at the last level, (n, dimension). They are correlated, and some are repeated."""
    levels: int


@dataclass(frozen=True, eq=False)
class _Population:
    """The points of one level."""

    scores: Floats
    """(n, dimension)."""
    margins: Floats
    """g at each, (n,)."""


def descend(g: Evaluator, size: int, rng: np.random.Generator, part: int | None = None, least: float = 0) -> Descent:
    """One run, with `size` points at each level, for the whole system or one `part` of it.

    Raises ConvergenceError if the margin stops falling short of zero, or the probability falls below the `least`.
    """

    def margin(u: Floats) -> Floats:
        return g(u) if part is None else g.part_margins(u)[:, part]

    chain_count = size // _CHAIN_LENGTH
    scores = rng.standard_normal((size, g.dimension))
    population = _Population(scores, margin(scores))
    probability = 1.0
    step = _FIRST_STEP
    bound = np.inf
    for level in range(1, _MOST_LEVELS + 1):
        bound = _next_bound(population.margins, chain_count, previous=bound)
        inside = np.flatnonzero(population.margins <= bound)
        probability *= len(inside) / len(population.margins)
        if bound == 0:
            return Descent(probability, population.scores[inside], level)
        if probability < least:
            raise ConvergenceError(f"subset simulation found no failure down to a probability of {least:.1e}")
        # Ties can leave more points inside than there are chains, and a plateau fewer.
        rows = np.resize(rng.permutation(inside), chain_count)
        starts = _Population(population.scores[rows], population.margins[rows])
        population, step = _run_chains(margin, starts, bound, step, rng)
    raise ConvergenceError(f"subset simulation found no failure in {_MOST_LEVELS} levels")


def _next_bound(margins: Floats, kept: int, previous: float) -> float:
    """The bound that keeps the `kept` smallest margins, or zero if that many already fail."""
    bound = max(0.0, float(np.sort(margins)[kept - 1]))
    on_plateau = bound >= previous or (bound > 0 and bound == margins.max())
    if not on_plateau:
        return bound
    # That bound would exclude nothing, so the next level is whatever lies below the plateau.
    below = margins[margins < bound]
    if len(below) == 0:
        raise ConvergenceError(f"subset simulation found no failure: g never fell below {bound:.6g}")
    return max(0.0, float(below.max()))


def _run_chains(
    g: LimitState, starts: _Population, bound: float, step: float, rng: np.random.Generator
) -> tuple[_Population, float]:
    """All the states of one Markov chain from each start, within g ≤ bound, and the step for the next level.

    This is adaptive conditional sampling (Papaioannou, Betz, Zwirglmaier and Straub 2015). With the step s, 0 to 1,
    and fresh scores z, the move from u to √(1 − s²)·u + s·z keeps the standard normal law. So a move is accepted
    whenever it stays within the bound.
    """
    states = [starts]
    for move in range(1, _CHAIN_LENGTH):
        current = states[-1]
        proposed = sqrt(1 - step**2) * current.scores + step * rng.standard_normal(current.scores.shape)
        proposed_margins = g(proposed)
        accepted = proposed_margins <= bound
        scores = np.where(accepted[:, None], proposed, current.scores)
        margins = np.where(accepted, proposed_margins, current.margins)
        states.append(_Population(scores, margins))
        step = min(1.0, step * exp((accepted.mean() - _ACCEPTANCE_AIM) / sqrt(move)))
    all_scores = np.concatenate([state.scores for state in states])
    all_margins = np.concatenate([state.margins for state in states])
    return _Population(all_scores, all_margins), step


def subset_simulation(g: Evaluator, target_cov: float, rng: np.random.Generator) -> Estimate:
    """Q as the mean of at least ten independent runs, and of as many more as the target cov needs.

    The error comes from the scatter between runs, because one run's own error formula leaves out the correlation
    between its levels. Raises BudgetError if the calls run out first.
    """
    probabilities: list[float] = []
    most_levels = 0
    estimate = None
    while True:
        try:
            run = descend(g, _POINTS_PER_LEVEL, rng)
        except BudgetError as error:
            raise BudgetError(str(error), estimate) from None
        probabilities.append(run.probability)
        most_levels = max(most_levels, run.levels)
        if len(probabilities) < 2:
            continue
        estimate = _mean_of_runs(np.array(probabilities), most_levels, g.calls)
        if len(probabilities) >= _FEWEST_RUNS and estimate.cov is not None and estimate.cov <= target_cov:
            return estimate


def _mean_of_runs(probabilities: Floats, levels: int, calls: int) -> Estimate:
    """The mean Q of the runs' results, (runs,), with the interval Q·exp(±t·cov) for Student's quantile t.

    If all runs agree, as when every point fails, the interval allows for what so many points could have missed.
    """
    runs = len(probabilities)
    mean = float(probabilities.mean())
    cov = float((probabilities / mean).std(ddof=1)) / sqrt(runs)
    factor = exp(student_quantile(runs - 1) * cov) if cov else 1 + _UNSEEN_EVENTS / (runs * _POINTS_PER_LEVEL)
    interval = mean / factor, min(1.0, mean * factor)
    return Estimate(mean, interval, cov, "subset", calls, {"runs": runs, "levels": levels})
