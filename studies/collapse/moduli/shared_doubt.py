"""The doubt from few tests, in ground of many scores.

It is about the mean and the spread of a whole stratum, so it does not average out as the stratum's own scatter does.
Each tested stratum takes two further scores, its pivots. They give a shift a and a widening b, which turn

    ln E = m + f − δ   into   ln E = m + a·s + b·f − b²·δ.

m and s are the fitted mean and standard deviation of ln E at a point, f is how far a seam or a cell departs from its
median, and δ is what the scatter within that seam or cell takes off its median.
"""

from dataclasses import dataclass

from montecarlo.predictive import shift_and_widening
from montecarlo.variables import Floats
from studies.collapse.ground.layers import slices_of
from studies.collapse.schema import CollapseStudy
from studies.inputs.laws import PredictiveLaw


@dataclass(frozen=True)
class SharedDoubt:
    """That of one layer. The bands of a stratum share its pivots, each with its own number of tests."""

    tests: int
    first_pivot: int
    """Its column in a row of scores."""

    def at(self, scores: Floats) -> tuple[Floats, Floats]:
        """a and b, each (n, 1)."""
        shift, widening = shift_and_widening(self.tests, scores[:, self.first_pivot : self.first_pivot + 2])
        return shift[:, None], widening[:, None]


def shared_doubts(study: CollapseStudy, first_column: int) -> dict[int, SharedDoubt]:
    """By layer. They are empty unless the study is a predictive one."""
    pivot_of_stratum: dict[int, int] = {}
    doubts = {}
    for layer, part in enumerate(slices_of(study)):
        if isinstance(part.modulus, PredictiveLaw):
            pivot = pivot_of_stratum.setdefault(part.stratum, first_column + 2 * len(pivot_of_stratum))
            doubts[layer] = SharedDoubt(part.modulus.tests, pivot)
    return doubts


def pivot_count(doubts: dict[int, SharedDoubt]) -> int:
    return 2 * len({doubt.first_pivot for doubt in doubts.values()})
