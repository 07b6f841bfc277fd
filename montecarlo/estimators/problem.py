"""A reliability problem, and its limit state seen from standard normal space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montecarlo.estimates import BudgetError, DesignPoint, ModelError
from montecarlo.estimators.design_points import least
from montecarlo.variables import Floats, Variable, from_normal

Function = Callable[[Floats], ArrayLike]


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Random variables, and a function of them that is zero or negative at failure.

    `variables` are frozen continuous `scipy.stats` distributions. `limit_state` takes an (n, variables) array
    and returns n values. A series system, which fails when any part does, is a list of such functions or one
    function that returns (n, parts). `correlation` is the matrix of a Gaussian copula: the correlation of the
    variables' normal scores, which is that of the variables themselves only if they are normal.
    """

    variables: tuple[Variable, ...]
    limit_states: tuple[Function, ...]
    _root: Floats | None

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
        object.__setattr__(self, "variables", tuple(variables))
        object.__setattr__(self, "limit_states", functions)
        object.__setattr__(self, "_root", None if correlation is None else _cholesky(correlation, len(variables)))

    def values(self, scores: Floats) -> Floats:
        """The variables at rows of independent standard normal scores."""
        z = scores if self._root is None else scores @ self._root.T
        return np.column_stack([from_normal(variable, z[:, i]) for i, variable in enumerate(self.variables)])

    def _design_point(self, scores: Floats, sign: float) -> DesignPoint:
        # With correlation, the gradient in the correlated scores does not depend on the variables' order.
        slope = scores if self._root is None else np.linalg.solve(self._root.T, scores)
        importance = slope**2 / max(slope @ slope, 1e-300)
        values = self.values(scores[None])[0]
        return DesignPoint(tuple(values.tolist()), sign * float(np.linalg.norm(scores)), tuple(importance.tolist()))


def _check_variable(index: int, variable: Any) -> None:
    if not all(hasattr(variable, name) for name in ("ppf", "isf", "cdf", "sf")) or hasattr(variable, "freeze"):
        raise TypeError(f"variable {index} is not a frozen distribution; give one such as scipy.stats.norm(5, 1)")
    median = np.asarray(variable.ppf(0.5))
    if median.shape != () or not np.isfinite(median):
        raise ValueError(f"variable {index} has parameters that are invalid, or that are not single numbers")


def _cholesky(correlation: ArrayLike, size: int) -> Floats:
    matrix = np.array(correlation, dtype=float)
    if matrix.shape != (size, size):
        raise ValueError(f"the correlation matrix must be {size} by {size}, one row for each variable")
    if not np.isfinite(matrix).all() or not np.allclose(matrix, matrix.T) or not np.allclose(np.diag(matrix), 1):
        raise ValueError("the correlation matrix must be finite and symmetric, with ones on its diagonal")
    smallest = np.linalg.eigvalsh(matrix)[0]
    if smallest <= 1e-12:
        raise ValueError(
            f"the correlation matrix is not positive definite (smallest eigenvalue {smallest:.3g}): "
            "its correlations contradict one another, or one variable is fixed by the others"
        )
    return np.linalg.cholesky(matrix).astype(float)


class Evaluator:
    """The limit state as a function of scores, with its calls counted against a budget.

    Searches go far beyond any likely value, where a sound model may still return NaN. So NaN counts as
    failure, which draws the estimator to it if it matters, and `check_nan` then judges whether it did.
    """

    def __init__(self, problem: Problem, max_calls: int) -> None:
        self.problem, self.max_calls = problem, max_calls
        self.dimension = len(problem.variables)
        self.calls = self.nans = 0
        self._nearest_nan: Floats | None = None

    @property
    def left(self) -> int:
        return self.max_calls - self.calls

    def parts(self, scores: Floats) -> Floats:
        n = len(scores)
        if n > self.left:
            raise BudgetError(f"the budget of {self.max_calls:,} calls was spent before an estimate was reached")
        self.calls += n
        x = self.problem.values(scores)
        with np.errstate(all="ignore"):
            g = np.hstack([_columns(function(x.copy()), n) for function in self.problem.limit_states])
        undefined = np.isnan(g)
        if undefined.any():
            self._note_nan(scores[undefined.any(axis=1)])
            g[undefined] = -np.inf
        return g

    def __call__(self, scores: Floats) -> Floats:
        return least(self.parts(scores))

    def fails(self, scores: Floats) -> Floats:
        return (self(scores) <= 0).astype(float)

    def _note_nan(self, points: Floats) -> None:
        self.nans += len(points)
        points = points if self._nearest_nan is None else np.vstack([points, self._nearest_nan])
        self._nearest_nan = points[np.square(points).sum(axis=1).argmin()]
        self.check_nan(0.0)

    def check_nan(self, beta: float) -> list[str]:
        """Raise ModelError unless every NaN was about a thousand times less likely than failure is."""
        if self._nearest_nan is None:
            return []
        distance = float(np.linalg.norm(self._nearest_nan))
        if distance**2 < max(beta, 0) ** 2 + 14 + self.dimension:
            x = np.array2string(self.problem.values(self._nearest_nan[None])[0], precision=5, threshold=12)
            raise ModelError(f"the limit state returned NaN at x = {x}, which is too likely a point to ignore")
        return [
            f"The limit state returned NaN at {self.nans} points, none nearer than {distance:.1f} standard "
            "deviations. They were counted as failures."
        ]


def _columns(values: ArrayLike, n: int) -> Floats:
    g = np.asarray(values)
    if g.dtype.kind not in "fiu":
        raise TypeError(f"the limit state must return real margins, with failure at g <= 0, and not {g.dtype} values")
    if g.ndim not in (1, 2) or len(g) != n or g.size == 0:
        raise ValueError(f"the limit state must return a value for each row of x; for {n} rows it gave shape {g.shape}")
    return g.reshape(n, -1).astype(float)
