"""Putting the files of a new result in place of the old: all of them, or none.

1. The new files are written to `.saving-*/new/`.
2. A journal beside them records which of them have no older namesake.
3. The old files go to `.saving-*/old/` and the new come in. result.json leaves first and arrives last, so the folder
   does not open while it is mixed.

Until result.json has arrived, `recover` undoes all of it, from the disk alone: after an error and after a kill alike.
It only renames and deletes, so it needs no free space, and it may itself be cut short and repeated.
Everything here but `interrupted` needs the folder's lock.
"""

import errno
import filecmp
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipesoil.folders.disk import write_atomically, writing
from pipesoil.folders.layout import LISTING, RESULT, SAMPLES, STUDY, listed, result_names

_ASIDE = ".saving-"
_JOURNAL = "added.json"


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """An empty folder to write a result in. Its files take the place of the old result's when the context ends."""
    with writing(folder):
        aside = Path(tempfile.mkdtemp(prefix=_ASIDE, dir=folder))
    try:
        with writing(folder):
            (aside / "new").mkdir()
        yield aside / "new"
        _swap(folder, aside)
    finally:
        # The first error is the one to report. What cannot be undone now is undone by the next command.
        with suppress(OSError):
            recover(folder)


def interrupted(folder: Path) -> bool:
    """Whether a save has begun to move files here, and has neither finished nor been undone."""
    return any(map(_unfinished, folder.glob(f"{_ASIDE}*")))


def recover(folder: Path) -> None:
    """Undo any save that did not finish, and clear away what saves have left."""
    for aside in list(folder.glob(f"{_ASIDE}*")):
        if _unfinished(aside):
            _undo(folder, aside)
        shutil.rmtree(aside, ignore_errors=True)


def _unfinished(aside: Path) -> bool:
    return (aside / _JOURNAL).exists() and (aside / "new" / RESULT).exists()


def _swap(folder: Path, aside: Path) -> None:
    new, old = aside / "new", aside / "old"
    written = _names_in(new)
    with writing(folder / LISTING):
        (new / LISTING).write_text("\n".join(written) + "\n", encoding="utf-8")
        stale = sorted(_of_the_old_result(folder) - set(written))
    incoming = [name for name in (*written, LISTING) if _prepare(name, folder, aside)]
    added = [name for name in incoming if not os.path.lexists(folder / name)]
    with writing(folder):
        write_atomically(aside / _JOURNAL, json.dumps(added).encode())

    def set_aside(name: str) -> None:
        if name not in added and not (old / name).exists():
            _move(name, folder, old, folder)

    set_aside(RESULT)
    for name in sorted(set(incoming) - {RESULT}, key=_order):
        set_aside(name)
        _move(name, new, folder, folder)
    for name in stale:
        set_aside(name)
    _move(RESULT, new, folder, folder)


def _of_the_old_result(folder: Path) -> set[str]:
    """Figures, fields and inputs count only if they are listed: the others are the user's."""
    ours = listed(folder) | ({SAMPLES} if (folder / RESULT).exists() else set())
    return ours & set(result_names(folder))


def _prepare(name: str, folder: Path, aside: Path) -> bool:
    """Whether a new file has to be moved in.

    The study and its inputs are never absent, even for a moment, because the next command may be told to run them.
    So those that change are copied aside, and then replaced in one step.
    """
    present = folder / name
    with writing(present):
        if present.is_dir():
            raise IsADirectoryError(errno.EISDIR, "a folder has that name")
        if present.exists() and (name == STUDY or name.startswith("inputs/")):
            if filecmp.cmp(present, aside / "new" / name, shallow=False):
                return False
            (aside / "old" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(present, aside / "old" / name)
    return True


def _undo(folder: Path, aside: Path) -> None:
    added = set(json.loads((aside / _JOURNAL).read_bytes()))
    kept = _names_in(aside / "old")
    for name in sorted(set(kept) - {RESULT}, key=_order):
        never_replaced = (aside / "new" / name).exists() and (folder / name).exists()
        if not never_replaced:
            _move(name, aside / "old", folder, folder)
    for name in added & {*result_names(folder), LISTING}:
        with writing(folder / name):
            (folder / name).unlink(missing_ok=True)
    if RESULT in kept:
        _move(RESULT, aside / "old", folder, folder)
    with writing(aside / _JOURNAL):
        (aside / _JOURNAL).unlink()


def _order(name: str) -> tuple[bool, str]:
    """The study comes after the files that it names."""
    return name == STUDY, name


def _names_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def _move(name: str, source: Path, target: Path, run_folder: Path) -> None:
    """An error names the file as the user knows it, in the run folder."""
    with writing(run_folder / name):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(source / name, target / name)
