"""A study in a few lines."""

from collections.abc import Sequence

from pipesoil.display.text import visible
from studies.inputs.study import Study
from studies.inputs.toml_text import join_key, leaves, parse_toml

_WIDTH = 120
_MOST_LINES = 20


def outline(study: Study, entries: Sequence[tuple[str, str]]) -> str:
    """A line for each table, with the `entries` that its file gives. Those that do not fit are counted."""
    given = {join_key(key[:end]) for key, _ in leaves(parse_toml(study.to_toml())) for end in range(1, len(key) + 1)}
    tables: dict[str, list[str]] = {}
    for key, value in entries:
        if key in given and key not in ("format", "kind", "title"):
            table, _, name = key.partition(".")
            tables.setdefault(table, []).append(visible(f"{name} = {value}" if name else value))
    width = max(map(len, tables), default=0)
    lines = [_line(f"  {table:{width}}  ", values) for table, values in tables.items()]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"  and {len(lines) - _MOST_LINES} more tables"]
    return "\n".join([f"{visible(study.title) or 'Untitled study'} ({study.kind})", *lines])


def _line(start: str, values: Sequence[str]) -> str:
    kept: list[str] = []
    for value in values:
        if len(" | ".join([start, *kept, value, "+99 more"])) <= _WIDTH:
            kept.append(value)
    left_out = len(values) - len(kept)
    return start + " | ".join([*kept, *[f"+{left_out} more"] * bool(left_out)])
