import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meshes.grading import graded
from meshes.layered import LayeredGround, build_section, plan_grid


def areas(section):
    x, y = section.points[:, section.cells]
    return (x * np.roll(y, -1, 0) - np.roll(x, -1, 0) * y).sum(0) / 2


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
    ground = LayeredGround(tuple(bottoms), 400, place * depth, (left, right), spread)
    section = build_section(plan_grid(ground, depth / 10, mirror=False))
    area = areas(section)
    assert area.min() > 0
    assert np.bincount(section.layer, area) == pytest.approx(400 * np.array(thicknesses))
    assert area[section.soaked].sum() == pytest.approx((right - left + spread * depth) * depth)
    assert -section.points[1, section.pipe] == pytest.approx(place * depth, abs=1.01e-3)
    assert (np.diff(section.points[0, section.pipe]) > 0).all()
    assert section.points[0, section.centre] == pytest.approx((left + right) / 2)


def test_only_symmetric_ground_is_halved():
    def section(soaked):
        return build_section(plan_grid(LayeredGround((5.0,), 100, 1.5, soaked, 0.5), 0.5))

    assert section((-10, 10)).mirrored
    assert section((-10, 10)).points[0].min() == 0
    assert not section((-10, 12)).mirrored
    assert section((-10, 12)).points[0].min() == -50


def test_refined_points_nest():
    coarse, fine = (graded(0, 30, lambda x: 0.3 + 0.2 * x, refinement) for refinement in (1, 2))
    assert fine[::2] == pytest.approx(coarse)
    assert np.diff(coarse)[0] == pytest.approx(0.33, rel=0.1)
