"""What a report shows of a pipe that yields."""

from types import SimpleNamespace

import pytest

import pipesoil
from pipesoil.views.collapse import tables
from pipesoil.views.collapse.ground_figures import yield_levels

CHECK = SimpleNamespace(
    unknowns=9, strain_change=0.01, stress_change=0.0, settlement_change=0.0, probability_factor=None, converged=True
)
SOLVED = SimpleNamespace(wall=0.01, mesh_check=CHECK)


@pytest.fixture(scope="module")
def study():
    return pipesoil.load("kherson-strain")


def test_the_mesh_check_has_the_factor_that_the_verdict_allows_for(study):
    judged = SimpleNamespace(left_out={"finer_strain": 5e-8}, failure=SimpleNamespace(probability=2e-7))
    (grid,) = tables.mesh_checks(study, [SOLVED], [judged])
    assert dict(zip(grid.header, grid.rows[0], strict=True))["Factor on Q"] == "1.250"


def test_a_solve_has_no_q_and_so_no_column_for_it(study):
    (grid,) = tables.mesh_checks(study, [SOLVED])
    assert "Factor on Q" not in grid.header
    assert len(grid.rows[0]) == len(grid.header)


def test_both_yield_levels_lie_on_the_von_mises_ellipse(study):
    hoop = study.operation.pressure.expected() * (study.pipe.diameter - 0.02) / 0.02
    low, high = yield_levels(study, 0.01)
    assert low < 0 < high
    for axial in (low, high):
        assert (axial**2 - axial * hoop + hoop**2) ** 0.5 == pytest.approx(study.steel.yield_strength.expected())


@pytest.mark.slow
def test_the_stress_figure_has_the_compressive_level(study):
    ax = pipesoil.solve(study.vary(wall="30 mm")).figure("stress").axes[0]
    levels = [line.get_ydata()[0] for line in ax.lines if line.get_label() == "Yield with the hoop stress"]
    assert levels == pytest.approx([level / 1e6 for level in yield_levels(study, 0.03)])
