"""Saturated moduli that fluctuate with depth and not along the pipe: `variability = "averaged"`.

Each stratum is cut into thin seams at fixed depths below the surface. A seam has one normal score, correlated with
the others as exp(−2|dz|/θ), and the law of its band turns that score into a modulus. Seams settle in series, so a
cell of the mesh takes the harmonic mean of those that it spans. How much each depth counts is left to the solve:
one even average over a stratum is too stiff in the tail, because the soil under the pipe counts most.
"""

from dataclasses import dataclass, replace
from math import ceil
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from meshes.section import Floats, Indices, Section
from meshes.topology import areas
from montecarlo.random_fields.harmonic_average import harmonic_average, inverse_variance_ratio
from montecarlo.random_fields.local_averages import covariance_of_averages, karhunen_loeve_modes
from montecarlo.variables import Variable, from_normal
from studies.collapse.ground.layers import random_cells, slices_of
from studies.collapse.ground.zones import depth_ranges, zones_of
from studies.collapse.moduli.uniform import CONTRAST
from studies.collapse.schema import CollapseStudy

SEAMS_PER_SCALE = 8
_FEWEST_SEAMS, _MOST_SEAMS = 12, 96


_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


@dataclass(frozen=True, eq=False)
class Seams:
    """The seams of one stratum. They do not depend on the mesh, so one row of scores is one ground on any mesh."""

    edges: Floats
    """Their depths in m, evenly spaced, (seams + 1,)."""
    modes: Floats
    """The seams' own scores are `modes @ scores[columns]`, (seams, seams)."""
    columns: slice
    laws: dict[int, Variable]
    """The law of one seam's modulus, for each of the stratum's random layers."""

    @classmethod
    def of(cls, top: float, bottom: float, scale: float, laws: dict[int, Variable], first_column: int) -> Self:
        count = int(np.clip(ceil(SEAMS_PER_SCALE * (bottom - top) / scale - 1e-6), _FEWEST_SEAMS, _MOST_SEAMS))
        edges, thickness = np.linspace(top, bottom, count + 1), (bottom - top) / count
        covariance = covariance_of_averages(edges[1:] - thickness / 2, np.full(count, thickness), scale)
        averaged = {i: harmonic_average(law, inverse_variance_ratio(law, thickness, scale)) for i, law in laws.items()}
        return cls(
            edges,
            karhunen_loeve_modes(covariance / covariance[0, 0]),
            slice(first_column, first_column + count),
            averaged,
        )

    def shares(self, ranges: Floats) -> Floats:
        """The share of each depth range that lies in each seam, (ranges, seams). The outer seams have no end."""
        edges = np.r_[-np.inf, self.edges[1:-1], np.inf]
        top, bottom = ranges[:, :, None]
        return np.maximum(np.minimum(bottom, edges[1:]) - np.maximum(top, edges[:-1]), 0) / (bottom - top)


def seams_of(study: CollapseStudy, section: Section) -> dict[int, Seams]:
    """For each stratum with a random modulus, over the depths at which it can be soaked."""
    parts, found, column = slices_of(study), {}, 0
    reached = replace(section, soaked=section.soaked | study.soaking.length.random)
    cells = random_cells(study, reached)
    owner, ranges = np.array([part.stratum for part in parts])[section.layer[cells]], depth_ranges(section, cells)
    for stratum in np.unique(owner).tolist():
        laws = {i: part.modulus.variable() for i, part in enumerate(parts) if part.random and part.stratum == stratum}
        own, scale = ranges[:, owner == stratum], study.strata[stratum].saturated.vertical_scale
        assert scale
        found[stratum] = Seams.of(own.min(), own.max(), scale, laws, column)
        column = found[stratum].columns.stop
    return found


@dataclass(frozen=True, eq=False)
class _Layer:
    """From the scores of the ground to the moduli of the zones of one layer."""

    law: Variable
    mean: float
    modes: Floats
    """To the scores of the seams that the layer reaches, (those seams, scores of its stratum)."""
    columns: slice
    shares: Floats
    """(zones, those seams)."""
    zones: Indices

    def compliances(self, scores: Floats, directions: Floats | None) -> Floats:
        """1/E of each seam, (n, seams); with `directions`, its mean over all that lies across them."""
        own = scores[:, self.columns] @ self.modes.T
        if directions is None:
            return self._inverse(own)
        along = np.square(self.modes @ directions[:, self.columns].T).sum(axis=1)
        across = np.sqrt(np.maximum(1 - along, 0))
        return np.asarray(self._inverse(own[:, :, None] + across[:, None] * _NODES) @ _WEIGHTS / _WEIGHTS.sum())

    def _inverse(self, seam_scores: Floats) -> Floats:
        return 1 / np.clip(from_normal(self.law, seam_scores), self.mean / CONTRAST, self.mean * CONTRAST)


@dataclass(frozen=True, eq=False)
class SeamModuli:
    """The modulus of each zone of one mesh."""

    seams: dict[int, Seams]
    layers: tuple[_Layer, ...]
    """Every layer that varies. One that has no soaked cell has no zones."""
    means: Floats
    """Of each zone, as stated in the study."""
    areas: Floats
    directions: Floats | None = None
    """If given, the scores lie along these, and the ground is the mean of all that share them."""

    @classmethod
    def of(cls, study: CollapseStudy, section: Section, seams: dict[int, Seams]) -> Self:
        cells = random_cells(study, section)
        zones, ranges = zones_of(section, cells), depth_ranges(section, cells)
        cell_areas = areas(section.points, section.cells[:, cells])
        zone_areas = np.bincount(zones, cell_areas).astype(float)
        means, layers = np.empty(len(zone_areas)), []
        for index, part in enumerate(slices_of(study)):
            if not part.random:
                continue
            inside, mean = section.layer[cells] == index, part.modulus.expected()
            own = np.unique(zones[inside])
            if not len(own):
                layers.append(_Layer(part.modulus.variable(), mean, np.empty((0, 0)), slice(0), np.empty((0, 0)), own))
                continue
            stratum, means[own] = seams[part.stratum], mean
            in_zone = (zones[inside] == own[:, None]) * cell_areas[inside] / zone_areas[own, None]
            shares = in_zone @ stratum.shares(ranges[:, inside])
            reached = shares.max(axis=0) > 1e-9
            layers.append(
                _Layer(stratum.laws[index], mean, stratum.modes[reached], stratum.columns, shares[:, reached], own)
            )
        return cls(seams, tuple(layers), means, zone_areas)

    @property
    def dimension(self) -> int:
        return sum(len(seams.modes) for seams in self.seams.values())

    def at(self, scores: Floats) -> Floats:
        """(n, zones) moduli."""
        moduli = np.empty((len(scores), len(self.means)))
        for layer in self.layers:
            moduli[:, layer.zones] = 1 / (layer.compliances(scores, self.directions) @ layer.shares.T)
        return moduli

    def slopes(self, scores: Floats) -> Floats:
        """∂E/∂u at one row of scores, (zones, scores)."""
        steps = 1e-3 * np.eye(self.dimension)
        return (self.at(scores + steps) - self.at(scores - steps)).T / 2e-3

    def harmonic_mean(self, moduli: Floats, zones: Indices) -> Floats:
        """Over some zones, by their areas, for each row of moduli."""
        return np.asarray(self.areas[zones].sum() / (1 / moduli[:, zones] @ self.areas[zones]))

    def by_layer(self, scores: Floats) -> Floats:
        """(n, layers that vary) harmonic means."""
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
        return list(range(self.dimension)[self.seams[stratum].columns]) if stratum in self.seams else []

    def of_stratum(self, stratum: int, scores: Floats) -> Floats:
        """The harmonic mean of a stratum's random part, for each row of scores."""
        columns = self.seams[stratum].columns
        zones = np.concatenate([layer.zones for layer in self.layers if layer.columns == columns])
        return self.harmonic_mean(self.at(scores), zones) if len(zones) else np.zeros(len(scores))
