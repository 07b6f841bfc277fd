"""Running again into a folder after a change to [report]."""

import json
from pathlib import Path

import pytest

import pipesoil
from pipesoil.checking import check


@pytest.fixture(autouse=True)
def no_chapters(monkeypatch):
    monkeypatch.setattr("pipesoil.display.report._chapters", lambda view, with_verdict: iter(()))


@pytest.fixture(scope="module")
def sand():
    return pipesoil.load("sand-2017")


def issue(study, folder, revision, project="", **options):
    pipesoil.run(study.vary({"report": {"revision": revision, "project": project}}), out=folder, **options)
    return (folder / "report.html").read_bytes()


def kept(folder):
    return {path.parent.name: path.read_bytes() for path in folder.glob("revisions/*/report.html")}


@pytest.mark.slow
def test_the_blocks_are_reused_when_the_folders_own_study_is_edited(cli, small):
    Path("site.toml").write_text(small.vary({"report.revision": "A"}).to_toml(), "utf-8")
    assert cli("run", "site.toml")[0] == 0
    folder = Path("results/site")
    signed, own = (folder / "report.html").read_bytes(), folder / "study.toml"
    blocks = {path: path.stat().st_mtime_ns for path in folder.rglob("*.block")}
    own.write_text(own.read_text("utf-8").replace('revision = "A"', 'revision = "B"\nunits = "US"'), "utf-8")
    status, out, _ = cli("run", own, "--out", folder)
    assert (status, "Earlier revisions are kept" in out) == (0, True)
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*.block")} == blocks != {}
    assert kept(folder) == {"rev-A": signed}
    assert json.loads((folder / "revisions/rev-A/result.json").read_text())["inputs"]["report"]["revision"] == "A"
    assert pipesoil.load_result(folder).study.report.revision == "B"
    assert check(own).input_hash == small.input_hash()
    assert small.input_hash() in (folder / "report.html").read_text("utf-8")
    assert "site-2" not in cli("run", "site.toml")[1]


def test_no_report_with_a_revision_is_lost(sand, tmp_path):
    issue(sand, tmp_path, "", "First draft")
    draft = issue(sand, tmp_path, "", "Second draft")
    assert kept(tmp_path) == {}
    first = issue(sand, tmp_path, "A")
    assert issue(sand, tmp_path, "A") == first
    renamed = issue(sand, tmp_path, "A", "Another name")
    odd = issue(sand, tmp_path, '../"B"')
    issue(sand.vary(wall="9 mm"), tmp_path, "", overwrite=True)
    assert kept(tmp_path) == {"rev-none": draft, "rev-A": first, "rev-A~2": renamed, "rev-B": odd}


def test_a_new_revision_does_not_let_other_inputs_in(sand, tmp_path):
    signed = issue(sand, tmp_path, "A")
    with pytest.raises(pipesoil.InputError, match="--overwrite"):
        issue(sand.vary(wall="9 mm"), tmp_path, "B")
    assert ((tmp_path / "report.html").read_bytes(), kept(tmp_path)) == (signed, {})


def test_a_report_that_cannot_be_kept_is_not_replaced(sand, tmp_path):
    signed = issue(sand, tmp_path, "A")
    (tmp_path / "revisions").write_text("a file of the user's")
    with pytest.raises(OSError, match="revisions"):
        issue(sand, tmp_path, "B")
    assert (tmp_path / "report.html").read_bytes() == signed
    assert pipesoil.load_result(tmp_path).study.report.revision == "A"


@pytest.mark.slow
def test_a_sweep_is_issued_again(sand, tmp_path):
    for revision in "AB":
        result = pipesoil.sweep(sand.vary({"report.revision": revision}), {}, out=tmp_path)
    assert list(kept(tmp_path)) == list(kept(tmp_path / result.rows[0].folder)) == ["rev-A"]
