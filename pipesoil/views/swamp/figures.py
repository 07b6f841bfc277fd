"""Figures of a line on unstable ground."""

import numpy as np

from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, GREEN, GREY, INK, ORANGE, RED
from pipesoil.display.parts import Picture
from studies.swamp.results import FirstFailure, ForecastResult, SwampDesign, SwampRunResult


def sag(result: SwampRunResult, design: SwampDesign) -> Picture:
    x = [100 * point.sag for point in design.curve]
    stresses = np.array([(point.middle_stress, point.end_stress) for point in design.curve], dtype=float) / 1e6
    floor = result.target * 1e-6
    with drawing.style():
        figure, (left, right) = drawing.panels(
            ["Von Mises stress", "Failure probability"], "Sag, cm", "MPa", share=False
        )
        for values, name, colour in zip(stresses.T, ("Mid-span", "Ends"), (BLUE, ORANGE), strict=True):
            left.plot(x, values, color=colour, label=name)
        right.plot(x, [max(point.probability, floor) for point in design.curve], color=INK)
        right.axhline(result.target, color=RED, label=f"Target, {text.target(result.target)}")
        drawing.probability_axis(right, floor, 2)
        for ax in (left, right):
            ax.axvline(100 * result.study.sinking.sag, color=GREY, linestyle="--", label="The sag given")
        return Picture("sag", drawing.png(figure), f"Stress and Q against the sag, at {text.wall(design.wall)} mm.")


def forecast(found: ForecastResult) -> Picture:
    with drawing.style():
        figure, ax = drawing.single(2.7)
        shares = np.transpose(found.shares)[::-1]
        ax.stackplot(
            found.ages, shares, labels=["Failed", "Overloaded", "Normal"], colors=[RED, ORANGE, GREEN], alpha=0.6
        )
        ax.set(xlabel="Age, years", ylabel="Share of sections", xlim=(0, found.ages[-1]), ylim=(0, 1))
        return Picture(
            "forecast", drawing.png(figure), "The states of the sections, from the chain fitted to the counts."
        )


def first_failure(found: FirstFailure) -> Picture:
    with drawing.style():
        figure, ax = drawing.single(2.4)
        ax.plot(found.times, found.density, color=BLUE)
        ax.set(
            xlabel="Time, years",
            ylabel="Density, 1/year",
            xlim=(0, found.times[-1]),
            ylim=(0, 1.15 * max(found.density) or 1),
        )
        caption = (
            "The time to first failure, if each dangerous settlement reaches the sag given. "
            f"It comes within the horizon with probability {text.chance(found.within_horizon)}."
        )
        return Picture("first-failure", drawing.png(figure), caption)
