"""The kernel follows several yielding pipes at once. None may feel the others."""

import numpy as np
import pytest

from fem.beams.beam import Ring
from fem.yielding.cells import Sizes
from fem.yielding.movement import SharpStep
from fem.yielding.pipes import Pipes, SoilSprings
from fem.yielding.response import on_cells
from fem.yielding.steel import SteelLaw

pytestmark = pytest.mark.slow

E = 210e9


@pytest.mark.parametrize("fibres", [7, 16])
def test_a_pipe_gives_the_same_bits_alone_as_among_others(fibres):
    """Its neighbours have more cells or fewer, stay elastic, yield far, or have no equilibrium at all."""
    settlement = np.array([0.01, 1.5, np.nan, 0.4, -0.9, 2.5, 0.7])
    counts, each = np.array([30, 12, 20, 41, 17, 24, 9]), np.ones(7)
    steel = SteelLaw.ramberg_osgood(E, np.linspace(300e6, 500e6, 7), 600e6, 150e6, 40e6)
    pipes = Pipes(Ring(0.53, 0.009, E), steel, SoilSprings.given(8e6 * each, 4e6, 20e3, 35e3, 200e3))
    steps = SharpStep.between(-150, 170, settlement, 0.1 * settlement)

    def solved(rows):
        own, moved = pipes.only(rows), steps.only(rows)
        nodes = Sizes.first(own, moved).nodes(counts[rows], moved)
        response, strains = on_cells(own, moved, nodes, 3, fibres)
        finer = Sizes.after(nodes, strains, 0.02).nodes(50, moved)
        return np.hstack([*vars(response.final).values(), *vars(response.reached).values(), finer])

    together = solved(np.arange(7))
    assert np.isnan(together[:, 0]).tolist() == np.isnan(settlement).tolist()
    np.testing.assert_array_equal(together, np.vstack([solved(row) for row in np.arange(7)[:, None]]))
