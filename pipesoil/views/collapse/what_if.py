"""What decides the wall, in words and tables: the soaked zone, the other assumptions, and the tests."""

import re
from dataclasses import dataclass, replace
from math import degrees
from typing import Any

from pipesoil.display import text
from pipesoil.display.parts import TextTable
from pipesoil.views.sampled.tables import wall_or_none
from studies.collapse.results import CollapseDesign, CollapseRunResult
from studies.collapse.schema import CollapseStudy
from studies.collapse.what_if.explained import centred
from studies.collapse.worst_zone.zones import boreholes_differ, is_sought_along_pipe
from studies.reliability.sampled.results import SizedWhatIf, WhatIf
from studies.reliability.what_if.rough import ACCURACY

_TOPICS = {
    "soaking.length": ("Soaked length", ""),
    "soaking.spread_angle": ("Spread", "the spread of the wetting front, by moisture probes in a trial soaking"),
    "model.effective_width": ("Width of soil", ""),
    "vertical_scale": ("Vertical scale", "how the soaked modulus{where} changes with depth, by close soundings"),
    "horizontal_scale": ("Horizontal scale", "how the soaked modulus{where} changes along the line, by soundings"),
    "modulus.distribution": ("Law of the modulus", "the soft tail of the modulus{where}, by more soaked tests"),
    "steel.hardening": ("Hardening", "the steel's curve beyond yield, by tensile tests"),
    "steel.tensile_strength": ("Tensile strength", "the steel's curve beyond yield, by tensile tests"),
    "steel.yield_strength.distribution": ("Law of strength", "the weak tail of the steel, from mill certificates"),
    "operation.pressure.distribution": ("Law of pressure", "the highest pressures, from operating records"),
    "operation.cooling.distribution": ("Law of cooling", "the extreme temperatures, from operating records"),
    "soaking.length.distribution": ("Law of the length", "the lengths that past leaks have soaked"),
}
"""By key, less any stratum: its name, and what would measure it."""
_OF_A_CAPACITY = ("Law of a capacity", "the weak tail of that capacity, by tests")
_NOTABLE = 2.0
_FLOOR = 1e-30


@dataclass(frozen=True)
class Topic:
    """One assumption, with the other values that were tried for it."""

    name: str
    measurement: str
    """Empty where nothing on site would settle it."""
    tried: list[WhatIf]
    factor: float
    """The highest Q over the lowest, the study's own included."""


def topics(study: CollapseStudy, design: CollapseDesign) -> list[Topic]:
    """Those that move Q most come first."""
    by_key: dict[str, list[WhatIf]] = {}
    for one in design.what_if:
        by_key.setdefault(one.key, []).append(one)
    strata = {match[1] for key in by_key if (match := re.match(r"strata\[(\d+)]", key))}
    found = []
    for key, tried in by_key.items():
        of_stratum = re.fullmatch(r"strata\[(\d+)]\.saturated\.(.*)", key)
        name, measurement = _TOPICS.get(of_stratum[2] if of_stratum else key, _OF_A_CAPACITY)
        if of_stratum:
            name += f", stratum {int(of_stratum[1]) + 1}" * (len(strata) > 1)
            measurement = measurement.format(where=f" of {study.stratum_name(int(of_stratum[1]))}")
        chances = [max(q, _FLOOR) for q in (design.failure.probability, *(one.probability for one in tried))]
        found.append(Topic(name, measurement, tried, max(chances) / min(chances)))
    return sorted(found, key=lambda topic: -topic.factor)


def value_of(one: WhatIf) -> str:
    if isinstance(one.value, str):
        return one.value
    if one.key == "steel.hardening":
        return f"{100 * one.value:.3g}% of E"
    if one.key == "steel.tensile_strength":
        return text.quantity(one.value, "Pa")
    return f"{degrees(one.value):.3g}°" if one.key == "soaking.spread_angle" else text.quantity(one.value, "m")


def times(factor: float) -> str:
    return f"{float(f'{factor:.2g}'):,g}" if factor < 1e6 else "over a million"


def _own_zone(study: CollapseStudy, design: CollapseDesign) -> str:
    centre = design.governing_centre
    if study.soaking.worst:
        place = "" if centre is None else f" and{centred(centre)}"
        zone = f"its worst soaked zone, {design.governing_length:g} m long{place}"
    else:
        zone = f"a soaked length of {study.extent():g} m"
        if study.soaking.random:
            zone = f"a random soaked length, with a mean of {text.quantity(study.extent(), 'm')}"
        if boreholes_differ(study):
            zone += f",{centred(study.middle if study.soaking.centre is None else study.soaking.centre)}"
    is_one_place = boreholes_differ(study) and not is_sought_along_pipe(study) and design.worst_centre is None
    return f"That is for {zone}." + " The ground varies along the pipe, and no other place was tried." * is_one_place


def scenario(result: CollapseRunResult, design: CollapseDesign) -> str:
    """The zone that a wall's verdict is for, and any other that would overturn it."""
    own, worst = _own_zone(result.study, design), design.worst_length
    if worst is None or design.verdict != "meets":
        return own
    other = f"With a soaked length of {value_of(worst)}{centred(design.worst_centre)}"
    about = f"Q is about {text.chance(worst.probability, 2)}"
    if design.failing_length(result.target):
        needs = (
            f", and it needs about {text.wall(worst.wall)} mm" if isinstance(worst, SizedWhatIf) and worst.wall else ""
        )
        return f"{own} {other} it fails: {about}{needs}."
    if doubted := design.doubted_length(result.target):
        return (
            f"{own} With a soaked length of {doubted.length:g} m{centred(doubted.centre)} it is not shown to meet: "
            f"the predictive Q is about {text.chance(doubted.probability, 2)}."
        )
    if worst.probability * ACCURACY > result.target and not result.study.soaking.worst:
        return f"{own} {other} it may fail: {about}."
    return own


def with_zones(grid: TextTable, result: CollapseRunResult) -> TextTable:
    """The table of verdicts, with each wall's own zone if that was sought."""
    if not result.study.soaking.worst:
        return grid
    placed = result.designs[0].governing_centre is not None
    header = (grid.header[0], "Zone, m", *["At, m"] * placed, *grid.header[1:])
    rows = [
        (row[0], f"{d.governing_length:g}", *[f"{d.governing_centre or 0:.10g}"] * placed, *row[1:])
        for row, d in zip(grid.rows, result.designs, strict=True)
    ]
    return replace(grid, header=header, rows=rows)


def with_zone_columns(rows: list[dict[str, Any]], result: CollapseRunResult) -> list[dict[str, Any]]:
    """summary.csv. The walls that `design` has only tried come after the one that it has run, and have no zone."""
    zones = [
        {"governing_length_m": d.governing_length, "governing_centre_m": d.governing_centre} for d in result.designs
    ]
    zones += [dict.fromkeys(zones[0])] * (len(rows) - len(zones))
    return [row | zone for row, zone in zip(rows, zones, strict=True)]


def table(result: CollapseRunResult, design: CollapseDesign) -> list[TextTable]:
    if not design.what_if:
        return []
    rows = [
        (
            topic.name,
            value_of(one) + centred(design.worst_centre if one == design.worst_length else None),
            text.chance(one.probability, 2),
            *([wall_or_none(one.wall)] if isinstance(one, SizedWhatIf) else []),
        )
        for topic in topics(result.study, design)
        for one in topic.tried
    ]
    header = ("Assumption", "Instead", "Q, about", "Wall, mm, about")[: len(rows[0])]
    own = text.chance(design.failure.probability, 2)
    title = f"What if, at {text.wall(design.wall)} mm: one change at a time, from Q = {own}"
    note = f"These are approximate: near the target, mostly within a factor of {ACCURACY:g} of a full run."
    if design.predictive:
        note += " Q is for the laws as fitted" + ", and the wall for the predictive Q" * (len(header) > 3) + "."
    return [TextTable(title, header, rows, note, left=2)]


def best_measurement(result: CollapseRunResult, design: CollapseDesign) -> str:
    """Of those that can be made, the one whose assumption moves Q most."""
    ranked = topics(result.study, design)
    measurable = [(topic.factor, topic.measurement) for topic in ranked if topic.measurement]
    if design.predictive:
        factor = max(design.predictive.probability, _FLOOR) / max(design.failure.probability, _FLOOR)
        measurable.append((factor, "the mean and the spread of what was tested, by more of the same tests"))
    factor, measurement = max(measurable, default=(1.0, ""))
    sentence = (
        f"The measurement that would narrow the answer most is of {measurement}: it moves Q {times(factor)} times."
    )
    if factor < _NOTABLE:
        sentence = "No measurement would narrow the answer much: none of those assumptions moves Q twofold."
    length = next((topic for topic in ranked if topic.tried[0] == design.worst_length), None)
    if length and length.factor > _NOTABLE and not result.study.soaking.worst:
        sentence += (
            f" The soaked length moves it {times(length.factor)} times, and nothing can measure the next leak's: "
            'size for it with soaking.length = "worst".'
        )
    return sentence
