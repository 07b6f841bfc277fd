"""A result's files: writing them, and reading them back."""

import csv
import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, overload

import numpy as np
from pydantic import ValidationError

from pipesoil.display.text import visible
from pipesoil.folders.stored import read_study, result_class
from pipesoil.folders.workspace import locked, result_files
from pipesoil.views import view_of
from studies.inputs.errors import InputError
from studies.inputs.study import FORMAT
from studies.results import Result, Streamed

R = TypeVar("R", bound=Result)


def save(result: Result, out: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a result's run folder, and return the path of its report.

    Raises InputError if the folder holds a different study's result, unless `overwrite` is set.
    """
    if not result.computed:
        raise InputError("a result read from a folder cannot be saved again; copy the folder instead")
    with locked(Path(out), result.study, result.command, overwrite):
        write(result, Path(out))
    return Path(out, "report.html")


def write(result: Result, folder: Path) -> None:
    """Into a folder that has been claimed."""
    from pipesoil.display.report import write_report  # noqa: PLC0415 - slow to import

    view = view_of(result)
    # Everything is written aside first, so a full disk or an interrupt leaves an earlier result whole.
    staging = Path(tempfile.mkdtemp(prefix=".saving-", dir=folder))
    try:
        for name, data in result.study.files().items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).write_bytes(data)
        (staging / "result.json").write_text(result.to_json() + "\n", encoding="utf-8")
        write_csv(staging / "summary.csv", [{"title": result.title, **row} for row in view.rows()])
        if result.samples:
            _write_arrays(staging / "samples.npz", result.samples)
        view.write_fields(staging)
        names = [path.relative_to(staging).as_posix() for path in result_files(staging)] + write_report(view, staging)
        _move_in(staging, folder, names)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _write_arrays(path: Path, arrays: Mapping[str, np.ndarray]) -> None:
    """As `np.savez` does, but with at most one array in memory at a time."""
    with zipfile.ZipFile(path, "w") as archive:
        for name in arrays:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                if not isinstance(arrays, Streamed):
                    np.save(member, arrays[name], allow_pickle=False)
                    continue
                for index, piece in enumerate(arrays.pieces(name)):
                    if index == 0:
                        shape = (arrays.rows(name), *piece.shape[1:])
                        header = {"descr": piece.dtype.str, "fortran_order": False, "shape": shape}
                        np.lib.format.write_array_header_1_0(member, header)
                    member.write(np.ascontiguousarray(piece).ravel().view(np.uint8).data)


def _move_in(staging: Path, folder: Path, names: list[str]) -> None:
    """Replace the earlier result's files, and only those. result.json goes first and comes back last."""
    listing = folder / ".files"
    earlier = listing.read_text(encoding="utf-8").splitlines() if listing.is_file() else []
    for path in result_files(folder):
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


@overload
def load_result(path: str | os.PathLike[str], expected: None = None) -> Result: ...
@overload
def load_result(path: str | os.PathLike[str], expected: type[R]) -> R: ...
def load_result(path: str | os.PathLike[str], expected: type[Result] | None = None) -> Result:
    """The result in a run folder, with its `study` and its `samples`.

    Name the class that you expect, such as `RunResult`, to have it checked and known to your editor.
    """
    folder = Path(path)
    try:
        data = json.loads((folder / "result.json").read_text(encoding="utf-8-sig"))
        reader = result_class(data["kind"], data["command"]) if data["format"] <= FORMAT else None
        if reader is None:
            raise InputError("was written by a newer pipesoil; upgrade it", str(folder))
        result = reader.model_validate(data)
        samples = _Archive(folder / "samples.npz") if (folder / "samples.npz").exists() else None
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, ValidationError, zipfile.BadZipFile) as error:
        raise InputError(f"is not a whole run folder ({error})", str(folder)) from None
    if expected and not isinstance(result, expected):
        raise InputError(f"holds a {type(result).__name__}, and not a {expected.__name__}", str(folder))
    return result.restored(read_study(folder / "study.toml"), samples)
