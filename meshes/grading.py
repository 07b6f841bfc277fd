"""Points on a line whose spacing follows a size function."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from meshes.section import Floats

SizeFunction = Callable[[Floats], Floats]


def graded(start: float, stop: float, size: SizeFunction, refinement: float = 1.0) -> Floats:
    """Points from start to stop, both included, about `size(x) / refinement` apart.

    The cell count is rounded before it is refined, so a whole-number refinement nests in the original.
    """
    # Cosine spacing resolves the ends, where size functions are smallest.
    x = start + (stop - start) * (1 - np.cos(np.linspace(0, np.pi, 1001))) / 2
    cells = cumulative_trapezoid(1 / size(x), x, initial=0)
    count = max(1, round(np.ceil(cells[-1] - 1e-9) * refinement))
    points = np.interp(np.linspace(0, cells[-1], count + 1), cells, x)
    points[[0, -1]] = start, stop
    return points


def join(pieces: list[Floats]) -> Floats:
    """Consecutive point sets as one, with each shared end kept once."""
    return np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])])
