"""Run folders that release 190e613 wrote, less their reports, figures, fields and blocks.

They must never be regenerated: they stand for the folders that users have.
"""

import json
import shutil
from pathlib import Path

import pytest

import pipesoil

DATA = Path(__file__).parents[1] / "data"
FOLDERS = sorted(path.parent for path in DATA.glob("format-1*/**/result.json"))


def holds(now, then):
    """Whether all that was written is still there. Later releases may add fields."""
    if isinstance(then, dict):
        return all(holds(now[key], value) for key, value in then.items())
    return len(now) == len(then) and all(map(holds, now, then)) if isinstance(then, list) else now == then


def written(folder):
    return json.loads((folder / "result.json").read_text("utf-8"))


def test_every_kind_and_command_of_the_release_is_stored():
    with_walls = ("collapse", "winkler", "aboveground", "swamp")
    expected = {(kind, command) for kind in with_walls for command in ("solve", "run", "design")}
    expected |= {("route", "run"), ("fit", "fit"), ("sweep", "sweep")}
    assert {(document["kind"], document["command"]) for document in map(written, FOLDERS)} == expected


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.relative_to(DATA).as_posix())
def test_a_stored_folder_opens_whole(folder):
    result, document = pipesoil.load_result(folder), written(folder)
    assert holds(result.to_dict(), document)
    assert holds(result.study.model_dump(mode="json"), document["inputs"])
    assert pipesoil.load(folder / "study.toml") == result.study
    assert bool(result.samples) == (folder / "samples.npz").exists()
    assert all(len(array) for array in result.samples.values())


@pytest.mark.parametrize(("name", "command"), [("winkler-run", "run"), ("swamp-solve", "solve"), ("fit", "fit")])
def test_a_stored_study_is_computed_again_in_its_own_folder(tmp_path, undrawn, name, command):
    folder = shutil.copytree(DATA / "format-1-commands" / name, tmp_path / name)
    before = pipesoil.load_result(folder)
    after = getattr(pipesoil, command)(folder / "study.toml", out=folder)
    assert type(after) is type(before)
    assert after.study == before.study
    assert pipesoil.load_result(folder) == after != before


def test_a_stored_shard_is_known_for_one_and_is_not_mixed_with_new_blocks(tmp_path):
    with pytest.raises(pipesoil.InputError, match="other versions"):
        pipesoil.merge(DATA / "format-1-commands/shard", tmp_path / "merged")


def test_a_stored_run_takes_more_samples_with_the_corrected_model(tmp_path, undrawn):
    folder = shutil.copytree(DATA / "format-1", tmp_path / "run")
    result = pipesoil.load_result(folder)
    assert result.samples["stress"].mean() == pytest.approx(result.designs[0].stress.mean)
    again = pipesoil.run(result.study.vary(samples=200), out=folder)
    assert again.designs[0].mean_values.peak_stress == pytest.approx(result.designs[0].mean_values.peak_stress)
    # Its Q came from one even average over the stratum, which is too low.
    assert 1.5 < again.designs[0].failure.probability / result.designs[0].failure.probability < 3
