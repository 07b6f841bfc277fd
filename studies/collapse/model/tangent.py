"""The pipe's stress and settlement as linear functions of the compliances of the ground."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fem.ground.soaking import Embedding, SoakedGround
from montecarlo.variables import Floats
from studies.collapse.model.responses import AnyModuli
from studies.reliability.effects import Effects

_SOFTENING = 2.5
"""The tangent is taken with the moduli at their means over this, which is on the way to failure."""
_NEAR_PEAK = 0.6
"""An output is followed if it reaches this share of the largest of its kind, or would in ground twice as soft."""
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Tangent:
    """y = at_zero + slopes @ (1/E), for a bonded pipe with no thrust.

    There are three families of outputs, all positive where they matter: σ_dif in tension, σ_dif in compression, and the
    settlement. Only the outputs near the peaks of each are kept.
    """

    at_zero: tuple[Floats, ...]
    """For each family, (outputs,)."""
    slopes: tuple[Floats, ...]
    """For each family, (outputs, moduli)."""
    compliances: Floats
    """Those at which it was taken."""

    @classmethod
    def of(cls, ground: SoakedGround, pipe: Embedding, means: Floats) -> Self:
        solver, outputs = ground.bonded_solver(replace(pipe, force=0.0))
        moduli = means / _SOFTENING
        values, gradients = solver.outputs_and_gradients(moduli, np.arange(outputs.pipe_settlement.stop))
        slopes = -gradients * moduli**2
        growth = slopes @ (1 / moduli)

        at_zero, kept_slopes = [], []
        for rows, sign in ((outputs.stress, 1), (outputs.stress, -1), (outputs.pipe_settlement, 1)):
            here, softer = sign * values[rows], sign * (values + growth)[rows]
            kept = (here >= _share_of_peak(here)) | (softer >= _share_of_peak(softer))
            at_zero.append(sign * (values - growth)[rows][kept])
            kept_slopes.append(sign * slopes[rows][kept])
        return cls(tuple(at_zero), tuple(kept_slopes), 1 / moduli)

    def peaks(self, compliances: Floats) -> Floats:
        """The largest output of each family, (3, n), from compliances, (moduli, n)."""
        return np.array(
            [
                (slopes.astype(compliances.dtype) @ compliances + at_zero[:, None].astype(compliances.dtype)).max(
                    axis=0
                )
                for at_zero, slopes in zip(self.at_zero, self.slopes, strict=True)
            ],
            dtype=float,
        )

    def rising_directions(self, family: int, by_score: Floats) -> Floats:
        """The unit gradients of a family's outputs, (outputs, scores), with that of the likeliest peak first.

        `by_score` is ∂(1/E)/∂u at the origin, (moduli, scores).
        """
        gradients = self.slopes[family] @ by_score
        lengths = np.maximum(np.linalg.norm(gradients, axis=1), _TINY)
        reach = self.at_zero[family] + self.slopes[family] @ self.compliances + lengths
        return np.asarray((gradients / lengths[:, None])[np.argsort(-reach)])


@dataclass(frozen=True, eq=False)
class TangentResponse:
    """The tangent as a cheap response. The soil's strain is given as the settlement, with which it rises."""

    ground: SoakedGround
    pipe: Embedding
    moduli: AnyModuli

    @cached_property
    def _tangent(self) -> Tangent:
        return Tangent.of(self.ground, self.pipe, self.moduli.means)

    def __call__(self, scores: Floats) -> Effects:
        tension, compression, settlement = self._tangent.peaks(1 / self.moduli.at(scores).T)
        return Effects.of_peaks(tension, compression, settlement, settlement)


def _share_of_peak(values: Floats) -> float:
    return float(min(_NEAR_PEAK * values.max(), values.max()))
