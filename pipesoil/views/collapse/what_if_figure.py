"""The figure that opens a collapse report: Q against the soaked length, and the assumptions by how far they move Q."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, GREY, INK, ORANGE, RED
from pipesoil.display.parts import Picture
from pipesoil.views.collapse import what_if
from studies.collapse.results import CollapseDesign, CollapseRunResult
from studies.collapse.soaked_length import WorstOf
from studies.collapse.what_if.explained import centred

_MOST_BARS = 8
_DECADES_BELOW = 6
"""An axis reaches no further than this below the lesser of Q and the target."""


def deciding(result: CollapseRunResult, design: CollapseDesign) -> Picture:
    own = design.failure.probability
    floor = min(own or result.target, result.target) / 10**_DECADES_BELOW
    with drawing.style():
        figure = drawing.blank(3.1)
        left, right = figure.subplots(1, 2, width_ratios=(1, 1.1))
        if design.length_scan:
            _against_length(left, result, design, floor)
        else:
            left.set_axis_off()
        _ranked(right, result, design, floor)
        caption = (
            f"Approximate Q of the {text.wall(design.wall)} mm wall. "
            f"Left: against the soaked length of a zone{centred(design.worst_centre)}. "
            "Right: with one assumption changed at a time, from the one that matters most."
        )
        return Picture("what-decides", drawing.png(figure), caption)


def _against_length(ax: Axes, result: CollapseRunResult, design: CollapseDesign, floor: float) -> None:
    lengths, chances = np.array([(point.length, point.probability) for point in design.length_scan]).T
    chances, own = np.maximum(chances, floor), max(design.failure.probability, floor)
    label = "First-order estimates" if result.study.yields else "Quick estimates"
    ax.plot(lengths, chances, "o-", color=INK, markersize=3, label=label)
    if design.governing_length:
        # The curve is for the worst place along the pipe, so a zone that lies elsewhere is off it.
        is_elsewhere = design.worst_centre not in (None, design.governing_centre)
        label = "This study, in its own place" if is_elsewhere else "This study"
        ax.plot(design.governing_length, own, "*", color=ORANGE, markersize=13, label=label, zorder=5)
    if isinstance(sought := result.study.soaking.length, WorstOf) and sought.worst_of:
        ax.axvspan(*sought.worst_of, color="#0072b212", linewidth=0, label="Lengths allowed")
    ax.axhline(result.target, color=RED, label=f"Target, {text.target(result.target)}")
    shown = np.r_[chances, own, result.target]
    drawing.probability_axis(ax, shown.min() / 3, min(2.0, 3 * shown.max()))
    ax.set(xscale="log", xlabel="Soaked length, m", ylabel="Failure probability Q")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if lengths[-1] < 300 * lengths[0] else (1,)))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter("{x:g}")


def _ranked(ax: Axes, result: CollapseRunResult, design: CollapseDesign, floor: float) -> None:
    own = max(design.failure.probability, floor)
    bars = [
        (topic.factor, topic.name, [(max(one.probability, floor), what_if.value_of(one)) for one in topic.tried])
        for topic in what_if.topics(result.study, design)
    ]
    if design.predictive:
        predictive = max(design.predictive.probability, floor)
        bars.append((predictive / own, "Few tests", [(predictive, "predictive")]))
    bars = sorted(bars, key=lambda bar: -bar[0])[:_MOST_BARS]

    for row, (_, _, ends) in enumerate(bars):
        for q, _ in ends:
            ax.barh(row, q - own, left=own, height=0.55, color=ORANGE if q > own else BLUE, linewidth=0)
        for side, reach in ((1, max), (-1, min)):
            if beyond := sorted((q, label) for q, label in ends if (q > own) == (side > 0)):
                place, words = (reach(q for q, _ in beyond), row), ", ".join(label for _, label in beyond)
                ha = "left" if side > 0 else "right"
                ax.annotate(words, place, (3 * side, 0), textcoords="offset points", ha=ha, va="center", fontsize=8)
    ax.axvline(own, color=GREY, linewidth=1)
    ax.axvline(result.target, color=RED)

    shown = [own, result.target, *(q for _, _, ends in bars for q, _ in ends)]
    room = max(max(shown) / min(shown), 10) ** 0.4  # For the labels beside the bars.
    ax.set(xscale="log", xlim=(min(shown) / room, max(shown) * room), xlabel="Failure probability Q")
    ax.set_yticks(range(len(bars)), [name for _, name, _ in bars])
    ax.invert_yaxis()
    ax.grid(axis="y", visible=False)
    ax.xaxis.set_major_locator(LogLocator(numticks=6))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda q, _: "" if q > 1 else "1" if q == 1 else text.target(q)))
