"""The load path of one pipe on given cells, compiled by Numba.

It is one file because Numba's cache does not notice a change in a function that is imported from another.

In each cell the upward displacement w is a Hermite cubic, and u along the pipe is a parabola. A fibre at the height z
takes the strain u' + w'²/2 − z·w'', which holds for slopes up to about a quarter. Steel and springs are followed at
two Gauss points. Each point then has an axial strain and a curvature of its own, so the cell does not lock when it
stretches or when yield shifts its neutral axis.

The unknowns are u, w and w' at each node, and then the bulge of u in the cell after it.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from meshes.section import Floats, Mask

_FLAGS = {"fastmath": {"contract", "reassoc", "nsz", "arcp"}, "error_model": "numpy"}
_compiled = njit(**_FLAGS)

GAUSS = (0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5)
"""As shares of the way along a cell."""
_PER_NODE, _PER_CELL = 4, 7
_ALONG, _UP, _SLOPE = 0, 1, 2
_Seven = tuple[float, float, float, float, float, float, float]

TOP_STRAIN, BOTTOM_STRAIN, TOP_STRESS, BOTTOM_STRESS, FORCE, SETTLEMENT, SLOPE = range(7)
SERIES = 7
"""The rows of a profile. Strain and force are what the movement adds. Stress is the s of `steel`."""

_FIRST_SHARE = 1e-6
"""Of the movement. The answer to it is elastic, and starts the extrapolation."""
_TOLERANCE = 1e-5
"""The energy that the last iteration may gain, over that which the movement has added."""
_NO_WORK = 1e-18
"""In J. Ground that does not bend the pipe leaves only rounding errors."""
_MOST_ITERATIONS, _MOST_HALVINGS = 40, 6
_OVERSHOOT = 0.5
"""The energy may rise again at the end of an iteration with this share of the slope at which it began to fall."""
_HELD = 1e30
"""On the diagonal, for an unknown that must not change."""
_LEAST_HOLD = 1e-4
"""Of a spring's elastic stiffness."""


class FibreRing(NamedTuple):
    area: float
    inertia: float
    radius: float
    heights: Floats
    """z of the fibres, which have equal areas; and then of the top and the bottom of the ring, which have none."""
    large_sag: bool


class Inputs(NamedTuple):
    """Those of one pipe, as in `SteelLaw` and `SoilSprings`. For many pipes, each has a first axis more."""

    hardening: Floats
    """(1,), like `at_rest`."""
    at_rest: Floats
    moduli: Floats
    """(sliders,), like `yield_strains`."""
    yield_strains: Floats
    springs: Floats
    """The stiffness, the least slip and the greatest, along x and upwards: (3, 2)."""
    nodes: Floats
    ground: Floats
    """Its whole movement along x and upwards, (points, 2)."""
    at_ends: Floats
    """Its whole movement along x at the two ends."""


class _Memory(NamedTuple):
    steel: Floats
    """Plastic strains, (points + 1, sliders, fibres). The last row serves every point that has not yielded."""
    has_yielded: Mask
    soil: Floats
    """Plastic slips, (points, 2)."""


class _Elastic(NamedTuple):
    """The steel at a point that has not yielded since the ground began to move."""

    stress: float
    """At rest."""
    modulus: float
    least: float
    greatest: float
    """The added strains at which it would yield."""


# One Gauss point. These take numbers and single arrays, since handing over a record of arrays costs more than they do.


@_compiled
def _shapes(t: float, h: float) -> tuple[_Seven, _Seven, _Seven, _Seven, _Seven]:
    """The factors on a cell's unknowns that give u, w, u', w' and w'', a share t along a cell of length h."""
    r, rising, steepness = 1 - t, t * t * (3 - 2 * t), 6 * t * (1 - t) / h
    bend = (6 - 12 * t) / (h * h)
    return (
        (r, 0.0, 0.0, 4 * t * r, t, 0.0, 0.0),
        (0.0, 1 - rising, h * t * r * r, 0.0, 0.0, rising, -h * t * t * r),
        (-1 / h, 0.0, 0.0, (4 - 8 * t) / h, 1 / h, 0.0, 0.0),
        (0.0, -steepness, r * (1 - 3 * t), 0.0, 0.0, steepness, t * (3 * t - 2)),
        (0.0, -bend, (6 * t - 4) / h, 0.0, 0.0, bend, (6 * t - 2) / h),
    )


@_compiled
def _of_cell(state: Floats, cell: int) -> _Seven:
    i = _PER_NODE * cell
    return state[i], state[i + 1], state[i + 2], state[i + 3], state[i + 4], state[i + 5], state[i + 6]


@_compiled
def _value(a: _Seven, b: _Seven) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5] + a[6] * b[6]


@_compiled
def _combined(p: float, a: _Seven, q: float, b: _Seven) -> _Seven:
    """p·a + q·b."""
    first = p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2], p * a[3] + q * b[3]
    return (*first, p * a[4] + q * b[4], p * a[5] + q * b[5], p * a[6] + q * b[6])


@_compiled
def _add(target: Floats, start: int, values: _Seven, skipped: int) -> None:
    """Add all but the first few values, from a place on."""
    for i in range(_PER_CELL):
        if i >= skipped:
            target[np.uintp(start + i - skipped)] += values[i]


@_compiled
def _stays_elastic(elastic: _Elastic, top: float, bottom: float) -> bool:
    return elastic.least <= min(top, bottom) and max(top, bottom) <= elastic.greatest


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
def _spring(trial: float, stiffness: float, least: float, greatest: float, least_hold: float) -> tuple[float, float]:
    """The resistance and its tangent, for a slip less its plastic part."""
    held = min(max(trial, least), greatest)
    return stiffness * held, stiffness if held == trial else least_hold * stiffness


# The whole pipe


@_compiled
def _assemble(
    ring: FibreRing,
    pipe: Inputs,
    elastic: _Elastic,
    memory: _Memory,
    state: Floats,
    share: float,
    steadied: bool,
    unbalanced: Floats,
    band: Floats,
) -> float:
    """Fill in the energy's gradient and its tangent, and give the size of the energy that the movement has added.

    band[7·j + k] is K[j + k, j]. A `steadied` tangent is positive definite: it has no thrust, and some hold of soil.
    """
    unbalanced[:], band[:] = 0.0, 0.0
    area, inertia, radius, heights, large_sag = ring
    _, _, moduli, yield_strains, springs, nodes, ground, _ = pipe
    plastic_strains, has_yielded, plastic_slips = memory
    hardening, at_rest, fibre_area = pipe.hardening[0], pipe.at_rest[0], area / (len(heights) - 2)
    of_friction = springs[0, _ALONG], springs[1, _ALONG], springs[2, _ALONG]
    of_bed = springs[0, _UP], springs[1, _UP], springs[2, _UP]
    work, least_hold, sag = 0.0, _LEAST_HOLD if steadied else 0.0, 1.0 if large_sag else 0.0
    for point in range(len(ground)):
        cell = point // 2
        h, first, own = nodes[cell + 1] - nodes[cell], _PER_NODE * cell, _of_cell(state, cell)
        of_u, of_w, of_du, of_dw, of_ddw = _shapes(GAUSS[point % 2], h)
        slope, curvature = sag * _value(of_dw, own), _value(of_ddw, own)
        strain = _value(of_du, own) + slope * slope / 2

        if has_yielded[point] or not _stays_elastic(elastic, strain - radius * curvature, strain + radius * curvature):
            axial, mixed, bending = hardening * area, 0.0, hardening * inertia
            force, moment = axial * (at_rest + strain), bending * curvature
            for slider in range(len(moduli)):
                plastic = plastic_strains[point if has_yielded[point] else -1, slider]
                sums = _slider_sums(heights, plastic, yield_strains[slider], at_rest + strain, curvature)
                k = moduli[slider] * fibre_area
                force, moment = force + k * sums[0], moment + k * sums[1]
                axial, mixed, bending = axial + k * sums[2], mixed + k * sums[3], bending + k * sums[4]
        else:
            axial, mixed, bending = elastic.modulus * area, 0.0, elastic.modulus * inertia
            force, moment = elastic.stress * area + axial * strain, bending * curvature
        slip = _value(of_u, own) - share * ground[point, _ALONG] - plastic_slips[point, _ALONG]
        friction, along = _spring(slip, *of_friction, least_hold)
        slip = _value(of_w, own) - share * ground[point, _UP] - plastic_slips[point, _UP]
        pressure, across = _spring(slip, *of_bed, least_hold)
        geometric = sag * (max(force, 0.0) if steadied else force)

        weight = h / 2
        work += weight * (abs(moment * curvature) + axial * strain * strain)
        of_strain = _combined(1.0, of_du, slope, of_dw)
        by_force, by_moment = _combined(axial, of_strain, mixed, of_ddw), _combined(mixed, of_strain, bending, of_ddw)
        of_steel, of_soil = _combined(force, of_strain, moment, of_ddw), _combined(friction, of_u, pressure, of_w)
        _add(unbalanced, first, _combined(weight, of_steel, weight, of_soil), 0)
        for j in range(_PER_CELL):
            of_steel = _combined(by_force[j], of_strain, by_moment[j], of_ddw)
            of_steel = _combined(1.0, of_steel, geometric * of_dw[j], of_dw)
            of_soil = _combined(along * of_u[j], of_u, across * of_w[j], of_w)
            _add(band, _PER_CELL * (first + j), _combined(weight, of_steel, weight, of_soil), j)

    last = _PER_NODE * (len(pipe.nodes) - 1)
    for held in (_ALONG, _SLOPE, last + _ALONG, last + _SLOPE):
        unbalanced[held], band[_PER_CELL * held] = 0.0, _HELD
    return work


@_compiled
def _newton_change(band: Floats, unbalanced: Floats, change: Floats) -> bool:
    """−K⁻¹·unbalanced, by L·D·Lᵀ in place; False unless K is positive definite. All three are padded by a cell."""
    size = len(change) - _PER_CELL
    for i in range(len(change)):
        change[i] = -unbalanced[i]
    for j in range(size):
        column = _PER_CELL * j
        if not band[column] > 0:
            return False
        inverse = 1 / band[column]
        for k in range(1, _PER_CELL):
            factor = band[column + k] * inverse
            for i in range(k, _PER_CELL):
                band[column + _PER_CELL * k + i - k] -= factor * band[column + i]
            change[j + k] -= factor * change[j]
        band[column] = inverse
    for j in range(size - 1, -1, -1):
        rest = change[j]
        for k in range(1, _PER_CELL):
            rest -= band[_PER_CELL * j + k] * change[j + k]
        change[j] = rest * band[_PER_CELL * j]
    return True


@_compiled
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@_compiled
def _find_equilibrium(
    ring: FibreRing, pipe: Inputs, elastic: _Elastic, memory: _Memory, state: Floats, share: float
) -> bool:
    """Move `state` to the least energy near it, by Newton's method. False unless a stable one is found.

    An iterate that overshoots is drawn back along its own direction, since a spring or a fibre that has yielded gives
    no sign of where it will hold again.
    """
    unbalanced, change, band = np.empty_like(state), np.zeros_like(state), np.empty(_PER_CELL * len(state))
    fall = 1.0
    for _ in range(_MOST_ITERATIONS):
        work = _assemble(ring, pipe, elastic, memory, state, share, False, unbalanced, band)
        rise = _dot(unbalanced, change)
        if rise > _OVERSHOOT * fall:
            kept = min(max(fall / (fall + rise), 0.1), 0.7)
            for i in range(len(state)):
                state[i] -= (1 - kept) * change[i]
                change[i] *= kept
            fall *= kept
            continue
        is_stable = _newton_change(band, unbalanced, change)
        if not is_stable:
            _assemble(ring, pipe, elastic, memory, state, share, True, unbalanced, band)
            if not _newton_change(band, unbalanced, change):
                return False
        fall = -_dot(unbalanced, change)
        for i in range(len(state)):
            state[i] += change[i]
        if fall <= _TOLERANCE * work + _NO_WORK or share == _FIRST_SHARE:
            return is_stable
    return False


@_compiled
def _remember(
    ring: FibreRing, pipe: Inputs, elastic: _Elastic, memory: _Memory, state: Floats, share: float, profile: Floats
) -> None:
    """Make lasting what has yielded in an equilibrium, and fill in its profile, (series, points)."""
    area, _, radius, heights, large_sag = ring
    _, _, moduli, yield_strains, springs, nodes, ground, _ = pipe
    plastic_strains, has_yielded, plastic_slips = memory
    hardening, at_rest, count = pipe.hardening[0], pipe.at_rest[0], len(heights) - 2
    for point in range(len(ground)):
        cell, own = point // 2, _of_cell(state, point // 2)
        of_u, of_w, of_du, of_dw, of_ddw = _shapes(GAUSS[point % 2], nodes[cell + 1] - nodes[cell])
        slope, curvature = _value(of_dw, own), _value(of_ddw, own)
        strain = _value(of_du, own) + (slope * slope / 2 if large_sag else 0.0)
        moved = _value(of_u, own), _value(of_w, own)
        for way in range(2):
            slip = moved[way] - share * ground[point, way]
            held = min(max(slip - plastic_slips[point, way], springs[1, way]), springs[2, way])
            plastic_slips[point, way] = slip - held

        top, bottom = strain - radius * curvature, strain + radius * curvature
        if has_yielded[point] or not _stays_elastic(elastic, top, bottom):
            top_stress, bottom_stress = hardening * (at_rest + top), hardening * (at_rest + bottom)
            force = area * (hardening * (at_rest + strain) - elastic.stress)
            for slider in range(len(moduli)):
                last, limit = plastic_strains[point if has_yielded[point] else -1, slider], yield_strains[slider]
                sums = _slider_sums(heights, last, limit, at_rest + strain, curvature)
                force += moduli[slider] * area / count * sums[0]
                plastic = plastic_strains[point, slider]
                for fibre in range(count + 2):
                    whole = at_rest + strain - heights[fibre] * curvature
                    plastic[fibre] = min(max(last[fibre], whole - limit), whole + limit)
                top_stress += moduli[slider] * (at_rest + top - plastic[count])
                bottom_stress += moduli[slider] * (at_rest + bottom - plastic[count + 1])
            has_yielded[point] = True
        else:
            top_stress = elastic.stress + elastic.modulus * top
            bottom_stress = elastic.stress + elastic.modulus * bottom
            force = elastic.modulus * area * strain
        for series, value in enumerate((top, bottom, top_stress, bottom_stress, force, -moved[_UP], slope)):
            profile[series, point] = value


@_compiled
def _place(nodes: Floats, point: int) -> float:
    """The x of a Gauss point, or of the mirror image of the first or the last."""
    cell = min(max(point, 0) // 2, len(nodes) - 2)
    along = point // 2 - cell + GAUSS[point % 2]
    return float(nodes[cell] + along * (nodes[cell + 1] - nodes[cell]))


@_compiled
def _find_peaks(nodes: Floats, profile: Floats, peaks: Floats) -> None:
    """The greatest and the least of each series, (series, 2), on the parabola through its point and the two beside."""
    last = profile.shape[1] - 1
    for series in range(SERIES):
        greatest = least = 0
        for point in range(last + 1):
            greatest = point if profile[series, point] > profile[series, greatest] else greatest
            least = point if profile[series, point] < profile[series, least] else least
        for side, point in enumerate((greatest, least)):
            x0, x1, x2 = _place(nodes, point - 1), _place(nodes, point), _place(nodes, point + 1)
            value = profile[series, point]
            before = (value - profile[series, max(point - 1, 0)]) / (x1 - x0)
            after = (profile[series, min(point + 1, last)] - value) / (x2 - x1)
            bend = (before - after) / (x2 - x0)
            peaks[series, side] = value + (before - bend * (x1 - x0)) ** 2 / (4 * bend) if bend else value


@_compiled
def _at_rest(ring: FibreRing, pipe: Inputs) -> tuple[_Elastic, _Memory]:
    strain, sliders, points = pipe.at_rest[0], len(pipe.moduli), len(pipe.ground)
    stress, modulus, least, greatest = pipe.hardening[0] * strain, pipe.hardening[0], -np.inf, np.inf
    plastic = np.empty((points + 1, sliders, len(ring.heights)))
    for slider in range(sliders):
        limit = pipe.yield_strains[slider]
        held = min(max(strain, -limit), limit)
        plastic[-1, slider] = strain - held
        stress, modulus = stress + pipe.moduli[slider] * held, modulus + pipe.moduli[slider]
        least, greatest = max(least, -limit - held), min(greatest, limit - held)
    memory = _Memory(plastic, np.zeros(points, dtype=np.bool_), np.zeros((points, 2)))
    return _Elastic(stress, modulus, least, greatest), memory


@_compiled
def _follow(ring: FibreRing, pipe: Inputs, shares: Floats, profile: Floats, final: Floats, reached: Floats) -> bool:
    """To each share of the movement in turn. A step that finds no equilibrium is halved; False if that is no help."""
    elastic, memory = _at_rest(ring, pipe)
    last = _PER_NODE * (len(pipe.nodes) - 1)
    state, rate = np.zeros(last + _SLOPE + 1 + _PER_CELL), np.zeros(last + _SLOPE + 1 + _PER_CELL)
    rate[_ALONG], rate[last + _ALONG] = pipe.at_ends[0], pipe.at_ends[1]
    share = 0.0
    reached[:, 0], reached[:, 1] = -np.inf, np.inf
    for step in range(-1, len(shares)):
        goal = _FIRST_SHARE if step < 0 else shares[step]
        size, halvings = goal - share, 0
        while share < goal:
            aim = goal if share + 1.5 * size > goal else share + size
            trial = state + (aim - share) * rate
            if not _find_equilibrium(ring, pipe, elastic, memory, trial, aim):
                size, halvings = size / 2, halvings + 1
                if step < 0 or halvings > _MOST_HALVINGS:
                    return False
                continue
            state, rate, share = trial, (trial - state) / (aim - share), aim
            if step >= 0:
                _remember(ring, pipe, elastic, memory, state, share, profile)
                _find_peaks(pipe.nodes, profile, final)
                for series in range(SERIES):
                    reached[series, 0] = max(reached[series, 0], final[series, 0])
                    reached[series, 1] = min(reached[series, 1], final[series, 1])
    return True


@njit(cache=True, **_FLAGS)
def follow(ring: FibreRing, pipes: Inputs, shares: Floats) -> tuple[Floats, Floats, Floats]:
    """For each pipe, its final profile, (n, series, points), and its peaks then and on the way, each (n, series, 2).

    All are NaN for a pipe that is unsolved.
    """
    n, points, _ = pipes.ground.shape
    profiles, final, reached = np.empty((n, SERIES, points)), np.empty((n, SERIES, 2)), np.empty((n, SERIES, 2))
    for i in range(n):
        steel = pipes.hardening[i], pipes.at_rest[i], pipes.moduli[i], pipes.yield_strains[i]
        pipe = Inputs(*steel, pipes.springs[i], pipes.nodes[i], pipes.ground[i], pipes.at_ends[i])
        if not _follow(ring, pipe, shares, profiles[i], final[i], reached[i]):
            profiles[i], final[i], reached[i] = np.nan, np.nan, np.nan
    return profiles, final, reached


# The steel alone, for a pipe whose equations are solved elsewhere


@njit(cache=True, **_FLAGS)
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


@njit(cache=True, **_FLAGS)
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


def fibre_ring(area: float, inertia: float, diameter: float, fibres: int, *, large_sag: bool = True) -> FibreRing:
    """With so many fibres in half of the ring, on the circle that gives its own inertia."""
    angles = np.pi * (np.arange(fibres) + 0.5) / fibres
    heights = np.r_[np.sqrt(2 * inertia / area) * np.cos(angles), diameter / 2, -diameter / 2]
    return FibreRing(float(area), float(inertia), float(diameter / 2), heights, bool(large_sag))
