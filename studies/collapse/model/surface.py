"""A checked response surface for ground of a few scores.

The peaks along the pipe have kinks, where one overtakes another. The stress at each station has none, so it is that
which is fitted, and the peaks are taken afterwards.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.surrogates.polynomial import Ball, PolynomialSurface, term_count
from montecarlo.variables import Floats
from studies.collapse.model.responses import SectionResponse, effects_from
from studies.reliability.effects import Effects, relative_error
from studies.reliability.sampled.model import SurfaceOffer

_DEGREES = {1: (12, 24), 2: (10, 16), 3: (9, 11), 4: (7, 9)}
"""Those that are tried, by the number of scores."""
_SOLVES_PER_TERM = 2.2
_SOLVES_PER_CHECK, _FEWEST_CHECKS = 4, 32
_BEYOND = 2e-4
"""The share of realizations that lie beyond the surface, and are solved."""
_CLOSE, _TOLERANCE = 1.5e-3, 2.5e-3
"""The worst error at which no higher degree is tried, and the worst that is allowed."""
_STRESS_FLOOR, _SETTLEMENT_FLOOR = 1e6, 1e-3


@dataclass(frozen=True, eq=False)
class SurfaceResponse:
    polynomial: PolynomialSurface
    solved: SectionResponse

    def __call__(self, scores: Floats) -> Effects:
        ground = scores[:, : self.polynomial.ball.dimension]
        within = self.polynomial.ball.holds(ground)
        table = effects_from(self.polynomial(ground * within[:, None]), self.solved.outputs).table.astype(float)
        if not within.all():
            table[:, ~within] = self.solved(scores[~within]).table
        return Effects.from_table(table)


def surface_offer(solved: SectionResponse, seed: int) -> SurfaceOffer | None:
    """None for ground of too many scores, or of none."""
    dimension = solved.moduli.dimension
    if dimension not in _DEGREES:
        return None
    to_fit = round(_SOLVES_PER_TERM * term_count(dimension, max(_DEGREES[dimension])))
    to_check = max(_FEWEST_CHECKS, to_fit // _SOLVES_PER_CHECK)
    return SurfaceOffer(to_fit + to_check, partial(_checked_surface, solved, to_fit, to_check, seed))


def _checked_surface(solved: SectionResponse, to_fit: int, to_check: int, seed: int) -> SurfaceResponse | None:
    """None if some solve fails, or if no degree comes within the tolerance at fresh points."""
    ball, rng = Ball.leaving_out(_BEYOND, solved.moduli.dimension), generator(seed, Stream.BASIS, 1)
    known, fresh = ball.points(to_fit, rng), ball.points(to_check, rng)
    outputs, exact = solved.solve(known), solved(fresh)
    if np.isnan(outputs).any() or exact.unsolved.any():
        return None
    sizes = np.abs(outputs[:, solved.outputs.stress]).max(axis=1).clip(_STRESS_FLOOR)

    by_error = {}
    for degree in _DEGREES[ball.dimension]:
        surface = SurfaceResponse(PolynomialSurface.fitted(ball, degree, known, outputs, sizes), solved)
        by_error[_worst_error(surface(fresh), exact)] = surface
        if min(by_error) <= _CLOSE:
            break
    return by_error[min(by_error)] if min(by_error) <= _TOLERANCE else None


def _worst_error(fitted: Effects, exact: Effects) -> float:
    """A settlement may pass through zero, so a small one is held against the median."""
    sunk, truly_sunk = (np.column_stack([effects.settlement, effects.deepest]) for effects in (fitted, exact))
    floor = max(_SETTLEMENT_FLOOR, float(np.median(np.abs(truly_sunk))))
    return float(np.maximum(fitted.error(exact), relative_error(sunk, truly_sunk, floor)).max())
