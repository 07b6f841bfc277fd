"""Layered ground with a pipe and a soaked zone, as lines in the section, before any mesh is made."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from meshes.section import Floats

GUIDES = LEFT_END, LEFT_FRONT, CENTRE, RIGHT_FRONT, RIGHT_END = range(5)
"""The five straight lines from the surface to the base that a mesh must follow. A front bounds the soaked zone."""


@dataclass(frozen=True, eq=False)
class LayeredGround:
    """Ground from x = -length/2 to length/2, in m. Its lines are straight between knots and level beyond."""

    knots: Floats
    """The rising x at which heights are given, as at boreholes. Level ground has just one."""
    levels: Floats
    """The height of the surface and of the bottom of each layer, (1 + layers, knots)."""
    pipe: Floats
    """The height of its axis at each knot."""
    length: float
    soaked: tuple[float, float]
    """The x of the two ends of the soaked zone at the surface."""
    spread: float
    """How far each front moves outwards per unit of depth: the tangent of the spread angle."""
    origin: tuple[float, float] = (0.0, 0.0)
    """Where x = y = 0 lies in the user's coordinates."""

    @classmethod
    def level(
        cls, bottoms: Floats, length: float, pipe_depth: float, soaked: tuple[float, float], spread: float
    ) -> Self:
        """Level ground with its surface at y = 0, from the depth of the bottom of each layer."""
        return cls(np.zeros(1), -np.r_[0.0, bottoms][:, None], np.array([-pipe_depth]), length, soaked, spread)

    @property
    def is_level(self) -> bool:
        return len(self.knots) == 1

    @property
    def symmetric(self) -> bool:
        """About x = 0, so that one half is enough to solve."""
        return self.is_level and self.soaked[0] == -self.soaked[1]

    @property
    def depth(self) -> float:
        """From the surface to the base: the least of those under the centre and the two ends of the soaked zone."""
        x = np.linspace(*self.soaked, 3)
        return float(np.interp(x, self.knots, self.levels[0] - self.levels[-1]).min())

    def guides(self, y: float) -> Floats:
        """The x of each of the five `GUIDES` at the height y."""
        left, right = self.soaked
        depths = np.interp(self.soaked, self.knots, self.levels[0]) - y
        to_left, to_right = depths * self.spread
        return np.array([-self.length / 2, left - to_left, (left + right) / 2, right + to_right, self.length / 2])
