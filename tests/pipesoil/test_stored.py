"""The interface of release 190e613, and run folders that it wrote, less their reports, figures, fields and blocks.

They must never be regenerated: they stand for the programs and folders that users have.
"""

import inspect
import json
import shutil
from pathlib import Path

import pytest
import typer

import montecarlo
import pipesoil
from pipesoil.cli import app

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


def test_a_stored_sweep_is_repeated_in_its_own_folder(tmp_path, undrawn):
    folder = shutil.copytree(DATA / "format-1-commands/sweep", tmp_path / "sweep")
    before = pipesoil.load_result(folder)
    after = pipesoil.sweep("sand-2017", {"section.length": ["1 km", "2 km"]}, out=folder)
    assert [row.changes for row in after.rows] == [row.changes for row in before.rows]
    assert all((folder / row.folder / "result.json").is_file() for row in (*before.rows, *after.rows))


@pytest.mark.parametrize("command", ["fit", "sweep"])
def test_the_record_of_a_command_is_not_a_study_to_run(command):
    with pytest.raises(pipesoil.InputError, match=f"only records what `pipesoil {command}` was asked"):
        pipesoil.run(DATA / "format-1-commands" / command / "study.toml")


def interface():
    """Every exported name with its arguments, and every command with its options."""
    names = {
        f"{package.__name__}.{name}": [
            str(one.replace(annotation=one.empty)) + f" {one.kind.name}"
            for one in inspect.signature(getattr(package, name)).parameters.values()
        ]
        if inspect.isfunction(getattr(package, name))
        else []
        for package in (pipesoil, montecarlo)
        for name in package.__all__
    }
    commands = typer.main.get_command(app).commands
    return names | {name: [flag for one in command.params for flag in one.opts] for name, command in commands.items()}


def test_every_released_name_argument_and_option_is_still_there():
    now = interface()
    for name, released in json.loads((DATA / "interface-190e613.json").read_text()).items():
        if "." in name:
            assert now[name][: len(released)] == released, name
        else:
            assert set(released) <= set(now[name]), name


@pytest.mark.parametrize("name", ["lab-refused", "wind-refused"])
def test_a_stored_study_whose_table_is_now_refused_opens_but_does_not_run(name):
    result = pipesoil.load_result(DATA / "misread-190e613" / name)
    assert holds(result.study.model_dump(mode="json"), result.inputs)
    with pytest.raises(pipesoil.InputError, match=r"Series|999\.9"):
        pipesoil.solve(result.study)


def test_a_stored_study_whose_table_is_now_read_rightly_keeps_its_old_result():
    result = pipesoil.load_result(DATA / "misread-190e613/lab-corrected")
    then, now = result.inputs["strata"][1]["saturated"]["modulus"], result.study.strata[1].saturated.modulus
    assert then[0]["law"]["mean"] > 2 * now[0].law.mean
