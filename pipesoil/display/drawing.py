"""The look that all figures share."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from pipesoil.display import text
from pipesoil.display.fonts import make_legible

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


def single(height: float) -> tuple[Figure, Axes]:
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, figure.add_subplot()


def panels(titles: Sequence[str], x_label: str, y_label: str, *, share: bool = True) -> tuple[Figure, list[Axes]]:
    """A panel for each title, up to three abreast."""
    columns = 2 if len(titles) == 4 else min(3, len(titles))
    rows = -(-len(titles) // columns)
    figure = Figure((WIDTH, 0.9 + (2.2 if rows == 1 else 1.9) * rows), layout="constrained")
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
    """The figure as an image, with one legend for all of its panels."""
    entries: dict[str, Any] = {}
    for ax in figure.axes if legend else ():
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        columns = len(entries) if len(entries) <= 4 else -(-len(entries) // 2)
        place: Any = "outside lower center"
        figure.legend(list(entries.values()), list(entries), loc=place, ncols=columns)
    make_legible(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return buffer.getvalue()
