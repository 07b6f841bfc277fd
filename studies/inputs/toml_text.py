"""The text of a study file: parsing it, naming its entries by key, and editing it without losing its comments."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from datetime import date, time
from pathlib import PurePath
from typing import Any

from studies.inputs.errors import InputError, Mistake
from studies.inputs.numbers import INVISIBLE

Key = tuple[str | int, ...]
"""The path to an entry: "strata[1].modulus" is ("strata", 1, "modulus")."""

MOST_LEVELS = 16
"""Of tables and lists inside each other, and so of the parts of a key."""
LONGEST_KEY = 300

_TOO_DEEP = f"deeper than the limit of {MOST_LEVELS} levels of keys, tables and lists"
# Each closing quote is optional, so that the search never goes back over a text that is not closed.
_TEXT_OR_COMMENT = re.compile(
    r'("""(?:[^"\\]|\\[\s\S]|"(?!""))*"{0,5}'
    r"|'''(?:[^']|'(?!''))*'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*"?'
    r"|'[^'\n]*'?"
    r"|#.*)"
)
_WIDE_AND_THIN_SPACES = "\u00a0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_ORDINARY_SPACES = str.maketrans(dict.fromkeys(_WIDE_AND_THIN_SPACES, " ") | dict.fromkeys(INVISIBLE))


def parse_toml(text: str, source: str = "") -> dict[str, Any]:
    """The entries of a study file. Any kind of space may stand between its tokens."""
    text = _with_ordinary_spaces(text)
    syntax = _TEXT_OR_COMMENT.sub(lambda quoted: "\n" * quoted[0].count("\n"), text)
    if line := _first_deep_line(syntax):
        raise InputError(f"not valid TOML for a study: line {line} goes {_TOO_DEEP}", source)
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_explained(str(error), text, syntax), source) from None
    for key, _ in leaves(data):
        if len(key) > MOST_LEVELS:
            raise InputError(f"{join_key(key)[:60]}... goes {_TOO_DEEP}", source)
    return data


def _with_ordinary_spaces(text: str) -> str:
    """No-break and thin spaces made plain and invisible characters dropped, except in quotes and comments."""
    pieces = _TEXT_OR_COMMENT.split(text)
    pieces[::2] = [between.translate(_ORDINARY_SPACES) for between in pieces[::2]]
    return "".join(pieces)


def _first_deep_line(syntax: str) -> int | None:
    """Where a dotted key or open brackets pass the limit. The parser takes quadratic time over such a key."""
    line, brackets, dots = 1, 0, 0
    for mark in re.findall(r"[][{}.,=\n]", syntax):
        line += mark == "\n"
        brackets = max(0, brackets + (mark in "[{") - (mark in "]}"))
        dots = dots + 1 if mark == "." else 0
        if brackets > MOST_LEVELS or dots >= MOST_LEVELS:
            return line
    return None


def _explained(error: str, text: str, syntax: str) -> str:
    """The parser's complaint with its line, and the character to blame if one only looks like TOML's."""
    message = f"not valid TOML: {error[:200]}"
    where = re.search(r"at line (\d+)", error)
    index = int(where[1]) - 1 if where else text.rstrip().count("\n")
    line = text.split("\n")[index].strip()
    hint = 'Text and quantities go in straight quotes, as in wall = "17 mm"; bare numbers take a decimal point.'
    odd = re.search(r"[^\t\r -~]", syntax.split("\n")[index]) or re.search(r"[“”„«»‘’″]", line)
    if odd:
        name = f"U+{ord(odd[0]):04X} ({unicodedata.name(odd[0], 'a control character').lower()})"
        hint = f"The character {name} is not part of TOML's syntax; retype it. {hint}"
    return f"{message}\n  {line[:120]}\n{hint}" if line and (where or odd) else message


def toml_text(data: Mapping[str, Any]) -> str:
    import tomlkit  # noqa: PLC0415 - slow to import

    return tomlkit.dumps(data)


def text_of_entries(entries: Mapping[str, Any]) -> str:
    """A study file with these entries, which may hold arrays, tuples and paths. One that is None is left out."""
    return toml_text(_plain(entries, (), MOST_LEVELS))


def edited(text: str, edits: Mapping[str, Any]) -> str:
    """The text with a new value at each key. None removes a key. A list's `distribution` is that of each entry."""
    import tomlkit  # noqa: PLC0415 - slow to import

    data = parse_toml(text)
    for key, value in edits.items():
        assign(data, key, _checked_edit(key, value))
    try:
        document = tomlkit.parse(_with_ordinary_spaces(text))
        for key, value in edits.items():
            assign(document, key, _checked_edit(key, value))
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


def _checked_edit(key: object, value: Any) -> Any:
    """The new value of a key, made of TOML's types, if both are within the limits."""
    if not isinstance(key, str):
        raise InputError('each key to change must be text, such as "pipe.wall"')
    if len(key) > LONGEST_KEY:
        raise InputError(f"the key {key[:60]}... is longer than the limit of {LONGEST_KEY} characters")
    return _plain(value, split_key(key), MOST_LEVELS - len(split_key(key)))


def _plain(value: Any, key: Key, levels: int) -> Any:
    """A value made of TOML's types, with at most so many levels inside it."""
    if levels < 0:
        raise InputError([Mistake(join_key(key)[:LONGEST_KEY], f"it goes {_TOO_DEEP}")])
    if isinstance(value, Mapping):
        named = ((_plain(str(name), key, 0), entry) for name, entry in value.items() if entry is not None)
        return {name: _plain(entry, (*key, name), levels - 1) for name, entry in named}
    value = value.tolist() if hasattr(value, "tolist") and not isinstance(value, type) else value
    if isinstance(value, list | tuple):
        return [_plain(entry, (*key, i), levels - 1) for i, entry in enumerate(value) if entry is not None]
    if isinstance(value, os.PathLike):
        value = (value if isinstance(value, PurePath) else PurePath(os.fsdecode(value))).as_posix()
    if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
        raise InputError([Mistake(join_key(key), "holds half of a Unicode character, which no file can store")])
    if value is None or isinstance(value, str | int | float | date | time):
        return value
    message = f'a {type(value).__name__} cannot stand in a study; write values as in a study file, such as "17 mm"'
    raise InputError([Mistake(join_key(key), message)])


def assign(document: Any, key: str, value: Any) -> None:
    """Change one entry of nested tables and lists in place. None removes it."""
    *parents, last = split_key(key) or ("",)
    try:
        for part in parents:
            if isinstance(part, str) and part not in document:
                if value is None:
                    return
                document[part] = {}
            document = document[part]
        if last == "distribution" and isinstance(document, list):
            for band in document:
                if "distribution" in band or "table" in band:
                    assign(band, last, value)
        elif value is not None:
            document[last] = value
        elif isinstance(last, int) or last in document:
            del document[last]
    except (LookupError, TypeError):
        raise InputError([Mistake(key, "the study has no such entry; lists count from 0")]) from None


def named_files(data: dict[str, Any]) -> list[tuple[Key, str]]:
    """The entries that name a table, a mesh or another study. Keys under `roles` and `labels` are the user's names."""
    return [
        (key, name)
        for key, name in leaves(data)
        if key[-1] in ("file", "table", "study") and key[-2:-1] not in (("roles",), ("labels",))
    ]
