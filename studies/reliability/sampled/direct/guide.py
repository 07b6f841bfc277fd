"""A guess at each sample's chance of failure, learned from pilot solves. It only chooses which samples are solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from montecarlo.blocks.store import Arrays
from montecarlo.estimators.mixture import log_sum_exp
from montecarlo.estimators.subspace import Subspace
from montecarlo.surrogates.ridges import Ridges
from montecarlo.variables import Floats
from studies.reliability.effects import Effects
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses, SymptomsOf

MARGINS = np.linspace(-3, 5, 401)
"""In the logarithm of the median capacity over the demand. Chances are tabulated at these."""
_CAPACITY_SCORES = np.linspace(-9, 9, 181)
_SHARPNESSES = 1.0, 3.0
"""Of the soft least of the scores at the weak spots."""


@dataclass(frozen=True, eq=False)
class Features:
    """What the guess is a function of: the coordinates in a space, its weakest spots, and the model's symptoms."""

    space: Subspace
    symptoms: SymptomsOf | None
    scaling: Floats | None = None
    """The centre and the unit of each, (2, features)."""

    @classmethod
    def scaled_to(cls, sampled: Floats, space: Subspace, symptoms: SymptomsOf | None) -> Self:
        """With no mean and a standard deviation of one over these scores."""
        raw = cls(space, symptoms)(sampled)
        spread = raw.std(axis=0)
        return cls(space, symptoms, np.array([raw.mean(axis=0), np.where(spread > 0, spread, 1.0)]))

    def __call__(self, sampled: Floats) -> Floats:
        in_field, others = np.hsplit(sampled, [self.space.field_dimension])
        columns = [in_field @ self.space.directions.T, others]
        if len(self.space.spots):
            at_spots = self.space.spots @ in_field.T
            columns += [log_sum_exp(-sharpness * at_spots) for sharpness in _SHARPNESSES]
        raw = np.column_stack([*columns, self.symptoms(sampled)] if self.symptoms else columns)
        return raw if self.scaling is None else (raw - self.scaling[0]) / self.scaling[1]


@dataclass(frozen=True, eq=False)
class Guide:
    features: Features
    margins: Sequence[Ridges]
    """Of each limit state, with the capacities that are integrated out at their medians."""
    chances: Floats
    """The means of h and of h² at `MARGINS`, over the error of the guess: (2, states, margins)."""

    def chances_at(self, sampled: Floats, power: int = 1) -> Floats:
        """The mean of h, or of h², (states, n)."""
        x = self.features(sampled)
        tables = self.chances[power - 1]
        return np.array([np.interp(one(x), MARGINS, table) for one, table in zip(self.margins, tables, strict=True)])

    def promise(self, sampled: Floats, weights: Floats) -> Floats:
        """w·√(mean of h²). Picking in proportion to that gives the least variance."""
        return weights * np.sqrt(self.chances_at(sampled, 2).sum(axis=0))


@dataclass(frozen=True, eq=False)
class StoredGuide:
    """A guide's numbers, without the model that its symptoms come from."""

    arrays: Arrays

    @classmethod
    def of(cls, guide: Guide) -> Self:
        features = guide.features
        planes, heights = zip(*((one.planes, one.heights) for one in guide.margins), strict=True)
        parts = features.space.directions, features.scaling, planes, heights, guide.chances
        return cls(tuple(np.array(part, order="C") for part in parts))

    def of_model(self, responses: Responses) -> Guide:
        directions, scaling, planes, heights, chances = self.arrays
        features = Features(Subspace(directions, responses.space.spots), responses.symptoms, scaling)
        return Guide(features, list(map(Ridges, planes, heights)), chances)


def tabulated_chances(limits: LimitStates, errors: Floats) -> Floats:
    """`Guide.chances`, for normal errors of the margins with these standard deviations, (states,)."""
    scores = np.zeros((len(_CAPACITY_SCORES), limits.dimension))
    scores[:, limits.sampled :] = _CAPACITY_SCORES[:, None]
    margins = limits.log_margins(Effects.none(len(scores)), scores)
    gains = margins - margins[len(scores) // 2]
    # h > p wherever the margin is less than the loss that a capacity has with the chance p.
    edges = np.r_[-np.inf, (_CAPACITY_SCORES[1:] + _CAPACITY_SCORES[:-1]) / 2, np.inf]
    shares = np.diff([special.ndtr(edges), special.ndtr(edges) ** 2])
    return np.einsum("pc,csm->psm", shares, special.ndtr(-(gains[:, :, None] + MARGINS) / errors[:, None]))
