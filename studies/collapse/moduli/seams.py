"""Saturated moduli that fluctuate with depth and not along the pipe: `variability = "averaged"`.

Each stratum is cut into thin seams at fixed depths below the surface. A seam has one normal score, correlated with
the others as exp(−2|dz|/θ), and the law of its band turns that score into a modulus. Seams settle in series, so a
cell of the mesh takes the harmonic mean of those that it spans. How much each depth counts is left to the solve:
one even average over a stratum is too stiff in the tail, because the soil under the pipe counts most.

    E_zone = 1/Σ (hₖ/Eₖ),   Eₖ = F⁻¹(Φ(zₖ)),   z = modes @ u.

u are the stratum's independent scores, zₖ is the score of seam k, F the law of one seam's modulus, and hₖ the share of
the zone that lies in that seam. A zone is a group of cells that span the same depths.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from meshes.section import Floats, Indices, Section
from meshes.topology import areas
from montecarlo.predictive import FARTHEST_SCORE
from montecarlo.random_fields.harmonic_average import harmonic_average, inverse_variance_ratio
from montecarlo.random_fields.local_averages import covariance_of_averages, karhunen_loeve_modes
from montecarlo.variables import Variable, from_normal, normal_nodes
from studies.collapse.ground.layers import random_cells, slices_of, strata_of_cells
from studies.collapse.ground.zones import depth_ranges, zones_of
from studies.collapse.moduli.shared_doubt import SharedDoubt, pivot_count, shared_doubts
from studies.collapse.moduli.uniform import CONTRAST
from studies.collapse.schema import CollapseStudy
from studies.inputs.laws import Law

SEAMS_PER_SCALE = 8
_FEWEST_SEAMS, _MOST_SEAMS = 12, 96

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
"""A Gauss-Hermite rule, for a mean over one score."""

_SLOPE_STEP = 1e-3
_LEAST_SHARE = 1e-9
"""A seam with no larger share in any zone of a layer is not reached by it."""


@dataclass(frozen=True, eq=False)
class Seams:
    """The seams of one stratum. They do not depend on the mesh, so one row of scores is one ground on any mesh."""

    edges: Floats
    """Their depths in m, evenly spaced, (seams + 1,)."""
    modes: Floats
    """The seams' own scores are `modes @ scores[columns]`, (seams, seams)."""
    columns: slice
    """The stratum's part of a row of scores."""
    laws: dict[int, Variable]
    """The law of one seam's modulus, for each of the stratum's random layers."""

    @classmethod
    @lru_cache(maxsize=32)
    def of(cls, top: float, bottom: float, scale: float, laws: tuple[tuple[int, Law], ...], first_column: int) -> Self:
        """Between two depths, for the scale of fluctuation θ, all in m. `laws` are each layer with its law at a point.

        A seam is an average itself: its law keeps the mean of 1/E, and has the variance of that average.
        """
        wanted = ceil(SEAMS_PER_SCALE * (bottom - top) / scale - 1e-6)
        count = int(np.clip(wanted, _FEWEST_SEAMS, _MOST_SEAMS))
        edges = np.linspace(top, bottom, count + 1)
        thickness = (bottom - top) / count
        covariance = covariance_of_averages(edges[1:] - thickness / 2, np.full(count, thickness), scale)
        correlation = covariance / covariance[0, 0]
        seam_laws = {}
        for layer, law in laws:
            at_point = law.variable()
            seam_laws[layer] = harmonic_average(at_point, inverse_variance_ratio(at_point, thickness, scale))
        return cls(edges, karhunen_loeve_modes(correlation), slice(first_column, first_column + count), seam_laws)

    def shares(self, ranges: Floats) -> Floats:
        """The share of each depth range, (2, ranges), in each seam, as (ranges, seams). The outer seams have no end."""
        edges = np.r_[-np.inf, self.edges[1:-1], np.inf]
        top, bottom = ranges[:, :, None]
        overlaps = np.maximum(np.minimum(bottom, edges[1:]) - np.maximum(top, edges[:-1]), 0)
        return overlaps / (bottom - top)


def seams_of(study: CollapseStudy, section: Section) -> dict[int, Seams]:
    """For each stratum with a random modulus, over the depths at which it can be soaked."""
    if study.soaking.random:
        section = replace(section, soaked=np.ones_like(section.soaked))
    cells = random_cells(study, section)
    stratum_of_cell = strata_of_cells(study, section)[cells]
    ranges = depth_ranges(section, cells)
    parts = slices_of(study)

    found = {}
    next_column = 0
    for stratum in np.unique(stratum_of_cell).tolist():
        own = {i: part for i, part in enumerate(parts) if part.random and part.stratum == stratum}
        laws = tuple((i, part.modulus.as_fitted()) for i, part in own.items())
        depths = ranges[:, stratum_of_cell == stratum]
        scale = study.strata[stratum].saturated.vertical_scale
        assert scale
        found[stratum] = Seams.of(depths.min(), depths.max(), scale, laws, next_column)
        next_column = found[stratum].columns.stop
    return found


@dataclass(frozen=True)
class _SeamDoubt:
    """The doubt from few tests, as it acts on the score of one seam. The symbols are those of `shared_doubt`."""

    shared: SharedDoubt
    shift_factor: float
    """s over the standard deviation of a seam's own ln E."""
    softening: float
    """δ."""

    @classmethod
    def of(cls, shared: SharedDoubt, at_point: Variable, of_seam: Variable) -> Self:
        scores, weights = normal_nodes(reach=6, step=0.1)
        logs = np.log([from_normal(at_point, scores), from_normal(of_seam, scores)])
        means = logs @ weights
        point_std, seam_std = np.sqrt(np.square(logs - means[:, None]) @ weights)
        return cls(shared, point_std / seam_std, means[0] - means[1])


@dataclass(frozen=True, eq=False)
class _SeamedLayer:
    """From the scores of the ground to the moduli of the zones of one layer."""

    law: Variable
    """Of one seam's modulus."""
    mean: float
    """Of the modulus at a point, in Pa."""
    modes: Floats
    """To the scores of the seams that the layer reaches, (those seams, scores of its stratum)."""
    columns: slice
    shares: Floats
    """h, (zones, those seams)."""
    zones: Indices
    """The numbers of its zones."""
    doubt: _SeamDoubt | None = None

    @classmethod
    def never_soaked(cls, law: Law) -> Self:
        nothing = np.empty((0, 0))
        return cls(law.variable(), law.expected(), nothing, slice(0), nothing, np.empty(0, dtype=np.intp))

    def compliances(self, scores: Floats, directions: Floats | None) -> Floats:
        """1/E of each seam, (n, seams); with `directions`, its mean over all that lies across them.

        A seam's score has unit variance. If the directions explain a of that, the mean is that of 1/E(z + √(1 − a)·w)
        over a further score w.
        """
        seam_scores = (scores[:, self.columns] @ self.modes.T)[:, :, None]
        if directions is not None:
            explained = np.square(self.modes @ directions[:, self.columns].T).sum(axis=1)
            remaining_std = np.sqrt(np.maximum(1 - explained, 0))
            seam_scores = seam_scores + remaining_std[:, None] * _NODES  # (n, seams, nodes)
        if self.doubt:
            shift, widening = (values[:, :, None] for values in self.doubt.shared.at(scores))
            seam_scores = np.clip(
                shift * self.doubt.shift_factor + widening * seam_scores, -FARTHEST_SCORE, FARTHEST_SCORE
            )
            moduli = from_normal(self.law, seam_scores) * np.exp((1 - widening**2) * self.doubt.softening)
        else:
            moduli = from_normal(self.law, seam_scores)
        inverses = 1 / np.clip(moduli, self.mean / CONTRAST, self.mean * CONTRAST)
        return inverses[:, :, 0] if directions is None else np.asarray(inverses @ _WEIGHTS / _WEIGHTS.sum())


@dataclass(frozen=True, eq=False)
class SeamModuli:
    """The modulus of each zone of one mesh."""

    seams: dict[int, Seams]
    """By stratum."""
    layers: tuple[_SeamedLayer, ...]
    """Every layer that varies. One that has no soaked cell has no zones."""
    means: Floats
    """Of each zone, as stated in the study, in Pa."""
    areas: Floats
    """Of each zone, in m²."""
    pivots: int
    """How many scores the doubt from few tests takes, after those of the seams."""
    directions: Floats | None = None
    """If given, the scores lie along these, and the ground is the mean of all that share them."""

    @classmethod
    def of(cls, study: CollapseStudy, section: Section, seams: dict[int, Seams]) -> Self:
        cells = random_cells(study, section)
        zone_of_cell = zones_of(section, cells)
        ranges = depth_ranges(section, cells)
        cell_areas = areas(section.points, section.cells[:, cells])
        zone_areas = np.bincount(zone_of_cell, cell_areas).astype(float)

        means = np.empty(len(zone_areas))
        doubts = shared_doubts(study, sum(len(one.modes) for one in seams.values()))
        layers = []
        for index, part in enumerate(slices_of(study)):
            if not part.random:
                continue
            inside = section.layer[cells] == index
            zones = np.unique(zone_of_cell[inside])
            if not len(zones):
                layers.append(_SeamedLayer.never_soaked(part.modulus))
                continue
            # A zone's share in a seam is the mean of its cells' shares, by area.
            own_seams = seams[part.stratum]
            in_zone = zone_of_cell[inside] == zones[:, None]  # (zones, cells)
            area_shares = in_zone * cell_areas[inside] / zone_areas[zones, None]
            shares = area_shares @ own_seams.shares(ranges[:, inside])
            reached = shares.max(axis=0) > _LEAST_SHARE
            layer = _SeamedLayer(
                law=own_seams.laws[index],
                mean=part.modulus.expected(),
                modes=own_seams.modes[reached],
                columns=own_seams.columns,
                shares=shares[:, reached],
                zones=zones,
            )
            if index in doubts:
                layer = replace(
                    layer, doubt=_SeamDoubt.of(doubts[index], part.modulus.as_fitted().variable(), layer.law)
                )
            layers.append(layer)
            means[zones] = layer.mean
        return cls(seams, tuple(layers), means, zone_areas, pivot_count(doubts))

    @property
    def dimension(self) -> int:
        return sum(len(seams.modes) for seams in self.seams.values()) + self.pivots

    def at(self, scores: Floats) -> Floats:
        """The moduli in Pa, (n, zones)."""
        moduli = np.empty((len(scores), len(self.means)))
        for layer in self.layers:
            moduli[:, layer.zones] = 1 / (layer.compliances(scores, self.directions) @ layer.shares.T)
        return moduli

    def slopes(self, scores: Floats) -> Floats:
        """∂E/∂u at one row of scores, (zones, scores but the pivots), by central differences."""
        steps = _SLOPE_STEP * np.eye(self.dimension - self.pivots, self.dimension)
        return (self.at(scores + steps) - self.at(scores - steps)).T / (2 * _SLOPE_STEP)

    def harmonic_mean(self, moduli: Floats, zones: Indices) -> Floats:
        """ΣA/Σ(A/E) over some zones with the areas A, for each row of moduli, (n,)."""
        return np.asarray(self.areas[zones].sum() / (1 / moduli[:, zones] @ self.areas[zones]))

    def by_layer(self, scores: Floats) -> Floats:
        """The harmonic mean of each layer that varies, in Pa, (n, layers). One that is not soaked has its mean."""
        moduli = self.at(scores)
        return np.column_stack(
            [
                self.harmonic_mean(moduli, layer.zones) if len(layer.zones) else np.full(len(scores), layer.mean)
                for layer in self.layers
            ]
        )

    def spots(self) -> Floats:
        """The unit rows that make each seam's own score, (seams, scores)."""
        return np.asarray(block_diag(*(seams.modes for seams in self.seams.values())))

    def scores_of(self, stratum: int) -> list[int]:
        """The columns that a stratum takes; none if it cannot be soaked."""
        return list(range(self.dimension)[self.seams[stratum].columns]) if stratum in self.seams else []

    def of_stratum(self, stratum: int, scores: Floats) -> Floats:
        """The harmonic mean of a stratum's random part, for each row of scores."""
        columns = self.seams[stratum].columns
        zones = np.concatenate([layer.zones for layer in self.layers if layer.columns == columns])
        return self.harmonic_mean(self.at(scores), zones) if len(zones) else np.zeros(len(scores))
