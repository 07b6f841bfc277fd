"""Studies that are built from a dict."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipesoil
from studies.inputs.examples import EXAMPLES


@pytest.fixture
def sand():
    return pipesoil.load("sand-2017").to_dict()


@pytest.mark.parametrize("name", ["poltava-lab", "sloping", "arctic", "swamp", "three-sites", "trough"])
def test_a_dict_gives_its_study_back(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = pipesoil.load(name)
    again = pipesoil.load(study.to_dict())
    assert again == study
    assert again.to_dict() == study.to_dict()


def test_paths_lead_to_the_same_files_from_any_folder(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    for name in ("arctic.toml", "arctic-wind.csv"):
        shutil.copy(EXAMPLES / name, tmp_path / "site")
    (tmp_path / "site/route.toml").write_text('kind = "route"\n[[sections]]\nstudy = "arctic.toml"')
    (tmp_path / "arctic-wind.csv").write_text("another file of that name")
    monkeypatch.chdir(tmp_path)
    for source in ("site/arctic.toml", "site/route.toml", "arctic"):
        study = pipesoil.load(source)
        assert pipesoil.load(study.to_dict()) == study
    monkeypatch.chdir("site")
    assert pipesoil.load("arctic.toml").to_dict()["wind"]["table"] == "arctic-wind.csv"


def test_numpy_values_tuples_and_paths_reach_a_run_folder_that_reproduces_itself(tmp_path, undrawn):
    table = Path(shutil.copy(EXAMPLES / "sand-2017.toml", tmp_path / "section.toml"))
    section = {"study": table, "count": np.int64(2), "name": np.str_("Dunes"), "wall": None}
    entries = {"kind": "route", "reliability": {"target": np.float64(1e-5)}, "sections": (section,)}
    result = pipesoil.run(entries, out=tmp_path / "out")
    table.unlink()
    assert (result.target, result.sections[0].count, result.sections[0].name) == (1e-5, 2, "Dunes")
    assert pipesoil.run(tmp_path / "out/study.toml") == result


def test_an_array_is_a_list_and_the_dict_is_not_shared(sand):
    sand["pipe"]["wall"] = np.array(["8 mm", "9 mm"])
    study = pipesoil.load(sand, pipesoil.WinklerStudy)
    sand["pipe"]["wall"] = study.to_dict()["pipe"]["wall"] = "1 mm"
    assert study.to_dict()["pipe"]["wall"] == ["8 mm", "9 mm"]
    assert study.pipe.wall == (0.008, 0.009)


def test_mistakes_are_those_of_the_file(sand, tmp_path):
    text = pipesoil.load(sand).to_toml().replace("diameter =", "diametre =").replace("[steel]", "[steel]\ndensity = 7")
    (tmp_path / "site.toml").write_text(text, "utf-8")
    sand["pipe"]["diametre"], sand["steel"]["density"] = sand["pipe"].pop("diameter"), np.int32(7)
    found = []
    for source in (sand, tmp_path / "site.toml"):
        with pytest.raises(pipesoil.InputError) as error:
            pipesoil.load(source)
        found.append(error.value.mistakes)
    assert found[0] == found[1]
    assert {mistake.key for mistake in found[0]} == {"pipe.diameter", "pipe.diametre", "steel.density"}


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ({"8 mm"}, r"pipe\.wall: a set cannot"),
        (["8 mm", 1j], r"pipe\.wall\[1\]: a complex"),
        ("\ud800", "half of a Unicode"),
        ("8 mm" + " " * 10**6, "limit of 1 MB"),
    ],
    ids=["set", "complex", "surrogate", "large"],
)
def test_what_no_file_can_hold_is_refused(sand, value, words):
    sand["pipe"]["wall"] = value
    with pytest.raises(pipesoil.InputError, match=words):
        pipesoil.load(sand)


def test_a_dict_that_holds_itself_is_refused(sand):
    sand["pipe"]["wall"] = sand
    with pytest.raises(pipesoil.InputError, match="deeper than the limit"):
        pipesoil.load(sand)


@settings(max_examples=30)
@given(st.text(st.sampled_from("\x1b\x7f\x00\n\r\t\"'\\e#=[ \u00a0\u200b\ufeff黄"), max_size=8))
def test_any_title_is_kept(title):
    entries = {"kind": "route", "title": title, "sections": [{"study": "sand-2017"}]}
    study = pipesoil.load(entries)
    assert (study.title, study.to_dict()) == (title, entries)
