"""checksums.json, which ties a result to its study, its inputs and its samples.

JSON and TOML are summed by what they say, so comments, spacing and line ends may change. Reports, figures, fields and
summary.csv are not summed, because nothing is read back from them. This shows accidents, and is no proof against fraud.
"""

import hashlib
import json
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from pipesoil.folders.damage import damaged, unreadable
from pipesoil.folders.layout import CHECKSUMS, RESULT, SAMPLES, STUDY, listed, result_names
from pipesoil.folders.samples import Contents, contents_of
from studies.inputs.text_files import unicode_text
from studies.inputs.toml_text import parse_toml


@dataclass(frozen=True)
class Checksums:
    """Of the files that a result is read back from."""

    result: str
    study_files: dict[str, str]
    """The SHA-256 of study.toml and of each file in inputs/, by its path."""
    arrays: Contents | None
    """None where the result has no samples."""

    @classmethod
    def of(cls, folder: Path, result: dict[str, Any]) -> Self:
        """For a folder that has just been written, and holds nothing else."""
        names = sorted(name for name in result_names(folder) if name == STUDY or name.startswith("inputs/"))
        arrays = None
        if (folder / SAMPLES).exists():
            with zipfile.ZipFile(folder / SAMPLES) as archive:
                arrays = contents_of(archive)
        return cls(_of_values(result), {name: _of_file(folder / name) for name in names}, arrays)

    def write(self, folder: Path) -> None:
        """With a checksum of its own, so that damage to it is not blamed on another file."""
        values = asdict(self)
        text = json.dumps(values | {"own": _of_values(values)}, indent=2)
        (folder / CHECKSUMS).write_text(text + "\n", encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """None for a folder that was saved without checksums. Raises DamagedFile."""
        path = folder / CHECKSUMS
        try:
            if not path.exists() and CHECKSUMS not in listed(folder):
                return None
            values = dict(json.loads(path.read_bytes()))
            own = values.pop("own")
            checksums = cls(values["result"], values["study_files"], values["arrays"])
        except (OSError, ValueError, LookupError, TypeError, RecursionError) as error:
            raise unreadable(path, error) from None
        if own != _of_values(values):
            raise damaged(path)
        return checksums

    def check(self, folder: Path, result: dict[str, Any]) -> None:
        """Raises DamagedFile for the first file that differs. `result` is what was read from result.json."""
        if _of_values(result) != self.result:
            raise damaged(folder / RESULT)
        for name, expected in self.study_files.items():
            try:
                found = _of_file(folder / name)
            except (OSError, ValueError, RecursionError) as error:
                raise unreadable(folder / name, error) from None
            if found != expected:
                raise damaged(folder / name)


def _of_values(values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def _of_file(path: Path) -> str:
    data = path.read_bytes()
    return _of_values(parse_toml(unicode_text(data))) if path.name == STUDY else hashlib.sha256(data).hexdigest()
