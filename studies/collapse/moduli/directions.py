"""The few ways in which ground of many scores can drive the pipe to an extreme.

Seams and fields have up to thousands of scores, but the stress near its peaks depends on few combinations of them.
Those are found from adjoint gradients, as the leading singular vectors of the gradients of the outputs that may govern.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.ground.outputs import OutputLayout
from fem.solvers.full import FullSolver
from meshes.section import Floats, Indices
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.seams import SeamModuli

_MOST_DIRECTIONS = 20
_LEAST_SINGULAR_VALUE = 0.12
"""A direction is kept if its singular value is over this share of the largest."""

_RANKING_SCORE = 4
"""Outputs are ranked by what they would reach this many standard deviations out, if they were linear."""
_WEIGHT_DECAY = 8
"""An output that reaches the share r of the highest has the weight exp(−8·(1 − r))."""
_TURNING_SCORE = 3.5
"""How far out a peak's gradient is taken again."""
_TURNED_WEIGHT = 2
_NEGLIGIBLE = 2e-3
"""A weighted gradient that is shorter than this share of the longest adds too little to any direction."""
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class OutputFamily:
    """Outputs that fail the pipe in one way, such as the stresses in tension."""

    rows: Indices
    sign: int
    """1 if they fail it by rising, −1 by falling."""


def output_families(outputs: OutputLayout, *, settlement: bool) -> list[OutputFamily]:
    stress_rows = np.arange(outputs.stress.stop)
    families = [OutputFamily(stress_rows, 1), OutputFamily(stress_rows, -1)]
    if settlement:
        families.append(OutputFamily(np.arange(outputs.pipe_settlement.start, outputs.pipe_settlement.stop), 1))
    return families


def driving_directions(
    moduli: FieldModuli | SeamModuli, solver: FullSolver, outputs: OutputLayout, *, settlement: bool
) -> Floats:
    """Orthonormal rows, (directions, scores but the pivots), that span the gradients of the outputs that can govern.

    The importance density is fitted along these alone. The other scores are drawn plainly, so a direction
    that is missed costs precision, and adds no bias.
    """
    families = output_families(outputs, settlement=settlement)
    origin = np.zeros(moduli.dimension)
    rows = np.arange(max(family.rows[-1] for family in families) + 1)
    at_origin, by_modulus = solver.outputs_and_gradients(moduli.at(origin[None])[0], rows)
    by_score = by_modulus @ moduli.slopes(origin)
    gradients = np.vstack(
        [
            block
            for family in families
            for block in _weighted_gradients(moduli, solver, family, at_origin, by_score, len(outputs.stations))
        ]
    )
    lengths = np.linalg.norm(gradients, axis=1)
    _, singular_values, basis = np.linalg.svd(gradients[lengths >= _NEGLIGIBLE * lengths.max()], full_matrices=False)
    notable = (singular_values > _LEAST_SINGULAR_VALUE * singular_values[0]).sum()
    basis = basis[: np.clip(notable, 1, _MOST_DIRECTIONS)]

    # A singular vector's sign is arbitrary. Let each point towards stiffer ground, as a modulus's own score does.
    stiffening = (moduli.slopes(origin) / moduli.means[:, None]).sum(axis=0)
    signs = np.where(basis @ stiffening < 0, -1.0, 1.0)
    return np.asarray(basis * signs[:, None])


def _weighted_gradients(
    moduli: FieldModuli | SeamModuli,
    solver: FullSolver,
    family: OutputFamily,
    at_origin: Floats,
    by_score: Floats,
    stations: int,
) -> Iterator[Floats]:
    """Blocks of gradients, each (rows, scores), whose lengths say how likely their outputs are to govern.

    `at_origin` holds the outputs of the median ground, where all scores are zero, and `by_score` their gradients.
    """

    def towards_failure(u: Floats, rows: Indices) -> Floats:
        """±∂output/∂E · ∂E/∂u at one row of scores, (rows, scores)."""
        (coefficients,) = moduli.at(u[None])
        return family.sign * (solver.gradients(coefficients, rows) @ moduli.slopes(u))

    gradients = family.sign * by_score[family.rows]
    lengths = np.maximum(np.linalg.norm(gradients, axis=1), _TINY)
    reached = family.sign * at_origin[family.rows] + _RANKING_SCORE * lengths
    weights = np.exp(_WEIGHT_DECAY * (reached / max(np.abs(reached).max(), _TINY) - 1))
    yield gradients / lengths[:, None] * weights[:, None]

    # The gradient turns on the way out, so the strongest peak of each half of the pipe is followed there.
    in_first_half = family.rows % stations < stations / 2
    for half in (in_first_half, ~in_first_half):
        peak = np.flatnonzero(half)[reached[half].argmax()] if half.any() else int(reached.argmax())
        further_out = np.pad(_TURNING_SCORE * gradients[peak] / lengths[peak], (0, moduli.pivots))
        turned = towards_failure(further_out, family.rows[[peak]])
        yield _TURNED_WEIGHT * weights[peak] * turned / max(np.linalg.norm(turned), _TINY)
