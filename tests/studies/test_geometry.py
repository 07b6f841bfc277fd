import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipesoil
from meshes import files
from meshes.grouped import Block, GroupedMesh
from pipesoil import InputError
from studies.collapse.ground.mesh_checks import too_coarse
from studies.collapse.ground.profiles import profile_of

GMSH41 = Path(__file__).parents[1] / "data/poltava-gmsh41.msh"
"""The Poltava section, meshed coarsely by Gmsh with triangles and quadrilaterals."""
NO_PIPE_LINE = Path(__file__).parents[1] / "data/meshes/no-pipe-line.msh"
"""The same with cells of 2 m in the soaked zone, and lines only on the wetting fronts and between the strata."""
CASES = Path(__file__).parents[1] / "data/meshes/cases"
"""One ground on two meshes, one in Abaqus files and one in Gmsh files."""

BANDS = [{"pressure": ["0 kPa", "60 kPa"], "value": "2 MPa"}, {"pressure": ["60 kPa", "200 kPa"], "value": "4 MPa"}]


def figures(study):
    d = pipesoil.solve(study).designs[0]
    return [d.pipe_settlement, d.ground_settlement.centre, d.differential_stress.max, d.differential_stress.min]


def on(study, path, unit="m"):
    return study.vary({"mesh": {"file": Path(path).absolute(), "unit": unit}, "model.refinement": 1})


def borehole(position, thicknesses, level=0):
    return {"position": f"{position} m", "ground_level": f"{level} m", "thicknesses": [f"{h} m" for h in thicknesses]}


@pytest.fixture(scope="module")
def sloping():
    changes = {"model.refinement": 0.4, "model.effective_width": "6 m", "strata[0].name": 'Чорнозем, "top" <&>'}
    return pipesoil.load("sloping").vary(changes, wall="17 mm")


@pytest.fixture(scope="module")
def exported(small, tmp_path_factory):
    path = tmp_path_factory.mktemp("mesh") / "site.msh"
    pipesoil.export_mesh(small.vary({"model.refinement": 0.3}), path)
    return path


def test_identical_boreholes_at_map_coordinates_are_level_ground(small):
    study = small.vary({"model.refinement": 1})
    holes = [borehole(x, (1.1, 6.2, 2), 212.3) for x in (5_432_000, 5_432_090)]
    assert figures(study.vary({"boreholes": holes})) == pytest.approx(figures(study), rel=2e-3)


def test_a_site_and_its_mirror_image_agree(small):
    def site(side):
        holes = [borehole(-60 * side, (2.5, 0, 5), 3), borehole(60 * side, (0.5, 8, 2))]
        return small.vary({"boreholes": holes, "soaking.centre": f"{20 * side} m"})

    assert figures(site(1)) == pytest.approx(figures(site(-1)), rel=1e-6)


@pytest.mark.parametrize("suffix", files.SUFFIXES)
def test_our_mesh_read_back_gives_the_same_result(small, sloping, tmp_path, suffix):
    banded = small.vary({"strata[1].saturated.modulus": BANDS, "soaking.improved_depth": "2 m"})
    for i, study in enumerate((banded, sloping)):
        pipesoil.export_mesh(study, tmp_path / f"{i}{suffix}")
        assert figures(on(study, tmp_path / f"{i}{suffix}")) == pytest.approx(figures(study), rel=1e-6)


def test_an_unstructured_gmsh_mesh_agrees_with_ours_and_closer_when_halved(poltava):
    study = poltava.vary(wall="17 mm")
    ours = figures(study.vary({"model.refinement": 2}))
    assert figures(on(study, GMSH41)) == pytest.approx(ours, rel=5e-3)
    assert figures(on(study, GMSH41).vary({"model.refinement": 2})) == pytest.approx(ours, rel=1e-3)


def read(path):
    return files.read(path.read_bytes(), path.suffix, bytes.decode)


def test_quadratic_cells_in_millimetres_drawn_upright_with_a_spare_node(small, exported, tmp_path):
    mesh = read(exported)
    points, cells, sets = [mesh.points, [[9e3, 9e3, 0]]], [], []
    for block in mesh.blocks:
        ends = block.nodes[:, :1] if block.kind == "line" else block.nodes
        middles = (mesh.points[ends] + mesh.points[np.roll(block.nodes, -1, axis=1)[:, : ends.shape[1]]]) / 2
        numbers = sum(map(len, points)) + np.arange(ends.size).reshape(ends.shape)
        points.append(middles.reshape(-1, 3))
        cells.append(({"line": "line3", "quad": "quad8"}[block.kind], np.hstack([block.nodes, numbers])))
        sets.append(block.groups)
    flags = {
        name: [s.get(name, 0 * c[:, 0]).astype(int) for s, (_, c) in zip(sets, cells, strict=True)]
        for name in {n for s in sets for n in s}
    }
    meshio.vtu.write(tmp_path / "a.vtu", meshio.Mesh(1000 * np.vstack(points)[:, [0, 2, 1]], cells, cell_data=flags))
    assert figures(on(small, tmp_path / "a.vtu", "mm")) == pytest.approx(figures(on(small, exported)), rel=1e-6)


def test_an_abaqus_file_as_cae_writes_it(small, tmp_path):
    pipesoil.export_mesh(small, tmp_path / "plain.inp")
    text, sets = (tmp_path / "plain.inp").read_text().replace("CPE4", "cpe4r"), ""
    for card in text.split("*Element")[1:]:
        head, first, *_, last = card.strip().split("\n")
        name = head.split("elset=")[1]
        text = text.replace(f", elset={name}", "")
        sets += f"*Elset, elset={name.upper().replace(' ', '_')}, instance=Part-1-1, generate\n"
        sets += f"{first.split(',')[0]}, {last.split(',')[0]}, 1\n"
    assembly = f"*Assembly, name=A\n*Instance, name=Part-1-1, part=Part-1\n*End Instance\n{sets}*End Assembly\n"
    text = f"*Heading\n** Überschrift\n*Part, name=Part-1\n{text}*End Part\n{assembly}"
    (tmp_path / "cae.inp").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    assert figures(on(small, tmp_path / "cae.inp")) == pytest.approx(figures(small), rel=1e-6)


def spoiled(mesh, fault):
    points, (soil, line) = mesh.points.copy(), mesh.blocks
    soil, line = (replace(block, nodes=block.nodes.copy()) for block in (soil, line))
    inner = np.flatnonzero(soil.groups["Sandy loam"])[40]
    keep = np.ones(len(soil.nodes), dtype=bool)
    match fault:
        case "reversed cell":
            soil.nodes[inner] = soil.nodes[inner, ::-1]
        case "folded cell":
            soil.nodes[inner] = soil.nodes[inner, [0, 2, 1, 3]]
        case "hole":
            keep[inner] = False
        case "loose pipe":
            points = np.vstack([points, points - [0, 0.1, 0]])
            line = replace(line, nodes=line.nodes + len(mesh.points))
        case "broken pipe":
            line = replace(line, nodes=np.delete(line.nodes, 5, axis=0))
        case "short pipe":
            line = replace(line, nodes=line.nodes[2:])
    names = np.array(list(soil.groups))[np.argmax(list(soil.groups.values()), axis=0)].astype(object)
    names[inner] = "lens" if fault == "unknown group" else names[inner]
    blocks = [Block("quad", soil.nodes[keep & (names == name)], {name: None}) for name in dict.fromkeys(names)]
    return GroupedMesh(points, [*blocks, Block("line", line.nodes, {"tube" if fault == "no pipe" else "pipe": None})])


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("reversed cell", "1 cells are inverted"),
        ("folded cell", "inverted, folded"),
        ("hole", "a hole"),
        ("loose pipe", "off the mesh"),
        ("broken pipe", "has a gap"),
        ("short pipe", "from one side"),
        ("no pipe", 'no group of lines named "pipe"; its groups of lines are tube'),
        ("unknown group", "1 cells are in none of the study's strata"),
    ],
)
def test_a_faulty_mesh_is_refused_by_its_cause(small, exported, tmp_path, fault, words):
    files.write(tmp_path / "bad.msh", spoiled(read(exported), fault))
    with pytest.raises(InputError, match=words):
        pipesoil.solve(on(small, tmp_path / "bad.msh").vary({"pipe.axis_depth": None}))


@pytest.fixture(scope="module")
def whole_files(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    for suffix in files.SUFFIXES:
        pipesoil.export_mesh(small.vary({"model.refinement": 0.25}), folder / f"site{suffix}")
    return [*sorted(folder.iterdir()), Path(shutil.copy(GMSH41, folder))]


@given(which=st.integers(0, 3), share=st.floats(0, 0.995))
def test_a_file_cut_short_anywhere_is_refused(small, whole_files, which, share):
    data, cut = whole_files[which].read_bytes(), whole_files[which].with_stem("cut")
    cut.write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match=r"mesh\.file"):
        pipesoil.solve(on(small, cut))


def test_a_wrong_unit_is_noticed(small, exported):
    with pytest.raises(InputError, match=r"check .*mesh\.unit"):
        pipesoil.solve(on(small, exported, "mm"))


@pytest.mark.usefixtures("undrawn")
def test_a_run_folder_keeps_its_mesh_and_knows_when_it_changes(cli, small):
    assert cli("mesh", "poltava", "--out", "site.msh")[0] == 0
    assert cli("mesh", "poltava", "--out", "site.msh")[0] == 2
    Path("s.toml").write_text(on(small, "site.msh").to_toml(), encoding="utf-8")
    assert cli("solve", "s.toml", "--out", "out")[0] == cli("solve", "s.toml", "--out", "out")[0] == 0
    shutil.copy(GMSH41, "site.msh")
    assert cli("solve", "s.toml", "--out", "out")[0] == 2
    assert pipesoil.solve("out/study.toml") == pipesoil.load_result("out")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"boreholes[1].thicknesses": ["1 m", "2 m"]}, "2 entries for 3 strata"),
        ({"boreholes[1].position": "2050 m"}, "earlier borehole"),
        ({"boreholes[1].thicknesses": ["0 m", "0 m", "1 m"]}, "below the strata"),
        ({"soaking.centre": "0 m"}, "2150 m from the model's middle"),
        ({"boreholes[2].position": "2134 m", "boreholes[2].ground_level": "80 m"}, "too steeply.* 2130 and 2134 m"),
    ],
)
def test_bad_boreholes(sloping, changes, words):
    with pytest.raises(InputError, match=words):
        pipesoil.solve(sloping.vary(changes))


def test_a_mesh_that_lies_upside_down_is_refused_or_turned(small, exported, tmp_path):
    mesh = spoiled(read(exported), "nothing")
    for name, shift in (("depth", 0), ("shifted", -9.3)):
        files.write(tmp_path / f"{name}.msh", replace(mesh, points=mesh.points * [1, -1, 1] + [0, shift, 0]))
        # Reading it must go on working, or a stored run with such a mesh would not open.
        study = on(small, tmp_path / f"{name}.msh")
        with pytest.raises(InputError, match=r'upside down.*vertical = "down"'):
            pipesoil.run(study)
        assert any("upside down" in w for w in pipesoil.solve(study.vary({"mesh.vertical": "up"})).warnings)
        assert figures(study.vary({"mesh.vertical": "down"})) == pytest.approx(figures(on(small, exported)))


def test_strata_listed_from_the_bottom_are_the_same_ground(small, exported):
    study = on(small, exported).vary({"model.effective_width": "auto"})
    reverse = study.vary({"strata": tomllib.loads(study.to_toml())["strata"][::-1]})
    assert figures(reverse) == pytest.approx(figures(study))
    assert any("Check which way up" in warning for warning in pipesoil.solve(reverse).warnings)


def test_a_borehole_between_the_centre_and_the_end_of_the_zone_is_seen(small):
    usual, deep = (1.1, 3, 5.2), (1.1, 9, 2)
    holes = [borehole(-40, usual), borehole(2, usual), borehole(12, deep), borehole(22, usual), borehole(40, usual)]
    assert profile_of(small.vary({"boreholes": holes})).deepest == pytest.approx(deep)


@pytest.mark.parametrize(
    ("half", "usual", "odd"), [(3, (1.1, 2, 6.2), (1.1, 7.2, 1)), (8, (1.1, 6.2, 2), (1.1, 1, 7.2))]
)
def test_the_mesh_does_not_step_over_a_pocket_under_a_long_zone(poltava, half, usual, odd):
    holes = [borehole(x, usual) for x in (-100, 30 - half, 30 + half, 100)] + [borehole(30, odd)]
    study = poltava.vary({"soaking.length": "160 m", "boreholes": holes, "model.effective_width": "5 m"}, wall="17 mm")
    assert figures(study)[2:] == pytest.approx(figures(study.vary({"model.refinement": 2}))[2:], rel=0.03)


@pytest.fixture(scope="module")
def control():
    return pipesoil.load(CASES / "control.toml")


@pytest.mark.parametrize(("name", "vertical"), [("reference_point.inp", None), ("depth_down.inp", "down")])
def test_the_same_cells_in_another_abaqus_file_give_the_same_result(control, name, vertical):
    changes = {"mesh.file": name} | ({"mesh.vertical": vertical} if vertical else {})
    assert figures(control.vary(changes)) == pytest.approx(figures(control))


@pytest.mark.parametrize("name", ["saveall.msh", "v40.msh", "multinum.msh"])
def test_the_same_cells_in_another_gmsh_file_give_the_same_result(control, name):
    """Gmsh converted saveall.msh to plain-2.2.msh."""
    by_number = {"strata[0].group": "10", "strata[1].group": "11", "strata[2].group": "12", "mesh.pipe": "20"}
    study = control.vary({"mesh.file": name} | (by_number if name == "multinum.msh" else {}))
    assert figures(study) == pytest.approx(figures(control.vary({"mesh.file": "plain-2.2.msh"})))


@pytest.mark.slow
def test_cells_too_long_for_the_pipe_are_warned_of_and_the_advice_mends_them(control):
    """The Gmsh files have cells of 11 m and control.inp of 3 m, so they agree only as they are refined."""
    coarse = control.vary({"mesh.file": "saveall.msh"})
    assert any("too coarse" in w and "model.refinement = 4" in w for w in pipesoil.solve(coarse).warnings)
    (design,) = pipesoil.run(coarse.vary(samples=50)).designs
    assert design.failure.interval[1] < 1e-6
    assert (design.verdict, design.left_out["coarse_mesh"]) == ("undecided", 1)
    refined = coarse.vary({"model.refinement": 4})
    assert not any("too coarse" in warning for warning in pipesoil.solve(refined).warnings)
    assert figures(refined) == pytest.approx(figures(control.vary({"model.refinement": 4})), rel=0.04)


def test_the_sound_meshes_of_other_programs_are_not_too_coarse(control, poltava):
    assert [too_coarse(study) for study in (control, on(poltava, GMSH41), on(poltava, NO_PIPE_LINE))] == [None] * 3


@pytest.mark.parametrize("depth", [0.6, 1.095, 1.1, 1.112, 1.5, 3.0])
def test_a_placed_pipe_agrees_with_our_own_mesh(poltava, depth):
    """A boundary lies at 1.1 m. Gmsh's cells of this size are 0.5% off with a drawn pipe line too."""
    study = poltava.vary({"pipe.axis_depth": f"{depth} m"}, wall="17 mm")
    assert figures(on(study, NO_PIPE_LINE)) == pytest.approx(figures(study), rel=6e-3)


def without_pipe_line(path, to, scale=(1, 1, 1)):
    mesh = read(path)
    blocks = [
        Block(block.kind, block.nodes[members], {name: None})
        for block in mesh.surface_blocks
        for name, members in block.groups.items()
    ]
    files.write(to, GroupedMesh(mesh.points * scale, blocks))
    return to


def test_a_pipe_placed_on_a_mesh_line_is_the_pipe_drawn_there(small, exported, tmp_path):
    drawn, placed = on(small, exported), on(small, without_pipe_line(exported, tmp_path / "bare.msh"))
    assert figures(placed) == pytest.approx(figures(drawn), rel=1e-9)
    assert figures(drawn.vary({"pipe.axis_depth": "4 m"})) == figures(drawn)
    (said,) = (warning for warning in pipesoil.solve(placed).warnings if "axis_depth" in warning)
    assert "placed the pipe 1.5 m below its surface, in Sandy loam, on a line of the mesh" in said
    assert any("not used" in warning and "axis_depth" in warning for warning in pipesoil.solve(drawn).warnings)


@pytest.mark.parametrize("depth", [1.52, 2.6])
def test_a_placed_pipe_follows_sloping_ground(small, tmp_path, depth):
    """The mesh has a line 1.5 m deep, and its boundaries slope against the surface."""
    holes = [borehole(-150, (0.5, 7, 2), 6), borehole(0, (2.5, 5, 2), 1), borehole(150, (1, 6, 3))]
    site = small.vary({"boreholes": holes, "model.refinement": 1})
    pipesoil.export_mesh(site, tmp_path / "site.msh")
    site = site.vary({"pipe.axis_depth": f"{depth} m"})
    placed = on(site, without_pipe_line(tmp_path / "site.msh", tmp_path / "bare.msh"))
    assert figures(placed) == pytest.approx(figures(site), rel=6e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mesh.pipe": "pipe"}, r'no group of lines named "pipe"'),
        ({"mesh.pipe": "axis"}, r'no group of lines named "axis"'),
        ({"pipe.axis_depth": None}, r"give pipe\.axis_depth"),
        ({"pipe.axis_depth": "0.3 m"}, r"pipe\.axis_depth.*stands out of the ground"),
        ({"pipe.axis_depth": "9 m"}, r"pipe\.axis_depth.*reaches below the mesh"),
        ({"pipe.axis_depth": "12 m"}, r"pipe\.axis_depth.*lies below the mesh"),
    ],
)
def test_a_pipe_that_cannot_be_placed_is_refused(small, changes, words):
    study = on(small, NO_PIPE_LINE)
    # What is remembered of the study that works must not be taken for the changed one.
    pipesoil.solve(study)
    with pytest.raises(InputError, match=words):
        pipesoil.solve(study.vary(changes))


def test_a_placed_pipe_does_not_hide_that_the_mesh_is_upside_down(small, exported, tmp_path):
    study = on(small, without_pipe_line(exported, tmp_path / "depth.msh", scale=(1, -1, 1)))
    with pytest.raises(InputError, match=r'upside down.*vertical = "down"'):
        pipesoil.solve(study)
    assert figures(study.vary({"mesh.vertical": "down"})) == pytest.approx(figures(on(small, exported)))
