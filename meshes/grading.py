"""Points on a line whose spacing follows a size function."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from meshes.section import Floats

SizeFunction = Callable[[Floats], Floats]
"""From positions on the line to the size of cell that is wanted at each."""

_SAMPLES = 1001
"""Of the size function, to integrate it."""
_ROUND_OFF = 1e-9
"""So that a line of just n cells does not get n + 1."""


def graded(start: float, stop: float, size: SizeFunction, refinement: float = 1.0) -> Floats:
    """Points from start to stop, both included, about `size(x) / refinement` apart.

    The number of cells up to x is n(x) = ∫dx/size, and the points lie at equal steps of n. The cell count is rounded
    before it is refined, so a whole-number refinement nests in the original.
    """
    # Cosine spacing resolves the ends, where size functions are smallest.
    x = start + (stop - start) * (1 - np.cos(np.linspace(0, np.pi, _SAMPLES))) / 2
    cells_up_to = cumulative_trapezoid(1 / size(x), x, initial=0)
    unrefined_count = np.ceil(cells_up_to[-1] - _ROUND_OFF)
    count = max(1, round(unrefined_count * refinement))
    points = np.interp(np.linspace(0, cells_up_to[-1], count + 1), cells_up_to, x)
    points[[0, -1]] = start, stop
    return points


def join(pieces: list[Floats]) -> Floats:
    """Consecutive point sets as one, with each shared end kept once."""
    return np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])])
