"""The text of a study file: parsing it, naming its entries by key, and editing it without losing its comments."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from studies.inputs.errors import InputError, Mistake

Key = tuple[str | int, ...]
"""The path to an entry: "strata[1].modulus" is ("strata", 1, "modulus")."""


def parse_toml(text: str, source: str = "") -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        where = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(where[1]) - 1].strip()[:120] if where else ""
        hint = 'Text and quantities go in straight quotes, as in wall = "17 mm"; bare numbers take a decimal point.'
        message = f"not valid TOML: {str(error)[:200]}" + (f"\n  {line}\n{hint}" if line else "")
        raise InputError(message, source) from None


def toml_text(data: Mapping[str, Any]) -> str:
    import tomlkit  # noqa: PLC0415 - slow to import

    return tomlkit.dumps(data)


def edited(text: str, edits: Mapping[str, Any]) -> str:
    """The text with a new value at each key. None removes a key."""
    import tomlkit  # noqa: PLC0415 - slow to import

    document, data = tomlkit.parse(text), parse_toml(text)
    for key, value in edits.items():
        _assign(data, key, _plain(value))
    try:
        for key, value in edits.items():
            _assign(document, key, _plain(value))
        with_comments = tomlkit.dumps(document)
        faithful = tomllib.loads(with_comments) == data
    except (ValueError, tomlkit.exceptions.TOMLKitError):
        faithful = False
    # Some layouts cannot be edited in place; those lose their comments but not their meaning.
    return with_comments if faithful else toml_text(data)


def split_key(key: str) -> Key:
    return tuple(int(part) if part.isdecimal() else part for part in re.findall(r"[^.\[\]]+", key))


def join_key(key: Key) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def leaves(value: Any, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Every single value in nested tables and lists, with its key."""
    if isinstance(value, dict | list):
        for part, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(entry, (*key, part))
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
    *parents, last = split_key(key) or ("",)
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
