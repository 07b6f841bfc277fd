"""Saturated moduli as lognormal random fields, one for each stratum."""

from dataclasses import dataclass
from math import log1p
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from fem.ground.soaking import SoakedGround
from meshes.section import Floats, Indices
from meshes.topology import rectangles
from montecarlo.random_fields.local_averages import covariance_of_averages, karhunen_loeve_modes, lognormal_correlation
from studies.collapse.ground.layers import slices_of
from studies.collapse.schema import CollapseStudy

_MOST_SPOTS = 40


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
        along_and_down = np.array([ground.section.points[0], ground.soil.topology.depths()])
        centres, sides = rectangles(along_and_down, ground.section.cells[:, ground.varying_cells])
        blocks, lost = [], np.zeros(len(layers))
        for stratum in np.unique(owner):
            own, wet = owner == stratum, study.strata[stratum].saturated
            scales = wet.horizontal_scale or np.inf, wet.vertical_scale or np.inf
            along = covariance_of_averages(centres[0, own], sides[0, own], scales[0])
            down = lognormal_correlation(centres[1, own], sides[1, own], scales[1], variance[own].mean())
            blocks.append(karhunen_loeve_modes(along * down))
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

    def slopes(self, scores: Floats) -> Floats:
        """∂E/∂u at one row of scores, (cells, scores)."""
        return self.at(scores[None]).T * self.modes

    def by_layer(self, scores: Floats) -> Floats:
        """(n, layers that vary) geometric means."""
        shares = (self.layers[:, None] == np.unique(self.layers)).astype(float)
        return np.exp(np.log(self.at(scores)) @ (shares / shares.sum(axis=0)))

    def spots(self) -> Floats:
        """The unit rows that make the scores of unlike cells, (spots, scores); none if there are many.

        Among few, as in long flat lenses, one soft spot can fail the pipe. Among many, none counts for much.
        """
        rows, kept = self.modes / np.linalg.norm(self.modes, axis=1, keepdims=True), list[int]()
        unlike = np.ones(len(rows), dtype=bool)
        while unlike.any() and len(kept) <= _MOST_SPOTS:
            kept.append(int(unlike.argmax()))
            unlike &= rows @ rows[kept[-1]] < 0.8
        return rows[kept] if len(kept) <= _MOST_SPOTS else rows[:0]

    def scores_of(self, stratum: int) -> list[int]:
        return np.flatnonzero(self.strata == stratum).tolist()

    def of_stratum(self, stratum: int, scores: Floats) -> Floats:
        """The modulus of its softest cell, for each row of scores."""
        return self.at(scores)[:, self.modes[:, self.strata == stratum].any(axis=1)].min(axis=1)
