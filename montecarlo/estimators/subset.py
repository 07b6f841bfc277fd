"""Subset simulation (Au and Beck 2001), with adaptive conditional sampling as its Markov chain."""

from dataclasses import dataclass, replace
from math import exp, sqrt

import numpy as np
from scipy import special

from montecarlo.estimates import BudgetError, ConvergenceError, Estimate
from montecarlo.estimators.problem import Evaluator
from montecarlo.variables import Floats

_CHAIN = 10
"""States per chain. Each level keeps one in this many."""

_MOST_LEVELS = 32
_PER_LEVEL = 3000
_FEWEST_RUNS = 10


@dataclass(frozen=True, eq=False)
class Descent:
    probability: float
    failures: Floats
    levels: int


def descend(g: Evaluator, size: int, rng: np.random.Generator) -> Descent:
    """One run: nested domains g ≤ b, each about a tenth of the last, down to b = 0."""
    u = rng.standard_normal((size, g.dimension))
    values, probability, step, previous = g(u), 1.0, 0.6, np.inf
    for level in range(1, _MOST_LEVELS + 1):
        bound = max(0.0, float(np.sort(values)[size // _CHAIN - 1]))
        if bound >= previous or (bound > 0 and bound == values.max()):
            # A plateau holds the quantile, so the next level is whatever lies below it.
            if not (values < bound).any():
                raise ConvergenceError(f"subset simulation found no failure: g never fell below {bound:.6g}")
            bound = max(0.0, float(values[values < bound].max()))
        inside = np.flatnonzero(values <= bound)
        probability *= len(inside) / len(values)
        if bound == 0:
            return Descent(probability, u[inside], level)
        seeds = np.resize(rng.permutation(inside), size // _CHAIN)
        u, values, step = _chains(g, u[seeds], values[seeds], bound, step, rng)
        previous = bound
    raise ConvergenceError(f"subset simulation found no failure in {_MOST_LEVELS} levels")


def _chains(
    g: Evaluator, u: Floats, values: Floats, bound: float, step: float, rng: np.random.Generator
) -> tuple[Floats, Floats, float]:
    """Moves √(1 − s²)·u + s·z keep the normal law; s is steered to accept about four in ten."""
    states, margins = [u], [values]
    for move in range(1, _CHAIN):
        trial = sqrt(1 - step**2) * u + step * rng.standard_normal(u.shape)
        trial_values = g(trial)
        accepted = trial_values <= bound
        u, values = np.where(accepted[:, None], trial, u), np.where(accepted, trial_values, values)
        states.append(u)
        margins.append(values)
        step = min(1.0, step * exp((accepted.mean() - 0.4) / sqrt(move)))
    return np.concatenate(states), np.concatenate(margins), step


def subset(g: Evaluator, target_cov: float, rng: np.random.Generator) -> Estimate:
    """The mean of independent runs. One run's own error formula leaves out the correlation between levels."""
    runs: list[Descent] = []
    estimate = None
    while True:
        try:
            runs.append(replace(descend(g, _PER_LEVEL, rng), failures=np.empty(0)))
        except BudgetError as error:
            raise BudgetError(str(error), estimate) from None
        if len(runs) < 2:
            continue
        found = np.array([run.probability for run in runs])
        mean = float(found.mean())
        cov = float((found / mean).std(ddof=1)) / sqrt(len(runs))
        factor = exp(special.stdtrit(len(runs) - 1, 0.975) * cov) if cov else 1 + 3.7 / (len(runs) * _PER_LEVEL)
        diagnostics = {"runs": len(runs), "levels": max(run.levels for run in runs)}
        estimate = Estimate(mean, (mean / factor, min(1.0, mean * factor)), cov, "subset", g.calls, diagnostics)
        if len(runs) >= _FEWEST_RUNS and cov <= target_cov:
            return estimate
