"""A result's files: writing them, and reading them back."""

import csv
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, overload

from pipesoil.display.text import visible
from pipesoil.folders import cross_checks
from pipesoil.folders.checksums import Checksums
from pipesoil.folders.damage import unreadable
from pipesoil.folders.disk import writing
from pipesoil.folders.layout import CHECKSUMS, REPORT, RESULT, SAMPLES, STUDY
from pipesoil.folders.replacing import replacing
from pipesoil.folders.revisions import keep_earlier_report
from pipesoil.folders.samples import SavedArrays, write_arrays
from pipesoil.folders.stored import result_class, study_of_folder
from pipesoil.folders.workspace import locked, settle
from pipesoil.views import view_of
from studies.inputs.errors import InputError
from studies.inputs.study import FORMAT
from studies.results import Result

R = TypeVar("R", bound=Result)


def save(result: Result, out: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a result's run folder, and return the path of its report.

    Raises InputError if the folder holds a different study's result, unless `overwrite` is set.
    """
    if not result.computed:
        raise InputError("a result read from a folder cannot be saved again; copy the folder instead")
    with locked(Path(out), result.study, result.command, overwrite):
        write(result, Path(out))
    return Path(out, REPORT)


def write(result: Result, folder: Path) -> None:
    """Into a locked folder. If anything fails, an earlier result stays whole, and the OSError names the file."""
    from pipesoil.display.report import write_report  # noqa: PLC0415 - slow to import

    view = view_of(result)
    with replacing(folder) as new:

        @contextmanager
        def file(name: str) -> Iterator[Path]:
            with writing(folder / name):
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                yield new / name

        for name, data in result.study.files().items():
            with file(name) as path:
                path.write_bytes(data)
        text = result.to_json()
        with file(RESULT) as path:
            path.write_text(text + "\n", encoding="utf-8")
        with file("summary.csv") as path:
            write_csv(path, [{"title": result.title, **row} for row in view.rows()])
        if result.samples:
            with file(SAMPLES) as path:
                write_arrays(path, result.samples)
        with file(CHECKSUMS):
            Checksums.of(new, json.loads(text)).write(new)
        with file("fields"):
            view.write_fields(new)
        with file(REPORT):
            write_report(view, new)
        keep_earlier_report(folder, new)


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


@overload
def load_result(path: str | os.PathLike[str], expected: None = None) -> Result: ...
@overload
def load_result(path: str | os.PathLike[str], expected: type[R]) -> R: ...
def load_result(path: str | os.PathLike[str], expected: type[Result] | None = None) -> Result:
    """The result in a run folder, with its `study` and its `samples`.

    Name the class that you expect, such as `RunResult`, to have it checked and known to your editor.
    Raises InputError, which names the file, if the result, its study or its inputs were edited or damaged. An array of
    the samples is checked in the same way when it is read.
    """
    folder = Path(path)
    settle(folder)
    result, data, checksums = _checked_result(folder)
    if expected and not isinstance(result, expected):
        raise InputError(f"holds a {type(result).__name__}, and not a {expected.__name__}", str(folder))
    study = study_of_folder(folder, result.inputs)
    if checksums is None:
        cross_checks.check_study(study, result.inputs, folder / STUDY)
    return result.restored(study, _samples(folder, data, checksums))


def _checked_result(folder: Path) -> tuple[Result, dict[str, Any], Checksums | None]:
    """result.json as its class and as plain values, and the folder's checksums, once the files have passed."""
    path = folder / RESULT
    newer = InputError("was written by a newer pipesoil; upgrade it", str(path))
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise newer
        checksums = Checksums.read(folder)
        if checksums:
            checksums.check(folder, data)
        reader = result_class(data["kind"], data["command"])
        if reader is None:
            raise newer
        result = reader.model_validate(data)
        if checksums is None:
            cross_checks.check_result(data, path)
            cross_checks.check_copies(folder / STUDY)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise unreadable(path, error) from None
    return result, data, checksums


def _samples(folder: Path, data: dict[str, Any], checksums: Checksums | None) -> SavedArrays | None:
    path = folder / SAMPLES
    if checksums:
        return SavedArrays(path, checksums.arrays) if checksums.arrays else None
    return SavedArrays(path, None, partial(cross_checks.array_belongs, data)) if path.exists() else None
