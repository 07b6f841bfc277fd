"""The run folder: writing one without losing another, and reading one back."""

import csv
import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from pipesoil.text import visible
from pipesoil.view import view_of
from studies import kinds
from studies.errors import InputError
from studies.results import Result
from studies.schema import FORMAT, Study

_FILES = ("result.json", "study.toml", "report.html", "summary.csv", "samples.npz")
_GROUPS = ("figures/*.png", "fields/*.vtu", "inputs/????????/*")


def _owned(folder: Path) -> list[Path]:
    """The files here that saving a result may replace."""
    named = [folder / name for name in _FILES if os.path.lexists(folder / name)]
    return named + [path for pattern in _GROUPS for path in folder.glob(pattern)]


def _obstacle(folder: Path, study: Study, command: str) -> str | None:
    """Why saving here would lose something. A result may replace one that it contains."""
    found = _owned(folder)
    if not found or (found == [folder / "study.toml"] and _is_copy(found[0], study)):
        return None
    try:
        old = json.loads((folder / "result.json").read_text(encoding="utf-8"))
        old_command = old["command"]
        earlier = kinds.load(folder / "study.toml")
        was, now = old["inputs"], study.model_dump(mode="json")
        samples = [inputs.get("reliability", {}).pop("samples", 0) for inputs in (was, now)]
        same = _within(was, now) and samples[0] <= samples[1] and _is_same_but_for_samples(earlier, study)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return f"already holds {found[0].relative_to(folder)}, which is not part of a result of this study"
    if not same:
        return "holds the result of a different study, or of other options"
    return None if old_command in (command, "solve") else f"holds the result of `pipesoil {old_command}`"


def _within(old: Any, new: Any) -> bool:
    """Equal, apart from keys that a later version has added."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and _within(value, new[key]) for key, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_within, old, new))
    return bool(old == new)


def _is_same_but_for_samples(first: Study, second: Study) -> bool:
    return first.model_dump(exclude={"reliability": {"samples"}}) == second.model_dump(
        exclude={"reliability": {"samples"}}
    )


def _is_copy(path: Path, study: Study) -> bool:
    try:
        return kinds.load(path).to_toml() == study.to_toml()
    except InputError:
        return False


def check(folder: Path, study: Study, command: str, *, overwrite: bool = False) -> None:
    """Raise InputError, before any work is done, if the result could not be saved here."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be used as a folder: {error}", str(folder)) from None
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write here, because {nearest} is not a writable folder", str(folder))
    if not overwrite and (obstacle := _obstacle(folder, study, command)):
        raise InputError(f"{obstacle}; choose another folder with --out, or pass --overwrite", str(folder))


def default_folder(name: str, study: Study, command: str) -> Path:
    """results/NAME; or NAME-2 and so on, if that holds something else."""
    candidates = (Path("results", name if i == 1 else f"{name}-{i}") for i in count(1))
    return next(path for path in candidates if not path.is_file() and not _obstacle(path, study, command))


def save(result: Result, out: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a result's run folder, and return the path of its report.

    Raises InputError if the folder holds a different study's result, unless `overwrite` is set.
    """
    from pipesoil.report import write_report

    folder, view = Path(out), view_of(result)
    if result._details is None:
        raise InputError("a result read from a folder cannot be saved again; copy the folder instead")
    check(folder, result.study, result.command, overwrite=overwrite)
    folder.mkdir(parents=True, exist_ok=True)
    # Everything is written aside first, so a full disk or an interrupt leaves an earlier result whole.
    staging = Path(tempfile.mkdtemp(prefix=".saving-", dir=folder))
    try:
        for name, data in result.study._files().items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).write_bytes(data)
        (staging / "result.json").write_text(result.to_json() + "\n", encoding="utf-8")
        write_csv(staging / "summary.csv", [{"title": result.title, **row} for row in view.rows()])
        if result.samples:
            np.savez(staging / "samples.npz", allow_pickle=False, **result.samples)
        view.write_fields(staging)
        names = [path.relative_to(staging).as_posix() for path in _owned(staging)] + write_report(view, staging)
        _move_in(staging, folder, names)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return folder / "report.html"


def _move_in(staging: Path, folder: Path, names: list[str]) -> None:
    """Replace the earlier result's files, and only those. result.json goes first and comes back last."""
    listing = folder / ".files"
    earlier = listing.read_text(encoding="utf-8").splitlines() if listing.is_file() else []
    for path in _owned(folder):
        if path.name == "result.json" or path.relative_to(folder).as_posix() in set(earlier) - set(names):
            path.unlink()
    listing.write_text("\n".join(names) + "\n", encoding="utf-8")
    for name in sorted(names, key=lambda name: name == "result.json"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(staging / name, folder / name)


def write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        # A leading apostrophe stops a spreadsheet from running the text as a formula.
        return ("'" if value.lstrip().startswith(("=", "+", "-", "@")) else "") + visible(value)

    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows({key: cell(value) for key, value in row.items()} for row in rows)


class _Archive(Mapping[str, np.ndarray]):
    """The arrays of an .npz file, each read when it is asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        with np.load(path, allow_pickle=False) as archive:
            self._names = list(archive.files)

    def __getitem__(self, name: str) -> np.ndarray:
        with np.load(self._path, allow_pickle=False) as archive:
            return np.asarray(archive[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def load_result(path: str | os.PathLike[str]) -> Any:
    """The result in a run folder, with its `study` and its `samples`."""
    from zipfile import BadZipFile

    folder = Path(path)
    try:
        data = json.loads((folder / "result.json").read_text(encoding="utf-8-sig"))
        if data["format"] > FORMAT or data["kind"] not in kinds.KINDS:
            raise InputError("was written by a newer pipesoil; upgrade it", str(folder))
        result = kinds.kind(data["kind"]).commands[data["command"]][1].model_validate(data)
        samples = _Archive(folder / "samples.npz") if (folder / "samples.npz").exists() else None
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, ValidationError, BadZipFile) as error:
        raise InputError(f"is not a whole run folder ({error})", str(folder)) from None
    return result._with(kinds.load(folder / "study.toml"), samples)
