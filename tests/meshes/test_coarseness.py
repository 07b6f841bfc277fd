"""Which meshes of a user are too coarse for the pipe."""

import re

import numpy as np
import pytest

import pipesoil
from meshes import files
from meshes.grouped import Block, GroupedMesh
from studies.collapse.ground.mesh_checks import too_coarse


def on(study, path):
    return study.vary({"mesh": {"file": path, "unit": "m"}, "model.refinement": 1})


def on_grid(study, path, half):
    """Upright columns at ±`half` m in the three Poltava strata, with rows only between those and at the pipe."""
    x, depth = np.meshgrid(np.union1d(half, np.negative(half)), [0, 1.1, 1.5, 7.3, 9.3])
    number = np.arange(x.size).reshape(x.shape)
    cells = np.stack([number[1:, :-1], number[1:, 1:], number[:-1, 1:], number[:-1, :-1]], axis=-1).reshape(-1, 4)
    stratum = np.searchsorted([1.1, 7.3], depth.ravel()[cells].mean(axis=1))
    blocks = [Block("quad", cells[stratum == i], {study.stratum_name(i): None}) for i in range(3)]
    files.write(path, GroupedMesh(np.c_[x.ravel(), -depth.ravel(), np.zeros(x.size)], blocks))
    return on(study, path)


SOUND = [0, 10, 16, *range(20, 33, 2), 36, 44, 60, 90, 130]
"""Column lines for fronts that cross the pipe at ±25 m."""


@pytest.mark.parametrize(
    ("half", "changes", "words"),
    [
        ([0, 23, 25, 27, 130], {}, "At 2 m from a wetting front its cells are 103 m long"),
        ([0, *SOUND[3:]], {"soaking.length": "42 m"}, "At 1 m from a wetting front its cells are 20 m long"),
        ([12, *SOUND[2:]], {"soaking.length": "8 m"}, "At the wetting fronts its cells are 24 m long"),
        (SOUND, {"soaking.spread_angle": "30 deg"}, "cut cells that span 5.35 m"),
        (SOUND, {"soaking.improved_depth": "4.5 m"}, "5.8 m high and miss"),
    ],
)
def test_each_way_of_being_too_coarse_is_told_with_a_remedy_that_clears_it(small, tmp_path, half, changes, words):
    upright = small.vary({"soaking.length": "50 m", "soaking.spread_angle": "0 deg"})
    assert too_coarse(on_grid(upright, tmp_path / "sound.msh", SOUND)) is None
    study = on_grid(upright.vary(changes), tmp_path / "coarse.msh", half)
    assert words in too_coarse(study)
    remedy = re.search(r"model\.refinement = (\d)", too_coarse(study))
    cured = too_coarse(study.vary({"model.refinement": int(remedy[1]) if remedy else 8})) is None
    assert cured == bool(remedy)


@pytest.mark.parametrize("name", ["poltava", "kherson", "sloping"])
def test_our_own_mesh_at_half_refinement_is_not_too_coarse(name, tmp_path):
    study = pipesoil.load(name).vary({"model.refinement": 0.5, "soaking.improved_depth": "2.5 m"})
    pipesoil.export_mesh(study, tmp_path / "site.msh")
    assert too_coarse(on(study, tmp_path / "site.msh")) is None
