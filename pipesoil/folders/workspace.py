"""A run folder in use: whose it is, its lock, and the blocks of work saved in it."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from montecarlo.blocks.store import Store
from pipesoil.folders.cross_checks import without_readings
from pipesoil.folders.disk import reason_and_advice, write_atomically, writing
from pipesoil.folders.layout import result_files
from pipesoil.folders.replacing import interrupted, recover
from pipesoil.folders.stored import read_study
from studies.inputs.errors import InputError
from studies.inputs.study import FORMAT, Study
from studies.results import versions

_STATE = "blocks/state.json"
_LOCK = ".lock"


@dataclass(frozen=True)
class BlockState:
    """What the blocks in a folder were computed for."""

    command: str
    inputs: dict[str, Any]
    versions: dict[str, str]
    shard: list[int] | None = None
    finished: bool = False
    format: int = FORMAT

    @classmethod
    def read(cls, folder: Path) -> "BlockState | None":
        try:
            return cls(**json.loads((folder / _STATE).read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None

    def serves(self, study: Study, command: str, shard: list[int] | None) -> bool:
        inputs = self.inputs, study.model_dump(mode="json")
        same = _within(*inputs) if self.versions == versions() else _within(*map(without_readings, inputs))
        return same and (self.command, self.shard) == (command, shard)

    def write(self, folder: Path) -> None:
        write_atomically(folder / _STATE, json.dumps(asdict(self), indent=2).encode())


def _samples(inputs: dict[str, Any]) -> int:
    return int(inputs.get("reliability", {}).get("samples", 0))


def _within(old: Any, new: Any, key: str = "") -> bool:
    """Equal, apart from the number of samples, from [report] and from keys that a later version has added.

    The folders of a sweep's cases are named by a hash of such keys too, so they do not count. Nor does the
    wording of what was said about a table.
    """
    if key in ("samples", "folder", "notes", "reading", "report"):
        return True
    if isinstance(old, dict) and isinstance(new, dict):
        return all(name in new and _within(value, new[name], name) for name, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_within, old, new))
    return bool(old == new)


def _obstacle(folder: Path, study: Study, command: str, shard: list[int] | None) -> str | None:
    """Why working here would lose something. A result may replace one that it contains."""
    found, state, now = result_files(folder), BlockState.read(folder), study.model_dump(mode="json")
    if state and not state.serves(study, command, shard):
        return "holds work on a different study, or with other options or another shard"
    if not found:
        return None
    try:
        # The user may have edited this copy, or it may be their only one.
        earlier = read_study(folder / "study.toml")
        same = _within(earlier.model_dump(mode="json"), now)
        if not (folder / "result.json").exists() and (state or found == [folder / "study.toml"]):
            return None if (same if state else earlier.to_toml() == study.to_toml()) else "holds another study.toml"
        old = json.loads((folder / "result.json").read_text(encoding="utf-8"))
        same = same and _within(without_readings(old["inputs"]), without_readings(now))
        if not same or _samples(old["inputs"]) > _samples(now):
            return "holds the result of a different study, or of other options"
        return None if old["command"] in (command, "solve") else f"holds the result of `pipesoil {old['command']}`"
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return f"already holds {found[0].relative_to(folder)}, which is not part of a result of this study"


def settle(folder: Path) -> None:
    """Bring back the earlier result, if a save was cut short here. Raises InputError if that cannot be done yet."""
    if not interrupted(folder):
        return
    try:
        with FileLock(folder / _LOCK).acquire(timeout=0):
            recover(folder)
    except Timeout:
        raise InputError("another process is saving a result in this folder; wait for it", str(folder)) from None
    except OSError as error:
        message = f"a save was cut short, and to undo it this file must change, but it {reason_and_advice(error)}"
        raise InputError(message, str(error.filename or folder)) from None


def default_folder(name: str, study: Study, command: str, shard: list[int] | None = None) -> Path:
    """results/NAME; or NAME-2 and so on, if that holds something else."""

    def is_free(folder: Path) -> bool:
        settle(folder)
        return not folder.is_file() and not _obstacle(folder, study, command, shard)

    return next(filter(is_free, (Path("results", name if i == 1 else f"{name}-{i}") for i in count(1))))


@contextmanager
def locked(folder: Path, study: Study, command: str, overwrite: bool, shard: list[int] | None = None) -> Iterator[None]:
    """The folder, locked against other processes, once it is known that nothing in it would be lost.

    The system frees the lock when its process dies. If the input proves bad, a new folder is removed again.
    """

    def refuse_loss() -> None:
        if not overwrite and (obstacle := _obstacle(folder, study, command, shard)):
            raise InputError(f"{obstacle}; choose another folder with --out, or pass --overwrite", str(folder))

    try:
        new = [path for path in (folder.absolute(), *folder.absolute().parents) if not path.exists()]
        settle(folder)
        refuse_loss()
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / _LOCK).acquire(timeout=0)
    except Timeout:
        raise InputError("another process is working in this folder; wait, or choose another", str(folder)) from None
    except OSError as error:
        raise InputError(reason_and_advice(error), str(folder)) from None
    try:
        with lock:
            recover(folder)
            refuse_loss()
            if (state := BlockState.read(folder)) and not state.serves(study, command, shard):
                with writing(folder / "blocks"):
                    shutil.rmtree(folder / "blocks")
            yield
    except InputError:
        if new and not any(folder.rglob("*.block")):
            shutil.rmtree(folder, ignore_errors=True)
            for parent in new[1:]:
                with suppress(OSError):
                    parent.rmdir()
        raise


@contextmanager
def checkpoints(folder: Path, study: Study, command: str, shard: list[int] | None = None) -> Iterator[Store]:
    """A store for blocks in a claimed folder. Those of other versions of the packages are not reused.

    A shard saves every block, since that is all that it gives.
    """
    state = BlockState(command, study.model_dump(mode="json"), versions(), shard)
    state.write(folder)
    if not (folder / "result.json").exists():
        for name, data in study.files().items():
            write_atomically(folder / name, data)
    yield Store(folder / "blocks", thrifty=shard is None).within(state.versions)
    replace(state, finished=True).write(folder)
