"""Figures of the peak stress's distribution, and of Q against the wall."""

from collections.abc import Sequence

import numpy as np

from montecarlo.variables import from_normal
from pipesoil import text
from pipesoil.report import drawing
from pipesoil.report.drawing import BLUE, RED
from pipesoil.report.probability import draw_histogram, draw_tail
from pipesoil.view import Picture
from studies.collapse.results import DesignResult, RunResult


def _titles(result: RunResult, shown: Sequence[int]) -> list[str]:
    return [f"Wall {text.wall(result.designs[i].wall)} mm" for i in shown]


def _stress(result: RunResult, index: int) -> np.ndarray:
    stress = result.samples["stress"][:, index]
    return stress[~np.isnan(stress)] if np.isnan(stress).any() else stress


def histogram(result: RunResult, shown: Sequence[int]) -> Picture:
    with drawing.style():
        figure, axes = drawing.panels(_titles(result, shown), "Peak stress, MPa", "Density, 1/MPa")
        for ax, i in zip(axes, shown, strict=True):
            draw_histogram(ax, _stress(result, i), result._details[i].fits)
        caption = f"The peak stress of {result.sample_count:,} realizations, with the fitted distributions."
        return Picture("histogram", drawing.png(figure), caption)


def tail(result: RunResult, shown: Sequence[int]) -> Picture:
    weak, strong = from_normal(result.study.steel.yield_strength.variable(), [-2.0, 2.0])
    with drawing.style():
        figure, axes = drawing.panels(_titles(result, shown), "Peak stress, MPa", "Chance of exceeding")
        for ax, i in zip(axes, shown, strict=True):
            details, stress = result._details[i], _stress(result, i)
            samples = details.assessment.direct.tail
            peak = details.assessment.limits.peak
            ax.axvspan(weak / 1e6, strong / 1e6, color=RED, alpha=0.12, label="Yield strength, central 95%")
            weighted = (
                (np.nan_to_num(peak(samples.effects, samples.line_scores), nan=1e12), samples.weights)
                if samples
                else None
            )
            draw_tail(ax, stress, details.fits, weighted, min(1.05 * strong, 4 * stress.max()))
            drawing.probability_axis(ax, min(result.target / 100, 0.1 / len(stress)), 1.5)
        caption = (
            "The upper tail of the peak stress. Importance samples reach beyond the plain realizations with no "
            "assumed shape; a fit that leaves them cannot be trusted there."
        )
        return Picture("tail", drawing.png(figure), caption)


def sensitivities(result: DesignResult) -> Picture:
    point = result.designs[0].design_point
    importance = {driver.name: driver.importance for driver in point.drivers} if point else {}
    indices = result.sobol[:12]
    rows = np.arange(len(indices))
    with drawing.style():
        figure, ax = drawing.single(1.2 + 0.42 * len(indices))
        if importance:
            shares = [importance.get(index.name, 0) for index in indices]
            ax.barh(rows - 0.2, shares, 0.38, color=BLUE, label="Importance factor, at the most likely failure")
        errors = np.abs([np.subtract(index.total_interval, index.total) for index in indices]).T
        totals = [index.total for index in indices]
        ax.barh(rows + 0.2, totals, 0.38, xerr=errors, color=drawing.ORANGE, label="Total Sobol index of the margin")
        ax.set_yticks(rows, [text.visible(index.name)[:44] for index in indices])
        ax.set(xlim=(0, 1), xlabel="Share")
        ax.invert_yaxis()
        caption = "What drives the risk. Importance factors speak of the tail; Sobol indices, of the usual scatter."
        return Picture("sensitivities", drawing.png(figure), caption)
