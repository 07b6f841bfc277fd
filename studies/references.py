"""A study that names another."""

import os
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from studies import kinds
from studies.attachments import current_shelf
from studies.errors import InputError, shown, suggestion
from studies.values import Reader

_DEEPEST = 8
_OPEN: ContextVar[tuple[Path, ...]] = ContextVar("open", default=())


@dataclass(frozen=True)
class StudyFile(Reader):
    """A path from the naming study's folder, or the name of an example."""

    sample = '"site.toml"'

    def text(self, value: Any) -> str:
        return f"{value.title or value.kind} ({value.fingerprint()[:12]})"

    def read(self, value: Any) -> Any:
        if not isinstance(value, str) or not value or "\0" in value:
            raise ValueError(f"{shown(value)} is not allowed; name a study file, such as {self.sample}, or an example")
        shelf = current_shelf()
        if value not in shelf.studies:
            shelf.studies[value] = _load(shelf.folder / value.replace("\\", "/"), value)
        return shelf.studies[value]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        whole = core_schema.plain_serializer_function_ser_schema(lambda study: study.model_dump(mode="json"))
        return core_schema.no_info_plain_validator_function(self.read, serialization=whole)


def _load(path: Path, name: str) -> Any:
    if not os.path.isfile(path):
        if name in kinds.example_names():
            return kinds.example(name)
        raise ValueError(
            f"there is no file {path}, and no example of that name; {suggestion(name, kinds.example_names())}"
        )
    chain = (*_OPEN.get(), path.resolve())
    if chain[-1] in chain[:-1]:
        raise ValueError(f"the references go round in a circle: {' -> '.join(p.name for p in chain)}")
    if len(chain) > _DEEPEST:
        raise ValueError(f"studies are nested more than {_DEEPEST} deep")
    token = _OPEN.set(chain)
    try:
        return kinds.load(path)
    except InputError as error:
        raise InputError(type(m)("", f"in {name}: {m}") for m in error.mistakes) from None
    finally:
        _OPEN.reset(token)
