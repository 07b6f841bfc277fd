"""The density q that tail samples are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from montecarlo.estimators.mixture import Mixture
from montecarlo.estimators.subspace import SpotDensity, Subspace
from montecarlo.variables import Floats

_LEAST_SHIFT = 0.3
"""Of the centres along a field's direction, in standard deviations."""


@dataclass(frozen=True, eq=False)
class TailDensity:
    space: Subspace
    mixture: Mixture
    """Of the coordinates in that space."""
    spot_shares: Floats = field(default_factory=lambda: np.empty(0))
    """Where a weak spot is among the coordinates, the chance of picking each."""

    @classmethod
    def around(cls, centres: Floats, shares: Sequence[float] | Floats, space: Subspace) -> Self:
        """A unit normal at each row of sampled scores. A field's directions are those that lead to them."""
        in_field, others = np.hsplit(centres, [space.field_dimension])
        if space.field_dimension:
            space = Subspace(leading_to(in_field, space.directions), space.directions[:0])
        return cls(space, Mixture.isotropic(np.asarray(shares), np.hstack([in_field @ space.directions.T, others])))

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The scores that are sampled, (count, sampled), and the weights φ/q."""
        if len(self.spot_shares):
            return SpotDensity(self.space, self.mixture, self.spot_shares).draw(count, rng)
        points = self.mixture.sample(count, rng)
        weights = self.mixture.weights(points) if self.mixture.component_count > 1 else np.ones(count)
        return self.space.scores(points, rng), weights


def leading_to(points: Floats, directions: Floats) -> Floats:
    """Orthonormal rows that span the points. Of the model's `directions`, those that are single scores stay."""
    single = directions[np.count_nonzero(directions, axis=1) == 1]
    _, sizes, others = np.linalg.svd(points - points @ single.T @ single, full_matrices=False)
    return np.vstack([single, others[: max(not len(single), np.sum(sizes > _LEAST_SHIFT))]])
