"""Studies and results in a script or a notebook: as text, as HTML, as rows and as figures."""

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pipesoil.display import notebook, terminal
from pipesoil.display.outline import outline
from pipesoil.display.parts import Picture
from pipesoil.display.units.facts import KnownFacts
from pipesoil.display.units.wording import UsWording
from pipesoil.views import view_of
from studies.inputs.errors import InputError, shown, suggestion
from studies.inputs.study import Study
from studies.results import Result

if TYPE_CHECKING:
    from studies.inputs.presenting.foreign import DataFrame, Figure

_FROM_A_FOLDER = (
    "A result read from a folder lacks the solves that some figures draw; "
    "see the folder's figures/, or compute it again"
)


class ScriptPresenter:
    def study_text(self, study: Study) -> str:
        return terminal.printable(outline(study, _entries(study)))

    def study_html(self, study: Study) -> str:
        return notebook.study_html(study, _entries(study))

    def result_text(self, result: Result) -> str:
        return terminal.as_text(view_of(result))

    def result_html(self, result: Result) -> str:
        return notebook.result_html(view_of(result))

    def rows(self, result: Result) -> list[dict[str, Any]]:
        rows = [{"title": result.title, **row} for row in view_of(result).rows()]
        blank = dict.fromkeys(key for row in rows for key in row)
        return [blank | row for row in rows]

    def data_frame(self, result: Result) -> "DataFrame":
        try:
            pandas = import_module("pandas")
        except ImportError as error:
            advice = "to_pandas() needs pandas: pip install pandas. to_rows() gives the same rows without it"
            raise ImportError(advice, name="pandas") from error
        return pandas.DataFrame(self.rows(result))

    def figures(self, result: Result) -> "dict[str, Figure]":
        figures = dict(_figures(result))
        if not figures and not result.computed:
            raise InputError(f"this result has no figures. {_FROM_A_FOLDER}")
        return figures

    def figure(self, result: Result, name: str) -> "Figure":
        names = []
        for found, figure in _figures(result):
            if found == name:
                return figure
            names.append(found)
        others = suggestion(name, names) if names else "it has none"
        raise InputError(
            f"this result has no figure {shown(name)}; {others}" + f". {_FROM_A_FOLDER}" * (not result.computed)
        )


def _entries(study: Study) -> list[tuple[str, str]]:
    if study.kind == "fit" or study.report.units == "si":
        return list(study.entries())
    wording = UsWording(KnownFacts.of([study]))
    return [(key, wording.sentence(value, key)) for key, value in study.entries()]


def _figures(result: Result) -> Iterator[tuple[str, "Figure"]]:
    """Drawn anew, in the report's order, and no further than they are asked for."""
    from pipesoil.display import drawing  # noqa: PLC0415 - slow to import

    view = view_of(result)
    for make in (view.opening, view.chapters):
        with drawing.unrendered():
            chapters = iter(make())
        while True:
            with drawing.unrendered():
                chapter = next(chapters, None)
            if chapter is None:
                break
            for part in chapter.parts:
                if isinstance(part, Picture) and isinstance(part.png, drawing.Unrendered):
                    yield part.name, part.png.figure
