"""The surface g = 0 near a design point, as the paraboloid that touches it there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from montecarlo.estimators.curvature import Curvatures, principal_curvatures
from montecarlo.estimators.local_search import LimitState, Point
from montecarlo.estimators.mixture import Mixture
from montecarlo.variables import Floats

_MOST_DIMENSIONS = 30
"""Curvatures cost about the square of the dimension in calls."""
_NEAREST_DISTANCE = 1
"""Nearer the origin than this, failures do not gather at the design point."""


@dataclass(frozen=True, eq=False)
class Paraboloid:
    """At the scores tᵢ along its principal directions, it lies at β + Σκᵢ·tᵢ²/2 along the design point's own."""

    point: Point
    curvatures: Curvatures

    def coordinates(self, u: Floats) -> Floats:
        """Three rows, (3, n), for scores u, (n, dimension): the depth beyond the tangent plane, Σκᵢ·tᵢ²/2 and Σtᵢ²."""
        beta = self.point.distance
        squares = np.square(u @ self.curvatures.directions)
        return np.array([u @ self.point.scores / beta - beta, squares @ self.curvatures.kappa / 2, squares.sum(axis=1)])

    def normal_beyond(self) -> Mixture:
        """The normal with about the moments of the domain beyond the paraboloid.

        A failure's score tᵢ has the variance σᵢ² = 1/(1 + β·κᵢ), and failures overshoot the surface by about 1/β. So
        with sᵢ = κᵢ·σᵢ², the score along the design point's own direction has

            mean = β + 0.8/β + Σsᵢ/2,   variance = 0.25 + 1/β² + Σsᵢ²/2.

        The 0.25 allows for the overshoot's tail, which is longer than a normal's. σᵢ² and sᵢ are clipped, because the
        paraboloid holds only near the point.
        """
        beta, kappa = self.point.distance, self.curvatures.kappa
        variances_across = 1 / np.clip(1 + beta * kappa, 0.4, 50)
        offsets = np.clip(kappa * variances_across, -0.6 / beta, 1 / beta)
        mean_along = beta + 0.8 / beta + offsets.sum() / 2
        variance_along = 0.25 + 1 / beta**2 + offsets @ offsets / 2
        direction = self.point.scores / beta
        return Mixture(
            shares=np.ones(1),
            means=(direction * mean_along)[None],
            axes=np.column_stack([direction, self.curvatures.directions])[None],
            variances=np.r_[variance_along, variances_across][None],
        )


def paraboloids_at(g: LimitState, points: Sequence[Point]) -> list[Paraboloid]:
    """One for each point; or none, if any is not smooth or its curvatures are too dear, of no use or not finite."""
    if not all(p.stationary and p.distance > _NEAREST_DISTANCE and len(p.scores) <= _MOST_DIMENSIONS for p in points):
        return []
    paraboloids = []
    for point in points:
        curvatures = principal_curvatures(g, point.scores)
        if curvatures is None:
            return []
        paraboloids.append(Paraboloid(point, curvatures))
    return paraboloids
