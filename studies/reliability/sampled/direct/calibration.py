"""A model's cheap response, corrected by exact solves near its likely failures, as the rough one of the tail."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from montecarlo.blocks.store import Arrays
from montecarlo.surrogates.correction import LearnedCorrection
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses, RoughResponse

_TO_SIZES = np.array([[1, 0.25, 0, 0], [0.25, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
"""From the peaks of tension, compression, settlement and the soil's strain. Each stress takes a part of the other, so
that the lesser may vanish and still have a logarithm."""
_TO_PEAKS = np.linalg.inv(_TO_SIZES)
_FLOORS = np.array([1e5, 1e5, 1e-4, 1e-4])
_SIZES = len(_FLOORS)

_MOST_SCATTER = 0.08
"""A cheap response that is left further off than this saves too little."""
_LEAST_SCATTER = 0.003
_LEAST_WEIGHT = 0.001
"""Of a solve that adds nothing to Q, against one that adds its share."""
_LEADING_DIRECTIONS = 3


@dataclass(frozen=True, eq=False)
class Calibration:
    features: Floats
    """The logarithms of the cheap sizes, and the leading coordinates of the ground, (solves, features)."""
    errors: Floats
    """ln(exact/cheap), (solves, sizes)."""
    terms: Floats
    """Each solve's exact part in Q."""

    @classmethod
    def at(
        cls, sampled: Floats, weights: Floats, responses: Responses, limits: LimitStates, earlier: Self | None
    ) -> Self | None:
        """From importance samples, with any `earlier` ones. None where a solve fails, which nothing cheap foresees."""
        scores = np.pad(sampled, ((0, 0), (0, limits.dimension - sampled.shape[1])))
        exact, features = responses.for_tail(scores), _features(responses, scores)
        if exact.unsolved.any():
            return None
        arrays = features, _log_sizes(exact) - features[:, :_SIZES], weights * limits.chance(exact, scores)
        return cls(*map(np.concatenate, zip(earlier.arrays, arrays, strict=True))) if earlier else cls(*arrays)

    @property
    def arrays(self) -> Arrays:
        return self.features, self.errors, self.terms

    @cached_property
    def correction(self) -> LearnedCorrection:
        shares = self.terms / (self.terms.mean() or 1.0)
        return LearnedCorrection.of(self.features, self.errors, np.clip(np.sqrt(shares), _LEAST_WEIGHT, 1))

    def rough(self, responses: Responses, limits: LimitStates) -> RoughResponse | None:
        """None if it is too far off in anything that a limit state reads."""
        read = self.correction.scatter[: 3 if "settlement" in limits.states else 2]
        if not read.max() <= _MOST_SCATTER:
            return None
        return RoughResponse(_Calibrated(responses, self.correction), scatter=max(_LEAST_SCATTER, read.max()))


@dataclass(frozen=True, eq=False)
class _Calibrated:
    responses: Responses
    correction: LearnedCorrection

    def __call__(self, scores: Floats) -> Effects:
        features = _features(self.responses, scores)
        sizes = np.exp(features[:, :_SIZES] + self.correction(features))
        return Effects.of_peaks(*(sizes @ _TO_PEAKS).T)


def _log_sizes(effects: Effects) -> Floats:
    peaks = np.column_stack([effects.highest, -effects.lowest, effects.deepest, effects.soil_strain])
    return np.log(np.maximum(peaks @ _TO_SIZES, _FLOORS))


def _features(responses: Responses, scores: Floats) -> Floats:
    assert responses.cheap
    space = responses.space
    along = scores[:, : space.field_dimension] @ space.directions[:_LEADING_DIRECTIONS].T
    single = scores[:, space.field_dimension : responses.dimension]
    return np.hstack([_log_sizes(responses.cheap(scores)), along, single])
