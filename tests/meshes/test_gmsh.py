"""Gmsh 4.15 wrote the files in data/meshes/gmsh, all from one drawing and with the options that their names give.

The ground is 300 m long, with lines 1.1, 1.5 (the pipe), 7.3 and 9.3 m deep. Its four surfaces have 3 quadrilaterals,
6 triangles, 3 quadrilaterals and 6 triangles, and run alternate ways round. All are in a group "all" besides their
stratum's (10, 11, 12). The pipe (20) shares an unnamed group 10 with the surface, and a point lies off the plane.
"""

import struct
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meshes import files
from meshes.imported import section_from
from meshes.section import MeshError
from meshes.topology import areas

FOLDER = Path(__file__).parents[1] / "data/meshes/gmsh"
STRATA = ("Topsoil", "Sandy loam", "Stable loam")
SOUND = sorted(path.name for path in FOLDER.iterdir() if path.name not in ("3.msh", "2.2-saveall.msh"))
PLAIN = (FOLDER / "4.1.msh").read_bytes()


def section(data, strata=STRATA, pipe="pipe", suffix=".msh"):
    return section_from(files.read(data, suffix, lambda text: text.decode("latin-1")), strata, pipe, 1.0)


def assert_is_the_drawing(ground, notes):
    assert notes == []
    assert np.bincount(ground.layer).tolist() == [3, 9, 6]
    assert np.bincount(ground.layer, areas(ground.points, ground.cells)) == pytest.approx([330, 1860, 600])
    assert ground.points[:, ground.pipe] == pytest.approx(np.array([[-150, -50, 50, 150], [-1.5] * 4]))


@pytest.mark.parametrize("name", SOUND)
def test_every_way_of_saving_gives_the_drawing(name):
    groups = (("10", "11", "12"), "20") if name.startswith("1-") else (STRATA, "pipe")
    assert_is_the_drawing(*section((FOLDER / name).read_bytes(), *groups, Path(name).suffix))


@given(name=st.sampled_from([name for name in SOUND if name.endswith(".msh")]), share=st.floats(0, 1))
def test_a_file_cut_before_the_end_of_its_elements_is_refused(name, share):
    data = (FOLDER / name).read_bytes()
    end = max(data.find(mark) + len(mark) for mark in (b"$EndElements", b"$ENDELM"))
    with pytest.raises(MeshError, match=r"cut short|not a Gmsh mesh"):
        section(data[: int(share * (end - 1))])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"52 8 21 10 \n", b"", "holds less than it announces"),
        (b"52 8 21 10 \n", b"52 8 21 10\n53 8 21 10\n", "holds more than it announces"),
        (b"52 8 21 10 \n", b"52 8 21 99\n", "nodes that it does not have"),
        (b"\n2 4 2 6\n", b"\n3 4 4 6\n", "cells of type tetra"),
        (b"$EndElements\n", b"$EndElements\n$NodeData\n1\n", r"cut short: \$EndNodeData"),
    ],
)
def test_damage_is_named(old, new, words):
    assert PLAIN.count(old) == 1
    with pytest.raises(MeshError, match=words):
        section(PLAIN.replace(old, new))


def test_other_sections_are_passed_over_whatever_they_hold():
    comments = b"$Comments\n$Nodes\nare below\n$EndComments\n"
    assert_is_the_drawing(*section(comments + PLAIN + b"$NodeData\n1\n$EndNodeData\n"))


def test_format_2_0_has_names_without_a_dimension():
    data = (FOLDER / "2.2-parametric.msh").read_bytes().replace(b"2.2 0 8", b"2 0 8").replace(b'0 10 "gauge"\n', b"")
    for name in (b'20 "pipe"', b'1 "all"', b'10 "Topsoil"', b'11 "Sandy loam"', b'12 "Stable loam"'):
        data = data.replace(b"\n1 " + name, b"\n" + name).replace(b"\n2 " + name, b"\n" + name)
    assert_is_the_drawing(*section(data))


@pytest.mark.parametrize("order", "<>")
def test_binary_format_4_0_in_either_byte_order(order):
    def block(name, layout, *values):
        return b"$%s\n%s\n$End%s\n" % (name, struct.pack(order + layout, *values), name)

    data = b"$MeshFormat\n4 1 8\n" + struct.pack(order + "i", 1) + b"\n$EndMeshFormat\n"
    data += block(b"Entities", "4Qi6dQ2iQ", 0, 0, 1, 0, 7, *[0] * 6, 2, 3, 4, 0)
    data += block(b"Nodes", "2Q3iQ" + "i3d" * 3, 1, 3, 7, 2, 0, 3, 9, 0, 0, 0, 5, 2, 0, 0, 6, 0, 1, 0)
    data += block(b"Elements", "2Q3iQ4i", 1, 1, 7, 2, 2, 1, 1, 5, 6, 9)
    mesh = files.read(data, ".msh", bytes.decode)
    assert mesh.points[mesh.blocks[0].nodes].tolist() == [[[2, 0, 0], [0, 1, 0], [0, 0, 0]]]
    assert mesh.names(lines=False) == ["3", "4"]


def test_a_triangle_that_is_repeated_the_other_way_round_is_one_cell():
    head, rest = (FOLDER / "2.2-parametric.msh").read_text().split("$Elements\n46\n")
    rest = rest.replace("$EndElements", "99 2 2 7 4 10 21 8\n$EndElements")
    assert_is_the_drawing(*section(f"{head}$Elements\n47\n{rest}".encode()))


@pytest.mark.parametrize("binary", [False, True])
def test_an_array_of_element_data_gives_groups(tmp_path, binary):
    tags = [np.array([1, 1])]
    arrays = {"material": [np.array([5.0, 2.0])], "gmsh:physical": tags, "gmsh:geometrical": tags}
    square = meshio.Mesh(np.eye(4, 3), [("triangle", [[0, 1, 3], [1, 2, 3]])], cell_data=arrays)
    with np.printoptions(legacy="1.25"):
        meshio.gmsh.write(tmp_path / "a.msh", square, "2.2", binary=binary)
    (block,) = files.read((tmp_path / "a.msh").read_bytes(), ".msh", bytes.decode).blocks
    assert block.groups["material=2"].tolist() == [False, True]


def test_a_named_group_answers_to_its_number_unless_that_is_a_name():
    assert_is_the_drawing(*section(PLAIN, ("10", "11", "12"), "20"))
    assert_is_the_drawing(*section(PLAIN.replace(b'"Topsoil"', b'"1"'), ("1", "11", "12")))


def test_a_cell_in_two_strata_is_refused_with_both_names_and_the_key():
    with pytest.raises(
        MeshError, match=r'9 cells .* both "all" and "Sandy loam"\. Set strata\[0\]\.group or strata\[1\]'
    ):
        section(PLAIN, ("all", "Sandy loam"))


def test_part_of_a_name_selects_nothing():
    with pytest.raises(MeshError, match=r'no group of surface cells named "loam".*strata\[1\]\.group'):
        section(PLAIN, ("Topsoil", "loam"))


def test_saveall_in_format_2_loses_the_groups_but_not_the_surfaces():
    data = (FOLDER / "2.2-saveall.msh").read_bytes()
    with pytest.raises(MeshError, match=r"Surface1, Surface2.*SaveAll"):
        section(data)
    ground, _ = section(data, [f"Surface{i}" for i in (1, 2, 3, 4)], "Line3")
    assert np.bincount(ground.layer, areas(ground.points, ground.cells)) == pytest.approx([330, 120, 1740, 600])


def test_format_3_is_refused_by_name():
    with pytest.raises(MeshError, match=r"format 3, which is not read; save it as 4\.1"):
        section((FOLDER / "3.msh").read_bytes())
