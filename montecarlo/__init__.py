"""Small failure probabilities of any vectorised model. It knows nothing of pipes.

    resistance, load = scipy.stats.norm(5, 1), scipy.stats.norm(2, 1)
    problem = Problem([resistance, load], lambda x: x[:, 0] - x[:, 1])
    result = estimate(problem, target_cov=0.05, seed=1)
    result.probability, result.interval, result.cov, result.calls

Words and symbols used throughout the package:

    law            A probability distribution.
    score, u       A standard normal variable. A variable with the distribution function F is x = F⁻¹(Φ(u)).
    φ, Φ           The standard normal density and distribution function.
    limit state, g The model. Its value is the margin, and failure is g ≤ 0.
    Q              The failure probability, P(g ≤ 0).
    β              A distance from the origin in the space of scores. The reliability index is β = −Φ⁻¹(Q).
    design point   A failing point that is nearer to that origin, and so more likely, than any failing point near it.
    call           One point at which the limit state is evaluated.
    cov            The coefficient of variation: a standard deviation over its mean. Never a covariance.
    block          1,024 realizations, which are computed and saved together.
"""

from montecarlo.estimates import BudgetError, ConvergenceError, Estimate, ModelError
from montecarlo.estimators.problem import Problem
from montecarlo.methods import estimate

__all__ = ["BudgetError", "ConvergenceError", "Estimate", "ModelError", "Problem", "estimate"]
