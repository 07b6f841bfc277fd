"""Other files that a study names. They are read with it, so that the study is whole and cannot change."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from studies.inputs.errors import InputError, shown
from studies.inputs.text_files import read_bytes
from studies.inputs.values import Reader


@dataclass(frozen=True)
class Attachment:
    name: str
    sha256: str
    data: bytes = field(compare=False, repr=False)


@dataclass(frozen=True)
class StudyFolder:
    """The folder that a study's paths start from, and the files already read there."""

    path: Path
    attachments: dict[str, Attachment] = field(default_factory=dict)
    studies: dict[str, Any] = field(default_factory=dict)

    @contextmanager
    def open(self) -> Iterator[None]:
        """A context in which the readers of files start from this folder."""
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)


_CURRENT: ContextVar[StudyFolder] = ContextVar("study folder")
current_folder = _CURRENT.get


@dataclass(frozen=True)
class File(Reader):
    """A path from the study's folder, read as the file's contents. `limit` is in bytes."""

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
        folder = _CURRENT.get()
        if value not in folder.attachments:
            path = folder.path / value.replace("\\", "/")
            try:
                data = read_bytes(path, self.limit)
            except InputError as error:
                raise ValueError(str(error)) from None
            folder.attachments[value] = Attachment(path.name, hashlib.sha256(data).hexdigest(), data)
        return folder.attachments[value]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        record = core_schema.plain_serializer_function_ser_schema(lambda a: a and {"name": a.name, "sha256": a.sha256})
        return core_schema.no_info_plain_validator_function(self.read, serialization=record)
