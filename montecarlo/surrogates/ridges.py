"""A cheap stand-in for a dear function of many scores: a plane with a few rounded creases.

    f(x) = a·x + c + Σₖ vₖ·√(1 + (wₖ·x + bₖ)²)

That is projection pursuit (Friedman and Stuetzle 1981) with one shape of ridge. It suits a demand that is the largest
of several, each driven by its own combination of the scores. Far from its data it goes on straight.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg

from montecarlo.variables import Floats

_SLOPE_STD, _OFFSET_STD, _HEIGHT_STD = 0.4, 10.0, 0.5
"""What is expected of each number before any data, where x and f scatter by about one."""
_FIRST_SLOPE, _FIRST_HEIGHT = 0.7, 0.03
_LITTLE_GAIN = 3e-3


@dataclass(frozen=True, eq=False)
class Ridges:
    planes: Floats
    """(a, c), and then each (wₖ, bₖ): (1 + ridges, dimension + 1)."""
    heights: Floats
    """v, (ridges,)."""

    @classmethod
    def nearly_flat(cls, count: int, x: Floats, rng: np.random.Generator) -> Self:
        """A start for `fitted`, with `count` slight creases through some of the points x."""
        slopes = _FIRST_SLOPE * rng.standard_normal((count, x.shape[1])) / np.sqrt(x.shape[1])
        offsets = -(slopes * x[rng.integers(len(x), size=count)]).sum(axis=1)
        planes = np.vstack([np.zeros(x.shape[1] + 1), np.column_stack([slopes, offsets])])
        return cls(planes, _FIRST_HEIGHT * (-1.0) ** np.arange(count))

    def __call__(self, x: Floats) -> Floats:
        """f, (n,), at points (n, dimension)."""
        along = x @ self.planes[:, :-1].T + self.planes[:, -1]
        return np.asarray(along[:, 0] + np.sqrt(1 + np.square(along[:, 1:])) @ self.heights)

    def fitted(self, x: Floats, y: Floats, errors: Floats, steps: int) -> Self:
        """Moved towards the least of Σ((f(x) − y)/error)² + Σ(number/expected size)², in at most so many `steps`.

        Each step is one of Levenberg and Marquardt.
        """
        of_plane = np.r_[np.full(x.shape[1], _SLOPE_STD), _OFFSET_STD]
        penalties = np.r_[np.tile(of_plane, len(self.planes)), np.full(len(self.heights), _HEIGHT_STD)] ** -2.0

        def misfit(one: Ridges) -> float:
            return float(np.square((one(x) - y) / errors).sum() + penalties @ np.square(one.numbers))

        best, least, damping = self, misfit(self), 10.0
        for _ in range(steps):
            slopes = best.by_numbers(x) / errors[:, None]
            curvature = slopes.T @ slopes
            downhill = slopes.T @ ((y - best(x)) / errors) - penalties * best.numbers
            while True:
                factor = linalg.cho_factor(curvature + np.diag((1 + damping) * penalties), check_finite=False)
                planes, heights = np.split(best.numbers + linalg.cho_solve(factor, downhill), [self.planes.size])
                trial = type(self)(planes.reshape(self.planes.shape), heights)
                if (found := misfit(trial)) <= least:
                    break
                if (damping := 5 * damping + 1) > 1e8:
                    return best
            is_settled = least - found < _LITTLE_GAIN * least and damping < 30
            best, least, damping = trial, found, damping / 3
            if is_settled:
                break
        return best

    @property
    def numbers(self) -> Floats:
        return np.r_[self.planes.ravel(), self.heights]

    def by_numbers(self, x: Floats) -> Floats:
        """The derivatives of f by its `numbers`, (n, numbers)."""
        padded = np.column_stack([x, np.ones(len(x))])
        along = padded @ self.planes[1:].T
        ridges = np.sqrt(1 + np.square(along))
        factors = np.column_stack([np.ones(len(x)), self.heights * along / ridges])
        return np.hstack([(factors[:, :, None] * padded[:, None]).reshape(len(x), -1), ridges])
