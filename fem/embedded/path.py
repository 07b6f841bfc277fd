"""The load path from no soaking to the whole of it, in steps that shorten where the strain grows fast."""

from collections.abc import Iterator

import numpy as np

from fem.embedded.equilibrium import Equilibrium, PipeState
from fem.solvers.affine import SolverError
from fem.solvers.contact import STEPS
from fem.solvers.spring_law import BEARING
from meshes.section import Floats

_STRAIN_STEP, _STRAIN_GROWTH = 1e-3, 0.2
"""A step should add no more than this strain at any point, or this share of the peak strain if that is more."""
_TOO_LONG = 2.0
"""A step that adds this many times as much is taken again."""
_SHORTEST = 1e-4
"""A pipe that needs a shorter step than this snaps through to another shape, which counts as buckling."""
_CAREFUL_AFTER, _GIVE_UP_AFTER = 2, 8
"""Failures in a row, each of which halves the step."""
_MOST_TRIES = 400


def load_path(equilibrium: Equilibrium, fineness: float = 1.0) -> Iterator[tuple[PipeState, Floats]]:
    """The state after each step, with the stress that it adds at top and bottom, (2, points).

    `fineness` divides every step. Raises SolverError if no stable equilibrium is found, even in small ones.
    """
    rings, longest = equilibrium.rings, 1 / (STEPS * fineness)
    state = rate = equilibrium.at_rest()
    branch = np.full(len(state.soil), BEARING, dtype=np.intp)
    share, size, peak, failures = 0.0, longest, 0.0, 0
    allowed = _STRAIN_STEP / fineness
    for _ in range(int(_MOST_TRIES * fineness)):
        aim = 1.0 if share + 1.3 * size > 1 else share + size
        size = aim - share
        found = equilibrium.near(state.moved(rate, size), branch, aim, careful=failures >= _CAREFUL_AFTER)
        if found is None:
            size, failures = size / 2, failures + 1
            if failures >= _GIVE_UP_AFTER:
                break
            continue
        change = found[0].moved(state, -1.0)
        added = float(np.abs(rings.outer_strains(change.strains)).max())
        if added > _TOO_LONG * allowed:
            size *= max(allowed / added, 0.1)
            if size < _SHORTEST:
                break
            continue

        (state, branch), share, failures = found, aim, 0
        rate = PipeState(*(part / size for part in change))
        equilibrium.springs.yield_to(equilibrium.slips(state))
        yield state, rings.yield_to(state.strains)
        if share == 1:
            return
        peak = max(peak, float(np.abs(rings.outer_strains(state.strains)).max()))
        allowed = max(_STRAIN_STEP, _STRAIN_GROWTH * peak) / fineness
        size = min(longest, 2 * size, size * allowed / max(added, 1e-300))
    raise SolverError("the yielding pipe found no equilibrium, even in small steps; it may buckle or break out")
