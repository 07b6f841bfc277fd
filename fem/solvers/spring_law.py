"""The force r against the slip d of elastic, perfectly plastic springs that may open a gap.

The pipe moves freely between a floor and a roof of soil, which are both at d = 0 until the soil yields. So the law
has five straight branches, numbered by rising slip:

    0  yielding down   r = −lower
    1  bearing         r = k·(d − floor)
    2  in the gap      r = 0
    3  lifting         r = k·(d − roof)
    4  yielding up     r = upper

All arrays have a value for each spring along their last axis.
"""

from dataclasses import dataclass

import numpy as np

from meshes.section import Floats, Indices, Mask

BEARING = 1
"""The branch on which a load path starts."""

# The lowest and the highest branch that one iteration may reach, from each branch (columns), for a spring whose gap
# is closed (first row) or open (second row). If an iteration could carry a spring over a stiff branch, it would swing
# from one yield to the other for ever.
_LOWEST_REACHED = np.array([[0, 0, 0, 0, 3], [0, 0, 1, 1, 3]])
_HIGHEST_REACHED = np.array([[1, 4, 4, 4, 4], [1, 3, 3, 4, 4]])


@dataclass(frozen=True, eq=False)
class Branches:
    """The law during one load step, as five lines r = slope·d + intercept."""

    corners: Floats
    """The slips at which each branch gives way to the next, (4, springs)."""
    slopes: Floats
    """(5, springs)."""
    intercepts: Floats
    """(5, springs)."""
    gap_open: Indices
    """1 where the roof is above the floor, else 0."""

    def line(self, branch: Indices) -> tuple[Floats, Floats]:
        """The slope and the intercept of one branch of each spring."""
        places = branch * len(branch) + np.arange(len(branch))
        return self.slopes.take(places), self.intercepts.take(places)

    def containing(self, slip: Floats) -> Indices:
        """The branch on which each slip lies."""
        return (slip > self.corners).sum(axis=0, dtype=np.int8).astype(np.intp)

    def towards(self, slip: Floats, branch: Indices) -> Indices:
        """The branch nearest to each slip's own that one iteration may reach from `branch`."""
        places = self.gap_open * len(self.slopes) + branch
        lowest, highest = _LOWEST_REACHED.take(places), _HIGHEST_REACHED.take(places)
        return np.minimum(np.maximum(self.containing(slip), lowest), highest)


class SpringLaw:
    """Springs that remember their yield along one load path.

    `stiffness` is k, and `upper` and `lower` are the sizes of the two capacities. `gaps` marks the springs whose
    yield leaves a gap.
    """

    def __init__(self, stiffness: Floats, upper: Floats, lower: Floats, gaps: Mask) -> None:
        self.stiffness = stiffness
        self.upper = upper
        self.lower = lower
        self.gaps = gaps
        self.floor = np.zeros(len(stiffness))
        self.roof = np.zeros(len(stiffness))
        # The elastic slip that it takes to reach each capacity; none for a spring without stiffness.
        divisor = np.where(stiffness > 0, stiffness, np.inf)
        self._give_down = lower / divisor
        self._give_up = upper / divisor

    def force(self, slip: Floats) -> Floats:
        """r = clip(k·(d − roof), 0, upper) + clip(k·(d − floor), −lower, 0)."""
        from_roof = np.minimum(np.maximum(self.stiffness * (slip - self.roof), 0), self.upper)
        from_floor = np.maximum(np.minimum(self.stiffness * (slip - self.floor), 0), -self.lower)
        return from_roof + from_floor

    def branches(self) -> Branches:
        """The same law as straight lines, for the present floor and roof."""
        k, floor, roof = self.stiffness, self.floor, self.roof
        gap_open = (roof > floor).astype(np.intp)
        # A closed gap has no length, so its branch continues the two elastic ones.
        in_gap = k * (1 - gap_open)
        yielding = np.zeros(len(k))
        return Branches(
            corners=np.array([floor - self._give_down, floor, roof, roof + self._give_up]),
            slopes=np.array([yielding, k, in_gap, k, yielding]),
            intercepts=np.array([-self.lower, -k * floor, -in_gap * roof, -k * roof, self.upper]),
            gap_open=gap_open,
        )

    def yield_to(self, slip: Floats) -> None:
        """Make lasting whatever part of a slip in equilibrium is plastic.

        With a gap, the side that yields is pushed back and the other stays. Without one, as in friction, the other
        side follows, so the spring holds at once when the slip reverses.
        """
        roof = np.maximum(self.roof, slip - self._give_up)
        floor = np.minimum(self.floor, slip + self._give_down)
        # Without a gap the two were equal, and at most one has moved.
        together = roof + floor - self.roof
        self.roof = np.where(self.gaps, roof, together)
        self.floor = np.where(self.gaps, floor, together)
