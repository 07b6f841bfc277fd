"""Figures of a settlement study: ground and pipe, strain against capacity, and the fragility."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from montecarlo.estimates import Z95
from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from pipesoil.display.parts import Picture
from studies.reliability.sampled.limit_states import LimitStates, capacity_of
from studies.reliability.sampled.schema import STRAIN_STATES
from studies.settlement.model import SettlementModel
from studies.settlement.results import SettlementRunResult
from studies.settlement.solve import DrawnPipe

_TELLING = 0.03
"""The stretch that is drawn holds all that is over this share of the largest slope or bending."""
_DECADES_BELOW = 3
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, INK, GREY)


@dataclass(frozen=True, eq=False)
class DrawnCase:
    title: str
    pipe: DrawnPipe
    capacities: dict[str, float]
    """The strains that the study limits, by limit state; negative in compression."""

    @classmethod
    def of_wall(cls, model: SettlementModel, wall: float, failure: np.ndarray | None = None) -> list[Self]:
        """At mean values, and at the scores of the most likely `failure`. One that has no solution is left out."""
        limits = LimitStates(model.study, wall, model.dimension)
        signs = {state: sign for state, sign in zip(STRAIN_STATES, (1, -1), strict=True) if state in limits.states}
        means = {state: sign * limits.mean(capacity_of(state)) for state, sign in signs.items()}
        cases = [cls("At mean values", DrawnPipe.at_means(model, wall), means)]
        if failure is not None:
            scores = failure[None]
            pipe = DrawnPipe.of(model, model.laid(wall, scores), limits.value("cooling", scores)[0])
            own = {state: sign * limits.value(capacity_of(state), scores)[0] for state, sign in signs.items()}
            cases.append(cls("At the most likely failure", pipe, own))
        return [case for case in cases if np.isfinite(case.pipe.strain).all()]


def _stretch(model: SettlementModel, cases: Sequence[DrawnCase]) -> tuple[float, float]:
    """The x between which something happens."""
    places = [*model.ground.profile.vertical_fit.x] if model.ground.profile else []
    for pipe in (case.pipe for case in cases):
        for change in (np.abs(np.gradient(pipe.settlement, pipe.x)), np.ptp(pipe.strain, axis=0)):
            places += [*pipe.x[change > _TELLING * change.max()]]
    low, high = (min(places), max(places)) if len(set(places)) > 1 else (-50.0, 50.0)
    room = 0.08 * (high - low)
    return max(low - room, cases[0].pipe.x[0]), min(high + room, cases[0].pipe.x[-1])


def _panels(model: SettlementModel, cases: Sequence[DrawnCase], y_label: str) -> tuple[Figure, list[Axes]]:
    x_label = "Chainage, m" if model.ground.profile else "Along the pipe, m"
    figure, axes = drawing.panels([case.title for case in cases], x_label, y_label)
    for ax in axes:
        ax.set_xlim(*_stretch(model, cases))
        ax.ticklabel_format(axis="x", useOffset=False)
    return figure, axes


def ground_and_pipe(model: SettlementModel, wall: float, cases: Sequence[DrawnCase]) -> Picture:
    with drawing.style():
        figure, axes = _panels(model, cases, "Settlement, mm")
        for ax, pipe in zip(axes, (case.pipe for case in cases), strict=True):
            ax.fill_between(pipe.x, pipe.ground * 1e3, pipe.settlement * 1e3, color=ORANGE, alpha=0.15, linewidth=0)
            ax.plot(pipe.x, pipe.ground * 1e3, color=ORANGE, label="Ground")
            ax.plot(pipe.x, pipe.settlement * 1e3, color=BLUE, label="Pipe")
        if (profile := model.ground.profile) and (survey := model.study.survey):
            low, high = (1e3 * (profile.settlement.best + side * Z95 * profile.spread) for side in (-1, 1))
            axes[0].fill_between(profile.x, low, high, color=GREY, alpha=0.5, linewidth=0, label="Survey, 95%")
            axes[0].plot(survey.chainage, survey.settlement * 1e3, ".", color=INK, markersize=3, label="Readings")
        axes[0].invert_yaxis()
        named = text.with_article(f"{text.wall(wall)} mm wall")
        caption = f"The ground, and the pipe with {named}. Where they part, the springs are loaded."
        return Picture("ground-and-pipe", drawing.png(figure), caption)


def strain(model: SettlementModel, wall: float, cases: Sequence[DrawnCase]) -> Picture:
    with drawing.style():
        figure, axes = _panels(model, cases, "Strain, %")
        for ax, case in zip(axes, cases, strict=True):
            top, bottom = 100 * case.pipe.strain
            ax.plot(case.pipe.x, top, color=BLUE, label="Top of the pipe")
            ax.plot(case.pipe.x, bottom, color=ORANGE, label="Bottom")
            for state, capacity in case.capacities.items():
                name, style = ("Rupture", "-") if state == "tensile_strain" else ("Wrinkling", "--")
                ax.axhline(100 * capacity, color=RED, linestyle=style, label=name)
        caption = f"Strain along the {text.wall(wall)} mm wall under the whole movement, with tension positive"
        caption += ", against the capacities of the same case." if cases[0].capacities else ". No strain is limited."
        return Picture("strain", drawing.png(figure), caption)


def fragility(result: SettlementRunResult, shown: Sequence[int], today: float) -> Picture:
    """`today` is the mean of movement.settlement, in m."""
    floor = result.target / 10**_DECADES_BELOW
    with drawing.style():
        figure, ax = drawing.single(3.4)
        for design, colour in zip((result.designs[i] for i in shown), _COLOURS, strict=False):
            sizes = np.abs([point.settlement for point in design.fragility]) * 1e3
            chances, low, high = np.maximum([(p.probability, *p.interval) for p in design.fragility], floor**2).T
            ax.plot(sizes, chances, "o-", color=colour, markersize=3, label=f"Wall {text.wall(design.wall)} mm")
            ax.fill_between(sizes, low, high, color=colour, alpha=0.2, linewidth=0)
            if design.tolerable_settlement:
                tolerable = abs(design.tolerable_settlement) * 1e3
                ax.plot(tolerable, result.target, "D", color=INK, markersize=5, label="Tolerable", zorder=5)
        ax.axhline(result.target, color=RED, label=f"Target, {text.target(result.target)}")
        if today:
            ax.axvline(abs(today) * 1e3, color=GREY, linestyle="--", label="This study's mean")
        drawing.probability_axis(ax, floor, 1.5)
        is_heave = today < 0 or result.study.movement.upwards
        ax.set(
            xscale="log", xlabel=f"Largest {'heave' if is_heave else 'settlement'}, mm", ylabel="Failure probability Q"
        )
        drawing.plain_log_ticks(ax)
        caption = "The fragility: Q for each fixed size of the movement, with its 95% interval."
        return Picture("fragility", drawing.png(figure), caption)
