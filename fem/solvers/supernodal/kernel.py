"""The arithmetic of a pack, compiled by Numba. No lane feels another, so an unstable realization spoils only its own.

The store holds every panel, (places, lanes). Once factored, a panel holds L, with the reciprocals of its diagonal.
"""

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

_compiled = njit(cache=True, fastmath={"contract"}, error_model="numpy")
_index = np.uintp
"""Numba tests any other kind of index for being negative."""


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


@intrinsic
def _subtract_tile(_: Any, store: Any, upper: Any, lower: Any, width: Any, count: Any, targets: Any, tile: Any) -> Any:
    """For all i and j under TILE, in LLVM's vectors, since Numba's own loops would not keep the sums in registers:

    store[targets[tile, TILE·i + j]] −= Σ store[lower + i·width + k]·store[upper + j·width + k],   over k < count
    """

    def emit(context: Any, llvm: Any, signature: Any, arguments: Any) -> Any:
        store, upper, lower, width, count, targets, tile = arguments
        vector, number = ir.VectorType(ir.DoubleType(), LANES), width.type
        data = llvm.bitcast(context.make_array(signature.args[0])(context, llvm, store).data, vector.as_pointer())
        places = context.make_array(signature.args[5])(context, llvm, targets).data

        def rows_from(start: Any) -> list[Any]:
            return [llvm.gep(data, [llvm.add(start, llvm.mul(width, number(i)))]) for i in range(TILE)]

        sums = [cgutils.alloca_once_value(llvm, vector(None)) for _ in range(TILE**2)]
        both_rows = rows_from(lower), rows_from(upper)
        with cgutils.for_range(llvm, count) as loop:
            factors = [[llvm.load(llvm.gep(row, [loop.index]), align=8) for row in rows] for rows in both_rows]
            for total, (a, b) in zip(sums, product(*factors), strict=True):
                llvm.store(llvm.fadd(llvm.load(total), llvm.fmul(a, b)), total)
        for i, total in enumerate(sums):
            place = llvm.load(llvm.gep(places, [llvm.add(llvm.mul(tile, number(TILE**2)), number(i))]))
            target = llvm.gep(data, [place])
            llvm.store(llvm.fsub(llvm.load(target, align=8), llvm.load(total)), target, align=8)
        return context.get_dummy_value()

    return types.none(store, types.intp, types.intp, types.intp, types.intp, targets, types.intp), emit


@_compiled
def assemble(store: Floats, first_entries: Indices, places: Indices, values: Floats, factors: Floats) -> None:
    """Add the entries of each term, times its `factors`, (terms, lanes)."""
    flat = store.reshape(-1)
    for term in range(len(factors)):
        for entry in range(_index(first_entries[term]), _index(first_entries[term + 1])):
            place, value = LANES * places[entry], values[entry]
            for lane in range(LANES):
                flat[_index(place + lane)] += value * factors[term, lane]


@_compiled
def factor(store: Floats, panels: Panels, tiles: Tiles) -> None:
    """Cholesky's method on all panels but the last, which is left with the Schur complement. A failure gives NaN."""
    flat, strips, targets, tile = store.reshape(-1), tiles.strips, tiles.targets, 0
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
            pivot = LANES * (start + column * width + column)
            for lane in range(LANES):
                flat[_index(pivot + lane)] = 1 / np.sqrt(flat[_index(pivot + lane)])
            for row in range(1, height - column):
                entry = pivot + LANES * row * width
                for lane in range(LANES):
                    flat[_index(entry + lane)] *= flat[_index(pivot + lane)]
            for later in range(1, right - column):
                beside = pivot + LANES * later * width
                for row in range(later, height - column):
                    entry = pivot + LANES * row * width
                    for lane in range(LANES):
                        change = flat[_index(entry + lane)] * flat[_index(beside + lane)]
                        flat[_index(entry + LANES * later + lane)] -= change


@_compiled
def substitute_back(store: Floats, panels: Panels, state: Floats) -> None:
    """Fill in the zeros of x, (ranks, lanes), given its rows for the last panel, so that the others of Lᵀ·x vanish."""
    flat, x = store.reshape(-1), state.reshape(-1)
    for panel in range(len(panels.widths) - 2, -1, -1):
        first_row, width = panels.first_rows[panel], panels.widths[panel]
        own = LANES * panels.rows[first_row]
        for row in range(panels.first_rows[panel + 1] - first_row - 1, -1, -1):
            entries, known = LANES * (panels.starts[panel] + row * width), LANES * panels.rows[first_row + row]
            if row < width:
                for lane in range(LANES):
                    x[_index(known + lane)] *= flat[_index(entries + LANES * row + lane)]
            for column in range(min(row, width)):
                for lane in range(LANES):
                    change = flat[_index(entries + LANES * column + lane)] * x[_index(known + lane)]
                    x[_index(own + LANES * column + lane)] -= change
