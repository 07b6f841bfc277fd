"""One ground, 4 m long and of two strata 1 m thick with the pipe between them, written in Abaqus's many ways."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meshes import files
from meshes.imported import section_from
from meshes.section import MeshError
from meshes.topology import centroids

GRID = np.array([(x, y) for y in (0, -1, -2) for x in (0, 2, 4)], dtype=float)
CELLS = "*Element, type=CPE4R\n1, 4, 5, 2, 1\n2, 5, 6, 3, 2\n3, 7, 8, 5, 4\n4, 8, 9, 6, 5\n"
LINES = "*Element, type=B21\n5, 4, 5\n6, 5, 6\n"
SETS = "*Elset, elset=Top\n1, 2\n*Elset, elset=Low, generate\n3, 4, 1\n*Elset, elset=pipe\n5, 6,\n"
FITTINGS = (
    "*Node\n1, 2., 5., 3.\n*Element, type=MASS, elset=weight\n1, 1\n*Element, type=SpringA\n2, 1, Site-1.2\n"
    "*Element, type=CONN2D2\n3, , Site-1.5\n*Elset, elset=fittings\n1, 2, 3\n"
)


def nodes(points=GRID):
    return "*Node\n" + "".join(f"{i}, {x!r}, {y!r}\n" for i, (x, y) in enumerate(points.tolist(), 1))


def part(body, name="Site"):
    return f"*Part, name={name}\n{body}*End Part\n"


def instance(rows="", name="Site-1", of="Site"):
    return f"*Instance, name={name}, part={of}\n{rows}*End Instance\n"


def assembly(*cards):
    return f"*Assembly, name=A\n{''.join(cards)}*End Assembly\n"


def assert_is_the_ground(text, strata=("Top", "Low"), axis_depth=None):
    mesh = files.read(text.encode(), ".inp", bytes.decode)
    ground, _ = section_from(mesh, strata, "pipe", 1.0, axis_depth=axis_depth)
    origin = np.array(ground.origin)[:, None]
    cells = sorted(zip(ground.layer, *(centroids(ground.points, ground.cells) + origin).round(6), strict=True))
    assert cells == [(0, 1, -0.5), (0, 3, -0.5), (1, 1, -1.5), (1, 3, -1.5)]
    assert ground.points[:, ground.pipe] + origin == pytest.approx(GRID[3:6].T, abs=1e-6)


BODY = nodes() + CELLS + LINES
FLAT = BODY + SETS
BARE = part(BODY)
ROW = part(nodes(GRID[:6]) + "*Element, type=CPE4, elset=Set-1\n1, 4, 5, 2, 1\n2, 5, 6, 3, 2\n", "Row")
TUBE = part(nodes(GRID[3:6]) + "*Element, type=PIPE31, elset=pipe\n1, 1, 2\n2, 2, 3\n", "Tube")
ROWS = instance("", "Upper", "Row") + instance("0., -1., 0.\n", "Lower", "Row") + instance("", "Tube-1", "Tube")
BY_NAME = "*Elset, elset=Top\nSite-1.1, site-1.2\n*Elset, elset=Low\nSite-1.L\n*Elset, elset=pipe, instance=Site-1\nP\n"
WAYS = {
    "flat": FLAT,
    "upper case": FLAT.upper(),
    "lower case, indented": FLAT.lower().replace("\n", "\n  "),
    "comments among the data": FLAT.replace("\n", "\n** a, b=c\n"),
    "continued keywords": FLAT.replace(", type", ",\n type").replace(", generate", ",\ngenerate"),
    "continued elements": FLAT.replace("1, 4, 5, 2, 1", "1, 4, 5,\n2, 1"),
    "blank and Fortran numbers": FLAT.replace("2, 2.0, 0.0", "2, 0.2D1, 0, 0, 0, 1, 0").replace("4, 0.0,", "4, ,"),
    "sets of sets": FLAT.replace("=Top", '="a, b.c"') + '*Elset, elset=Top\n"A, B.C"\n*Elset, elset=all\nTop, Low\n',
    "a file for something else": FLAT + "*Amplitude, name=A, input=a.txt\n",
    "local axes": "*System\n4, 0, 0, 4, 1, 0\n" + nodes((GRID - [4, 0])[:, ::-1] * [1, -1]) + CELLS + LINES + SETS,
    "a part alone": part(FLAT),
    "an unused solid part": part("*Element, type=C3D4\n1, 1, 2, 3, 4\n", "X") + part(FLAT) + assembly(instance()),
    "meshed on the instance": part("") + assembly(instance(FLAT)),
    "fittings": BARE + assembly(instance(), FITTINGS, SETS.replace("*Elset,", "*Elset, instance=SITE-1,")),
    "sets of the only instance": BARE + assembly(instance(), SETS),
    "dotted names": part(BODY + SETS.replace("Low", "L").replace("pipe", "P").replace("Top", "T"))
    + assembly(instance(), BY_NAME),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_writing_gives_the_ground(way):
    assert_is_the_ground(WAYS[way])


@pytest.mark.parametrize("strata", [("Upper", "Lower"), ("upper.set-1", "Lower.Set-1"), ("Top", "Low")])
def test_instances_that_share_their_numbers_are_kept_apart(strata):
    sets = "*Elset, elset=Top, instance=Upper, generate\n1, 2\n*Elset, elset=Low, instance=Lower\n1, 2\n"
    assert_is_the_ground(ROW + TUBE + assembly(ROWS, sets), strata)


def test_a_material_names_its_cells():
    sections = "*Solid Section, elset=Top, material=Sand\n,\n*Solid Section, elset=Low, material=Clay\n1.,\n"
    assert_is_the_ground(part(FLAT + sections) + assembly(instance()), ("Sand", "Clay"))


@given(st.integers(-360, 360), *[st.integers(-50, 50)] * 4)
def test_an_instance_is_moved_and_then_turned(degrees, tx, ty, ax, ay):
    drawn = (GRID @ [1, 1j] - complex(ax, ay)) * np.exp(-1j * np.radians(degrees)) + complex(ax - tx, ay - ty)
    body = nodes(np.column_stack([drawn.real, drawn.imag])) + CELLS + LINES + SETS
    rows = f"{tx}, {ty}, 0.\n{ax}, {ay}, 0., {ax}, {ay}, 2., {degrees - 9.8e-7}\n"
    assert_is_the_ground(part(body) + assembly(instance(rows)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FLAT + "*INCLUDE, INPUT=more.inp\n", r"\*Include, input=more\.inp"),
        (FLAT + "*Node, input=more.inp\n", "includes another file"),
        (FLAT + "*Ngen\n1, 3\n", r"\*Ngen makes or moves"),
        (FLAT + "*Node\n1, 9, 9\n", "node 1 twice"),
        (FLAT + "*Elset, elset=Top\nMissing\n", "a set Missing"),
        (FLAT.replace("CPE4R", "CAX4"), "element type CAX4"),
        (FLAT.replace("CPE4R", "CPE3"), "does not have the 3 nodes of a CPE3"),
        (BARE + assembly(instance(), "*Elset, elset=Top, instance=Other\n1\n"), "instance Other"),
        (ROW + TUBE + assembly(ROWS, SETS), "add instance="),
        (ROW + TUBE, r"no \*Instance"),
    ],
    ids=range(10),
)
def test_what_cannot_be_read_is_named(text, words):
    with pytest.raises(MeshError, match=words):
        assert_is_the_ground(text)


def test_a_file_that_has_lost_cells_is_not_given_a_pipe_in_what_is_left():
    """Nothing marks the end of the file, and without its last row the ground is still a sound mesh."""
    deeper = nodes(np.vstack([GRID, GRID[:3] - [0, 3]]))
    text = deeper + CELLS.replace("R\n", ", elset=Top\n").replace("3, 7,", "*Element, type=CPE4, elset=Low\n3, 7,")
    with pytest.raises(MeshError, match=r"cut short.* 3 nodes that no cell uses"):
        assert_is_the_ground(text, axis_depth=1.0)
    assert_is_the_ground(text.replace(deeper, nodes()), axis_depth=1.0)


@pytest.mark.parametrize("end", ["*", "*Ele", "*Element, type=B21, elset=pi", "*Elset, elset=pi"])
def test_a_file_that_stops_at_a_keyword_is_cut_short(end):
    with pytest.raises(MeshError, match="cut short"):
        assert_is_the_ground(FLAT + end)
