"""What was calculated, in a few lines for the first page: the pipe, its steel, the loads, the ground and the goal."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipesoil.display.note.inputs import StatedInput, Wording, shared_inputs, stated_inputs
from pipesoil.display.note.paper import shortened
from studies.reliability.sweep import SweepStudy
from studies.results import Result

_LONGEST_VALUE = 150
"""A longer one, such as a list of all spans, is left to the table of inputs."""

_MARKS = "default", "assumed"
_PIPE = "pipe.diameter", "pipe.wall", "pipe.corrosion_allowance", "pipe.mill_tolerance", "pipe.axis_depth"
_SEARCH = "design.min_wall", "design.max_wall", "design.catalogue"
_STEEL = "steel.grade", "steel.specified_yield", "steel.yield_strength", "steel.behaviour"
_LOADS = "operation.pressure", "operation.cooling", "section.load", "line.contents_density", "line.insulation_weight"
_WIND = "wind.table", "wind.maxima", "wind.height", "wind.terrain", "wind.gust_factor"
_GOAL = ("reliability.target", "reliability.period", "ageing.life", "reliability.target_rate")
_OF_CODE = "code.criterion", "code.quantile"
_GROUND: dict[str, tuple[str, tuple[str, ...]]] = {
    "collapse": (
        "Collapsible ground, soaked over a length of the pipe",
        ("soaking.length", "soaking.probability", "soaking.frequency", "soaking.improved_depth", "mesh.file"),
    ),
    "settlement": ("A buried pipe under a given movement of the ground", ("movement.", "contact.", "soil.")),
    "winkler": (
        "Ordinary ground, as an elastic foundation under an uneven load",
        ("section.length", "section.heterogeneity", "foundation."),
    ),
    "aboveground": (
        "A line on supports",
        ("line.spans", "line.repeat", "line.ends", "line.expansion", "line.settlements", "ageing.corrosion"),
    ),
    "swamp": ("Unstable ground, in which a length of pipe sinks", ("sinking.",)),
}
"""By kind: its ground in words, and the keys that size it. One that ends in a dot stands for all that are written."""


@dataclass(frozen=True)
class BasisLine:
    subject: str
    text: str


def basis(result: Result, worded: Wording) -> list[BasisLine]:
    study, *cases = result.studies_shown()
    if isinstance(study, SweepStudy):
        lines = _of_a_sweep(study, worded)
        if cases:
            kinds = {case.kind for case in cases}
            lines |= _of_a_line(kinds.pop() if len(kinds) == 1 else "", shared_inputs(cases, worded), False)
    elif study.kind == "fit":
        given = (one for one in stated_inputs(study, worded) if one.key not in ("kind", "title") and not one.mark)
        lines = {"Tests": _listed(given)}
    else:
        lines = _of_a_line(study.kind, stated_inputs(study, worded), result.command == "design")
    return [BasisLine(subject, text + ".") for subject, text in lines.items() if text]


def _of_a_line(kind: str, inputs: Sequence[StatedInput], chooses_wall: bool) -> dict[str, str]:
    def taken(*keys: str) -> str:
        return _listed(one for key in keys for one in inputs if _stands_for(key, one))

    # `design` chooses the wall itself, whatever the study lists.
    of_the_pipe = [key for key in (*_PIPE, *_SEARCH) if key not in (("pipe.wall",) if chooses_wall else _SEARCH)]
    ground, of_the_ground = _GROUND.get(kind, ("", _own_tables(inputs)))
    return {
        "Pipe": taken(*of_the_pipe),
        "Steel": taken(*_STEEL),
        "Loads": taken(*_LOADS, *_WIND),
        "Ground": ". ".join(filter(None, (ground, taken(*of_the_ground)))),
        "Strata": _each(inputs, "strata", ("thickness", "modulus", "saturated.modulus")),
        "Boreholes": _each(inputs, "boreholes", ("position", "thicknesses")),
        "Sections": _each(inputs, "sections", ("study", "wall", "length", "count")),
        "Criteria": taken(*_GOAL, "limits.states", "limits."),
        "Code": taken("code.name", "code.design_pressure", *_OF_CODE, "code."),
    }


def _stands_for(key: str, one: StatedInput) -> bool:
    if key.endswith("."):
        return one.key.startswith(key) and one.mark != "default"
    # A default that changes nothing, such as no improved ground, is not worth the room.
    return one.key == key and (one.mark != "default" or key in (*_PIPE, *_STEEL, *_GOAL, "limits.states", *_OF_CODE))


def _own_tables(inputs: Sequence[StatedInput]) -> tuple[str, ...]:
    """Of a kind that was registered in a script."""
    shared = ("pipe", "steel", "operation", "reliability", "limits", "design", "code", "report")
    tables = (one.key.partition(".")[0] for one in inputs if re.match(r"\w+\.", one.key))
    return tuple(f"{table}." for table in dict.fromkeys(tables) if table not in shared)


def _phrase(one: StatedInput) -> str:
    """A value from tests says so itself."""
    value, entries = one.value, one.value.split("; ")
    if len(value) > _LONGEST_VALUE and len(entries) > 4:
        value = f"{entries[0]}; {entries[1]}; …; {entries[-1]} ({len(entries):,} in all)"
    return f"{one.label}: {shortened(value, 2 * _LONGEST_VALUE)}" + f" ({one.mark})" * (one.mark in _MARKS)


def _listed(inputs: Iterable[StatedInput]) -> str:
    return ". ".join(map(_phrase, dict.fromkeys(inputs)))


def _each(inputs: Sequence[StatedInput], table: str, keys: Sequence[str]) -> str:
    """The entries of a list of tables, numbered from 1, each with its name and those of its keys that are written."""
    entries: dict[int, list[str]] = {}
    for one in inputs:
        if found := re.fullmatch(rf"{table}\[(\d+)\]\.(.+)", one.key):
            phrases = entries.setdefault(int(found[1]) + 1, [])
            if found[2] == "name":
                phrases.insert(0, shortened(one.value, _LONGEST_VALUE))
            elif found[2] in keys and one.mark != "default":
                phrases.append(_phrase(one))
    return ". ".join(f"({number}) {'. '.join(phrases)}" for number, phrases in entries.items())


def _of_a_sweep(study: SweepStudy, worded: Wording) -> dict[str, str]:
    varied: dict[str, dict[str, None]] = {}
    for change in (change for case in study.cases for change in case.changes):
        varied.setdefault(change.key, {})[change.value] = None
    return {
        "Sites": "; ".join(dict.fromkeys(case.site for case in study.cases)),
        "Varied": ". ".join(f"{key}: {'; '.join(map(worded, values))}" for key, values in varied.items()),
        "Cases": f"{len(study.cases)}. Each has a calculation note of its own; below is only what they all share",
    }
