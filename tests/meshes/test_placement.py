"""The geometry of a placed pipe. tests/studies/test_geometry.py holds its stress against our own mesh."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from meshes.imported import grouped_from, section_from
from meshes.pipe_line import check_pipe
from meshes.placement.axis import PipeAxis
from meshes.placement.placing import PlacementError, check_division, place_pipe
from meshes.section import MeshError, Section
from meshes.topology import Topology, areas, badly_shaped

ROWS = np.array([0, 0.8, 1.6, 2.6, 3.8, 5, 6.5])
"""Depths of the mesh's lines before they are disturbed. The third and the fifth divide the strata."""
GRADED_ROWS = np.array([0, 0.1, 0.3, 2.6, 2.8, 6.3, 6.5])
EVEN = (1,) * 12
"""The widths of the columns, in proportion."""


def ground(seed=0, triangles=0.0, jitter=0.0, width=2.0, slope=0.0, hill=0.0, dip=0.0, columns=EVEN, rows=ROWS):
    """12 columns. A share of the cells is in `triangles`, and the rows dip against a surface that slopes and bends."""
    random = np.random.default_rng(seed)
    column, depth = np.meshgrid(np.arange(13.0), rows)
    column[1:-1, 1:-1] += jitter * random.uniform(-1, 1, (5, 11))
    depth[[1, 3, 5]] += np.diff(rows).min() * jitter * random.uniform(-1, 1, (3, 13))
    x = width * np.interp(column, range(13), np.cumsum([0, *columns]))
    y = slope * x + hill * np.sin(column / 2) - depth * (1 + dip * (column / 6 - 1))
    number = np.arange(x.size).reshape(x.shape)
    cells, layer = [], []
    for row, i in np.ndindex(6, 12):
        a, b, c, d = np.roll([*number[row + 1, i : i + 2], *number[row, i : i + 2][::-1]], random.integers(4))
        pieces = [[a, b, c, c], [a, c, d, d]] if random.random() < triangles else [[a, b, c, d]]
        cells += pieces
        layer += [row // 2] * len(pieces)
    points = np.array([x.ravel(), y.ravel()])
    return Section(points, np.transpose(cells), np.array(layer), np.zeros(len(layer), bool), np.zeros(0, int))


def boundaries(section, x):
    """The y of the surface, of the two boundaries between strata and of the base, at each x."""
    topology = Topology.of(section.points, section.cells)
    edges = topology.interfaces(section.layer)
    lines = []
    for upper in (-1, 0, 1, 2):
        on_line = np.append(section.layer, -1)[topology.above[edges]] == upper
        line = section.points[:, np.unique(topology.edges[:, edges[on_line]])]
        lines.append(np.interp(x, *line[:, line[0].argsort()]))
    return np.array(lines)


def thinnest(section):
    """The least height of a cell over its longest side."""
    corners = section.points[:, section.cells]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=0).max(axis=0)
    return (areas(section.points, section.cells) / longest).min()


GROUNDS = st.builds(
    ground,
    seed=st.integers(0, 10_000),
    triangles=st.sampled_from([0, 0.5, 1]),
    jitter=st.sampled_from([0, 0.05, 0.2]),
    width=st.sampled_from([1, 3, 20]),
    slope=st.sampled_from([0, 0.02, -0.1]),
    hill=st.sampled_from([0, 0.3]),
    dip=st.sampled_from([0, 0.01, 0.3]),
    columns=st.sampled_from([EVEN, (5, 5, *[1] * 8, 5, 5), (30, *[1] * 11), (27, 9, 3, *[1] * 6, 10, 1, 10)]),
    rows=st.sampled_from([ROWS, GRADED_ROWS]),
).filter(lambda section: not badly_shaped(section.points, section.cells).any())
BESIDE_A_LINE = st.builds(np.add, st.sampled_from(ROWS[1:5]), st.sampled_from([0, 1e-7, -2e-3, 9e-3, -0.011, 0.05]))


@given(GROUNDS, st.floats(0.3, 4.2) | BESIDE_A_LINE)
def test_the_pipe_lies_at_its_depth_in_a_sound_mesh_of_the_same_ground(before, depth):
    after = place_pipe(before, depth).section
    check_pipe(after)
    x, y = after.points[:, after.pipe]
    assert boundaries(before, x)[0] - y == pytest.approx(depth, abs=1e-3)

    # It passes every check of a user's mesh with its own pipe line: no holes, overlaps, folds or loose nodes.
    again, notes = section_from(grouped_from(after, list("abc"), "pipe"), list("abc"), "pipe", 1.0)
    assert (notes, again.points.shape, len(again.pipe)) == ([], after.points.shape, len(after.pipe))

    everywhere = np.union1d(before.points[0], after.points[0])
    moved = np.abs(boundaries(after, everywhere) - boundaries(before, everywhere)).max(axis=1)
    assert (moved <= np.array([0, 0.01, 0.01, 0]) + 1e-9).all()

    # The pipe is as finely divided as the columns that it passes, so fine ones keep their nodes beside coarse ones.
    drawn = before.points[0, :13]
    widest_nearby = sliding_window_view(np.pad(np.diff(drawn), 1), 3).max(axis=1)
    at_middles = np.diff(x)[np.searchsorted(x, (drawn[:-1] + drawn[1:]) / 2) - 1]
    assert (at_middles <= 2 * widest_nearby).all()


@pytest.mark.parametrize("coarse", [5, 30])
def test_fine_columns_beside_coarse_ones_all_keep_their_node_on_the_pipe(coarse):
    before = ground(columns=(coarse, coarse, *[1] * 8, coarse, coarse))
    after = place_pipe(before, 1.2).section
    assert after.points[0, after.pipe] == pytest.approx(before.points[0, :13])


@given(st.integers(0, 10_000), st.sampled_from([0, 0.5, 1]), st.floats(0.5, 1.1) | st.floats(2.1, 3.3))
def test_away_from_boundaries_the_cut_leaves_no_slivers(seed, triangles, depth):
    before = ground(seed, triangles, jitter=0.2)
    after = place_pipe(before, depth).section
    assert thinnest(after) > thinnest(before) / 8
    assert np.diff(after.points[0, after.pipe]).min() > 0.1 * 2.0


@pytest.mark.parametrize("depth", [0.8, 1.6, 2.6004])
def test_a_mesh_line_is_used_as_it_is(depth):
    before = ground(triangles=0.5, slope=0.05)
    placed = place_pipe(before, depth)
    assert placed.section.points is before.points
    assert placed.section.cells is before.cells
    assert "on a line of the mesh" in placed.note("abc")


@pytest.mark.parametrize(("depth", "cut", "moved"), [(0.85, 0, 13), (1.2, 12, 0), (1.605, 0, 13), (1.62, 12, 0)])
def test_a_near_line_moves_but_a_boundary_only_within_its_tolerance(depth, cut, moved):
    assert f"{cut} cells were cut and {moved} nodes moved" in place_pipe(ground(), depth).note("abc")


def test_a_cut_just_beside_a_boundary_leaves_no_short_lengths_of_pipe():
    after = place_pipe(ground(triangles=1), 1.62).section
    assert np.diff(after.points[0, after.pipe]) == pytest.approx(np.full(12, 2.0))


@pytest.mark.parametrize("depth", [0.9, 1.3, 1.58, 2.1, 3.75])
def test_a_slanting_line_of_the_mesh_stays_straight(depth):
    """It may be a wetting front."""
    before = ground(triangles=0.5, jitter=0.2, width=4)
    x, y = before.points.copy()
    x[6::13] = 24 - 0.3 * y[6::13]
    after = place_pipe(replace(before, points=np.array([x, y])), depth).section
    beyond = (after.points[0] - 24 + 0.3 * after.points[1])[after.cells]
    assert not ((beyond.min(axis=0) < -1e-9) & (beyond.max(axis=0) > 1e-9)).any()


@pytest.mark.parametrize(
    ("pipe", "words"),
    [
        (range(13, 25), "from one side"),
        (range(25, 12, -1), "from one side"),
        ([13, 14, 25], "leaves the edges of the cells near x = 2 m"),
        (range(13), "lacks a cell above or below"),
    ],
)
def test_a_pipe_that_is_no_buried_chain_of_edges_is_refused(pipe, words):
    with pytest.raises(MeshError, match=words):
        check_pipe(replace(ground(), pipe=np.array(pipe)))


def test_a_pipe_that_passes_a_node_by_is_refused():
    section = place_pipe(ground(), 0.8).section
    with pytest.raises(MeshError, match="not joined to a node that lies on it near x = 3 m"):
        check_pipe(replace(section, points=np.c_[section.points, [3, -0.8]]))


def test_a_placed_pipe_far_coarser_than_the_drawn_cells_is_refused():
    drawn = ground()
    axis = PipeAxis.below(Topology.of(drawn.points, drawn.cells), 0.8)
    with pytest.raises(PlacementError, match="as finely as the cells beyond x = 2 m"):
        check_division(replace(drawn, pipe=np.array([13, 14, 25])), drawn, axis)


def test_a_pipe_below_the_thinnest_ground_is_refused():
    with pytest.raises(PlacementError, match=r"4\.55 m deep at its thinnest"):
        place_pipe(ground(dip=0.3), 5)


def test_a_bend_of_the_surface_that_the_cells_cannot_follow_is_told_or_refused():
    def with_mound(height):
        points = np.array([[0, 10, 20, 0, 20, 0, 20], [0, height, 0, -1, -1, -5, -5]], dtype=float)
        cells = np.array([[3, 1, 0, 0], [3, 4, 1, 1], [4, 2, 1, 1], [5, 6, 4, 3]]).T
        return Section(points, cells, np.zeros(4, int), np.zeros(4, bool), np.zeros(0, int))

    assert "off by up to 0.2 m" in place_pipe(with_mound(0.2), 3).note("a")
    with pytest.raises(PlacementError, match="too coarse"):
        place_pipe(with_mound(1), 3)
