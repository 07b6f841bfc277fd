"""Solves of one yielding pipe in one meshed ground, a realization at a time."""

from dataclasses import dataclass

import numpy as np

from fem.beams import beam
from fem.embedded.cells import OF_CELL, PER_CELL, pipe_cells
from fem.embedded.equilibrium import Equilibrium, PipeState
from fem.embedded.interface import SoilInterface
from fem.embedded.path import load_path
from fem.embedded.rings import SteelRings
from fem.ground.numbering import tangents
from fem.ground.outputs import centre_of_pipe
from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.spring_law import SpringLaw
from fem.yielding.kernel import fibre_ring
from fem.yielding.steel import SteelLaw
from meshes.section import Floats

_PANELS, _FIBRES = 4, 32
"""Of four intervals each, in a cell; and in half of the ring."""
_BONDING = 1e4
"""How many times stiffer than contact springs those are that stand for a bond. They never yield."""
_NEVER = 1e100
"""A capacity, in N."""


@dataclass(frozen=True, eq=False)
class PipeSolution:
    """All is what soaking adds."""

    strain: Floats
    stress: Floats
    """Of the top fibre and of the bottom one under the whole soaking, (2, stations). Stress is in Pa."""
    envelope: Floats
    """The highest and the lowest strain of either fibre at any step, (2, stations)."""
    strain_reached: Floats
    stress_reached: Floats
    """The highest and the lowest at any point and step, each of the top and the bottom: (2, 2)."""
    settlement: Floats
    """As `OutputLayout.pipe_settlement`, in m."""
    soil_strain: float
    """The largest of any layer under the centre of the zone."""
    slips: Floats
    """In m, in the order of `Springs`."""
    on_soil: Floats
    """The pipe's forces there, per metre of effective width, in N/m."""
    slope: float
    """The largest rotation of the pipe. Its stretching is right up to about a quarter."""


class EmbeddedPipe:
    """`fineness` multiplies the load steps, the points of a cell and the fibres. The force of `pipe` is not used."""

    def __init__(self, ground: SoakedGround, interface: SoilInterface, pipe: Embedding, fineness: int = 1) -> None:
        ring = pipe.ring
        self._interface, self._width, self._fineness = interface, pipe.width, fineness
        self._cells = pipe_cells(ground.axis, ring, _PANELS * fineness)
        self._ring = fibre_ring(ring.area, ring.inertia, ring.diameter, _FIBRES * fineness)
        self.stations = beam.stations(ground.axis)

        springs = ground.springs(pipe)
        stiffness, upper, lower = (pipe.width * part for part in (springs.stiffness, springs.upper, springs.lower))
        if pipe.capacities is None:
            stiffness, upper, lower = _BONDING * stiffness, np.full_like(upper, _NEVER), np.full_like(lower, _NEVER)
        self._springs = stiffness, upper, lower, springs.gaps
        self._tangents, self._to_centre = tangents(ground.axis), centre_of_pipe(ground.section, ground.soil).toarray()

    def solve(self, coefficients: Floats, steel: SteelLaw, row: int = 0, tension: float = 0.0) -> PipeSolution:
        """For the soil's moduli, one `row` of the steel, and the operating force in N that is to act on bending.

        Raises SolverError if there is no stable equilibrium.
        """
        cells, soil = self._cells, self._interface.condensed(coefficients)
        rings = SteelRings(self._ring, steel, row, len(cells.lengths) * len(cells.weights))
        stiffness = self._width * soil.stiffness
        equilibrium = Equilibrium(cells, rings, SpringLaw(*self._springs), stiffness, soil.free_field, tension)

        steps = list(load_path(equilibrium, self._fineness))
        state, _ = steps[-1]
        # (steps, strain or stress, fibres, points)
        profiles = self._joined(np.array([(rings.outer_strains(one.strains), stress) for one, stress in steps]))
        at_stations = slice(None, None, _PANELS * self._fineness)
        # Elastic steel is read at the stations of the elastic beam. Where it yields, its peaks are sharper.
        is_read = self._joined(rings.has_yielded.astype(float)) > 0
        is_read[at_stations] = True
        read, strains = profiles[..., is_read], profiles[:, 0, :, at_stations]
        strain_reached, stress_reached = np.stack([read.max(axis=(0, 3)), read.min(axis=(0, 3))], axis=1)

        on_soil, settlement = equilibrium.on_soil(state, 1.0) / self._width, self._settlement(state)
        return PipeSolution(
            strain=strains[-1],
            stress=profiles[-1, 1, :, at_stations],
            envelope=np.array([strains.max(axis=(0, 1)), strains.min(axis=(0, 1))]),
            strain_reached=strain_reached,
            stress_reached=stress_reached,
            settlement=np.r_[self._to_centre @ settlement, settlement],
            soil_strain=float(np.abs(self._interface.layer_strains(soil, on_soil)).max()),
            slips=equilibrium.slips(state),
            on_soil=on_soil,
            slope=self._slope(state),
        )

    def _joined(self, values: Floats) -> Floats:
        """Along the pipe, from the points of each cell on the last axis. Where two cells meet it is their mean."""
        by_cell = values.reshape(*values.shape[:-1], len(self._cells.lengths), -1)
        starts = by_cell[..., :-1].copy()
        starts[..., 1:, 0] = (starts[..., 1:, 0] + by_cell[..., :-1, -1]) / 2
        return np.concatenate([starts.reshape(*values.shape[:-1], -1), values[..., -1:]], axis=-1)

    def _settlement(self, state: PipeState) -> Floats:
        cos, sin = self._tangents
        across, along = np.split(state.nodal[self._cells.at_springs], [len(cos)])
        return np.asarray(-across * cos - np.r_[0, along, 0] * sin)

    def _slope(self, state: PipeState) -> float:
        chords = self._cells.chords
        of_cells = state.nodal[PER_CELL * np.arange(len(chords))[:, None] + np.arange(OF_CELL)]
        return float(np.abs(chords @ of_cells[:, :, None]).max())
