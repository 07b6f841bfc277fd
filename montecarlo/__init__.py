"""Small failure probabilities of any vectorised model. It knows nothing of pipes.

problem = Problem([scipy.stats.norm(5, 1), scipy.stats.norm(2, 1)], lambda x: x[:, 0] - x[:, 1])
result = estimate(problem, target_cov=0.05, seed=1)
result.probability, result.interval, result.cov, result.calls
"""

from montecarlo.estimates import BudgetError, ConvergenceError, Estimate, ModelError
from montecarlo.estimators.methods import estimate
from montecarlo.estimators.problem import Problem

__all__ = ["BudgetError", "ConvergenceError", "Estimate", "ModelError", "Problem", "estimate"]
