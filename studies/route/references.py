"""A study that names another, and the limits on how far that may go."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from studies import kinds
from studies.inputs.attachments import current_folder
from studies.inputs.errors import InputError, Mistake, shown, suggestion
from studies.inputs.examples import example_names
from studies.inputs.study import Study
from studies.inputs.values import Reader

DEEPEST = 10
"""Levels of studies below the outermost route."""
MOST_SECTIONS = 10_000
"""In a route and in all routes below it, each counted as often as it is named."""
LARGEST_ROUTE = 50_000_000
"""Characters of JSON, with each study written out as often as it is named."""

_MOST_MISTAKES = 20
"""Reported from one file that a route names."""


class BeyondLimit(Exception):
    """Ends the reading of all nested files at once. It is no ValueError, which would be noted and read past."""


def check_limits(*, depth: int = 0, sections: int = 0, characters: int = 0) -> None:
    """Raises BeyondLimit."""
    if depth > DEEPEST:
        raise BeyondLimit(f"studies are nested more than {DEEPEST} deep, which is the limit; list sections directly")
    advice = "give a repeated section a count, or split the route"
    if sections > MOST_SECTIONS:
        raise BeyondLimit(f"with its nested routes it has more than the limit of {MOST_SECTIONS:,} sections; {advice}")
    if characters > LARGEST_ROUTE:
        raise BeyondLimit(f"its studies add up to more than the limit of {LARGEST_ROUTE / 1e6:g} MB; {advice}")


@dataclass
class _Reading:
    """What has been read so far for the outermost route. Each file is read once, however often it is named."""

    studies: dict[Path | str, Study | None] = field(default_factory=dict)
    """By path, or by an example's name. None for a file that has mistakes."""
    open_files: list[Path] = field(default_factory=list)
    sections: int = 0


_READING: ContextVar[_Reading] = ContextVar("reading of a route")


@contextmanager
def reading_route(source: str) -> Iterator[None]:
    """The context in which a route is read. The outermost one turns BeyondLimit into an InputError."""
    if _READING.get(None):
        yield
        return
    token = _READING.set(_Reading())
    try:
        yield
    except BeyondLimit as error:
        raise InputError([Mistake("sections", str(error))], source) from None
    finally:
        _READING.reset(token)


@dataclass(frozen=True)
class StudyFile(Reader):
    """A path from the naming study's folder, or the name of an example."""

    sample = '"site.toml"'

    def text(self, value: Study) -> str:
        return f"{value.title or value.kind} ({value.fingerprint()[:12]})"

    def read(self, value: Any) -> Study:
        if not isinstance(value, str) or not value or "\0" in value:
            raise ValueError(f"{shown(value)} is not allowed; name a study file, such as {self.sample}, or an example")
        folder, reading = current_folder(), _READING.get()
        reading.sections += 1
        check_limits(sections=reading.sections)
        if value not in folder.studies:
            folder.studies[value] = _load(folder.path / value.replace("\\", "/"), value, reading)
        study: Study = folder.studies[value]
        return study

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        whole = core_schema.plain_serializer_function_ser_schema(lambda study: study.model_dump(mode="json"))
        return core_schema.no_info_plain_validator_function(self.read, serialization=whole)


def _load(path: Path, name: str, reading: _Reading) -> Study:
    is_file = os.path.isfile(path)
    if not is_file and name not in example_names():
        raise ValueError(f"there is no file {path}, and no example of that name; {suggestion(name, example_names())}")
    # A link to a file is not followed here, because the paths in it start from the folder of the link.
    key = path.parent.resolve() / path.name if is_file else name
    if is_file and path.resolve() in reading.open_files:
        circle = " -> ".join(one.name for one in (*reading.open_files, path.resolve()))
        raise ValueError(f"the references go round in a circle: {circle}")
    if key not in reading.studies:
        reading.studies[key] = None
        reading.studies[key] = _load_file(path, name, reading) if is_file else kinds.example(name)
    study = reading.studies[key]
    if study is None:
        raise ValueError(f"{name} has mistakes, which are given where it is first named")
    return study


def _load_file(path: Path, name: str, reading: _Reading) -> Study:
    check_limits(depth=len(reading.open_files) + 1)
    reading.open_files.append(path.resolve())
    try:
        return kinds.load(path)
    except InputError as error:
        found = [str(mistake) for mistake in error.mistakes]
        if len(found) > _MOST_MISTAKES:
            found[_MOST_MISTAKES:] = [f"and {len(found) - _MOST_MISTAKES} more"]
        raise InputError(Mistake("", f"in {name}: {text}") for text in found) from None
    finally:
        reading.open_files.pop()
