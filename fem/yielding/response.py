"""What a movement does to pipes on given cells."""

from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Self

import numpy as np

from fem.beams.beam import Ring
from fem.yielding import kernel
from fem.yielding.batch import Batch
from fem.yielding.movement import Movement
from fem.yielding.pipes import Pipes
from meshes.section import Floats, Mask


@dataclass(frozen=True, eq=False)
class Peaks(Batch):
    """Anywhere along the pipe. Each is (n, 2): the greatest and the least, or NaN for a pipe that is unsolved."""

    strain: Floats
    """At the outside of the ring: that which the movement adds."""
    stress: Floats
    """There: the whole σ_l, in Pa."""
    force: Floats
    """That which the movement adds, in N."""
    settlement: Floats
    slope: Floats

    @classmethod
    def unsolved(cls, count: int) -> Self:
        return cls(**{field.name: np.full((count, 2), np.nan) for field in fields(cls)})

    @classmethod
    def of_series(cls, peaks: Floats, hoop: Floats) -> Self:
        """From those of the kernel, (n, series, 2)."""

        def of_either(top: int, bottom: int) -> Floats:
            either = np.maximum(peaks[:, top], peaks[:, bottom])
            either[:, 1] = np.minimum(peaks[:, top, 1], peaks[:, bottom, 1])
            return np.asarray(either)

        return cls(
            strain=of_either(kernel.TOP_STRAIN, kernel.BOTTOM_STRAIN),
            stress=of_either(kernel.TOP_STRESS, kernel.BOTTOM_STRESS) + hoop / 2,
            force=peaks[:, kernel.FORCE],
            settlement=peaks[:, kernel.SETTLEMENT],
            slope=peaks[:, kernel.SLOPE],
        )

    @property
    def solved(self) -> Mask:
        return np.asarray(~np.isnan(self.strain[:, 0]))


@dataclass(frozen=True, eq=False)
class PipeResponse(Batch):
    final: Peaks
    """Under the whole movement."""
    reached: Peaks
    """At any step on the way. Stretching may ease a bend again, but the pipe has had to bear it."""

    @classmethod
    def unsolved(cls, count: int) -> Self:
        return cls(Peaks.unsolved(count), Peaks.unsolved(count))


def on_cells(pipes: Pipes, movement: Movement, nodes: Floats, steps: int, fibres: int) -> tuple[PipeResponse, Floats]:
    """With no check of the `nodes`, (n, cells + 1), the `steps`, or the `fibres` in half of the ring.

    A pipe with fewer cells than the others repeats its last node. The final strains at the top and the bottom come
    too: (2, n, Gauss points).
    """
    response, profiles = with_profiles(pipes, movement, nodes, steps, fibres)
    return response, profiles[:, kernel.TOP_STRAIN : kernel.BOTTOM_STRAIN + 1].swapaxes(0, 1)


def gauss_points(nodes: Floats) -> Floats:
    """Their x, (n, 2·cells)."""
    starts, lengths = nodes[:, :-1], nodes[:, 1:] - nodes[:, :-1]
    points = np.empty((len(nodes), 2 * lengths.shape[1]))
    for side, share in enumerate(kernel.GAUSS):
        points[:, side::2] = starts + share * lengths
    return points


def with_profiles(
    pipes: Pipes, movement: Movement, nodes: Floats, steps: int, fibres: int
) -> tuple[PipeResponse, Floats]:
    """As `on_cells`, with all of the kernel's final profiles: (n, series, Gauss points)."""
    ring, steel, soil = pipes.ring, pipes.steel, pipes.soil
    along, settlement = movement.at(np.hstack([gauss_points(nodes), nodes[:, :1], nodes[:, -1:]]))
    inputs = kernel.Inputs(
        steel=np.hstack([steel.hardening, steel.at_rest]),
        moduli=steel.moduli[:, :, 0].T,
        yield_strains=steel.yield_strains[:, :, 0].T,
        springs=np.hstack([soil.stiffness, soil.least_slip, soil.greatest_slip]),
        nodes=nodes,
        along=along,
        settlement=settlement,
    )
    # The first steps are the shortest, since that is when the soil begins to yield.
    shares = (np.arange(1, steps + 1) / steps) ** 2
    profiles, final, reached, solved = kernel.follow(_fibres_of(ring, fibres, pipes.large_sag), inputs, shares)
    unsolved = ~(solved & pipes.stand())
    profiles[unsolved] = final[unsolved] = reached[unsolved] = np.nan
    return PipeResponse(Peaks.of_series(final, steel.hoop), Peaks.of_series(reached, steel.hoop)), profiles


@lru_cache(maxsize=64)
def _fibres_of(ring: Ring, fibres: int, large_sag: bool) -> kernel.FibreRing:
    return kernel.fibre_ring(ring.area, ring.inertia, ring.diameter, fibres, large_sag=large_sag)
