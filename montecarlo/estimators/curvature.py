"""How the surface g = 0 bends at a design point."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from montecarlo.estimators.local_search import LimitState
from montecarlo.variables import Floats

_STEP = 0.02
"""The step of the central differences, in standard deviations."""


@dataclass(frozen=True, eq=False)
class Curvatures:
    """The paraboloid that fits the surface at a design point: at tᵢ along direction i, it lies at β + Σκᵢ·tᵢ²/2."""

    kappa: Floats
    """The principal curvatures κ, (dimension − 1,). Positive where the surface bends away from the origin."""
    directions: Floats
    """Their unit directions as columns, (dimension, dimension − 1), all square to the design point's own."""


def principal_curvatures(g: LimitState, design_point: Floats) -> Curvatures | None:
    """The eigenvalues and eigenvectors of H/|∇g| at a design point, (dimension,); None if they are not finite.

    H is the Hessian of g in the tangent plane. A central second difference along the sum of tangents i and j gives
    Dᵢⱼ = Hᵢᵢ + 2·Hᵢⱼ + Hⱼⱼ. So Hᵢᵢ = Dᵢᵢ/4, and Hᵢⱼ = (Dᵢⱼ − Hᵢᵢ − Hⱼⱼ)/2.
    In d dimensions it costs d·(d − 1) + 3 calls.
    """
    if len(design_point) == 1:
        return Curvatures(np.empty(0), np.empty((1, 0)))
    normal = design_point / np.linalg.norm(design_point)
    tangents = linalg.null_space(normal[None]).T
    i, j = np.triu_indices(len(tangents))
    moves = _STEP * (tangents[i] + tangents[j])
    at_point, nearer, farther = g(design_point + _STEP * np.outer([0, -1, 1], normal))

    differences = np.zeros((len(tangents), len(tangents)))
    with np.errstate(all="ignore"):
        upper_triangle = (g(design_point + moves) + g(design_point - moves) - 2 * at_point) / _STEP**2
        differences[i, j] = differences[j, i] = upper_triangle
        diagonal = np.diag(differences) / 4
        hessian = (differences - diagonal - diagonal[:, None]) / 2
        slope = (nearer - farther) / (2 * _STEP)
        curvature_matrix = hessian / slope
    if not np.isfinite(curvature_matrix).all():
        return None
    kappa, in_tangents = np.linalg.eigh(curvature_matrix)
    return Curvatures(kappa.astype(float), tangents.T @ in_tangents)
