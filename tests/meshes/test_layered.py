import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meshes.grading import graded
from meshes.layered import build_section, plan_grid
from meshes.layered_ground import LayeredGround
from meshes.topology import Topology, areas


@given(
    thicknesses=st.lists(st.floats(0.05, 8), min_size=1, max_size=5),
    left=st.floats(-40, -1),
    right=st.floats(1, 40),
    spread=st.floats(0, 2),
    place=st.floats(0.05, 0.95),
)
def test_mesh_follows_layers_fronts_and_pipe(thicknesses, left, right, spread, place):
    bottoms = np.cumsum(thicknesses)
    depth = bottoms[-1]
    ground = LayeredGround.level(bottoms, 400, place * depth, (left, right), spread)
    section = build_section(plan_grid(ground, depth / 10, mirror=False))
    area = areas(section.points, section.cells)
    assert area.min() > 0
    assert np.bincount(section.layer, area) == pytest.approx(400 * np.array(thicknesses), abs=400 * 1.01e-3)
    assert area[section.soaked].sum() == pytest.approx((right - left + spread * depth) * depth)
    assert -section.points[1, section.pipe] == pytest.approx(place * depth)
    assert (np.diff(section.points[0, section.pipe]) > 0).all()
    assert section.centre == pytest.approx((left + right) / 2)


def test_only_symmetric_ground_is_halved():
    def section(soaked):
        return build_section(plan_grid(LayeredGround.level([5.0], 100, 1.5, soaked, 0.5), 0.5))

    assert section((-10, 10)).mirrored
    assert section((-10, 10)).points[0].min() == 0
    assert not section((-10, 12)).mirrored
    assert section((-10, 12)).points[0].min() == -50


def test_refined_points_nest():
    coarse, fine = (graded(0, 30, lambda x: 0.3 + 0.2 * x, refinement) for refinement in (1, 2))
    assert fine[::2] == pytest.approx(coarse)
    assert np.diff(coarse)[0] == pytest.approx(0.33, rel=0.1)


@given(st.integers(0, 10_000))
def test_sloping_layers_that_thin_out_and_cross_the_pipe(seed):
    rng = np.random.default_rng(seed)
    knots, thicknesses = np.array([-90, -30, 10, 70.0]), rng.uniform(0, 3, (4, 4)) * (rng.random((4, 4)) < 0.7)
    thicknesses[-1] += 4
    levels = np.cumsum(np.vstack([rng.uniform(-2, 2, 4), -thicknesses]), axis=0)
    section = build_section(plan_grid(LayeredGround(knots, levels, levels[0] - 1.5, 240, (-30, 15), 0.7), 0.4))
    topology, x = Topology.of(section.points, section.cells), np.linspace(-120, 120, 2401)
    exact = [np.trapezoid(np.interp(x, knots, row), x) for row in thicknesses]
    assert np.bincount(section.layer, areas(section.points, section.cells), 4) == pytest.approx(exact, rel=0.02, abs=2)
    assert np.ptp(section.points[0, topology.edges[:, topology.surface]], axis=0).sum() == pytest.approx(240)
    assert (topology.edges_along(section.pipe) >= 0).all()
    pipe = section.points[:, section.pipe]
    assert pipe[1] == pytest.approx(np.interp(pipe[0], knots, levels[0] - 1.5))
