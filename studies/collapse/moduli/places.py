"""The way in which a field is likeliest to fail the pipe at each place along it.

A short-scaled field that scatters widely fails by a soft pocket, which may lie anywhere. The gradients of the median
ground do not show those pockets, so each output is followed out to where failure is, and its gradient is taken there.
"""

from dataclasses import dataclass

import numpy as np

from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.full import FullSolver
from montecarlo.variables import TINY, Floats
from studies.collapse.moduli.directions import output_families
from studies.collapse.moduli.field import FieldModuli

_STEPS, _TURN = 3, 2.0
"""Each step adds so many times the unit gradient to the unit direction. Going the whole way may swing to and fro."""
_ALIKE_AT_FIRST, _ALIKE = 0.99, 0.97
"""Cosines, from which two directions count as one: at the medians, and in the end."""
_POCKETS, _PULL = 3, 0.8
"""Each direction is also turned towards so many of its softest cells, one at a time, by this share of its length."""


@dataclass(frozen=True, eq=False)
class FieldPlaces:
    ground: SoakedGround
    pipe: Embedding
    """Bonded and with no thrust, so that its gradients are cheap."""
    moduli: FieldModuli
    settlement: bool
    """Whether that is a limit state."""

    def __call__(self, distance: float) -> Floats:
        """Unit rows, (places, variants, the cells' scores). In the first variant an output is at its worst."""
        ways, cells = self._worst_at(distance), _unit(self.moduli.modes)
        softest = np.argsort(ways @ cells.T, axis=1)[:, :_POCKETS]
        return np.hstack([ways[:, None], _unit(ways[:, None] - _PULL * cells[softest])])

    def _worst_at(self, distance: float) -> Floats:
        system, outputs = self.ground.with_pipe(self.pipe)
        solver, families = FullSolver(system), output_families(outputs, settlement=self.settlement)
        rows = np.concatenate([family.rows for family in families])
        signs = np.concatenate([np.full(len(family.rows), family.sign) for family in families])

        def towards_failure(way: Floats, chosen: slice) -> Floats:
            scores = np.pad(distance * way, (0, self.moduli.pivots))
            by_modulus = solver.gradients(self.moduli.at(scores[None])[0], rows[chosen])
            return _unit(signs[chosen, None] * by_modulus @ self.moduli.slopes(scores))

        ways = towards_failure(np.zeros(len(self.moduli.means)), slice(None))
        followed = _distinct(ways, _ALIKE_AT_FIRST)
        for one in followed:
            for _ in range(_STEPS):
                ways[one] = _unit(ways[one] + _TURN * towards_failure(ways[one], slice(one, one + 1))[0])
        return ways[followed][_distinct(ways[followed], _ALIKE)]


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), TINY))


def _distinct(rows: Floats, cosine: float) -> list[int]:
    """The unit rows that are unlike every earlier one that is kept. A row of zeros is left out."""
    kept: list[int] = []
    for index, row in enumerate(rows):
        if row.any() and (rows[kept] @ row).max(initial=-1) < cosine:
            kept.append(index)
    return kept
