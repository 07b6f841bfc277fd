"""Saturated moduli as lognormal random fields, one for each stratum."""

from dataclasses import dataclass
from math import log1p
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from fem.direct import DirectSolver
from fem.soaking import Outputs, SoakedGround
from meshes.section import Floats, Indices, Section
from montecarlo.fields import averaged_correlation, expansion
from studies.collapse.layers import slices_of
from studies.collapse.schema import CollapseStudy

MOST_FIELD_CELLS = 4000
_MOST_DIRECTIONS = 20


def _rectangles(section: Section, cells: Indices) -> tuple[Floats, Floats]:
    """The centre and the sides, each (2, cells), of the rectangle with each cell's area moments."""
    corners = section.points[:, section.cells[:, cells]]
    local = corners - corners[:, :1]
    following = np.roll(local, -1, axis=1)
    cross = local[0] * following[1] - local[1] * following[0]
    area = cross.sum(axis=0) / 2
    centre = ((local + following) * cross).sum(axis=1) / (6 * area)
    second = ((local**2 + local * following + following**2) * cross).sum(axis=1) / (12 * area)
    return corners[:, 0] + centre, np.sqrt(12 * (second - centre**2))


@dataclass(frozen=True, eq=False)
class FieldModuli:
    """The modulus of each soaked cell that varies. A stratum takes as many scores as it has such cells."""

    means: Floats
    log_medians: Floats
    modes: Floats
    """ln E = log_medians + modes @ scores."""
    strata: Indices
    """The stratum of each score."""
    layers: Indices
    """The layer of each cell."""

    @classmethod
    def of(cls, study: CollapseStudy, ground: SoakedGround) -> Self:
        parts, layers = slices_of(study), ground.section.layer[ground.varying_cells]
        owner = np.array([parts[layer].stratum for layer in layers], dtype=np.intp)
        means = np.array([parts[layer].modulus.mean for layer in layers])
        variance = np.array([log1p((parts[layer].modulus.std / parts[layer].modulus.mean) ** 2) for layer in layers])
        centres, sides = _rectangles(ground.section, ground.varying_cells)
        blocks, lost = [], np.zeros(len(layers))
        for stratum in np.unique(owner):
            own, wet = owner == stratum, study.strata[stratum].saturated
            scales = wet.horizontal_scale or np.inf, wet.vertical_scale or np.inf
            along, down = (averaged_correlation(centres[i, own], sides[i, own], scales[i]) for i in range(2))
            blocks.append(expansion(along * down))
            lost[own] = np.diag(along) * (1 - np.diag(down))
        order = np.argsort(owner, kind="stable")
        modes = block_diag(*blocks)[np.argsort(order)] * np.sqrt(variance)[:, None]
        # Soft and stiff seams within a cell settle in series, so the scatter averaged away vertically still
        # raises the mean of 1/E. Without this term a coarser mesh would be a stiffer ground.
        return cls(means, np.log(means) - variance * (1 + lost) / 2, modes, owner[order], layers)

    @property
    def dimension(self) -> int:
        return len(self.means)

    def at(self, scores: Floats) -> Floats:
        """(n, cells) moduli."""
        return np.exp(self.log_medians + np.clip(scores[:, : self.dimension] @ self.modes.T, -12, 12))

    def by_layer(self, scores: Floats) -> Floats:
        """(n, layers that vary) geometric means."""
        shares = (self.layers[:, None] == np.unique(self.layers)).astype(float)
        return np.exp(np.log(self.at(scores)) @ (shares / shares.sum(axis=0)))

    def directions(self, solver: DirectSolver, outputs: Outputs, *, settlement: bool) -> Floats:
        """Orthonormal rows that span the ways in which the field can drive an output to an extreme.

        The importance density is fitted along these alone. The other scores are drawn plainly, so a direction
        that is missed costs precision, and adds no bias.
        """
        stress = np.arange(outputs.stress.stop)
        families = [(stress, 1), (stress, -1)]
        families += [(np.arange(outputs.pipe_settlement.start, outputs.pipe_settlement.stop), 1)] * settlement

        def slopes(u: Floats, rows: Indices) -> Floats:
            moduli = self.at(u[None])[0]
            return (solver.cell_gradients(moduli, rows) * moduli) @ self.modes

        origin = np.zeros(self.dimension)
        usual, found = solver.outputs(self.at(origin[None]))[0], []
        for rows, sign in families:
            gradients = sign * slopes(origin, rows)
            size = np.maximum(np.linalg.norm(gradients, axis=1), 1e-300)
            reach = sign * usual[rows] + 4 * size
            weight = np.exp(8 * (reach / max(np.abs(reach).max(), 1e-300) - 1))
            found.append(gradients / size[:, None] * weight[:, None])
            # The gradient turns on the way out, so the strongest peak of each half is followed there.
            stations = len(outputs.stations)
            for half in (rows % stations < stations / 2, rows % stations >= stations / 2):
                peak = np.flatnonzero(half)[reach[half].argmax()] if half.any() else int(reach.argmax())
                turned = sign * slopes(3.5 * gradients[peak] / size[peak], rows[[peak]])
                found.append(2 * weight[peak] * turned / max(np.linalg.norm(turned), 1e-300))
        _, strength, basis = np.linalg.svd(np.vstack(found), full_matrices=False)
        return basis[: np.clip((strength > 0.12 * strength[0]).sum(), 1, _MOST_DIRECTIONS)]
