"""The register of the kinds of study, and reading a study of any of them.

It knows the built-in kinds by name alone, and imports each when it is first needed. Reading a study takes only its
kind's `schema.py`; the mesher and the solver come with `kind.py`, when something is to be computed.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

from studies.comparison import Comparison
from studies.inputs.attachments import StudyFolder
from studies.inputs.errors import InputError, Mistake, shown, suggestion
from studies.inputs.examples import example_names, example_text
from studies.inputs.study import FORMAT, Study
from studies.inputs.text_files import read_text
from studies.inputs.toml_text import parse_toml, text_of_entries
from studies.results import Result
from studies.run_options import RunOptions

BUILT_IN = ("collapse", "settlement", "winkler", "route", "aboveground", "swamp")
"""Each is a subpackage of `studies`, with `SCHEMA` in its schema.py and `KIND` in its kind.py."""

LARGEST_FILE = 1_000_000

S = TypeVar("S", bound=Study)


@dataclass(frozen=True)
class Command(Generic[S]):
    compute: Callable[[S, RunOptions], Result]
    result: type[Result]
    """The class that reads its result.json back."""


@dataclass(frozen=True)
class Kind(Generic[S]):
    """What can be done with a study of one kind."""

    schema: type[S]
    commands: Mapping[str, Command[S]]
    check: Callable[[S], None] = lambda study: None
    """Raises InputError for what only building the model shows, so that a batch can stop before it starts."""
    validate: Callable[[RunOptions], Sequence[Comparison]] = lambda options: ()
    """Its published cases, recomputed."""
    export_mesh: Callable[[S, Path], None] | None = None
    shard: Callable[[S, int, int, RunOptions], None] | None = None
    """Computes every n-th block of a run, given the first and n."""
    input_warnings: Callable[[S], Iterable[str]] = lambda study: study.table_warnings()
    """Those warnings of a run that need no solve, for a study that has passed `check`."""


REGISTERED: dict[str, Kind[Any]] = {}
"""Kinds that are defined outside this package, by name."""


def kind_of(name: str) -> Kind[Any]:
    found: Kind[Any] = REGISTERED.get(name) or import_module(f"studies.{name}.kind").KIND
    return found


def names() -> tuple[str, ...]:
    return (*BUILT_IN, *REGISTERED)


def load(source: str | os.PathLike[str], others: Mapping[str, type[Study]] | None = None) -> Study:
    """Read and check a study file, or the bundled example of that name. Raises InputError.

    `others` has the schemas of further values of `kind`, which are read but never suggested.
    """
    path, name = Path(source), os.fspath(source)
    if name in example_names() and not os.path.isfile(path):
        return example(name)
    if not os.path.exists(path):
        raise InputError(f"no such file or example; {suggestion(path.stem, example_names())}", name)
    text = read_text(path, LARGEST_FILE)
    return _schema_for(text, name, others or {}).from_text(text, name, StudyFolder(path.absolute().parent))


def loads(text: str) -> Study:
    return _schema_for(text, "", {}).from_text(text)


def from_entries(entries: Mapping[str, Any], others: Mapping[str, type[Study]] | None = None) -> Study:
    """The study of a file with these entries in the current folder. Raises InputError."""
    text = text_of_entries(entries)
    if len(text.encode()) > LARGEST_FILE:
        raise InputError(f"as a file this study would be over the limit of {LARGEST_FILE / 1e6:g} MB")
    return _schema_for(text, "", others or {}).from_text(text)


def schema_of(name: str) -> type[Study]:
    schema: type[Study] = (
        REGISTERED[name].schema if name in REGISTERED else import_module(f"studies.{name}.schema").SCHEMA
    )
    return schema


def example(name: str) -> Study:
    return _schema_for(example_text(name), name, {}).from_example(name)


def _schema_for(text: str, source: str, others: Mapping[str, type[Study]]) -> type[Study]:
    data = parse_toml(text, source)
    version, written = data.get("format"), data.get("kind")
    if type(version) is int and version > FORMAT:
        message = f"{version} is newer than this pipesoil, which reads format {FORMAT}; upgrade pipesoil"
        raise InputError([Mistake("format", message)], source)
    name = str(written).strip().lower()
    if name in others:
        return others[name]
    if name not in names():
        found = "is missing" if written is None else f"{shown(written)} is not known"
        raise InputError([Mistake("kind", f"{found}; {suggestion(written, names())}")], source)
    return schema_of(name)
