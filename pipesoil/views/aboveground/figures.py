"""Figures of a line on supports."""

from itertools import groupby

import numpy as np

from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, GREY, INK, ORANGE, PURPLE, RED
from pipesoil.display.parts import Picture
from studies.aboveground.line import SPAN_STATIONS, SupportedLine
from studies.aboveground.results import AbovegroundDesign, AbovegroundRunResult
from studies.aboveground.wind import Climate


def moments(line: SupportedLine, design: AbovegroundDesign) -> Picture:
    supports = line.beam.supports
    x = (supports[:-1, None] + np.diff(supports)[:, None] * SPAN_STATIONS).ravel()
    with drawing.style():
        figure, ax = drawing.single(2.6)
        ax.plot(x, line.vertical_moment(design.wall, 0) / 1e3, color=BLUE, label="Weight and support movement")
        ax.plot(supports, 0 * supports, "^", color=INK, markersize=6 if len(supports) < 50 else 1, label="Supports")
        ax.set(xlabel="Position, m", ylabel="Moment, kN·m")
        caption = f"The vertical bending moment of the new {text.wall(design.wall)} mm pipe, sagging positive."
        return Picture("moments", drawing.png(figure), caption)


def wind(climate: Climate) -> Picture:
    low, high = climate.speeds(np.array([0.999, 1e-7]))
    speeds = np.linspace(low, high, 300)
    low, middle, high = -np.expm1(-climate.box.hazard(speeds))
    with drawing.style():
        figure, ax = drawing.single(3.1)
        ax.fill_between(speeds, low, high, color=BLUE, alpha=0.2, linewidth=0, label="Probability box")
        ax.plot(speeds, middle, color=BLUE, label="Central law")
        if climate.gev:
            ax.plot(speeds, -np.expm1(-climate.gev_hazard(speeds)), "--", color=PURPLE, label="GEV")
        if climate.maxima is not None:
            n = len(climate.maxima)
            ax.plot(climate.maxima, np.arange(n, 0, -1) / (n + 1), "o", color=INK, markersize=3, label="Annual maxima")
        drawing.probability_axis(ax, 1e-7, 1.5)
        ax.set(xlabel="Wind speed, m/s", ylabel="Chance of exceeding in a year")
        return Picture("wind", drawing.png(figure), "The annual maximum of the wind.")


def region(result: AbovegroundRunResult, design: AbovegroundDesign) -> Picture:
    with drawing.style():
        figure, ax = drawing.single(3.1)
        for pressure, limits in groupby(design.region, key=lambda limit: limit.pressure):
            label = f"{text.number(pressure / 1e6, '.3g')} MPa"
            ax.plot(*np.transpose([(p.age, p.wind_speed or 0) for p in limits]), label=label)
        ax.axhline(result.wind.speed_1000_years, color=GREY, linestyle="--", label="1,000-year wind")
        ax.set(xlabel="Age, years", ylabel="Limiting wind speed, m/s", ylim=(0, None))
        ax.locator_params(axis="x", integer=True)
        caption = (
            f"At {text.wall(design.wall)} mm the pipe is admissible below each curve. At zero it fails with no wind."
        )
        return Picture("region", drawing.png(figure), caption)


def ageing(result: AbovegroundRunResult, design: AbovegroundDesign) -> Picture:
    ages, floor = [year.age for year in design.years], result.target * 1e-6
    with drawing.style():
        figure, ax = drawing.single(3.2)
        for name, key, colour in (("In the year", "annual", ORANGE), ("Up to the year's end", "cumulative", BLUE)):
            low, middle, high = np.maximum([getattr(year, key) for year in design.years], floor).T
            ax.fill_between(ages, low, high, color=colour, alpha=0.2, linewidth=0)
            ax.plot(ages, middle, ".-", color=colour, label=name)
        ax.axhline(result.target, color=RED, label=f"Target, {text.target(result.target)}")
        drawing.probability_axis(ax, floor, min(2.0, 30 * max(result.target, design.failure.interval[1])))
        ax.set(xlabel="Age, years", ylabel="Failure probability Q")
        ax.locator_params(axis="x", integer=True)
        caption = (
            f"At {text.wall(design.wall)} mm, with the wind's box as a band. A point on the lower edge is below it."
        )
        return Picture("ageing", drawing.png(figure), caption)


def resilience(result: AbovegroundRunResult, design: AbovegroundDesign) -> Picture:
    x = np.array(result.resilience_stresses) / 1e6
    with drawing.style():
        figure, axes = drawing.panels(["With corrosion", "With growing loads, when new"], "Stress, MPa", "Resilience")
        for i, curve in enumerate(design.resilience):
            name = f"{curve.age:g} years" if curve.load_factor == 1 else f"Loads × {curve.load_factor:g}"
            for ax, belongs in zip(axes, (curve.load_factor == 1, curve.age == 0), strict=True):
                if belongs:
                    ax.plot(x, curve.sampled, color=f"C{i}", label=name)
                    ax.plot(x, curve.laguerre, "--", x, curve.normal, ":", color=f"C{i}", linewidth=0.9)
        caption = "P(σe < x)·P(R > x): solid from the samples, dashed from the Laguerre series, dotted in closed form."
        return Picture("resilience", drawing.png(figure), caption)
