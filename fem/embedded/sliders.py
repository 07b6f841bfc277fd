"""The forces of a ring of fibres whose steel is the sliders of `fem.yielding.steel`, compiled by Numba.

`fem.yielding.kernel` has the same law for its vectors. They share no function, because Numba's cache would not notice
a change in one that is imported.
"""

import numpy as np
from numba import njit

from fem.yielding.kernel import FibreRing
from meshes.section import Floats, Mask

_compiled = njit(cache=True, fastmath={"contract", "reassoc", "nsz", "arcp"}, error_model="numpy")


@_compiled
def _slider_sums(
    heights: Floats, plastic: Floats, limit: float, strain: float, curvature: float
) -> tuple[float, float, float, float, float]:
    """Over the fibres of one slider: Σε, −Σε·z of its elastic strain ε, and Σ1, −Σz, Σz² where that can change."""
    force = moment = axial = mixed = bending = 0.0
    for fibre in range(len(heights) - 2):
        z = heights[fibre]
        trial = strain - z * curvature - plastic[fibre]
        held = min(max(trial, -limit), limit)
        tangent = 1.0 if abs(trial) <= limit else 0.0
        force, moment = force + held, moment - z * held
        axial, mixed, bending = axial + tangent, mixed - z * tangent, bending + z * z * tangent
    return force, moment, axial, mixed, bending


@_compiled
def ring_forces(
    ring: FibreRing,
    hardening: float,
    moduli: Floats,
    yield_strains: Floats,
    plastic_strains: Floats,
    has_slid: Mask,
    strains: Floats,
) -> Floats:
    """N and M, and their tangents ∂N/∂ε, ∂N/∂κ and ∂M/∂κ, (points, 5), for ε and κ in `strains`, (points, 2).

    ε includes the strain at rest, and N is the integral of the s of `steel`. `plastic_strains` is (points, sliders,
    heights). `has_slid`, (points, sliders), is False where they are all zero.
    """
    area, inertia, radius, heights, _ = ring
    found = np.empty((len(strains), 5))
    for point in range(len(strains)):
        strain, curvature = strains[point, 0], strains[point, 1]
        elastic, force, moment, axial, mixed, bending = hardening, 0.0, 0.0, 0.0, 0.0, 0.0
        for slider in range(len(moduli)):
            limit = yield_strains[slider]
            if has_slid[point, slider] or abs(strain) + radius * abs(curvature) > limit:
                sums = _slider_sums(heights, plastic_strains[point, slider], limit, strain, curvature)
                k = moduli[slider] * area / (len(heights) - 2)
                force, moment = force + k * sums[0], moment + k * sums[1]
                axial, mixed, bending = axial + k * sums[2], mixed + k * sums[3], bending + k * sums[4]
            else:
                elastic += moduli[slider]
        found[point, 0], found[point, 1] = force + elastic * area * strain, moment + elastic * inertia * curvature
        found[point, 2], found[point, 3], found[point, 4] = axial + elastic * area, mixed, bending + elastic * inertia
    return found


@_compiled
def yield_rings(
    ring: FibreRing,
    hardening: float,
    moduli: Floats,
    yield_strains: Floats,
    plastic_strains: Floats,
    has_slid: Mask,
    strains: Floats,
) -> Floats:
    """Make lasting what has yielded, with the arguments of `ring_forces`. Gives s at top and bottom, (2, points)."""
    radius, heights = ring.radius, ring.heights
    stress = np.empty((2, len(strains)))
    for point in range(len(strains)):
        strain, curvature = strains[point, 0], strains[point, 1]
        top, bottom = strain - radius * curvature, strain + radius * curvature
        stress[0, point], stress[1, point] = hardening * top, hardening * bottom
        for slider in range(len(moduli)):
            limit, plastic = yield_strains[slider], plastic_strains[point, slider]
            if has_slid[point, slider] or max(abs(top), abs(bottom)) > limit:
                has_slid[point, slider] = True
                for fibre in range(len(heights)):
                    whole = strain - heights[fibre] * curvature
                    plastic[fibre] = min(max(plastic[fibre], whole - limit), whole + limit)
            stress[0, point] += moduli[slider] * (top - plastic[len(heights) - 2])
            stress[1, point] += moduli[slider] * (bottom - plastic[len(heights) - 1])
    return stress
