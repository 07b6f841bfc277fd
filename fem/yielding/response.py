"""What a movement does to pipes on given cells."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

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
            return np.column_stack([peaks[:, [top, bottom], 0].max(axis=1), peaks[:, [top, bottom], 1].min(axis=1)])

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

    The final strains at the top and the bottom come too: (2, n, Gauss points).
    """
    response, profiles = with_profiles(pipes, movement, nodes, steps, fibres)
    return response, profiles[:, [kernel.TOP_STRAIN, kernel.BOTTOM_STRAIN]].swapaxes(0, 1)


def gauss_points(nodes: Floats) -> Floats:
    """Their x, (n, 2·cells)."""
    return (nodes[:, :-1, None] + np.diff(nodes)[:, :, None] * kernel.GAUSS).reshape(len(nodes), -1)


def with_profiles(
    pipes: Pipes, movement: Movement, nodes: Floats, steps: int, fibres: int
) -> tuple[PipeResponse, Floats]:
    """As `on_cells`, with all of the kernel's final profiles: (n, series, Gauss points)."""
    steel, soil = pipes.steel, pipes.soil
    along, settlement = movement.at(gauss_points(nodes))
    inputs = kernel.Inputs(
        hardening=steel.hardening,
        at_rest=steel.at_rest,
        moduli=steel.moduli[:, :, 0].T,
        yield_strains=steel.yield_strains[:, :, 0].T,
        springs=np.stack([soil.stiffness, soil.least_slip, soil.greatest_slip], axis=1),
        nodes=nodes,
        ground=np.stack([along, -settlement], axis=2),
        at_ends=movement.at(nodes[:, [0, -1]])[0],
    )
    # The first steps are the shortest, since that is when the soil begins to yield.
    shares = (np.arange(1, steps + 1) / steps) ** 2
    # One layout for all arrays, so that the kernel is compiled once.
    inputs = kernel.Inputs(*(np.array(part, dtype=float, order="C") for part in inputs))
    profiles, *peaks = found = kernel.follow(_ring_of(pipes, fibres), inputs, shares)
    for part in found:
        part[~pipes.stand()] = np.nan
    return PipeResponse(*(Peaks.of_series(part, steel.hoop) for part in peaks)), profiles


def _ring_of(pipes: Pipes, fibres: int) -> kernel.FibreRing:
    """The fibres lie on the circle that gives the ring's own inertia."""
    ring, angles = pipes.ring, np.pi * (np.arange(fibres) + 0.5) / fibres
    radius = ring.diameter / 2
    heights = np.r_[np.sqrt(2 * ring.inertia / ring.area) * np.cos(angles), radius, -radius]
    return kernel.FibreRing(float(ring.area), float(ring.inertia), float(radius), heights, bool(pipes.large_sag))
