"""The load paths of pipes on given cells, compiled by Numba.

It is one file because Numba's cache does not notice a change in a function that is imported from another.

In each cell the upward displacement w is a Hermite cubic, and u along the pipe is a parabola. A fibre at the height z
takes the strain u' + w'²/2 − z·w'', which holds for slopes up to about a quarter. Steel and springs are followed at
two Gauss points. Each point then has an axial strain and a curvature of its own, so the cell does not lock when it
stretches or when yield shifts its neutral axis.

The unknowns are the bulge of u in the cell after each node, and then u, w and w' at the node. No matrix of the whole
pipe is formed: each cell's equations are eliminated in turn, and hand on what is left for their far node.

A pack of pipes is followed at once, one in each lane of the processor's vectors. The shapes that are given for the
arrays of a pack leave out their last axis, which is that of the lanes. Each pipe takes its own iterations and steps,
and waits for the others unchanged, so that not a bit of its result depends on them. One with fewer cells is made up
with cells of no length, whose unknowns are held.
"""

import operator
from collections.abc import Callable
from itertools import accumulate, pairwise
from math import ceil, prod
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import njit, types
from numba.extending import lower_builtin, models, register_model, type_callable

from meshes.section import Floats, Indices, Mask

_FLAGS = {"fastmath": {"contract", "reassoc", "nsz", "arcp"}, "error_model": "numpy"}
_INNER = {**_FLAGS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
"""For functions that only compiled code calls. They allocate nothing, and so need not count references to arrays."""
_compiled = njit(**_INNER)
_inlined = njit(forceinline=True, **_INNER)

GAUSS = (0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5)
"""As shares of the way along a cell."""
_LANES = 4
"""The pipes in a pack. Eight are no quicker, since they no longer fit the registers."""

_BULGE, _ALONG, _UP, _SLOPE = range(4)
_PER_NODE, _PER_CELL = 4, 7
"""A cell has its near node's unknowns, and then u, w and w' of its far node."""
_TO_FAR, _GRADIENT, _PER_ROW = 3, 7, 8
"""Its equations lie row after row. Each holds the upper triangle of the energy's tangent, and then the gradient."""
_OF_U, _OF_W = (_BULGE, _ALONG, _TO_FAR + _ALONG), (_UP, _SLOPE, _TO_FAR + _UP, _TO_FAR + _SLOPE)

_FORCE, _MOMENT, _AXIAL, _MIXED, _BENDING, _TILT, _FRICTION, _GRIP, _PRESSURE, _BED = range(10)
_ANSWERS = 10
"""At a Gauss point: N and M; their tangents ∂N/∂ε, ∂N/∂κ and ∂M/∂κ; w', or zero if the geometry is linear; and the
soil's resistance and its tangent, along x and then upwards."""

TOP_STRAIN, BOTTOM_STRAIN, TOP_STRESS, BOTTOM_STRESS, FORCE, SETTLEMENT, SLOPE = range(7)
SERIES = 7
"""The rows of a profile. Strain and force are what the movement adds. Stress is the s of `steel`."""

_FIRST_SHARE = 1e-6
"""Of the movement. The answer to it is elastic, and starts the extrapolation."""
_TOLERANCE = 1e-5
"""The energy that the last iteration may gain, over that which the movement has added."""
_NO_WORK = 1e-18
"""In J. Ground that does not bend the pipe leaves only rounding errors."""
_MOST_ITERATIONS, _MOST_HALVINGS = 40, 6.0
_OVERSHOOT = 0.5
"""The energy may rise again at the end of an iteration with this share of the slope at which it began to fall."""
_HELD = 1e50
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
    """Those of many pipes, as in `SteelLaw` and `SoilSprings`. Each is (n, …), or (…) for a pack."""

    steel: Floats
    """H and the strain at rest."""
    moduli: Floats
    """For each slider, like `yield_strains`."""
    yield_strains: Floats
    springs: Floats
    """The stiffness along x and upwards, then the least slip each way, and then the greatest."""
    nodes: Floats
    """A pipe with fewer cells than the others repeats its last node."""
    along: Floats
    """The ground's whole movement at each Gauss point and then at the two ends, like `settlement`."""
    settlement: Floats


# Lanes: a number, or a truth, for each pipe of a pack. They act as short arrays do, but are LLVM's own vectors, which
# need no allocation and stay in registers. Numba is told here how to type and emit each operation on them.

_Lanes = Floats
_Truths = Mask


class _VectorType(types.Type):
    def __init__(self, element: ir.Type) -> None:
        self.in_llvm = ir.VectorType(element, _LANES)
        super().__init__(str(self.in_llvm))


register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.in_llvm))
_NUMBERS, _TRUTHS = _VectorType(ir.DoubleType()), _VectorType(ir.IntType(1))


def _each(number: float) -> _Lanes:
    return np.full(_LANES, number)


def _where(truths: _Truths, then: _Lanes | float, otherwise: _Lanes | float) -> _Lanes:
    return np.where(truths, then, otherwise)


def _any(truths: _Truths) -> bool:
    return bool(truths.any())


def _get(array: Floats, row: int) -> _Lanes:
    """From a contiguous array, (rows, lanes). The row is not checked."""
    return np.array(array[row])


def _put(array: Floats, row: int, lanes: _Lanes) -> None:
    array[row] = lanes


def _teach(function: Any, result: Any, emit: Callable[..., Any], *signatures: tuple[Any, ...]) -> None:
    """`emit` takes LLVM's builder and the arguments. A single number among them is first spread over the lanes."""

    def result_for(*kinds: Any) -> Any:
        return result if tuple(map(types.unliteral, kinds)) in signatures else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def prepared(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            return _spread(builder, value) if kind == types.float64 else value

        emitted = emit(builder, *map(prepared, signature.args, values))
        return context.get_dummy_value() if result == types.none else emitted

    # Numba reads the number of arguments from the function that types them.
    by_count = lambda a: result_for(a), lambda a, b: result_for(a, b), lambda a, b, c: result_for(a, b, c)
    type_callable(function)(lambda _: by_count[len(signatures[0]) - 1])
    for kinds in signatures:
        lower_builtin(function, *kinds)(lower)


def _spread(builder: Any, number: Any) -> Any:
    vector = _NUMBERS.in_llvm(None)
    for lane in range(_LANES):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _address(builder: Any, data: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(data, _NUMBERS.in_llvm.as_pointer()), [row])


def _teach_lanes() -> None:
    """The operators, and the five functions above whose bodies say in NumPy what is meant."""
    one, rows, bits = types.float64, types.float64[:, ::1], ir.IntType(_LANES)
    pairs = (_NUMBERS, _NUMBERS), (_NUMBERS, one), (one, _NUMBERS)
    _teach(operator.add, _NUMBERS, lambda llvm, a, b: llvm.fadd(a, b), *pairs)
    _teach(operator.sub, _NUMBERS, lambda llvm, a, b: llvm.fsub(a, b), *pairs)
    _teach(operator.mul, _NUMBERS, lambda llvm, a, b: llvm.fmul(a, b), *pairs)
    _teach(operator.truediv, _NUMBERS, lambda llvm, a, b: llvm.fdiv(a, b), *pairs)
    _teach(operator.neg, _NUMBERS, lambda llvm, a: llvm.fneg(a), (_NUMBERS,))
    _teach(operator.lt, _TRUTHS, lambda llvm, a, b: llvm.fcmp_ordered("<", a, b), *pairs)
    _teach(operator.gt, _TRUTHS, lambda llvm, a, b: llvm.fcmp_ordered(">", a, b), *pairs)
    _teach(operator.eq, _TRUTHS, lambda llvm, a, b: llvm.fcmp_ordered("==", a, b), *pairs)
    _teach(operator.and_, _TRUTHS, lambda llvm, a, b: llvm.and_(a, b), (_TRUTHS, _TRUTHS))
    _teach(operator.or_, _TRUTHS, lambda llvm, a, b: llvm.or_(a, b), (_TRUTHS, _TRUTHS))
    _teach(operator.invert, _TRUTHS, lambda llvm, a: llvm.not_(a), (_TRUTHS,))
    _teach(operator.getitem, one, lambda llvm, a, lane: llvm.extract_element(a, lane), (_NUMBERS, types.intp))
    _teach(_each, _NUMBERS, lambda _, a: a, (one,))
    choices = [(_TRUTHS, *pair) for pair in (*pairs, (one, one))]
    _teach(_where, _NUMBERS, lambda llvm, truths, a, b: llvm.select(truths, a, b), *choices)
    _teach(_any, types.boolean, lambda llvm, a: llvm.icmp_unsigned("!=", llvm.bitcast(a, bits), bits(0)), (_TRUTHS,))
    _teach(_get, _NUMBERS, lambda llvm, data, row: llvm.load(_address(llvm, data, row), align=8), (rows, types.intp))
    stored = rows, types.intp, _NUMBERS
    _teach(_put, types.none, lambda llvm, data, row, a: llvm.store(a, _address(llvm, data, row), align=8), stored)


_teach_lanes()


@_inlined
def _greater(a: _Lanes, b: _Lanes) -> _Lanes:
    return _where(a > b, a, b)


@_inlined
def _lesser(a: _Lanes, b: _Lanes) -> _Lanes:
    return _where(a < b, a, b)


@_inlined
def _total(lanes: _Lanes) -> float:
    total = 0.0
    for lane in range(_LANES):
        total += lanes[lane]
    return total


# Small vectors and matrices of lanes. They are tuples, so what is never read of them is never computed.

_Four = tuple[_Lanes, _Lanes, _Lanes, _Lanes]
"""For a cell's unknowns of w, which are w and w' at each node; or for those of u: the bulge, u at each node, and 0."""
_Block = tuple[_Four, _Four, _Four, _Four]


@_inlined
def _times(p: _Lanes, a: _Four) -> _Four:
    return p * a[0], p * a[1], p * a[2], p * a[3]


@_inlined
def _plus(a: _Four, q: _Lanes, b: _Four) -> _Four:
    """a + q·b."""
    return a[0] + q * b[0], a[1] + q * b[1], a[2] + q * b[2], a[3] + q * b[3]


@_inlined
def _plus_outer(block: _Block, a: _Four, b: _Four) -> _Block:
    """block + a·bᵀ."""
    return _plus(block[0], a[0], b), _plus(block[1], a[1], b), _plus(block[2], a[2], b), _plus(block[3], a[3], b)


# A pack


class _Pack(NamedTuple):
    """Pipes with one ring, and their memory. One pack after another uses the same arrays."""

    cells: int
    """The most of any pipe."""
    own_cells: Indices
    """Those of each."""
    ring: FibreRing
    given: Inputs
    held: Floats
    """For each unknown, what is added to its diagonal."""
    elastic: Floats
    """The steel's stress and modulus at rest, and the least and the greatest added strain at which nothing slides."""
    ranges: Floats
    """Those two strains for each slider, (sliders, 2)."""
    heights: Floats
    """z of the fibres, like their `areas`: (bundles,). The last bundle holds the top and the bottom of the ring.

    Pipes seldom yield at the same point, so here and in `plastic_strains` the lanes hold a bundle of one pipe's fibres.
    """
    areas: Floats
    slid: Floats
    """How many sliders have slid since the ground began to move, (points,). The others need no memory."""
    plastic_strains: Floats
    """Those that the movement has added, (points, pipes, bundles, sliders)."""
    plastic_slips: Floats
    """(points, 2)."""


class _Newton(NamedTuple):
    """One iterate of Newton's method."""

    state: Floats
    """The unknowns, (nodes, 4), like `change`."""
    change: Floats
    answers: Floats
    """Those of the steel and the soil at each Gauss point: (points, answers)."""
    equations: Floats
    """Those of each cell, and then of one with no length that closes the last node: (cells + 1, 7·8)."""


# One Gauss point


@_inlined
def _shapes(t: float, h: _Lanes) -> tuple[_Four, _Four, _Four, _Four, _Four]:
    """The factors on a cell's unknowns that give u, u', w, w' and w'', a share t along a cell of length h."""
    r, rising, per_h = 1 - t, t * t * (3 - 2 * t), _where(h > 0.0, 1.0 / h, 0.0)
    steepness, bend = 6 * t * r * per_h, (6 - 12 * t) * (per_h * per_h)
    return (
        (_each(4 * t * r), _each(r), _each(t), _each(0.0)),
        ((4 - 8 * t) * per_h, -per_h, per_h, _each(0.0)),
        (_each(1 - rising), t * r * r * h, _each(rising), -t * t * r * h),
        (-steepness, _each(r * (1 - 3 * t)), steepness, _each(t * (3 * t - 2))),
        (-bend, (6 * t - 4) * per_h, bend, (6 * t - 2) * per_h),
    )


@_inlined
def _deformation(state: Floats, cell: int, t: float, h: _Lanes, sag: float) -> tuple[_Lanes, ...]:
    """u, w, w', the axial strain ε = u' + sag·w'²/2 and the curvature κ = w'', a share t along a cell of length h."""
    of_u, of_du, of_w, of_dw, of_ddw = _shapes(t, h)
    near, far = state[cell], state[cell + 1]
    bulge, u, w, near_slope = _get(near, _BULGE), _get(near, _ALONG), _get(near, _UP), _get(near, _SLOPE)
    stretch, rise, far_slope = _get(far, _ALONG) - u, _get(far, _UP) - w, _get(far, _SLOPE)
    slope = of_dw[1] * near_slope + of_dw[2] * rise + of_dw[3] * far_slope
    return (
        u + of_u[0] * bulge + of_u[2] * stretch,
        w + of_w[1] * near_slope + of_w[2] * rise + of_w[3] * far_slope,
        slope,
        of_du[0] * bulge + of_du[2] * stretch + sag / 2 * slope * slope,
        of_ddw[1] * near_slope + of_ddw[2] * rise + of_ddw[3] * far_slope,
    )


@_inlined
def _slid(plastic: _Lanes, whole: _Lanes, least: _Lanes, greatest: _Lanes) -> _Lanes:
    """The plastic part of a strain or a slip, moved just so far that the rest lies in the elastic range."""
    return _lesser(_greater(plastic, whole - greatest), whole - least)


@_inlined
def _sliding(pack: _Pack, point: int, strain: _Lanes, curvature: _Lanes, wanted: _Truths) -> _Lanes:
    """How many sliders to follow: up to the last that has slid, or would now. None in a pipe that is not `wanted`."""
    bending = pack.ring.radius * _greater(curvature, -curvature)
    low, high, count = strain - bending, strain + bending, _get(pack.slid, point)
    if _any((low < _get(pack.elastic, 2)) | (high > _get(pack.elastic, 3))):
        for slider in range(len(pack.ranges)):
            slides = (low < _get(pack.ranges[slider], 0)) | (high > _get(pack.ranges[slider], 1))
            count = _greater(count, _where(slides, slider + 1.0, 0.0))
    return _where(wanted, count, 0.0)


@_inlined
def _relief(pack: _Pack, point: int, lane: int, sliders: int, strain: float, curvature: float) -> tuple[float, ...]:
    """What sliding takes from one pipe's elastic N and M, and from their tangents ∂N/∂ε, ∂N/∂κ and ∂M/∂κ.

    A fibre loses the stress ΣEₖ·pₖ, and the Eₖ of each slider whose pₖ is changing.
    """
    force = moment = axial = mixed = bending = _each(0.0)
    for bundle in range(len(pack.heights) - 1):
        z, plastic = _get(pack.heights, bundle), pack.plastic_strains[point, lane, bundle]
        whole, stress, modulus = strain - z * curvature, _each(0.0), _each(0.0)
        for slider in range(sliders):
            k, last = pack.given.moduli[slider, lane], _get(plastic, slider)
            now = _slid(last, whole, _each(pack.ranges[slider, 0, lane]), _each(pack.ranges[slider, 1, lane]))
            stress, modulus = stress + k * now, modulus + _where(now == last, 0.0, k)
        pull, stiffness = _get(pack.areas, bundle) * stress, _get(pack.areas, bundle) * modulus
        force, moment = force + pull, moment - z * pull
        axial, mixed, bending = axial + stiffness, mixed - z * stiffness, bending + z * z * stiffness
    return _total(force), _total(moment), _total(axial), _total(mixed), _total(bending)


@_inlined
def _spring(springs: Floats, way: int, trial: _Lanes, least_hold: _Lanes) -> tuple[_Lanes, _Lanes]:
    """The resistance and its tangent, for a slip less its plastic part."""
    stiffness, least, greatest = _get(springs, way), _get(springs, 2 + way), _get(springs, 4 + way)
    held = _lesser(_greater(trial, least), greatest)
    return stiffness * held, _where(held == trial, stiffness, least_hold * stiffness)


@_compiled
def _answer(pack: _Pack, newton: _Newton, share: _Lanes, wanted: _Truths, steadied: _Truths) -> _Lanes:
    """Fill in the answers to the state, and give the size of the energy that the movement has added."""
    (area, inertia, _, _, large_sag), given = pack.ring, pack.given
    stress, modulus = _get(pack.elastic, 0), _get(pack.elastic, 1)
    work, hold, sag = _each(0.0), _where(steadied, _LEAST_HOLD, 0.0), 1.0 if large_sag else 0.0
    for cell in range(pack.cells):
        h = _get(given.nodes, cell + 1) - _get(given.nodes, cell)
        both = _deformation(newton.state, cell, GAUSS[0], h, sag), _deformation(newton.state, cell, GAUSS[1], h, sag)
        for side in range(2):
            point = 2 * cell + side
            own, slips, (u, w, slope, strain, curvature) = newton.answers[point], pack.plastic_slips[point], both[side]
            steel = area * (stress + modulus * strain), inertia * modulus * curvature, area * modulus
            friction = _spring(given.springs, np.intp(0), u - share * _get(given.along, point) - _get(slips, 0), hold)
            bed = _spring(given.springs, np.intp(1), w + share * _get(given.settlement, point) - _get(slips, 1), hold)
            values = (*steel, _each(0.0), inertia * modulus, sag * slope, *friction, *bed)
            for answer in range(_ANSWERS):
                _put(own, answer, values[answer])

            sliders = _sliding(pack, point, strain, curvature, wanted)
            for lane in range(_LANES if _any(sliders > 0.0) else 0):
                if sliders[lane]:
                    less = _relief(pack, point, lane, int(sliders[lane]), strain[lane], curvature[lane])
                    for answer in range(_BENDING + 1):
                        own[answer, lane] -= less[answer]
            bent = _get(own, _MOMENT) * curvature
            work = work + 0.5 * h * (_greater(bent, -bent) + _get(own, _AXIAL) * strain * strain)
    return work


# One cell


class _Sums(NamedTuple):
    """Over a cell's Gauss points: the energy's gradient and the blocks of its tangent, for the unknowns of u and w."""

    u: _Four
    w: _Four
    uu: _Block
    uw: _Block
    ww: _Block


@_inlined
def _with_point(sums: _Sums, answers: Floats, t: float, h: _Lanes, tension: _Lanes) -> _Sums:
    """With the Gauss point a share t along a cell. The `tension` is the N that stiffens its bending.

    There the energy changes by (N·δu' + N·w'·δw' + M·δw'' + friction·δu + pressure·δw)·h/2.
    """
    force, moment, slope = _get(answers, _FORCE), _get(answers, _MOMENT), _get(answers, _TILT)
    axial, mixed, bending = _get(answers, _AXIAL), _get(answers, _MIXED), _get(answers, _BENDING)
    friction, along = _get(answers, _FRICTION), _get(answers, _GRIP)
    pressure, across = _get(answers, _PRESSURE), _get(answers, _BED)
    of_u, of_du, of_w, of_dw, of_ddw = _shapes(t, h)
    dx = 0.5 * h
    force_by_w = _plus(_times(dx * axial * slope, of_dw), dx * mixed, of_ddw)
    moment_by_w = _plus(_times(dx * mixed * slope, of_dw), dx * bending, of_ddw)
    shear_by_w = _plus(_times(slope, force_by_w), dx * tension, of_dw)
    uu = _plus_outer(sums.uu, of_du, _times(dx * axial, of_du))
    ww = _plus_outer(_plus_outer(sums.ww, of_dw, shear_by_w), of_ddw, moment_by_w)
    return _Sums(
        _plus(_plus(sums.u, dx * force, of_du), dx * friction, of_u),
        _plus(_plus(_plus(sums.w, dx * force * slope, of_dw), dx * moment, of_ddw), dx * pressure, of_w),
        _plus_outer(uu, of_u, _times(dx * along, of_u)),
        _plus_outer(sums.uw, of_du, force_by_w),
        _plus_outer(ww, of_w, _times(dx * across, of_w)),
    )


@_inlined
def _store(equations: Floats, sums: _Sums) -> None:
    """As one cell's. Here and below, loops have fixed bounds so that the compiler unrolls them."""
    for i in range(4):
        _put(equations, _PER_ROW * _OF_W[i] + _GRADIENT, sums.w[i])
        for j in range(4):
            if j >= i:
                _put(equations, _PER_ROW * _OF_W[i] + _OF_W[j], sums.ww[i][j])
    for i in range(3):
        _put(equations, _PER_ROW * _OF_U[i] + _GRADIENT, sums.u[i])
        for j in range(3):
            if j >= i:
                _put(equations, _PER_ROW * _OF_U[i] + _OF_U[j], sums.uu[i][j])
        for j in range(4):
            _put(equations, _PER_ROW * min(_OF_U[i], _OF_W[j]) + max(_OF_U[i], _OF_W[j]), sums.uw[i][j])


@_inlined
def _eliminate(equations: Floats, p: int, held: _Four) -> _Lanes:
    """Take a cell's p-th equation from those after it, and divide it by Kₚₚ. Gives gₚ²/Kₚₚ, or −∞ unless Kₚₚ > 0."""
    own = _PER_ROW * p
    pivot, gradient = _get(equations, own + p) + held[p], _get(equations, own + _GRADIENT)
    inverse = 1.0 / pivot
    for i in range(_PER_CELL):
        if i > p:
            factor = _get(equations, own + i) * inverse
            for j in range(_PER_ROW):
                if j >= i:
                    at = _PER_ROW * i + j
                    _put(equations, at, _get(equations, at) - factor * _get(equations, own + j))
            _put(equations, own + i, factor)
    _put(equations, own + _GRADIENT, gradient * inverse)
    return _where(pivot > 0.0, gradient * (gradient * inverse), -np.inf)


@_inlined
def _hand_on(before: Floats, equations: Floats) -> None:
    """Add what is left of a cell's equations, for its far node, to those of the next cell for its near node."""
    for i in range(_ALONG, _PER_NODE):
        near, far = _PER_ROW * i, _PER_ROW * (_TO_FAR + i)
        _put(equations, near + _GRADIENT, _get(equations, near + _GRADIENT) + _get(before, far + _GRADIENT))
        for j in range(_ALONG, _PER_NODE):
            if j >= i:
                _put(equations, near + j, _get(equations, near + j) + _get(before, far + _TO_FAR + j))


@_inlined
def _substituted(equations: Floats, p: int, near: _Four, far: _Four) -> _Lanes:
    """The change of a cell's p-th unknown, from its eliminated equation and the changes of the unknowns after it."""
    change = -_get(equations, _PER_ROW * p + _GRADIENT)
    for way in range(_ALONG, _PER_NODE):
        change = change - _get(equations, _PER_ROW * p + _TO_FAR + way) * far[way]
        if way > p:
            change = change - _get(equations, _PER_ROW * p + way) * near[way]
    return change


# Newton's method


@_compiled
def _assemble(pack: _Pack, newton: _Newton, steadied: _Truths) -> _Lanes:
    """Fill in the cells' equations from the answers. Gives the energy's rise along the last change: g·change."""
    _, change, answers, equations = newton
    rise, sag = _each(0.0), 1.0 if pack.ring.large_sag else 0.0
    zeros, least_tension = (rise, rise, rise, rise), _where(steadied, 0.0, -np.inf)
    empty = zeros, zeros, zeros, zeros
    for cell in range(pack.cells):
        h = _get(pack.given.nodes, cell + 1) - _get(pack.given.nodes, cell)
        own, first, second = equations[cell], answers[2 * cell], answers[2 * cell + 1]
        sums = _Sums(zeros, zeros, empty, empty, empty)
        sums = _with_point(sums, first, GAUSS[0], h, sag * _greater(_get(first, _FORCE), least_tension))
        sums = _with_point(sums, second, GAUSS[1], h, sag * _greater(_get(second, _FORCE), least_tension))
        _store(own, sums)
        for i in range(_PER_CELL):
            moved = _get(change[cell], i) if i < _PER_NODE else _get(change[cell + 1], i - _TO_FAR)
            rise = rise + _get(own, _PER_ROW * i + _GRADIENT) * moved
    for at in range(_PER_CELL * _PER_ROW):
        _put(equations[pack.cells], at, zeros[0])
    return rise


@_compiled
def _eliminate_cells(pack: _Pack, equations: Floats) -> _Lanes:
    """Gives the energy's fall gᵀ·K⁻¹·g, which is −∞ or NaN unless K is positive definite."""
    fall = _each(0.0)
    for cell in range(pack.cells + 1):
        own, node = equations[cell], pack.held[cell]
        held = _get(node, _BULGE), _get(node, _ALONG), _get(node, _UP), _get(node, _SLOPE)
        if cell:
            _hand_on(equations[cell - 1], own)
        fall = fall + _eliminate(own, np.intp(_BULGE), held) + _eliminate(own, np.intp(_ALONG), held)
        fall = fall + _eliminate(own, np.intp(_UP), held) + _eliminate(own, np.intp(_SLOPE), held)
    return fall


@_compiled
def _move(newton: _Newton, cells: int, advancing: _Truths, kept: _Lanes) -> None:
    """Change the `advancing` pipes by −K⁻¹·g, from the last node back. The others keep a share of their last change."""
    state, change, _, equations = newton
    zero = _each(0.0)
    far = zero, zero, zero, zero
    for node in range(cells, -1, -1):
        own = equations[node]
        slope = _substituted(own, np.intp(_SLOPE), (zero, zero, zero, zero), far)
        w = _substituted(own, np.intp(_UP), (zero, zero, zero, slope), far)
        u = _substituted(own, np.intp(_ALONG), (zero, zero, w, slope), far)
        far = _substituted(own, np.intp(_BULGE), (zero, u, w, slope), far), u, w, slope
        for way in range(_PER_NODE):
            last = _get(change[node], way)
            _put(state[node], way, _get(state[node], way) + _where(advancing, far[way], (kept - 1.0) * last))
            _put(change[node], way, _where(advancing, far[way], kept * last))


@_compiled
def _find_equilibrium(pack: _Pack, newton: _Newton, share: _Lanes, searching: _Truths) -> _Truths:
    """Move the state to the least energy near it, by Newton's method. Gives those that have found a stable one.

    An iterate that overshoots is drawn back along its own direction, since a spring or a fibre that has yielded gives
    no sign of where it will hold again. A tangent that is not positive definite is `steadied`: it is given no thrust,
    and some hold of the soil that has yielded.
    """
    none = searching & ~searching
    found, last_fall = none, _each(np.inf)
    for _ in range(_MOST_ITERATIONS):
        work = _answer(pack, newton, share, searching, none)
        rise = _assemble(pack, newton, none)
        overshot = searching & (rise > _OVERSHOOT * last_fall)
        kept = _where(overshot, _lesser(_greater(last_fall / (last_fall + rise), _each(0.1)), _each(0.7)), 1.0)
        advancing, fall = searching & ~overshot, last_fall
        if _any(advancing):
            fall = _eliminate_cells(pack, newton.equations)
        unstable = advancing & ~(fall > -np.inf)
        if _any(unstable):
            _answer(pack, newton, share, searching, unstable)
            _assemble(pack, newton, unstable)
            fall = _eliminate_cells(pack, newton.equations)
            advancing = advancing & (fall > -np.inf)
        _move(newton, pack.cells, advancing, kept)
        last_fall = _where(advancing, fall, kept * last_fall)
        settled = advancing & ((fall < _TOLERANCE * work + _NO_WORK) | (share == _FIRST_SHARE))
        found, searching = found | (settled & ~unstable), overshot | (advancing & ~settled)
        if not _any(searching):
            break
    return found


# The load path


class _Path(NamedTuple):
    """Up to the last equilibrium."""

    state: Floats
    rate: Floats
    """Of the state, by the share of the movement."""
    profile: Floats
    """(series, points)."""
    final: Floats
    """The greatest and the least of each series there, (series, 2); and in `reached`, at any step."""
    reached: Floats


@_inlined
def _slide(pack: _Pack, point: int, lane: int, sliders: int, strain: float, curvature: float) -> tuple[float, ...]:
    """Make lasting what has slid in one pipe. Gives what that takes from s at the top and the bottom, and from N."""
    force = stress = _each(0.0)
    for bundle in range(len(pack.heights)):
        plastic = pack.plastic_strains[point, lane, bundle]
        whole, stress = strain - _get(pack.heights, bundle) * curvature, _each(0.0)
        for slider in range(sliders):
            least, greatest = _each(pack.ranges[slider, 0, lane]), _each(pack.ranges[slider, 1, lane])
            now = _slid(_get(plastic, slider), whole, least, greatest)
            _put(plastic, slider, now)
            stress = stress + pack.given.moduli[slider, lane] * now
        force = force + _get(pack.areas, bundle) * stress
    pack.slid[point, lane] = sliders
    return stress[0], stress[1], _total(force)


@_compiled
def _remember(pack: _Pack, path: _Path, share: _Lanes, found: _Truths) -> None:
    """Make lasting what has yielded in the pipes that have `found` an equilibrium, and fill in their profiles."""
    (area, _, radius, _, large_sag), given, profile = pack.ring, pack.given, path.profile
    stress, modulus = _get(pack.elastic, 0), _get(pack.elastic, 1)
    for point in range(2 * pack.cells):
        cell, slips = point // 2, pack.plastic_slips[point]
        h = _get(given.nodes, cell + 1) - _get(given.nodes, cell)
        u, w, slope, strain, curvature = _deformation(path.state, cell, GAUSS[point % 2], h, 1.0 if large_sag else 0.0)
        whole = u - share * _get(given.along, point), w + share * _get(given.settlement, point)
        for way in range(2):
            now = _slid(_get(slips, way), whole[way], _get(given.springs, 2 + way), _get(given.springs, 4 + way))
            _put(slips, way, _where(found, now, _get(slips, way)))

        top, bottom, changed = strain - radius * curvature, strain + radius * curvature, found & (h > 0.0)
        values = top, bottom, stress + modulus * top, stress + modulus * bottom, area * modulus * strain, -w, slope
        for series in range(SERIES):
            # Cells of no length repeat the last value, and so hold no peak.
            kept = _where(h > 0.0, _get(profile[series], point), _get(profile[series], max(point - 1, 0)))
            _put(profile[series], point, _where(changed, values[series], kept))
        sliders = _sliding(pack, point, strain, curvature, changed)
        for lane in range(_LANES if _any(sliders > 0.0) else 0):
            if sliders[lane]:
                less = _slide(pack, point, lane, int(sliders[lane]), strain[lane], curvature[lane])
                profile[TOP_STRESS, point, lane] -= less[0]
                profile[BOTTOM_STRESS, point, lane] -= less[1]
                profile[FORCE, point, lane] -= less[2]


@_inlined
def _place(pack: _Pack, point: int, lane: int) -> float:
    """The x of a Gauss point, or of the mirror image of the first or the last."""
    cell = min(max(point, 0) // 2, pack.own_cells[lane] - 1)
    start, end = _get(pack.given.nodes, cell)[lane], _get(pack.given.nodes, cell + 1)[lane]
    return float(start + (point // 2 - cell + GAUSS[point % 2]) * (end - start))


@_inlined
def _peak(pack: _Pack, values: Floats, point: int, lane: int) -> float:
    """That of the parabola through a Gauss point and the two beside."""
    x0, x1, x2 = _place(pack, point - 1, lane), _place(pack, point, lane), _place(pack, point + 1, lane)
    value = _get(values, point)[lane]
    before = (value - _get(values, max(point - 1, 0))[lane]) / (x1 - x0)
    after = (_get(values, min(point + 1, 2 * pack.cells - 1))[lane] - value) / (x2 - x1)
    bend = (before - after) / (x2 - x0)
    return float(value + (before - bend * (x1 - x0)) ** 2 / (4 * bend) if bend else value)


@_compiled
def _find_peaks(pack: _Pack, path: _Path, found: _Truths) -> None:
    """Those of the profile, which count as reached in the pipes that have `found` an equilibrium."""
    for series in range(SERIES):
        values, final, reached = path.profile[series], path.final[series], path.reached[series]
        greatest = least = _get(values, 0)
        at_greatest = at_least = _each(0.0)
        for point in range(2 * pack.cells):
            value = _get(values, point)
            at_greatest = _where(value > greatest, float(point), at_greatest)
            at_least = _where(value < least, float(point), at_least)
            greatest, least = _greater(value, greatest), _lesser(value, least)
        for side, points in enumerate((at_greatest, at_least)):
            for lane in range(_LANES):
                final[side, lane] = _peak(pack, values, int(points[lane]), lane)
        _put(reached, 0, _greater(_where(found, _get(final, 0), -np.inf), _get(reached, 0)))
        _put(reached, 1, _lesser(_where(found, _get(final, 1), np.inf), _get(reached, 1)))


@_compiled
def _put_at_rest(pack: _Pack) -> None:
    """Find the steel's elastic ranges, and forget the pack before."""
    given, zero = pack.given, _each(0.0)
    modulus, at_rest = _get(given.steel, 0), _get(given.steel, 1)
    stress, least, greatest = modulus * at_rest, _each(-np.inf), _each(np.inf)
    for slider in range(len(pack.ranges)):
        k, limit = _get(given.moduli, slider), _get(given.yield_strains, slider)
        held = _lesser(_greater(at_rest, -limit), limit)
        _put(pack.ranges[slider], 0, -limit - held)
        _put(pack.ranges[slider], 1, limit - held)
        stress, modulus = stress + k * held, modulus + k
        least, greatest = _greater(-limit - held, least), _lesser(limit - held, greatest)
    for row, value in enumerate((stress, modulus, least, greatest)):
        _put(pack.elastic, row, value)

    for point in range(2 * pack.cells):
        _put(pack.plastic_slips[point], 0, zero)
        _put(pack.plastic_slips[point], 1, zero)
        for lane in range(_LANES if _any(_get(pack.slid, point) > 0.0) else 0):
            for bundle in range(len(pack.heights)):
                for slider in range(int(pack.slid[point, lane])):
                    _put(pack.plastic_strains[point, lane, bundle], slider, zero)
        _put(pack.slid, point, zero)


@_compiled
def _start(pack: _Pack, path: _Path) -> None:
    """Each end moves with the ground along x, is held in rotation, and is free to settle."""
    ground, zero = pack.given.along, _each(0.0)
    for node in range(pack.cells + 1):
        for way in range(_PER_NODE):
            _put(path.state[node], way, zero)
            _put(path.rate[node], way, zero)
            _put(pack.held[node], way, zero)
    for lane in range(_LANES):
        last = pack.own_cells[lane]
        path.rate[0, _ALONG, lane], path.rate[last, _ALONG, lane] = ground[-2, lane], ground[-1, lane]
        pack.held[0, _ALONG, lane] = pack.held[0, _SLOPE, lane] = _HELD
        for node in range(last, pack.cells + 1):
            for way in range(_PER_NODE):
                pack.held[node, way, lane] = 0.0 if node == last and way == _UP else _HELD
    for series in range(SERIES):
        _put(path.reached[series], 0, _each(-np.inf))
        _put(path.reached[series], 1, _each(np.inf))


@_compiled
def _extrapolate(path: _Path, cells: int, size: _Lanes, trial: Floats) -> None:
    """Fill in a first guess for a step of that size."""
    for node in range(cells + 1):
        for way in range(_PER_NODE):
            _put(trial[node], way, _get(path.state[node], way) + size * _get(path.rate[node], way))


@_compiled
def _accept(path: _Path, cells: int, size: _Lanes, trial: Floats, found: _Truths) -> None:
    """Take the step, in the pipes that have `found` an equilibrium."""
    for node in range(cells + 1):
        for way in range(_PER_NODE):
            now, last = _get(trial[node], way), _get(path.state[node], way)
            _put(path.rate[node], way, _where(found, (now - last) / size, _get(path.rate[node], way)))
            _put(path.state[node], way, _where(found, now, last))


@_inlined
def _follow(pack: _Pack, newton: _Newton, path: _Path, shares: Floats) -> _Lanes:
    """To each share of the movement in turn. A step that finds no equilibrium is halved.

    Gives the share that each pipe has reached, which is short of the last if halving was no help.
    """
    _put_at_rest(pack)
    _start(pack, path)
    share = _each(0.0)
    stands = share == 0.0
    for step in range(-1, len(shares)):
        goal, most_halvings = (_FIRST_SHARE, 0.0) if step < 0 else (shares[step], _MOST_HALVINGS)
        size, halvings = goal - share, _each(0.0)
        while _any(stands & (share < goal)):
            going, aim = stands & (share < goal), _where(share + 1.5 * size > goal, goal, share + size)
            _extrapolate(path, pack.cells, aim - share, newton.state)
            found = _find_equilibrium(pack, newton, aim, going)
            _accept(path, pack.cells, aim - share, newton.state, found)
            share, failed = _where(found, aim, share), going & ~found
            size, halvings = _where(failed, 0.5 * size, size), _where(failed, halvings + 1.0, halvings)
            stands = stands & ~(halvings > most_halvings)
            if step >= 0 and _any(found):
                _remember(pack, path, share, found)
                _find_peaks(pack, path, found)
    return share


# Many pipes


class Found(NamedTuple):
    """For each of many pipes. The numbers of one that is not `solved` mean nothing."""

    profiles: Floats
    """Under the whole movement, (n, series, points). A pipe with fewer cells than the others repeats its last point."""
    final: Floats
    """The greatest and the least of each series then, (n, series, 2); and in `reached`, at any step."""
    reached: Floats
    solved: Mask


@_compiled
def _to_lane(own: Floats, lanes: Floats, lane: int) -> None:
    """One pipe's values."""
    for i in range(len(own)):
        lanes[i, lane] = own[i]


@_compiled
def _from_lane(own: Floats, lanes: Floats, lane: int, count: int) -> None:
    """So many values of each series, of which the last is repeated."""
    for series in range(SERIES):
        for i in range(own.shape[1]):
            own[series, i] = _get(lanes[series], min(i, count - 1))[lane]


@njit(cache=True, **_FLAGS)
def _follow_packs(room: _Pack, newton: _Newton, path: _Path, pipes: Inputs, shares: Floats, found: Found) -> None:
    """Fill in what is `found`, a pack at a time. A last pack that is not full repeats its last pipe."""
    n = len(found.solved)
    for first in range(0, n, _LANES):
        most = 0
        for lane in range(_LANES):
            pipe, cells = min(first + lane, n - 1), pipes.nodes.shape[1] - 1
            while cells > 1 and pipes.nodes[pipe, cells] == pipes.nodes[pipe, cells - 1]:
                cells -= 1
            room.own_cells[lane], most = cells, max(most, cells)
            for part in range(len(pipes)):
                _to_lane(pipes[part][pipe], room.given[part], lane)
        share = _follow(_Pack(most, *room[1:]), newton, path, shares)
        for lane in range(min(_LANES, n - first)):
            pipe = first + lane
            found.solved[pipe] = share[lane] == shares[-1]
            _from_lane(found.profiles[pipe], path.profile, lane, 2 * most)
            _from_lane(found.final[pipe], path.final, lane, np.intp(2))
            _from_lane(found.reached[pipe], path.reached, lane, np.intp(2))


def _arrays_of_lanes(*shapes: tuple[int, ...]) -> list[Floats]:
    """Of zeros. They lie so that no vector straddles two lines of the processor's cache, which is slow."""
    starts = [0, *accumulate(map(prod, shapes))]
    whole = np.zeros((starts[-1] + 1) * _LANES)
    skipped = -whole.ctypes.data // whole.itemsize % _LANES
    rows = whole[skipped : skipped + starts[-1] * _LANES].reshape(-1, _LANES)
    return [
        rows[start:end].reshape(*shape, _LANES) for shape, (start, end) in zip(shapes, pairwise(starts), strict=True)
    ]


def follow(ring: FibreRing, pipes: Inputs, shares: Floats) -> Found:
    """To each of the `shares` of the movement. It is quickest if neighbours are alike, and have as many cells."""
    (n, nodes), sliders = pipes.nodes.shape, pipes.moduli.shape[1]
    points, unknowns, peaks = 2 * (nodes - 1), (nodes, _PER_NODE), (SERIES, 2)
    # One layout for all arrays, so that the kernel is compiled once.
    pipes = Inputs(*(np.array(part, dtype=float, order="C") for part in pipes))
    if any(len(part) != n for part in pipes):
        raise ValueError("the pipes, the movement and the nodes must be given for the same number of realizations")
    given = Inputs(*_arrays_of_lanes(*(part.shape[1:] for part in pipes)))
    fibres = len(ring.heights) - 2
    bundles = ceil(fibres / _LANES) + 1
    held, elastic, ranges, heights, areas = _arrays_of_lanes(unknowns, (4,), (sliders, 2), (bundles,), (bundles,))
    heights.flat[:fibres], heights[-1, :2] = ring.heights[:fibres], ring.heights[fibres:]
    areas.flat[:fibres] = ring.area / fibres
    memory = _arrays_of_lanes((points,), (points, _LANES, bundles, sliders), (points, 2))
    room = _Pack(0, np.zeros(_LANES, dtype=np.intp), ring, given, held, elastic, ranges, heights, areas, *memory)
    newton = _Newton(*_arrays_of_lanes(unknowns, unknowns, (points, _ANSWERS), (nodes, _PER_CELL * _PER_ROW)))
    path = _Path(*_arrays_of_lanes(unknowns, unknowns, (SERIES, points), peaks, peaks))
    found = Found(np.empty((n, SERIES, points)), np.empty((n, *peaks)), np.empty((n, *peaks)), np.empty(n, dtype=bool))
    _follow_packs(room, newton, path, pipes, shares, found)
    return found


def fibre_ring(area: float, inertia: float, diameter: float, fibres: int, *, large_sag: bool = True) -> FibreRing:
    """With so many fibres in half of the ring, on the circle that gives its own inertia."""
    angles = np.pi * (np.arange(fibres) + 0.5) / fibres
    heights = np.r_[np.sqrt(2 * inertia / area) * np.cos(angles), diameter / 2, -diameter / 2]
    return FibreRing(float(area), float(inertia), float(diameter / 2), heights, bool(large_sag))
