"""The tables of a study file as strict schemas, and what is wrong with a file that does not fit them."""

import re
from collections.abc import Iterable, Iterator
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from studies.inputs.errors import Mistake, shown, suggestion
from studies.inputs.presenting import has_presenter, presenter
from studies.inputs.toml_text import Key, join_key, split_key
from studies.inputs.values import Reader, under


class StudyTable(BaseModel):
    """A table of a study file. Each key is annotated with the `Reader` that turns what was written into SI."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def keyed_values(self, prefix: str = "") -> Iterator[tuple[str, Reader, Any]]:
        """The key, the reader and the SI value of every entry that has one, in this table and those below it."""
        for name, field in type(self).model_fields.items():
            value, reader = getattr(self, name), reader_of(field)
            if value is None:
                continue
            if reader:
                yield prefix + name, reader, value
            elif isinstance(value, StudyTable):
                yield from value.keyed_values(f"{prefix}{name}.")
            else:
                for i, table in enumerate(value):
                    yield from table.keyed_values(f"{prefix}{name}[{i}].")

    def entries(self) -> Iterator[tuple[str, str]]:
        """Every key that has a value, defaults included, with the value as text."""
        return ((key, reader.text(value)) for key, reader, value in self.keyed_values())

    def _is_whole_study(self) -> bool:
        return {"format", "kind", "title"} <= type(self).model_fields.keys()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.__dict__['title']!r}>" if self._is_whole_study() else super().__repr__()

    def __str__(self) -> str:
        return presenter().study_text(self) if self._is_whole_study() and has_presenter() else super().__str__()

    def _repr_html_(self) -> str | None:
        return presenter().study_html(self) if self._is_whole_study() and has_presenter() else None


class Draft:
    """A study file that may hold mistakes. It gives the values that can be read, and None for the others."""

    def __init__(self, schema: type[StudyTable], data: dict[str, Any]) -> None:
        self._schema, self._data = schema, data

    def raw(self, key: str) -> Any:
        value: Any = self._data
        try:
            for part in split_key(key):
                value = None if isinstance(value, str) else value[part]
        except (LookupError, TypeError):
            return None
        return value

    def __getitem__(self, key: str) -> Any:
        field, value = _field(self._schema, split_key(key)), self.raw(key)
        reader = reader_of(field) if field else None
        if field is None or reader is None:
            raise KeyError(key)
        if value is None:
            return None if field.is_required() else field.default
        try:
            return reader.read(value)
        except ValueError:
            return None

    def given(self, table: str, *keys: str) -> set[str] | None:
        """Which of some keys a table has; None if there is no such table."""
        found = self.raw(table)
        return set(found) & set(keys) if isinstance(found, dict) else None

    def rows(self, key: str) -> list[str]:
        """The keys of the entries of a list of tables."""
        value = self.raw(key)
        return [f"{key}[{i}]" for i in range(len(value))] if isinstance(value, list) else []


def _annotations(field: FieldInfo) -> Iterator[Any]:
    pending = [field.annotation, *field.metadata]
    while pending:
        yield (item := pending.pop())
        if get_origin(item) in (Annotated, Union, UnionType, tuple):
            pending.extend(get_args(item))


def reader_of(field: FieldInfo) -> Reader | None:
    return next((item for item in _annotations(field) if isinstance(item, Reader)), None)


def table_of(field: FieldInfo | None) -> type[StudyTable] | None:
    items = _annotations(field) if field else ()
    return next((item for item in items if isinstance(item, type) and issubclass(item, StudyTable)), None)


def _field(schema: type[StudyTable], key: Key) -> FieldInfo | None:
    table: type[StudyTable] | None = schema
    field = None
    for part in key:
        if isinstance(part, str):
            field = table.model_fields.get(part) if table else None
            table = table_of(field)
    return field


def oversized_lists(schema: type[StudyTable], data: dict[str, Any]) -> list[Mistake]:
    """Lists of tables that are too long to be worth reading."""
    return [
        Mistake(name, f"there are {len(data[name])}, and the limit is {limit.max_length}")
        for name, field in schema.model_fields.items()
        for limit in field.metadata
        if hasattr(limit, "max_length") and isinstance(data.get(name), list) and len(data[name]) > limit.max_length
    ]


def explained(schema: type[StudyTable], detail: ErrorDetails) -> list[Mistake]:
    """One of pydantic's complaints, in the words of the study file."""
    path, kind = detail["loc"], detail["type"]
    key, field = join_key(path), _field(schema, path)
    if kind == "value_error":
        return under(key, detail["ctx"]["error"])
    if kind == "extra_forbidden":
        table = table_of(_field(schema, path[:-1])) or schema
        return [Mistake(key, f"unknown key; {suggestion(path[-1], table.model_fields)}")]
    reader = reader_of(field) if field else None
    if reader:
        return [Mistake(key, f"is missing; add it, such as {path[-1]} = {reader.sample}")]
    name = ".".join(part for part in path if isinstance(part, str))
    header = f"[[{name}]]" if field and get_origin(field.annotation) is tuple else f"[{name}]"
    if kind == "too_short" and detail["input"]:
        return []  # Its entries have been reported one by one.
    found = "is missing" if kind in ("missing", "too_short") else f"cannot be {shown(detail['input'])}"
    return [Mistake(key, f"{found}; write a {header} table")]


def named(mistakes: Iterable[Mistake], data: dict[str, Any]) -> list[Mistake]:
    """Each mistake once. Lists count from 0, so one in a named entry also gives the name."""
    return [_with_name(mistake, data) for mistake in dict.fromkeys(mistakes)]


def _with_name(mistake: Mistake, data: dict[str, Any]) -> Mistake:
    row = re.match(r"\w+\[\d+\]", mistake.key)
    name = Draft(StudyTable, data).raw(f"{row[0]}.name") if row else None
    return Mistake(mistake.key, f"{mistake.message} (in {shown(name)})") if isinstance(name, str) else mistake
