"""The look that all figures share."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from pipesoil.display import text
from pipesoil.display.fonts import make_legible
from pipesoil.display.units.figures import convert_figure
from pipesoil.display.units.view import wording_of_figures

INK, GREY, BLUE, ORANGE, GREEN, PURPLE, RED = (
    "#1c2430",
    "#8a94a0",
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#b3261e",
)
WIDTH = 8.4

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    # No panel with a title has an axis above it, so matplotlib need not measure the room for one at every pass.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    # A dollar sign in a user's name is a dollar sign.
    "text.parse_math": False,
    "text.usetex": False,
}


@contextmanager
def style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):
        yield


class ReportFigure(Figure):
    """It keeps its look wherever it is drawn, and shows itself in Jupyter without pyplot."""

    def draw(self, renderer: RendererBase) -> None:
        with style():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return _rendered(self, dpi=110)


class Unrendered(bytes):
    """What `png` gives under `unrendered()`: no image, but the finished figure."""

    figure: Figure

    @classmethod
    def of(cls, figure: Figure) -> Self:
        empty = cls()
        empty.figure = figure
        return empty


_UNRENDERED = ContextVar("figures are not rendered", default=False)


@contextmanager
def unrendered() -> Iterator[None]:
    token = _UNRENDERED.set(True)
    try:
        yield
    finally:
        _UNRENDERED.reset(token)


def blank(height: float) -> Figure:
    return ReportFigure((WIDTH, height), layout="constrained")


def colour_scale(label: str) -> tuple[str, float]:
    """The label of a colour bar in the report's units, and the factor on its values. Axes need no such care."""
    wording = wording_of_figures()
    label, to = wording.heading(label, 0.0) if wording else (label, None)
    return label, to.factor if to else 1.0


def single(height: float) -> tuple[Figure, Axes]:
    figure = blank(height)
    return figure, figure.add_subplot()


def panels(titles: Sequence[str], x_label: str, y_label: str, *, share: bool = True) -> tuple[Figure, list[Axes]]:
    """A panel for each title, up to three abreast."""
    columns = 2 if len(titles) == 4 else min(3, len(titles))
    rows = -(-len(titles) // columns)
    figure = blank(0.9 + (2.2 if rows == 1 else 1.9) * rows)
    axes = list(figure.subplots(rows, columns, sharey=share, squeeze=False).flat)
    for i, ax in enumerate(axes):
        if i >= len(titles):
            ax.remove()
            continue
        ax.set(title=titles[i], ylabel="" if i % columns else y_label)
        ax.set_xlabel(x_label if i + columns >= len(titles) else "")
    return figure, axes[: len(titles)]


def probability_axis(ax: Axes, low: float, high: float) -> None:
    ax.set(yscale="log", ylim=(low, high))
    ax.yaxis.set_major_locator(LogLocator(numticks=10))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: "1" if value == 1 else text.target(value)))


def plain_log_ticks(ax: Axes) -> None:
    """Label a logarithmic x axis with plain numbers, as closely as its span allows."""
    low, high = ax.get_xlim()
    within_a_decade = (1, 1.5, 2, 3, 4, 5, 7) if high < 12 * low else (1, 2, 5) if high < 300 * low else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=within_a_decade))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter("{x:g}")


def png(figure: Figure, *, legend: bool = True) -> bytes:
    """The figure as an image, in the report's units, with one legend for all of its panels."""
    if wording := wording_of_figures():
        convert_figure(figure, wording)
    entries: dict[str, Any] = {}
    for ax in figure.axes if legend else ():
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        columns = len(entries) if len(entries) <= 4 else -(-len(entries) // 2)
        place: Any = "outside lower center"
        figure.legend(list(entries.values()), list(entries), loc=place, ncols=columns)
    make_legible(figure)
    for ax in figure.axes:
        # Measuring a spine places all of its ticks again, and their labels reach further anyway.
        for spine in ax.spines.values():
            spine.set_in_layout(False)
    return Unrendered.of(figure) if _UNRENDERED.get() else _rendered(figure, dpi=160)


def _rendered(figure: Figure, dpi: int) -> bytes:
    """It is laid out and drawn in one pass, where `savefig` would draw it twice."""
    earlier_canvas, earlier_dpi = figure.canvas, figure.dpi
    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    try:
        figure.set_dpi(dpi)
        canvas.print_png(buffer, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    finally:
        figure.set_dpi(earlier_dpi)
        figure.set_canvas(earlier_canvas)
    return buffer.getvalue()
