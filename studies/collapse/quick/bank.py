"""Importance samples of soft ground, which serve every wall."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from montecarlo.blocks.sampling import Stream, generator, sobol_scores
from montecarlo.estimators.shifts import shifted_samples
from montecarlo.variables import Floats
from studies.collapse.model.responses import AnyModuli
from studies.collapse.model.tangent import Tangent
from studies.collapse.moduli.uniform import UniformModuli

_RUNGS = np.array([0.0, 1.2, 2.4, 3.6, 4.8, 6.2])
_RUNG_SHARES = np.array([0.08, 0.2, 0.27, 0.23, 0.15, 0.07])
"""How far the ground is softened along a direction, in standard deviations, and how often."""
_WITH_SPOT = (2.0, 2.5), (0.8, 4.2)
"""The same for ground with one weak spot: along the first direction, and at the spot."""
_SPOT_SHARE = 0.4
_MOST_SPOTS = 24
_MOST_DIRECTIONS = 6
"""Of each family of outputs."""
_SAME_DIRECTION = 0.9
_SPREAD_SHIFTS = (0.0, 1.5, 2.8, 4.0)
_LOAD_SHIFTS = (0.0, 0.0, -2.5, 2.5)
"""The same for the pivot of a stratum's spread, and for pressure or cooling; each in turn."""
_SOBOL_COLUMNS = 12
_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Bank:
    compliances: np.ndarray
    """1/E, (moduli, n). Single precision is enough, and halves the work."""
    loads: Floats
    """The scores of pressure and cooling, (n, 2), or (n, 0) where they are integrated out."""
    weights: Floats

    @classmethod
    def of(cls, moduli: AnyModuli, tangent: Tangent, count: int, loads: int, seed: int, *, settlement: bool) -> Self:
        """Softened where that raises the stress of `tangent`, and its `settlement` if that is limited."""
        pivots = 0 if isinstance(moduli, UniformModuli) else moduli.pivots
        own = moduli.dimension - pivots
        plain = _plain(count, moduli.dimension + loads, seed)
        scores, weights = plain.copy(), np.ones(count)
        if own:
            shifts, shares = _shifts(moduli, tangent, own, families=3 if settlement else 2)
            # The mean's pivot moves with the ground's own scores, and that of the spread apart from them.
            moved = np.r_[:own, own : moduli.dimension : 2]
            scores[:, moved], weights = shifted_samples(plain[:, moved], shifts[:, moved], shares)
        mixing = generator(seed, Stream.QUICK, 1)
        spreads, of_loads = np.arange(own + 1, own + pivots, 2), own + pivots + np.arange(loads)
        for columns, amounts in ((spreads, _SPREAD_SHIFTS), (of_loads, _LOAD_SHIFTS)):
            if len(columns):
                rows, shifts = mixing.permutation(count), np.kron(np.array(amounts)[:, None], np.eye(len(columns)))
                cells = np.ix_(rows, columns)
                scores[cells], factors = shifted_samples(plain[cells], shifts, np.ones(len(shifts)))
                weights[rows] *= factors
        compliances = np.ascontiguousarray(1 / moduli.at(scores).T, dtype=np.float32)
        return cls(compliances, scores[:, moduli.dimension :].copy(), weights)


@lru_cache(maxsize=2)
def _plain(count: int, columns: int, seed: int) -> Floats:
    """The same rows for every zone and assumption. Few columns are spread evenly."""
    rng = generator(seed, Stream.QUICK)
    return (
        sobol_scores(count, columns, rng) if 0 < columns <= _SOBOL_COLUMNS else rng.standard_normal((columns, count)).T
    )


def _shifts(moduli: AnyModuli, tangent: Tangent, own: int, families: int) -> tuple[Floats, Floats]:
    """(components, scores of the ground), and their shares."""
    steps = _STEP * np.eye(moduli.dimension)
    steps[own + 1 :: 2] = 0
    by_score = (1 / moduli.at(steps) - 1 / moduli.at(-steps)).T / (2 * _STEP)
    directions = np.vstack([_unlike(tangent.rising_directions(family, by_score)) for family in range(families)])
    if isinstance(moduli, UniformModuli):
        directions, spots = np.vstack([directions, -np.eye(own)]), np.empty((0, own))
    else:
        spots = -np.pad(moduli.spots(), ((0, 0), (0, moduli.pivots)))
        spots = spots[:: 1 + len(spots) // _MOST_SPOTS]
    directions = _unlike(directions, most=len(directions))

    shifts = [rung * directions for rung in _RUNGS]
    shares = [np.full(len(directions), share / len(directions)) for share in _RUNG_SHARES]
    for along, at_spot in _WITH_SPOT if len(spots) else ():
        shifts.append(along * directions[0] + at_spot * spots)
        shares.append(np.full(len(spots), _SPOT_SHARE / len(spots)))
    return np.vstack(shifts), np.concatenate(shares)


def _unlike(directions: Floats, most: int = _MOST_DIRECTIONS) -> Floats:
    """The first few unit rows that each point away from all before them."""
    kept: list[Floats] = []
    while len(directions) and len(kept) < most:
        kept.append(directions[0])
        directions = directions[1:][directions[1:] @ directions[0] < _SAME_DIRECTION]
    return np.array(kept)
