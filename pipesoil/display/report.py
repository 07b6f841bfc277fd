"""The HTML report: one file, with no script and nothing to fetch."""

import base64
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from pipesoil.display.note.first_page import first_page
from pipesoil.display.note.inputs import listed_inputs
from pipesoil.display.note.tables import in_pieces, set_table
from pipesoil.display.parts import Chapter, Listing, Picture, TextTable, View
from pipesoil.display.readings import reading_parts
from pipesoil.display.text import visible

_AT_NUMBERS = re.compile(r"(\d[\d.]*e-\d+)")
"""A browser would break a line at the minus of an exponent."""


def write_report(view: View, folder: Path) -> list[str]:
    """Write report.html and its figures, and return their names."""
    study, first = view.result.study, first_page(view)
    chapters = list(_chapters(view, with_verdict=not first.is_whole))
    pictures = [part for chapter in chapters for part in chapter.parts if isinstance(part, Picture)]
    (folder / "figures").mkdir()
    for picture in pictures:
        (folder / "figures" / f"{picture.name}.png").write_bytes(picture.png)
    page = _template().render(
        view=view,
        result=view.result,
        first=first,
        input_hash=study.input_hash(),
        chapters=chapters,
        numbers={picture.name: i for i, picture in enumerate(pictures, 1)},
        inputs=listed_inputs(view.result, view.worded),
        assumptions=[view.worded(assumption) for assumption in view.result.assumptions],
        warnings=view.other_warnings(),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
    return ["report.html", *(f"figures/{picture.name}.png" for picture in pictures)]


def _chapters(view: View, with_verdict: bool) -> Iterator[Chapter]:
    """`with_verdict` gives in full what the first page had to shorten."""
    if with_verdict:
        reservations = (f"Reservation: {reservation}" for reservation in view.reservations())
        parts: list[str | TextTable] = [view.headline(), *reservations, view.summary()[0]]
        yield Chapter("The verdict in full" if view.status() else "The result in full", parts)
    yield from view.opening()
    readings: list[str | TextTable] = []
    for table, sentences in map(reading_parts, view.result.readings):
        readings += table, " ".join(map(view.worded, sentences))
    if readings:
        yield Chapter("What was read", readings)
    yield from view.chapters()


def _finish(value: Any) -> Any:
    return visible(value) if type(value) is str else value


def _as_css(text: str) -> str:
    """For between the quotes of a style. Every character is an escape, so that none can end the string."""
    return "".join(f"\\{ord(character):06x}" for character in visible(text))


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pipesoil.display", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_finish,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters |= {
        "css": _as_css,
        "at_numbers": _AT_NUMBERS.split,
        "set_table": set_table,
        "in_pieces": in_pieces,
    }
    environment.tests["grid"] = lambda part: isinstance(part, TextTable)
    environment.tests["listing"] = lambda part: isinstance(part, Listing)
    return environment.get_template("page.html")
