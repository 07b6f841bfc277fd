"""What a direct estimate has settled before it draws any tail sample, in a form that can be saved."""

from dataclasses import astuple, dataclass, field, replace
from typing import Self

import numpy as np

from montecarlo.blocks.store import Arrays
from montecarlo.estimators.mixture import Mixture
from montecarlo.estimators.subspace import Subspace
from montecarlo.variables import Floats
from studies.reliability.sampled.direct.calibration import Calibration
from studies.reliability.sampled.direct.density import TailDensity
from studies.reliability.sampled.direct.guide import StoredGuide
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses


@dataclass(frozen=True, eq=False)
class SamplingPlan:
    calls: int
    """The solves that it took."""
    design_points: Floats
    """The scores of the most likely failures, nearest first, (points, all scores)."""
    density: Mixture | None = None
    """q. It is None if there is nothing to sample, or no failure."""
    relative_variance: float = 0.0
    """The variance of one term over Q², judged from the last pilot samples."""
    spot_shares: Floats = field(default_factory=lambda: np.empty(0))
    """Where the density has a weak spot among its coordinates, the chance of picking each."""
    directions: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Those of a field that the search has found, if they replace the model's own."""
    guide: StoredGuide | None = None
    """What picks each sample of a nonlinear model from candidates that q gives."""
    calibration: Calibration | None = None
    """What makes a rough response of the model's cheap one."""

    def for_sampling(self, responses: Responses, limits: LimitStates) -> Responses:
        """With the rough response and the effort that suit what the plan has found."""
        effort = responses.effort
        if self.calibration and (rough := self.calibration.rough(responses, limits)):
            return replace(responses, rough=rough, effort=effort.with_cheap_samples())
        if responses.dear and self.density and self.density.component_count == 1:
            return replace(responses, effort=effort.where_failure_is_usual())
        return responses

    def tail_density(self, responses: Responses) -> TailDensity:
        assert self.density
        space = Subspace(self.directions, self.directions[:0]) if len(self.directions) else responses.space
        return TailDensity(space, self.density, self.spot_shares)

    def with_density(self, density: TailDensity) -> Self:
        directions = self.directions if len(density.space.spots) else density.space.directions
        return replace(self, density=density.mixture, spot_shares=density.spot_shares, directions=directions)

    def to_arrays(self) -> Arrays:
        """For the store of blocks. The arrays of any density come last, and then those of any guide."""
        numbers = np.array([self.calls, self.relative_variance])
        density = map(np.ascontiguousarray, astuple(self.density)) if self.density else ()
        guide = self.guide.arrays if self.guide else ()
        solved = self.calibration.arrays if self.calibration else (np.empty(0),) * 3
        return numbers, self.design_points, self.spot_shares, self.directions, *solved, *density, *guide

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        (calls, relative_variance), design_points, spot_shares, directions, features, errors, terms, *others = arrays
        density, guide = others[:4], tuple(others[4:])
        return cls(
            calls=int(calls),
            design_points=design_points,
            density=Mixture(*density) if density else None,
            relative_variance=float(relative_variance),
            spot_shares=spot_shares,
            directions=directions,
            guide=StoredGuide(guide) if guide else None,
            calibration=Calibration(features, errors, terms) if len(errors) else None,
        )
