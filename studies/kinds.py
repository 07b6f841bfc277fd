"""Finding and reading a study of any kind."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from studies.attachments import Shelf
from studies.comparison import Comparison
from studies.errors import InputError, Mistake, shown, suggestion
from studies.files import read_text
from studies.results import Result
from studies.schema import FORMAT, Study, parse_toml

KINDS = ("collapse", "winkler", "route", "aboveground", "swamp", "fit", "sweep")
"""Each is a subpackage of `studies` with a `KIND`, and one of `pipesoil.kinds` with its `VIEWS`."""

LARGEST_FILE = 1_000_000
EXAMPLES = Path(__file__).parent / "examples"


@dataclass(frozen=True)
class Kind:
    study: type[Study]
    commands: Mapping[str, tuple[Callable[..., Result], type[Result]]]
    """For each command, the function that computes it and the type of its result."""
    validate: Callable[..., Sequence[Comparison]]
    export_mesh: Callable[..., None] | None = None
    shard: Callable[..., None] | None = None
    length_key: str | None = None
    """The key of a length that Q depends on, which a route may set."""


def kind(name: str) -> Kind:
    found: Kind = import_module(f"studies.{name}.kind").KIND
    return found


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def example(name: str) -> Any:
    study = loads(read_text(EXAMPLES / f"{name}.toml", LARGEST_FILE), name, EXAMPLES)
    # Files that are added later, by `vary`, are the user's.
    study._shelf = Shelf(Path.cwd(), study._shelf.read, study._shelf.studies)
    return study


def load(source: str | os.PathLike[str]) -> Study:
    """Read and check a study file, or the bundled example of that name. Raises InputError."""
    path, name = Path(source), os.fspath(source)
    if name in example_names() and not os.path.isfile(path):
        return example(name)
    if not os.path.exists(path):
        raise InputError(f"no such file or example; {suggestion(path.stem, example_names())}", name)
    return loads(read_text(path, LARGEST_FILE), name, path.absolute().parent)


def loads(text: str, source: str = "", folder: Path | None = None) -> Study:
    data = parse_toml(text, source)
    version, name = data.get("format"), data.get("kind")
    if type(version) is int and version > FORMAT:
        message = f"{version} is newer than this pipesoil, which reads format {FORMAT}; upgrade pipesoil"
        raise InputError([Mistake("format", message)], source)
    if str(name).strip().lower() not in KINDS:
        found = "is missing" if name is None else f"{shown(name)} is not known"
        raise InputError([Mistake("kind", f"{found}; {suggestion(name, KINDS)}")], source)
    return kind(str(name).strip().lower()).study.from_text(text, source, Shelf(folder or Path.cwd()))
