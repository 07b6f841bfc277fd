"""Edited and damaged files in run folders, with checksums and without."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import pipesoil

DATA = Path(__file__).parents[1] / "data"
TABLE = "inputs/f46044f7/poltava-lab.csv"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipesoil.display.drawing.png", lambda figure: b"")
        pipesoil.run(pipesoil.load(DATA / "format-1/study.toml").vary({"model.variability": "uniform"}), out=folder)
    return folder


@pytest.fixture(params=["today's", "released"])
def folder(request, saved, tmp_path):
    source = saved if request.param == "today's" else DATA / "format-1"
    return shutil.copytree(source, tmp_path / "run", ignore=shutil.ignore_patterns("blocks"))


def edit(path, pattern, replacement):
    changed, done = re.subn(pattern, replacement, path.read_bytes(), count=1, flags=re.DOTALL)
    assert done
    path.write_bytes(changed)


def naming(path):
    return pytest.raises(pipesoil.InputError, match=f"^{re.escape(str(path))}: ")


@pytest.mark.parametrize(
    ("name", "pattern", "replacement"),
    [
        ("study.toml", b'"17 mm"', b'"12 mm"'),
        ("study.toml", b"seed = 1", b'seed = 1\nperiod = "1 year"'),
        ("study.toml", b"table = ", b'min = "1 MPa", table = '),
        ("study.toml", b"table = ", b'distribution = "gamma", table = '),
        ("study.toml", rb"\[steel\].*", b"[ste"),
        (TABLE, b".$", b"\n9.9\n"),
        (TABLE, b".*", b""),
        ("result.json", b'"designs".*', b""),
        ("result.json", b".*", b"[]"),
        ("result.json", rb'("failure": \{\s*"probability": )[^,]*', rb"\g<1>1e-12"),
        ("result.json", b'"target": 1e-06', b'"target": 1e-03'),
        ("result.json", b'"wall": 0.017', b'"wall": 0.012'),
        ("samples.npz", b".{100}$", b""),
    ],
)
def test_a_changed_file_is_named(folder, name, pattern, replacement):
    edit(folder / name, pattern, replacement)
    with naming(folder / name):
        pipesoil.load_result(folder)


@pytest.mark.parametrize("name", ["study.toml", TABLE, "result.json"])
def test_a_missing_file_is_named(folder, name):
    (folder / name).unlink()
    with naming(folder / name):
        pipesoil.load_result(folder)


@pytest.mark.parametrize("folder", ["today's"], indirect=True)
@pytest.mark.parametrize("name", ["checksums.json", "samples.npz"])
def test_checksums_and_the_samples_that_they_list_must_be_there(folder, name):
    if name == "checksums.json":
        edit(folder / name, b'"result": ".', b'"result": "x')
        with naming(folder / name):
            pipesoil.load_result(folder)
    (folder / name).unlink()
    with naming(folder / name):
        pipesoil.load_result(folder)


def test_comments_line_ends_and_what_is_only_shown_may_change(folder):
    before = pipesoil.load_result(folder)
    for path, note in ((folder / "study.toml", b"# Checked.\n"), (folder / "result.json", b"")):
        path.write_bytes(b"\xef\xbb\xbf" + (note + path.read_bytes()).replace(b"\n", b"\r\n"))
    (folder / "summary.csv").write_text("mine")
    (folder / "report.html").unlink(missing_ok=True)
    shutil.rmtree(folder / "figures", ignore_errors=True)
    after = pipesoil.load_result(folder)
    assert (after, after.study) == (before, before.study)


@pytest.mark.parametrize(
    ("pattern", "replacement"), [(rb"(stress\.npy.{400})....", rb"\1oops"), (rb"(stress\.npy.*?\()100", rb"\g<1> 10")]
)
def test_a_damaged_array_is_found_only_when_it_is_read(folder, pattern, replacement):
    edit(folder / "samples.npz", pattern, replacement)
    samples = pipesoil.load_result(folder).samples
    assert ("stress" in samples, len(samples["settlement"])) == (True, 100)
    with naming(folder / "samples.npz"):
        samples["stress"]


def test_samples_that_were_saved_anew_before_or_after_opening(folder):
    samples = pipesoil.load_result(folder).samples
    np.savez(folder / "samples.npz", **{**samples, "stress": samples["stress"] / 2})
    with naming(folder / "samples.npz"):
        samples["stress"]
    with naming(folder / "samples.npz"):
        pipesoil.load_result(folder).samples["stress"]


@pytest.mark.parametrize(
    ("source", "name", "pattern", "replacement"),
    [
        ("route-run", "inputs/002cf579/study.toml", b'"1020 mm"', b'"1220 mm"'),
        ("route-run", "study.toml", b"count = 2", b"count = 3"),
        ("collapse-solve-mesh", "inputs/f78d6980/site.msh", b".$", b"\n\n"),
        ("aboveground-run", "inputs/881d441f/arctic-wind.csv", b".*", b"junk"),
    ],
)
def test_inputs_of_released_folders(tmp_path, source, name, pattern, replacement):
    folder = shutil.copytree(DATA / "format-1-commands" / source, tmp_path / "run")
    edit(folder / name, pattern, replacement)
    with naming(folder / name):
        pipesoil.load_result(folder)


def test_a_released_folder_opens_though_its_table_was_then_read_otherwise(tmp_path):
    folder = shutil.copytree(DATA / "format-1", tmp_path / "run")
    document = json.loads((folder / "result.json").read_bytes())
    law = document["inputs"]["strata"][1]["saturated"]["modulus"][0]["law"]
    law |= {"distribution": "gamma", "mean": 1.0, "sample_size": 7, "notes": []}
    (folder / "result.json").write_text(json.dumps(document))
    assert pipesoil.load_result(folder).to_dict()["inputs"] == document["inputs"]
    law["table"] = law["table"].replace("f46044f799730526", "f46044f700000000")
    (folder / "result.json").write_text(json.dumps(document))
    with pytest.raises(pipesoil.InputError, match=r"law\.table is not what result\.json records"):
        pipesoil.load_result(folder)


def test_a_sweep_does_not_reuse_a_changed_case(saved, tmp_path, undrawn, capsys):
    study = pipesoil.load(saved / "study.toml")
    case = shutil.copytree(saved, tmp_path / "cases" / study.fingerprint()[:12])
    first = pipesoil.sweep(study, {}, out=tmp_path)
    for name, pattern, replacement in (
        ("result.json", rb'"cov": 0\.', b'"cov": 0.0'),
        ("study.toml", b'"17 mm"', b'"12 mm"'),
        (TABLE, b".$", b"\n9.9\n"),
        ("samples.npz", rb"(stress\.npy.{400})....", rb"\1oops"),
    ):
        shutil.copytree(saved, case, dirs_exist_ok=True)
        edit(case / name, pattern, replacement)
        with naming(case / name):
            pipesoil.sweep(study, {}, out=tmp_path)
    assert pipesoil.sweep(study, {}, out=tmp_path, overwrite=True) == first
    assert "samples.npz was edited or damaged" in capsys.readouterr().err
    assert len(pipesoil.load_result(case).samples["stress"]) == 100
