"""A save that fails, or is killed, at each of its file operations in turn."""

import builtins
import errno
import io
import os
import shutil
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

import pipesoil
from studies.inputs.examples import EXAMPLES

OPERATIONS = [(os, "replace"), (os, "unlink"), (os, "mkdir"), (os, "rmdir"), (io, "open"), (builtins, "open")]


@pytest.fixture(autouse=True)
def quick_report(monkeypatch):
    def write_report(view, folder):
        (folder / "figures").mkdir()
        for name in ("report.html", f"figures/{view.result.title}.png"):
            (folder / name).write_text(view.result.title)

    monkeypatch.setattr("pipesoil.display.report.write_report", write_report)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Two results that differ in every file, each with an input and a figure that the other lacks."""
    folder, rows = tmp_path_factory.mktemp("tables"), (EXAMPLES / "poltava-lab.csv").read_text("utf-8").splitlines()
    (folder / "old.csv").write_text("\n".join(rows), "utf-8")
    (folder / "new.csv").write_text("\n".join(rows[:-2]), "utf-8")
    return pipesoil.fit(folder / "old.csv"), pipesoil.fit(folder / "new.csv")


def contents(folder):
    """Of the files that a user sees. An archive holds the time of its writing, so only its size is taken."""
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {
        name: path.stat().st_size if name.endswith(".npz") else path.read_bytes()
        for name, path in paths.items()
        if not name.startswith((".lock", ".saving-"))
    }


@contextmanager
def before_each_change(act):
    """Calls `act` with the paths of each operation that changes the disk, apart from those of `act` itself."""
    busy = []

    def watched(function, name):
        def call(*arguments, **options):
            reads = name == "open" and not set("wxa") & set(options.get("mode", (*arguments, "r")[1]))
            if not busy and not reads:
                busy.append(True)
                try:
                    act([Path(one) for one in arguments[: 1 + (name == "replace")]])
                finally:
                    busy.clear()
            return function(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for module, name in OPERATIONS:
            patch.setattr(module, name, watched(getattr(module, name), name))
        yield


def failing(step, lasting):
    """A full disk from that step on, or a refusal of that step alone."""
    steps = count()

    def act(paths):
        now = next(steps)
        if lasting and now >= step:
            raise OSError(errno.ENOSPC, "No space left on device")
        if now == step:
            raise PermissionError(errno.EACCES, "Access is denied")

    return act, steps


@pytest.mark.parametrize(("lasting", "advice"), [(False, "close any program"), (True, "free some space")])
def test_a_failure_at_any_step_leaves_the_old_result_whole(tmp_path, results, lasting, advice):
    old, new = results
    before, after = (contents(pipesoil.save(one, tmp_path / one.title).parent) for one in results)
    named = set()
    for step in count():
        folder = shutil.copytree(tmp_path / old.title, tmp_path / str(step))
        (act, steps), message = failing(step, lasting), ""
        try:
            with before_each_change(act):
                pipesoil.save(new, folder, overwrite=True)
        except (OSError, pipesoil.InputError) as error:
            message = str(error)
            named.add(Path(getattr(error, "filename", folder)).name)
        if message:
            assert advice in message
            assert ".saving-" not in message
            assert lasting or contents(folder) == before
        assert pipesoil.load_result(folder) == (old if message else new)
        assert contents(folder) == (before if message else after)
        if next(steps) <= step:
            break
    assert named >= {"result.json", "study.toml", "summary.csv", "samples.npz", "report.html", "old.csv", "new.csv"}


@pytest.mark.parametrize("name", ["summary.csv", "result.json", "study.toml", "old.csv", "old.csv.png"])
def test_a_file_that_another_program_holds_open(cli, results, name):
    before = contents(pipesoil.save(results[0], "out").parent)
    held = next(Path("out").rglob(name))

    def refuse(paths):
        if held in paths:
            raise PermissionError(errno.EACCES, "Access is denied")

    Path("new.csv").write_bytes(results[1].study.table.data)
    with before_each_change(refuse):
        status, _, err = cli("fit", "new.csv", "--out", "out", "--overwrite")
    assert (status, f"{held}: cannot be written" in err, "spreadsheet" in err) == (1, True, True)
    assert contents(Path("out")) == before


def as_if_killed(folder, action):
    """Copies of the folder as it stands before each change that the action makes."""
    copies = []
    with before_each_change(lambda _: copies.append(shutil.copytree(folder, Path(f"{folder}-{len(copies)}")))):
        action()
    return copies


def test_a_kill_at_any_step_of_saving_or_of_recovering(tmp_path, results):
    old, new = results
    folder = pipesoil.save(old, tmp_path / "out").parent
    before = contents(folder)
    killed = as_if_killed(folder, lambda: pipesoil.save(new, folder, overwrite=True))
    most_mixed = [copy for copy in killed if not (copy / "result.json").exists()][-1]
    killed += as_if_killed(most_mixed, lambda: pipesoil.load_result(most_mixed))
    after = contents(folder)
    for copy in killed:
        assert not (copy / "result.json").exists() or contents(copy) in (before, after)
        assert pipesoil.load(copy / "study.toml") in (old.study, new.study)
        assert (pipesoil.load_result(copy), contents(copy)) in ((old, before), (new, after))


def test_a_first_save_that_was_killed_is_repeated_without_overwrite(tmp_path, results):
    folder = tmp_path / "out"
    folder.mkdir()
    for copy in as_if_killed(folder, lambda: pipesoil.save(results[0], folder))[::2]:
        pipesoil.save(results[0], copy)
        assert (contents(copy), list(copy.glob(".saving-*"))) == (contents(folder), [])


def test_a_users_folder_with_the_name_of_a_file_is_kept(tmp_path, results):
    (tmp_path / "summary.csv/mine").mkdir(parents=True)
    with pytest.raises(OSError, match=r"a folder has that name.*summary\.csv"):
        pipesoil.save(results[0], tmp_path, overwrite=True)
    assert (tmp_path / "summary.csv/mine").exists()


@pytest.mark.parametrize(
    ("command", "last"), [(["init", "arctic"], "arctic-wind.csv"), (["slurm", "poltava", "--shards", 2], "submit.sh")]
)
def test_other_commands_can_be_repeated_after_a_full_disk(cli, command, last):
    def fill(paths):
        if paths[-1].name == last:
            raise OSError(errno.ENOSPC, "No space left on device")

    with before_each_change(fill):
        status, _, err = cli(*command, "--out", "out")
    assert (status > 0, last in err, "free some space" in err) == (True, True, True)
    assert cli(*command, "--out", "out")[0] == 0
