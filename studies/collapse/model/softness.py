"""A few numbers that say how soft seamed ground is, wherever its soft seams lie. Settlement goes as Σ c/E."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize

from montecarlo.estimators.subspace import Subspace
from montecarlo.variables import Floats
from studies.collapse.moduli.seams import SeamModuli


@dataclass(frozen=True, eq=False)
class Softness:
    moduli: SeamModuli
    weights: Floats
    """c, (sums, zones). None is negative."""

    @classmethod
    def of(cls, moduli: SeamModuli, space: Subspace) -> Self:
        """One sum grows along the direction that drives the pipe most. The others are over each half of each layer."""
        origin, zones = np.zeros(moduli.dimension), np.arange(len(moduli.means))
        halves = [half for layer in moduli.layers for half in np.array_split(layer.zones, 2) if len(half)]
        weights = [moduli.areas * np.isin(zones, half) for half in halves]
        (usual,) = moduli.at(origin[None])
        stiffening = moduli.slopes(origin) / usual[:, None]
        driving, _ = optimize.nnls(stiffening.T, space.directions[0, : stiffening.shape[1]])
        return cls(moduli, np.array([*weights, driving * usual] if driving.any() else weights))

    def __call__(self, scores: Floats) -> Floats:
        """ln Σ c/E, (n, sums)."""
        return np.log(1 / self.moduli.at(scores) @ self.weights.T)
