"""A few numbers of each random profile that say how hard it is on a pipe, wherever its worst place may be."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from montecarlo.variables import Floats
from studies.settlement.survey.felt import felt_curvature, felt_stretch
from studies.settlement.survey.modes import RandomCurve
from studies.settlement.survey.profile import SurveyProfile

_BENDING, _ANCHORING = (0.5, 1.0, 2.0), (1.0, 3.0, 10.0)
"""In bending lengths. Soil that yields spreads a movement over more of them."""
_PLACES_IN_A_LENGTH = 4
_VALUES_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Symptoms:
    """The extremes of the curvature and the stretch that linear pipes would feel, and the ground's net shortening."""

    vertical: RandomCurve
    horizontal: RandomCurve
    """Each has three felt profiles, one after the other."""
    shortening: RandomCurve

    @classmethod
    def of(cls, profile: SurveyProfile, bending_length: float) -> Self:
        spacing = profile.x[1] - profile.x[0]
        stride = max(1, int(bending_length / _PLACES_IN_A_LENGTH / spacing))

        def felt(
            how: Callable[[Floats, float, float], Floats], lengths: tuple[float, ...]
        ) -> Callable[[Floats], Floats]:
            return lambda rows: np.hstack([how(rows, spacing, n * bending_length)[:, ::stride] for n in lengths])

        return cls(
            _mapped(profile.settlement, felt(felt_curvature, _BENDING)),
            _mapped(profile.along, felt(felt_stretch, _ANCHORING)),
            _mapped(profile.along, lambda rows: rows[:, :1] - rows[:, -1:]),
        )

    def __call__(self, scores: Floats) -> Floats:
        """(n, symptoms), from rows whose first scores are the profile's."""
        at_once = max(1, _VALUES_AT_ONCE // len(self.vertical.best))
        return np.vstack([self._of(scores[start : start + at_once]) for start in range(0, len(scores), at_once)])

    def _of(self, scores: Floats) -> Floats:
        split = self.vertical.dimension
        columns = [_extremes(self.vertical.at(scores[:, :split]))]
        if self.horizontal.dimension:
            own = scores[:, split : split + self.horizontal.dimension]
            columns += [_extremes(self.horizontal.at(own)), self.shortening.at(own)]
        return np.hstack(columns)


def _mapped(curve: RandomCurve, linear: Callable[[Floats], Floats]) -> RandomCurve:
    means, shapes = np.split(linear(np.vstack([curve.means, curve.shapes])), [len(curve.means)])
    return replace(curve, means=means, shapes=shapes)


def _extremes(profiles: Floats) -> Floats:
    apart = profiles.reshape(len(profiles), len(_BENDING), -1)
    return np.hstack([apart.max(axis=2), apart.min(axis=2)])
