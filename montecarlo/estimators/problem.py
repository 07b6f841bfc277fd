"""A reliability problem: random variables, their correlation, and a limit state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from montecarlo.estimates import DesignPoint
from montecarlo.variables import TINY, Floats, Variable, from_normal

Function = Callable[[Floats], ArrayLike]
"""A limit state in the variables' own units: from values, (n, variables), to margins, (n,) or (n, parts)."""

_SMALLEST_EIGENVALUE = 1e-12
"""A correlation matrix with an eigenvalue no larger than this is taken as singular."""


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Random variables, and a function of them that is zero or negative at failure.

        problem = Problem([scipy.stats.norm(5, 1), scipy.stats.norm(2, 1)], lambda x: x[:, 0] - x[:, 1])

    Args:
        variables: The law of each variable, as a frozen continuous `scipy.stats` distribution, in any units.
        limit_state: The function g. It takes an (n, variables) array, with a point in each row, and returns n real
            margins; failure is g ≤ 0. A series system, which fails when any part does, is a list of such functions
            or one function that returns (n, parts).
        correlation: The (variables, variables) matrix of a Gaussian copula, or None for independent variables. It is
            the correlation of the variables' normal scores, which is that of the variables themselves only if they
            are normal.

    Raises:
        TypeError: A variable is not a frozen distribution, or a limit state cannot be called.
        ValueError: There is no variable, a variable's parameters are invalid, or `correlation` is not a positive
            definite correlation matrix of the right size.
    """

    variables: tuple[Variable, ...]
    """The laws, in the order of the columns that the limit state receives."""
    limit_states: tuple[Function, ...]
    """The functions given as `limit_state`; one, unless a series system was given as a list."""
    correlation_root: Floats | None
    """The lower Cholesky factor L of the correlation matrix L·Lᵀ; None for independent variables."""

    def __init__(
        self,
        variables: Sequence[Variable],
        limit_state: Function | Sequence[Function],
        correlation: ArrayLike | None = None,
    ) -> None:
        functions = tuple(limit_state) if isinstance(limit_state, Sequence) else (limit_state,)
        if not functions or not all(map(callable, functions)):
            raise TypeError("limit_state must be a function, or a list of functions for a series system")
        if len(variables) == 0:
            raise ValueError("a problem needs at least one random variable")
        for index, variable in enumerate(variables):
            _check_variable(index, variable)
        root = None if correlation is None else _checked_cholesky(correlation, len(variables))
        object.__setattr__(self, "variables", tuple(variables))
        object.__setattr__(self, "limit_states", functions)
        object.__setattr__(self, "correlation_root", root)

    def values(self, scores: Floats) -> Floats:
        """The variables in their own units, (n, variables), at rows of independent standard normal scores u.

        The scores are first correlated, z = L·u, where L·Lᵀ is the correlation matrix. Then xᵢ = Fᵢ⁻¹(Φ(zᵢ)), where
        Fᵢ is the distribution function of variable i.
        """
        correlated = scores if self.correlation_root is None else scores @ self.correlation_root.T
        return np.column_stack([from_normal(variable, correlated[:, i]) for i, variable in enumerate(self.variables)])


def describe_design_point(problem: Problem, scores: Floats, *, origin_fails: bool) -> DesignPoint:
    """The design point at the independent scores u, (variables,), in the problem's own terms.

    There the surface's normal lies along u. In the correlated scores z = L·u it lies along a = L⁻ᵀ·u, and the
    importance factors are aᵢ²/|a|². Unlike uᵢ²/|u|², they do not depend on the order of the variables.
    """
    normal = scores if problem.correlation_root is None else np.linalg.solve(problem.correlation_root.T, scores)
    importance = normal**2 / max(normal @ normal, TINY)
    distance = float(np.linalg.norm(scores))
    return DesignPoint(
        values=tuple(problem.values(scores[None])[0].tolist()),
        beta=-distance if origin_fails else distance,
        importance=tuple(importance.tolist()),
    )


def _check_variable(index: int, variable: Variable) -> None:
    is_law = all(hasattr(variable, name) for name in ("ppf", "isf", "cdf", "sf"))
    # A family such as `scipy.stats.norm` has those methods too, and only a family has `freeze`.
    if not is_law or hasattr(variable, "freeze"):
        raise TypeError(f"variable {index} is not a frozen distribution; give one such as scipy.stats.norm(5, 1)")
    median = np.asarray(variable.ppf(0.5))
    if median.shape != () or not np.isfinite(median):
        raise ValueError(f"variable {index} has parameters that are invalid, or that are not single numbers")


def _checked_cholesky(correlation: ArrayLike, size: int) -> Floats:
    """The lower factor L, (size, size), of a correlation matrix L·Lᵀ, or a ValueError that says why it is not one."""
    matrix = np.array(correlation, dtype=float)
    if matrix.shape != (size, size):
        raise ValueError(f"the correlation matrix must be {size} by {size}, one row for each variable")
    if not np.isfinite(matrix).all() or not np.allclose(matrix, matrix.T) or not np.allclose(np.diag(matrix), 1):
        raise ValueError("the correlation matrix must be finite and symmetric, with ones on its diagonal")
    smallest = np.linalg.eigvalsh(matrix)[0]
    if smallest <= _SMALLEST_EIGENVALUE:
        raise ValueError(
            f"the correlation matrix is not positive definite (smallest eigenvalue {smallest:.3g}): "
            "its correlations contradict one another, or one variable is fixed by the others"
        )
    return np.linalg.cholesky(matrix).astype(float)
