"""Saturated moduli as lognormal random fields, one for each stratum: `variability = "field"`.

ln E is Gaussian, with the correlation exp(−2|dx|/θx − 2|dz|/θz) along the pipe and with depth. A cell takes its local
average (Vanmarcke 1983), and the averages are sampled by a Karhunen-Loève expansion with every term kept:

    ln E = ln(mean) − s²·(1 + λ)/2 + s·(modes @ u),   s² = ln(1 + cov²).

mean and cov are those of the modulus at a point, and u are the scores. λ is the share of s² that averaging over the
cell's height takes away. Soft and stiff seams within a cell settle in series, so that scatter still raises the mean of
1/E. Without λ a coarser mesh would be a stiffer ground.
"""

from dataclasses import dataclass
from math import log1p
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from fem.ground.soaking import SoakedGround
from meshes.section import Floats, Indices
from meshes.topology import rectangles
from montecarlo.random_fields.local_averages import covariance_of_averages, karhunen_loeve_modes, lognormal_correlation
from studies.collapse.ground.layers import slices_of, strata_of_cells
from studies.collapse.moduli.shared_doubt import SharedDoubt, pivot_count, shared_doubts
from studies.collapse.schema import CollapseStudy

_MOST_SPOTS = 40
_ALIKE = 0.8
"""Cells whose scores are correlated at least this closely are one spot."""
_LARGEST_LOG_DEPARTURE = 12
"""ln E stays this near its median, so that the stiffness matrix can still be factored."""


@dataclass(frozen=True, eq=False)
class FieldModuli:
    """The modulus of each soaked cell that varies. A stratum takes as many scores as it has such cells."""

    means: Floats
    """As stated in the study, in Pa, (cells,)."""
    log_medians: Floats
    modes: Floats
    """ln E = log_medians + modes @ scores, (cells, scores)."""
    strata: Indices
    """The stratum of each score."""
    layers: Indices
    """The layer of each cell."""
    log_stds: Floats
    softening: Floats
    """s and s²·λ/2 of each cell."""
    doubts: dict[int, SharedDoubt]
    """From few tests, by layer. Their scores come after those of the cells."""

    @classmethod
    def of(cls, study: CollapseStudy, ground: SoakedGround) -> Self:
        section, cells = ground.section, ground.varying_cells
        layers = section.layer[cells]
        stratum_of_cell = strata_of_cells(study, section)[cells]
        parts = slices_of(study)
        laws = [parts[layer].modulus for layer in layers]
        means = np.array([law.mean for law in laws])
        log_variances = np.array([log1p((law.std / law.mean) ** 2) for law in laws])

        along_and_down = np.array([section.points[0], ground.soil.topology.depths()])
        (x, z), (widths, heights) = rectangles(along_and_down, section.cells[:, cells])
        modes_by_stratum = []
        averaged_away = np.zeros(len(cells))  # λ
        for stratum in np.unique(stratum_of_cell):
            own = stratum_of_cell == stratum
            wet = study.strata[stratum].saturated
            along = covariance_of_averages(x[own], widths[own], wet.horizontal_scale or np.inf)
            down = lognormal_correlation(z[own], heights[own], wet.vertical_scale or np.inf, log_variances[own].mean())
            modes_by_stratum.append(karhunen_loeve_modes(along * down))
            averaged_away[own] = np.diag(along) * (1 - np.diag(down))

        # The blocks run stratum by stratum. The scores keep that order, and the rows go back to that of the cells.
        by_stratum = np.argsort(stratum_of_cell, kind="stable")
        unit_modes = block_diag(*modes_by_stratum)[np.argsort(by_stratum)]
        return cls(
            means=means,
            log_medians=np.log(means) - log_variances * (1 + averaged_away) / 2,
            modes=unit_modes * np.sqrt(log_variances)[:, None],
            strata=stratum_of_cell[by_stratum],
            layers=layers,
            log_stds=np.sqrt(log_variances),
            softening=log_variances * averaged_away / 2,
            doubts=shared_doubts(study, len(cells)),
        )

    @property
    def pivots(self) -> int:
        return pivot_count(self.doubts)

    @property
    def dimension(self) -> int:
        return len(self.means) + self.pivots

    def at(self, scores: Floats) -> Floats:
        """The moduli in Pa, (n, cells)."""
        departures = scores[:, : len(self.means)] @ self.modes.T
        for layer, doubt in self.doubts.items():
            (shift, widening), own = doubt.at(scores), self.layers == layer
            departures[:, own] *= widening
            departures[:, own] += shift * self.log_stds[own] + (1 - widening**2) * self.softening[own]
        return np.exp(self.log_medians + np.clip(departures, -_LARGEST_LOG_DEPARTURE, _LARGEST_LOG_DEPARTURE))

    def slopes(self, scores: Floats) -> Floats:
        """∂E/∂u at one row of scores whose pivots are zero, (cells, scores but the pivots)."""
        return self.at(scores[None]).T * self.modes

    def by_layer(self, scores: Floats) -> Floats:
        """The geometric mean over the cells of each layer that varies, in Pa, (n, layers)."""
        in_layer = (self.layers[:, None] == np.unique(self.layers)).astype(float)  # (cells, layers)
        return np.exp(np.log(self.at(scores)) @ (in_layer / in_layer.sum(axis=0)))

    def spots(self) -> Floats:
        """The unit rows that make the scores of unlike cells, (spots, scores); none if there are many.

        Among few, as in long flat lenses, one soft spot can fail the pipe. Among many, none counts for much.
        """
        rows = self.modes / np.linalg.norm(self.modes, axis=1, keepdims=True)
        kept: list[int] = []
        unlike_all_kept = np.ones(len(rows), dtype=bool)
        while unlike_all_kept.any() and len(kept) <= _MOST_SPOTS:
            cell = int(unlike_all_kept.argmax())
            kept.append(cell)
            correlations = rows @ rows[cell]
            unlike_all_kept &= correlations < _ALIKE
        return rows[kept] if len(kept) <= _MOST_SPOTS else rows[:0]

    def scores_of(self, stratum: int) -> list[int]:
        """The columns that a stratum takes; none if it has no soaked cell."""
        return np.flatnonzero(self.strata == stratum).tolist()

    def of_stratum(self, stratum: int, scores: Floats) -> Floats:
        """The modulus of its softest cell in Pa, (n,)."""
        own_cells = self.modes[:, self.strata == stratum].any(axis=1)
        return self.at(scores)[:, own_cells].min(axis=1)
