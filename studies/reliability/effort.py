"""How much work a direct estimate of Q may take, and how precise it must be."""

from dataclasses import dataclass, replace
from math import inf
from typing import Self

from montecarlo.blocks.sampling import BLOCK_SIZE

_FAR_FROM_TARGET = 5
_ENOUGH_WHEN_FAR = 0.2
_FEW_DEAR_SAMPLES = 128
_CAUTIOUS_GROWTH = 1.3


@dataclass(frozen=True)
class Effort:
    """The first two are coefficients of variation of Q."""

    enough: float
    """Samples are added until it is reached."""
    aim: float | None = None
    """It sets the number of samples to begin with. With none, they begin with the fewest."""
    block: int = BLOCK_SIZE
    """Tail samples in one block."""
    fewest_blocks: int = 4
    most_solves: int | None = None
    """With those of the search. None allows 48 blocks."""
    most_searched: float = inf
    """No more of the search's solves count, so that a long one leaves room for samples."""
    growth: float = 2.0
    """The factor on the number of blocks while there are too few."""
    probes: tuple[int, int] = (40, 30)
    """For failures that the search from the medians misses: so many, and so many more for each sampled score."""
    wide_samples: int = 256
    """Of a nonlinear model, for failures that come with no warning."""
    nonlinear: bool = False
    """Whether every solve is dear, and smooth only to about 1%. The search then takes few, long steps."""
    pilots: bool = True
    """Whether the density is fitted to pilot samples, and not just put on the design points."""
    target: float | None = None
    """If it is given, a Q far from it is needed only roughly."""

    def searching(self, target: float) -> Self:
        """For a search, which needs to know only on which side of the target a far Q lies."""
        return replace(self, target=target, fewest_blocks=1)

    def with_cheap_samples(self) -> Self:
        """Where few tail samples are solved exactly. That adds to their variance, so there are twice as many."""
        return replace(
            self,
            enough=USUAL.enough,
            aim=self.aim and USUAL.aim,
            fewest_blocks=self.fewest_blocks if self.target else 2 * self.fewest_blocks,
            most_solves=None,
        )

    def where_failure_is_usual(self) -> Self:
        """Where dear samples are drawn plainly. Near Q = 1 a few of them settle it."""
        return replace(
            self,
            enough=USUAL.enough,
            block=_FEW_DEAR_SAMPLES,
            fewest_blocks=1,
            most_solves=COSTLY.most_solves,
            growth=_CAUTIOUS_GROWTH,
        )

    def is_far(self, probability: float, factor: float = _FAR_FROM_TARGET) -> bool:
        return self.target is not None and not self.target / factor < probability < self.target * factor

    def enough_at(self, probability: float) -> float:
        return max(self.enough, _ENOUGH_WHEN_FAR) if self.is_far(probability) else self.enough


USUAL = Effort(aim=0.013, enough=0.018)
COSTLY = Effort(aim=0.025, enough=0.045, most_solves=20_000)
"""Where every tail sample takes a full solve of many scores."""
NONLINEAR = Effort(
    enough=0.05, block=256, most_solves=20_000, most_searched=10_000, growth=1.1, probes=(20, 8), nonlinear=True
)
ROUGH = replace(
    NONLINEAR,
    enough=0.15,
    fewest_blocks=1,
    most_solves=4000,
    most_searched=2000,
    probes=(10, 4),
    wide_samples=96,
    pilots=False,
)
"""For a nonlinear model's curves and what-ifs, which enter no verdict."""
