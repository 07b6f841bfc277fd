"""One pipe's state along its length, on cells fine enough to draw."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fem.yielding import kernel
from fem.yielding.cells import Sizes
from fem.yielding.movement import Movement
from fem.yielding.pipes import Pipes
from fem.yielding.response import gauss_points, on_cells, with_profiles
from meshes.section import Floats

_STEPS, _FIBRES, _ALLOWED_JUMP = 10, 48, 0.005
_REFINEMENTS, _MOST_CELLS = 5, 1500


@dataclass(frozen=True, eq=False)
class PipeProfile:
    """Under the whole movement. It is NaN for a pipe that is unsolved."""

    x: Floats
    """(points,), like `ground` and `settlement`. All are in m, and settlement is positive downwards."""
    ground: Floats
    settlement: Floats
    strain: Floats
    """That which the movement adds, (2, points): at the top, then at the bottom."""

    @classmethod
    def of(cls, pipe: Pipes, movement: Movement) -> Self:
        """For a batch of one."""

        def nodes_of(sizes: Sizes) -> Floats:
            return sizes.nodes(int(np.clip(sizes.counts()[0], 16, _MOST_CELLS)), movement)

        nodes = nodes_of(Sizes.first(pipe, movement))
        for _ in range(_REFINEMENTS):
            _, strains = on_cells(pipe, movement, nodes, _STEPS, _FIBRES)
            nodes = nodes_of(Sizes.after(nodes, strains, _ALLOWED_JUMP))
        _, (profile,) = with_profiles(pipe, movement, nodes, _STEPS, _FIBRES)
        x = gauss_points(nodes)
        _, ground = movement.at(x)
        return cls(x[0], ground[0], profile[kernel.SETTLEMENT], profile[[kernel.TOP_STRAIN, kernel.BOTTOM_STRAIN]])
