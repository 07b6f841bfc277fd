"""Other files that a study names. They are read with it, so that the study is whole and cannot change."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from studies.errors import InputError, shown
from studies.files import read_bytes
from studies.values import Reader


@dataclass(frozen=True)
class Attachment:
    name: str
    sha256: str
    data: bytes = field(compare=False, repr=False)


@dataclass(frozen=True)
class Shelf:
    """The folder that a study's paths start from, and the files already read there."""

    folder: Path
    read: dict[str, Attachment] = field(default_factory=dict)
    studies: dict[str, Any] = field(default_factory=dict)

    @contextmanager
    def open(self) -> Iterator[None]:
        token = _SHELF.set(self)
        try:
            yield
        finally:
            _SHELF.reset(token)


_SHELF: ContextVar[Shelf] = ContextVar("shelf")
current_shelf = _SHELF.get


@dataclass(frozen=True)
class File(Reader):
    suffixes: tuple[str, ...]
    limit: int

    @property
    def sample(self) -> str:
        return f'"site{self.suffixes[0]}"'

    def text(self, value: Attachment) -> str:
        return f"{value.name} (SHA-256 {value.sha256[:16]})"

    def read(self, value: Any) -> Attachment:
        if not isinstance(value, str) or Path(value).suffix.lower() not in self.suffixes or "\0" in value:
            raise ValueError(f"{shown(value)} is not allowed; name a file ending in {' or '.join(self.suffixes)}")
        shelf = _SHELF.get()
        if value not in shelf.read:
            path = shelf.folder / value.replace("\\", "/")
            try:
                data = read_bytes(path, self.limit)
            except InputError as error:
                raise ValueError(str(error)) from None
            shelf.read[value] = Attachment(path.name, hashlib.sha256(data).hexdigest(), data)
        return shelf.read[value]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        record = core_schema.plain_serializer_function_ser_schema(lambda a: {"name": a.name, "sha256": a.sha256})
        return core_schema.no_info_plain_validator_function(self.read, serialization=record)
