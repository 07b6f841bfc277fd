"""The HTML report: one file, with no script and nothing to fetch."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from pipesoil.display.parts import Chapter, Listing, Picture, TextTable, View
from pipesoil.display.readings import reading_parts
from pipesoil.display.text import visible


def _finish(value: Any) -> Any:
    return visible(value) if type(value) is str else value


def write_report(view: View, folder: Path) -> list[str]:
    """Write report.html and its figures, and return their names."""
    chapters = list(view.chapters())
    if readings := [
        part for table, sentences in map(reading_parts, view.result.readings) for part in (table, " ".join(sentences))
    ]:
        chapters.insert(0, Chapter("What was read", readings))
    chapters = [*view.opening(), *chapters]
    pictures = [part for chapter in chapters for part in chapter.parts if isinstance(part, Picture)]
    (folder / "figures").mkdir()
    for picture in pictures:
        (folder / "figures" / f"{picture.name}.png").write_bytes(picture.png)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pipesoil.display", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_finish,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.tests["grid"] = lambda part: isinstance(part, TextTable)
    environment.tests["listing"] = lambda part: isinstance(part, Listing)
    page = environment.get_template("page.html").render(
        view=view,
        result=view.result,
        chapters=chapters,
        warnings=view.other_warnings(),
        numbers={picture.name: i for i, picture in enumerate(pictures, 1)},
        inputs=TextTable("", ("Key in the study file", "Value"), list(view.result.study.entries()), left=2),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
    return ["report.html", *(f"figures/{picture.name}.png" for picture in pictures)]
