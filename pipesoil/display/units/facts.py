"""What a sentence does not tell of itself: which of its words are the user's, and which numbers are walls."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from studies.inputs.laws import laws_in
from studies.inputs.study import Study
from studies.inputs.tables.reading import TableReading
from studies.inputs.toml_text import leaves, parse_toml
from studies.inputs.values import Text
from studies.results import Result

_NAMING_KEYS = ("column", "sheet", "stratum", "group", "series", "by")
"""Beside a `table`, these hold words from the user's file."""


@dataclass(frozen=True)
class KnownFacts:
    names: tuple[str, ...] = ()
    """Users' own text."""
    walls: frozenset[float] = frozenset()
    """In mm."""
    steel_masses: frozenset[float] = frozenset()
    """In kg/m."""
    pressures: frozenset[float] = frozenset()
    """In MPa."""
    inputs: frozenset[str] = frozenset()
    """The value of each, as text. Their numbers are exact however few their digits."""

    @classmethod
    def of(cls, studies: Iterable[Study], result: Result | None = None) -> Self:
        studies = list({id(one): one for study in studies for one in _with_those_below(study)}.values())
        entries = [(key, value) for study in studies for key, _, value in study.keyed_values()]
        numbers = [(key, number) for key, value in entries for number in _numbers(value)]
        names = [name for study in studies for name in _names(study)]
        if result:
            for path, value in leaves(result.model_dump(mode="json", exclude={"inputs"})):
                key = next(part for part in reversed(path) if isinstance(part, str))
                # A solved wall is never ordered, so it is not to be rounded up.
                numbers += [(key, value)] * (isinstance(value, float) and key != "solved_wall")
            names += [name for reading in result.readings for name in _names_read(reading)]

        def under(*endings: str) -> Iterator[float]:
            return (number for key, number in numbers if key.endswith(endings))

        return cls(
            tuple(names),
            frozenset(1e3 * wall for wall in under("wall", "wall_interval", "catalogue")),
            frozenset(under("steel_mass")),
            frozenset(pressure / 1e6 for pressure in under("pressure")),
            frozenset(value for study in studies for _, value in study.entries()),
        )


def _with_those_below(study: Study) -> Iterator[Study]:
    seen, pending = {id(study)}, [study]
    while pending:
        yield (one := pending.pop())
        for _, _, value in one.keyed_values():
            if isinstance(value, Study) and id(value) not in seen:
                seen.add(id(value))
                pending.append(value)


def _numbers(value: object) -> list[float]:
    entries = value if isinstance(value, tuple) else (value,)
    return [entry for entry in entries if isinstance(entry, float)] + [law.mean for law in laws_in(value)]


def _names(study: Study) -> Iterator[str]:
    for key, reader, value in study.keyed_values():
        # The values that a sweep goes through are kept as text, but they are quantities.
        if isinstance(reader, Text) and not key.endswith("].value"):
            yield value
    yield from (attached.name for attached in study.attachments().values())
    for path, value in leaves(parse_toml(study.to_toml())):
        if path[-1] in _NAMING_KEYS and isinstance(value, str):
            yield value


def _names_read(reading: TableReading) -> Iterator[str]:
    yield reading.file
    yield from (label for label, _ in reading.labels)
