"""The arithmetic of a pack, compiled by Numba. No lane feels another, so an unstable realization spoils only its own.

The store holds every panel, (places, lanes). Once factored, a panel holds L, with the reciprocals of its diagonal.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from meshes.section import Floats, Indices

LANES = 4
TILE = 3
"""Nine sums and their six factors fit in sixteen registers."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class Panels(NamedTuple):
    starts: Indices
    """Of each in the store, and then the end of the last."""
    widths: Indices
    first_rows: Indices
    """Where the rows of each begin among `rows`, and then the end of the last."""
    rows: Indices
    """As ranks."""


class Tiles(NamedTuple):
    strips: Indices
    """A panel, and the first and the end of up to TILE of its rows, (strips, 3). All rows from there meet those."""
    targets: NDArray[np.int32]
    """The place from which each sum is subtracted, (tiles, TILE²)."""


# Numba's own loops over the lanes would not become vectors, so these three operations are written in LLVM's terms.
# Their arrays are contiguous, (rows, lanes), and no row is checked.


def _on_rows(kinds: tuple[Any, ...], emit: Callable[..., object]) -> Any:
    """What an intrinsic returns. `emit` takes LLVM's builder and the arguments, with an array as its address."""

    def lower(context: Any, llvm: Any, signature: Any, values: Any) -> Any:
        def prepared(kind: Any, value: Any) -> Any:
            if not isinstance(kind, types.Array):
                return value
            data = context.make_array(kind)(context, llvm, value).data
            return llvm.bitcast(data, _VECTOR.as_pointer()) if kind.dtype == types.float64 else data

        emit(llvm, *map(prepared, signature.args, values))
        return context.get_dummy_value()

    return types.none(*(kind if isinstance(kind, types.Array) else types.intp for kind in kinds)), lower


def _get(llvm: Any, array: Any, row: Any) -> Any:
    return llvm.load(llvm.gep(array, [row]), align=8)


def _change(llvm: Any, array: Any, row: Any, operation: Any, operand: Any) -> None:
    llvm.store(operation(_get(llvm, array, row), operand), llvm.gep(array, [row]), align=8)


@intrinsic
def _multiply(_: Any, x: Any, i: Any, a: Any, j: Any) -> Any:
    """x[i] *= a[j]."""
    return _on_rows((x, i, a, j), lambda llvm, x, i, a, j: _change(llvm, x, i, llvm.fmul, _get(llvm, a, j)))


@intrinsic
def _subtract_product(_: Any, x: Any, i: Any, j: Any, a: Any, k: Any) -> Any:
    """x[i] −= x[j]·a[k]."""

    def emit(llvm: Any, x: Any, i: Any, j: Any, a: Any, k: Any) -> None:
        _change(llvm, x, i, llvm.fsub, llvm.fmul(_get(llvm, x, j), _get(llvm, a, k)))

    return _on_rows((x, i, j, a, k), emit)


@intrinsic
def _subtract_tile(_: Any, x: Any, upper: Any, lower: Any, width: Any, count: Any, targets: Any, tile: Any) -> Any:
    """x[targets[tile, TILE·i + j]] −= Σ x[lower + i·width + k]·x[upper + j·width + k], over k < count."""

    def emit(llvm: Any, x: Any, upper: Any, lower: Any, width: Any, count: Any, targets: Any, tile: Any) -> None:
        number = width.type
        steps = [llvm.mul(width, number(i)) for i in range(TILE)]
        both_rows = [[llvm.gep(x, [llvm.add(start, step)]) for step in steps] for start in (lower, upper)]
        sums = [cgutils.alloca_once_value(llvm, _VECTOR(None)) for _ in range(TILE**2)]
        with cgutils.for_range(llvm, count) as loop:
            factors = [[_get(llvm, row, loop.index) for row in rows] for rows in both_rows]
            for total, (a, b) in zip(sums, product(*factors), strict=True):
                llvm.store(llvm.fadd(llvm.load(total), llvm.fmul(a, b)), total)
        own_targets = llvm.gep(targets, [llvm.mul(tile, number(TILE**2))])
        for i, total in enumerate(sums):
            _change(llvm, x, llvm.load(llvm.gep(own_targets, [number(i)])), llvm.fsub, llvm.load(total))

    return _on_rows((x, upper, lower, width, count, targets, tile), emit)


def _compiled(function: Callable[..., None]) -> Callable[..., None]:
    """The result is kept for the next process, if there is a folder that Numba may write in."""
    compiled: Callable[..., Callable[..., None]] = partial(njit, function, fastmath={"contract"}, error_model="numpy")
    try:
        return compiled(cache=True)
    except RuntimeError:
        return compiled()


@_compiled
def assemble(store: Floats, first_entries: Indices, places: Indices, values: Floats, factors: Floats) -> None:
    """Add the entries of each term, times its `factors`, (terms, lanes)."""
    for term in range(len(factors)):
        for entry in range(first_entries[term], first_entries[term + 1]):
            place, value = places[entry], values[entry]
            for lane in range(LANES):
                store[place, lane] += value * factors[term, lane]


@_compiled
def factor(store: Floats, panels: Panels, tiles: Tiles) -> None:
    """Cholesky's method on all panels but the last, which is left with the Schur complement. A failure gives NaN."""
    strips, targets, tile = tiles.strips, tiles.targets, 0
    for strip in range(len(strips)):
        panel, left, right = strips[strip, 0], strips[strip, 1], strips[strip, 2]
        start, width = panels.starts[panel], panels.widths[panel]
        height = panels.first_rows[panel + 1] - panels.first_rows[panel]
        if left > 0:
            for top in range(left, height, TILE):
                _subtract_tile(store, start + left * width, start + top * width, width, min(left, width), targets, tile)
                tile += 1

        # A panel's own columns now lack only the products within their strip, and the division by their pivots.
        for column in range(left, min(right, width)):
            pivot = start + column * width + column
            for lane in range(LANES):
                store[pivot, lane] = 1 / np.sqrt(store[pivot, lane])
            for down in range(1, height - column):
                _multiply(store, pivot + down * width, store, pivot)
            for across in range(1, right - column):
                for down in range(across, height - column):
                    entry = pivot + down * width
                    _subtract_product(store, entry + across, entry, store, pivot + across * width)


@_compiled
def substitute_back(store: Floats, panels: Panels, state: Floats) -> None:
    """Fill in the zeros of x, (ranks, lanes), given its rows for the last panel, so that the others of Lᵀ·x vanish."""
    for panel in range(len(panels.widths) - 2, -1, -1):
        first_row, start, width = panels.first_rows[panel], panels.starts[panel], panels.widths[panel]
        own = panels.rows[first_row]
        for row in range(panels.first_rows[panel + 1] - first_row - 1, -1, -1):
            entries, known = start + row * width, panels.rows[first_row + row]
            if row < width:
                _multiply(state, known, store, entries + row)
            for column in range(min(row, width)):
                _subtract_product(state, own + column, known, store, entries + column)
