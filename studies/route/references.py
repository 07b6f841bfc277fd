"""A study that names another."""

import os
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from studies import kinds
from studies.inputs.attachments import current_folder
from studies.inputs.errors import InputError, shown, suggestion
from studies.inputs.examples import example_names
from studies.inputs.study import Study
from studies.inputs.values import Reader

_DEEPEST = 8
_OPEN: ContextVar[tuple[Path, ...]] = ContextVar("open", default=())


@dataclass(frozen=True)
class StudyFile(Reader):
    """A path from the naming study's folder, or the name of an example."""

    sample = '"site.toml"'

    def text(self, value: Study) -> str:
        return f"{value.title or value.kind} ({value.fingerprint()[:12]})"

    def read(self, value: Any) -> Study:
        if not isinstance(value, str) or not value or "\0" in value:
            raise ValueError(f"{shown(value)} is not allowed; name a study file, such as {self.sample}, or an example")
        folder = current_folder()
        if value not in folder.studies:
            folder.studies[value] = _load(folder.path / value.replace("\\", "/"), value)
        study: Study = folder.studies[value]
        return study

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        whole = core_schema.plain_serializer_function_ser_schema(lambda study: study.model_dump(mode="json"))
        return core_schema.no_info_plain_validator_function(self.read, serialization=whole)


def _load(path: Path, name: str) -> Study:
    if not os.path.isfile(path):
        if name in example_names():
            return kinds.example(name)
        raise ValueError(f"there is no file {path}, and no example of that name; {suggestion(name, example_names())}")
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
