"""The solve: on ever finer cells, steps and fibres, until the peaks of strain and stress no longer change."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fem.yielding.batch import Batch
from fem.yielding.cells import Sizes
from fem.yielding.movement import Movement
from fem.yielding.pipes import Pipes
from fem.yielding.response import PipeResponse, on_cells
from meshes.section import Floats, Indices


@dataclass(frozen=True)
class _Level:
    steps: int
    fibres: int
    allowed_jump: float
    """Of the strain between cells, over its peak, on the level after this one."""
    stress_change: float
    """From the level before, that counts as agreement: a share of the largest s of `steel`."""


_LEVELS = (
    _Level(4, 12, 0.02, 0.004),
    _Level(7, 16, 0.01, 0.004),
    _Level(11, 24, 0.005, 0.004),
    _Level(17, 36, 0.003, 0.004),
    _Level(26, 48, 0.002, 0.015),
    _Level(40, 64, 0.0012, 0.03),
    _Level(60, 96, 0.0, 0.03),
)
"""Far beyond yield the neutral axis clings to the nearest fibre, so it takes many of them. A peak of strain may come
and go on the way, so it takes many steps. Where steel has unloaded, its stress is ragged from point to point, so the
last levels ask less of it."""
_STRAIN_CHANGE = 0.01
"""Two levels agree if each peak of strain changes by less than this share of itself."""
_LEAP = 0.04
"""Right after a change as large as this, two levels may agree by luck, so they do not count."""
_LESSER_PEAK = 0.2
"""Of the largest strain. A peak that is smaller than this is judged as if it were this large."""
_LEAST_STRAIN = 1e-7
_GIVE_UP_AFTER = 3
"""Levels in a row with no equilibrium."""

_COUNTS = np.round(8 * 2 ** np.arange(0, 8, 0.25)).astype(int)
"""The numbers of cells in use. Pipes with about as many are solved together."""
_CELLS_AT_ONCE = 20_000
"""Of all pipes in a batch, to bound the memory."""


def solve(pipes: Pipes, movement: Movement) -> PipeResponse:
    """All is NaN for a pipe that finds no stable equilibrium, or whose levels never agree."""
    n = len(pipes)
    if len(movement.ends) != n:
        raise ValueError("the pipes and the movement must be given for the same number of realizations")
    response = PipeResponse.unsolved(n)
    none = np.zeros((n, 1))
    everyone = _Pending(np.arange(n)[:, None], Sizes.first(pipes, movement), PipeResponse.unsolved(n), none, none)
    _refine(everyone, 0, pipes, movement, response)
    return response


@dataclass(frozen=True, eq=False)
class _Pending(Batch):
    """Pipes that need a finer level."""

    rows: Indices
    """Which, (n, 1)."""
    sizes: Sizes
    last: PipeResponse
    """On the level before."""
    failures: Floats
    last_change: Floats
    """Of the strains, between the two levels before."""


def _refine(pending: _Pending, depth: int, pipes: Pipes, movement: Movement, response: PipeResponse) -> None:
    """Solve on one level, and put those that agree with the level before in the `response`. The others go deeper."""
    level = _LEVELS[depth]
    for counts, group in _grouped(pending):
        rows = group.rows[:, 0]
        own_pipes, own_movement = pipes.only(rows), movement.only(rows)
        nodes = group.sizes.nodes(counts, own_movement)
        found, strains = on_cells(own_pipes, own_movement, nodes, level.steps, level.fibres)

        of_strain, of_stress = _changes(found, group.last, own_pipes)
        is_luck = (group.last_change[:, 0] > _LEAP) & (depth + 1 < len(_LEVELS))
        agreed = (of_strain <= _STRAIN_CHANGE) & (of_stress <= level.stress_change) & ~is_luck
        if agreed.any():
            response.put(rows[agreed], found.only(np.flatnonzero(agreed)))
        failures = np.where(found.final.solved[:, None], 0, group.failures + 1)
        left = np.flatnonzero(~agreed & (failures[:, 0] < _GIVE_UP_AFTER))
        if len(left) and depth + 1 < len(_LEVELS):
            sizes = Sizes.after(nodes[left], strains[:, left], level.allowed_jump)
            finer = _Pending(group.rows[left], sizes, found.only(left), failures[left], of_strain[left, None])
            _refine(finer, depth + 1, pipes, movement, response)


def _grouped(pending: _Pending) -> Iterator[tuple[Indices, _Pending]]:
    """In batches, with their numbers of cells in falling order.

    A pipe that needs more than the most is dropped, and so stays unsolved.
    """
    rungs = np.searchsorted(_COUNTS, pending.sizes.counts())
    rows = np.argsort(-rungs, kind="stable")
    rows = rows[rungs[rows] < len(_COUNTS)]
    while len(rows):
        batch, rows = np.split(rows, [_CELLS_AT_ONCE // _COUNTS[rungs[rows[0]]]])
        yield _COUNTS[rungs[batch]], pending.only(batch)


def _changes(fine: PipeResponse, coarse: PipeResponse, pipes: Pipes) -> tuple[Floats, Floats]:
    """The largest relative ones of strain and of stress, each (n,). They are NaN if either level is unsolved.

    A lesser peak of stress that comes and goes between steps does not count.
    """

    def strains(response: PipeResponse) -> Floats:
        return np.hstack([response.final.strain, response.reached.strain])

    def stresses(response: PipeResponse) -> Floats:
        final, reached = (peaks.stress - pipes.steel.hoop / 2 for peaks in (response.final, response.reached))
        return np.column_stack([final, np.abs(reached).max(axis=1)])

    def change(of: Callable[[PipeResponse], Floats]) -> Floats:
        return np.asarray(np.abs(of(fine) - of(coarse)))

    strain = np.maximum(np.abs(strains(fine)).max(axis=1, keepdims=True), _LEAST_STRAIN)
    own = np.maximum(np.abs(strains(fine)), _LESSER_PEAK * strain)
    # Where the steel has unloaded, its stress is a small difference of large strains.
    stress = np.maximum(np.abs(stresses(fine)).max(axis=1, keepdims=True), pipes.ring.modulus * strain / 3)
    return (change(strains) / own).max(axis=1), (change(stresses) / stress).max(axis=1)
