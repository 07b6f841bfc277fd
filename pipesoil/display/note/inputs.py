"""A study's inputs in words: by topic, each with where its value is from."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pipesoil.display.text import words
from pipesoil.keys.labels import label_of
from studies.inputs.attachments import File
from studies.inputs.laws import laws_in, with_each_law
from studies.inputs.study import Study
from studies.inputs.study_tables import Draft
from studies.inputs.toml_text import parse_toml
from studies.inputs.values import Choice, Flag, Reader, Several, Text
from studies.laboratory.options import TextByName
from studies.reliability.codes.schema import FACTORS
from studies.reliability.ordering.sizes import Diameter, is_nominal
from studies.reliability.schema import PipeStudy
from studies.results import Result

Wording = Callable[[str], str]
"""`View.worded`."""

_FIRST, _LAST = ("pipe", "steel", "operation"), ("limits", "code", "reliability", "design", "", "report")
"""Topics. Those of the kind's ground stand between."""


@dataclass(frozen=True)
class StatedInput:
    key: str
    label: str
    value: str
    mark: str = ""
    """default, assumed or from tests; empty for a value that is written in the study file."""
    source: str = ""
    """What an assumed value follows from, or the table of the tests."""


@dataclass(frozen=True)
class InputTopic:
    title: str
    inputs: list[StatedInput]


def stated_inputs(study: Study, worded: Wording) -> list[StatedInput]:
    """Every key that has a value, defaults included."""
    written, assumed = Draft(type(study), parse_toml(study.to_toml())), study.assumed()
    inputs = []
    for key, reader, value in _with_default_factors(study).keyed_values():
        if value == "":
            continue
        mark, source = ("default" if written.raw(key) is None else ""), ""
        if tables := dict.fromkeys(law.table for law in laws_in(value) if law.table):
            mark, source = "from tests", "; ".join(tables)
            value = with_each_law(value, lambda law: replace(law, table=None))
        elif key in assumed:
            mark, source = "assumed", worded(assumed[key])
        shown = _text(key, reader, value, worded)
        if isinstance(reader, Diameter) and is_nominal(name := written.raw(key)):
            shown = f"{shown} ({name.strip()})"
        inputs.append(StatedInput(key, label_of(study.kind, key).label, shown, mark, source))
    return inputs


def shared_inputs(studies: Sequence[Study], worded: Wording) -> list[StatedInput]:
    """Those that all of the studies have alike."""
    first, *others = ({key: value for key, _, value in study.keyed_values()} for study in studies)
    differing = {key for other in others for key, value in first.items() if other.get(key) != value}
    if any(other["kind"] != first["kind"] for other in others):
        differing |= {key for key in first if not key.startswith(_FIRST)}
    inputs = stated_inputs(studies[0], worded)
    return [one for one in inputs if one.key not in differing and (one.key in first or "code.name" not in differing)]


def topics(kind: str, inputs: Sequence[StatedInput]) -> list[InputTopic]:
    """One for each table of the study, and for each entry of a list of tables."""
    by_table: dict[str, list[StatedInput]] = {}
    for one in inputs:
        by_table.setdefault(one.key.partition(".")[0] if "." in one.key else "", []).append(one)

    def place(table: str) -> int:
        return _FIRST.index(table) - len(_FIRST) if table in _FIRST else _LAST.index(table) + 1 if table in _LAST else 0

    return [InputTopic(_title(kind, table, by_table[table]), by_table[table]) for table in sorted(by_table, key=place)]


def listed_inputs(result: Result, worded: Wording) -> Iterator[tuple[str, list[InputTopic]]]:
    """The topics of the result's own study, and then those of any below it, each under a heading."""
    study, *cases = result.studies_shown()
    yield "", topics(study.kind, stated_inputs(study, worded))
    if cases:
        yield "What all cases share", topics(cases[0].kind, shared_inputs(cases, worded))
    for one in _studies_below(study):
        yield f"The study {_name_of(one)}", topics(one.kind, stated_inputs(one, worded))


def _studies_below(study: Study) -> list[Study]:
    """Those that a route names, at any depth. Each comes once."""
    found: dict[int, Study] = {}

    def visit(one: Study) -> Iterator[Study]:
        for _, _, value in one.keyed_values():
            if isinstance(value, Study) and id(value) not in found:
                found[id(value)] = value
                yield value
                yield from visit(value)

    return list(visit(study))


def _name_of(study: Study) -> str:
    """Of a study below a route. The start of its hash tells apart two of one title."""
    return f"{study.title or study.kind} (hash {study.input_hash()[:8]})"


def _with_default_factors(study: Study) -> Study:
    """A factor's default depends on the code, so the study itself holds none."""
    if not (isinstance(study, PipeStudy) and study.code):
        return study
    return study.derived({f"code.{key}": study.code.factor(key) for key in FACTORS[study.code.name]})


def _text(key: str, reader: Reader, value: Any, worded: Wording) -> str:
    single = reader.item if isinstance(reader, Several) else reader
    if isinstance(value, Study):
        return _name_of(value)
    # The values that a sweep goes through are kept as text, but they are quantities.
    if isinstance(single, Text | TextByName | File) and not key.endswith("].value"):
        return reader.text(value)  # The user's own words, which stay as they are.
    if isinstance(single, Flag):
        return "yes" if value else "no"
    if isinstance(single, Choice):
        return value.upper() if key in ("report.units", "wind.terrain") else words(reader.text(value))
    return worded(reader.text(value)).replace("^2", "²").replace("^3", "³")


def _title(kind: str, table: str, inputs: list[StatedInput]) -> str:
    if not table:
        return "Study"
    title = label_of(kind, table).label
    if number := re.search(r"\[(\d+)\]", table):
        names = [one.value for one in inputs if one.key == f"{table}.name"]
        return ": ".join([f"{title} {int(number[1]) + 1}", *names])
    return title
