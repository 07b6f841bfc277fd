"""What every study has in common: strict tables, errors by key, and varied copies."""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePath
from types import UnionType
from typing import Annotated, Any, NoReturn, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from studies.attachments import Shelf
from studies.errors import InputError, Mistake, shown, suggestion
from studies.values import Count, Reader, Text, under

FORMAT = 1
"""The newest format of study files and results, and the one written."""

Key = tuple[str | int, ...]

SHORT_KEYS = {
    "wall": "pipe.wall",
    "target": "reliability.target",
    "samples": "reliability.samples",
    "seed": "reliability.seed",
    "sampling": "reliability.sampling",
    "solver": "reliability.solver",
    "min_wall": "design.min_wall",
    "max_wall": "design.max_wall",
    "catalogue": "design.catalogue",
}


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def _values(self, prefix: str = "") -> Iterator[tuple[str, Reader, Any]]:
        for name, field in type(self).model_fields.items():
            value, reader = getattr(self, name), _reader(field)
            if value is None:
                continue
            if reader:
                yield prefix + name, reader, value
            elif isinstance(value, Table):
                yield from value._values(f"{prefix}{name}.")
            else:
                for i, table in enumerate(value):
                    yield from table._values(f"{prefix}{name}[{i}].")

    def entries(self) -> Iterator[tuple[str, str]]:
        """Every key that has a value, defaults included, with the value as text."""
        return ((key, reader.text(value)) for key, reader, value in self._values())


class Study(Table):
    """A checked study, in SI units. It cannot be changed; `vary` makes a changed copy."""

    format: Annotated[int, Count(1, 1, FORMAT)] = FORMAT
    kind: Annotated[str, Text("collapse")]
    title: Annotated[str, Text("River crossing, km 12")] = ""

    _text: str = PrivateAttr("")

    _shelf: Shelf = PrivateAttr()

    @classmethod
    def from_text(cls, text: str, source: str = "", shelf: Shelf | None = None) -> Self:
        data, shelf = parse_toml(text, source), shelf or Shelf(Path.cwd())
        mistakes = _oversized(cls, data)
        if mistakes:
            raise InputError(mistakes, source)
        with shelf.open():
            try:
                study = cls.model_validate(data)
            except ValidationError as error:
                mistakes = [m for detail in error.errors() for m in _explain(cls, detail)]
            mistakes += cls.conflicts(Draft(cls, data))
        mistakes = mistakes or list(study.excesses())
        if mistakes:
            raise InputError([_with_name(mistake, data) for mistake in dict.fromkeys(mistakes)], source)
        study._text, study._shelf = text, shelf
        return study

    @classmethod
    def conflicts(cls, draft: "Draft") -> Iterable[Mistake]:
        """Values that are each allowed but do not fit together."""
        return ()

    def excesses(self) -> Iterable[Mistake]:
        """What only a whole study can be held against, such as limits on the size of the computation."""
        return ()

    def period(self) -> float | None:
        """The time that its failure probability refers to, if it says."""
        return getattr(getattr(self, "reliability", None), "period", None)

    def to_toml(self) -> str:
        """The study file, with its comments and with any changes made by `vary`."""
        return self._text

    def vary(self, changes: Mapping[str, Any] | None = None, /, **short: Any) -> Self:
        """A checked copy with some values replaced, each written as in a study file. None removes a key.

        `study.vary({"soaking.length": "30 m", "strata[1].thickness": "5 m"}, wall="17 mm", seed=2)`
        """
        edits = {**(changes or {}), **{SHORT_KEYS.get(key, key): value for key, value in short.items()}}
        return self.from_text(self._edited(edits), shelf=self._shelf)

    def _files(self) -> dict[str, bytes]:
        """study.toml and copies of the files that it names, by their paths in a run folder."""
        named = list(_leaves(parse_toml(self._text), ()))
        attached = {_join(key): self._shelf.read[name] for key, name in named if key[-1] in ("file", "table")}
        paths = {key: f"inputs/{file.sha256[:8]}/{file.name}" for key, file in attached.items()}
        files = {paths[key]: file.data for key, file in attached.items()}
        for key, name in named:
            if key[-1] == "study":
                inner = self._shelf.studies[name]._files()
                folder = f"inputs/{hashlib.sha256(inner['study.toml']).hexdigest()[:8]}"
                paths[_join(key)] = f"{folder}/study.toml"
                files |= {f"{folder}/{path}": data for path, data in inner.items()}
        return {"study.toml": (self._edited(paths) if paths else self._text).encode(), **files}

    def fingerprint(self) -> str:
        """A hash of all that decides the numbers in a block of work: every input but the number of samples."""
        return hashlib.sha256(self.model_dump_json(exclude={"reliability": {"samples"}}).encode()).hexdigest()

    def table_warnings(self) -> list[str]:
        """From reading the tables that distributions were taken from."""
        notes = (value for key, value in _leaves(self.model_dump(mode="json"), ()) if key[-2:-1] == ("notes",))
        return list(dict.fromkeys(notes))

    def _edited(self, edits: Mapping[str, Any]) -> str:
        import tomlkit

        document, data = tomlkit.parse(self._text), parse_toml(self._text)
        for key, value in edits.items():
            _assign(data, key, _plain(value))
        try:
            for key, value in edits.items():
                _assign(document, key, _plain(value))
            text = tomlkit.dumps(document)
            faithful = tomllib.loads(text) == data
        except (ValueError, tomlkit.exceptions.TOMLKitError):
            faithful = False
        # Some layouts cannot be edited in place; those lose their comments but not their meaning.
        return text if faithful else tomlkit.dumps(data)

    def model_copy(self, **_: Any) -> NoReturn:
        raise TypeError("use study.vary(...), which checks the changed study")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))


class Draft:
    """A study file that may hold mistakes. It gives the values that can be read, and None for the others."""

    def __init__(self, schema: type[Table], data: dict[str, Any]) -> None:
        self._schema, self._data = schema, data

    def raw(self, key: str) -> Any:
        value: Any = self._data
        try:
            for part in _split(key):
                value = None if isinstance(value, str) else value[part]
        except (LookupError, TypeError):
            return None
        return value

    def __getitem__(self, key: str) -> Any:
        field, value = _field(self._schema, _split(key)), self.raw(key)
        reader = _reader(field) if field else None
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


def parse_toml(text: str, source: str = "") -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        where = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(where[1]) - 1].strip()[:120] if where else ""
        hint = 'Text and quantities go in straight quotes, as in wall = "17 mm"; bare numbers take a decimal point.'
        message = f"not valid TOML: {str(error)[:200]}" + (f"\n  {line}\n{hint}" if line else "")
        raise InputError(message, source) from None


def _split(key: str) -> Key:
    return tuple(int(part) if part.isdecimal() else part for part in re.findall(r"[^.\[\]]+", key))


def _join(key: Key) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def _leaves(value: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    if isinstance(value, dict | list):
        for part, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(entry, (*key, part))
    else:
        yield key, value


def _plain(value: Any) -> Any:
    """A value made of TOML's types."""
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items() if entry is not None}
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value if entry is not None]
    if isinstance(value, PurePath):
        return value.as_posix()
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"a {type(value).__name__} cannot stand in a study; write values as in a study file")


def _assign(document: Any, key: str, value: Any) -> None:
    *parents, last = _split(key) or ("",)
    try:
        for part in parents:
            if isinstance(part, str) and part not in document:
                if value is None:
                    return
                document[part] = {}
            document = document[part]
        if value is not None:
            document[last] = value
        elif isinstance(last, int) or last in document:
            del document[last]
    except (LookupError, TypeError):
        raise InputError([Mistake(key, "the study has no such entry; lists count from 0")]) from None


def _annotations(field: FieldInfo) -> Iterator[Any]:
    pending = [field.annotation, *field.metadata]
    while pending:
        yield (item := pending.pop())
        if get_origin(item) in (Annotated, Union, UnionType, tuple):
            pending.extend(get_args(item))


def _reader(field: FieldInfo) -> Reader | None:
    return next((item for item in _annotations(field) if isinstance(item, Reader)), None)


def _table(field: FieldInfo | None) -> type[Table] | None:
    items = _annotations(field) if field else ()
    return next((item for item in items if isinstance(item, type) and issubclass(item, Table)), None)


def _field(schema: type[Table], key: Key) -> FieldInfo | None:
    table: type[Table] | None = schema
    field = None
    for part in key:
        if isinstance(part, str):
            field = table.model_fields.get(part) if table else None
            table = _table(field)
    return field


def _oversized(schema: type[Table], data: dict[str, Any]) -> list[Mistake]:
    """Lists of tables that are too long to be worth reading."""
    return [
        Mistake(name, f"there are {len(data[name])}, and the limit is {limit.max_length}")
        for name, field in schema.model_fields.items()
        for limit in field.metadata
        if hasattr(limit, "max_length") and isinstance(data.get(name), list) and len(data[name]) > limit.max_length
    ]


def _explain(schema: type[Table], detail: ErrorDetails) -> list[Mistake]:
    path, kind = detail["loc"], detail["type"]
    key, field = _join(path), _field(schema, path)
    if kind == "value_error":
        return under(key, detail["ctx"]["error"])
    if kind == "extra_forbidden":
        table = _table(_field(schema, path[:-1])) or schema
        return [Mistake(key, f"unknown key; {suggestion(path[-1], table.model_fields)}")]
    reader = _reader(field) if field else None
    if reader:
        return [Mistake(key, f"is missing; add it, such as {path[-1]} = {reader.sample}")]
    name = ".".join(part for part in path if isinstance(part, str))
    header = f"[[{name}]]" if field and get_origin(field.annotation) is tuple else f"[{name}]"
    if kind == "too_short" and detail["input"]:
        return []  # Its entries have been reported one by one.
    found = "is missing" if kind in ("missing", "too_short") else f"cannot be {shown(detail['input'])}"
    return [Mistake(key, f"{found}; write a {header} table")]


def _with_name(mistake: Mistake, data: dict[str, Any]) -> Mistake:
    """Lists count from 0, so a mistake in a named entry also gives the name."""
    row = re.match(r"\w+\[\d+\]", mistake.key)
    name = Draft(Table, data).raw(f"{row[0]}.name") if row else None
    return Mistake(mistake.key, f"{mistake.message} (in {shown(name)})") if isinstance(name, str) else mistake
