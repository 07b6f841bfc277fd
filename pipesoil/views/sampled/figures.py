"""Figures of the peak stress's distribution, and of what drives the risk."""

from collections.abc import Sequence

import numpy as np

from montecarlo.variables import Floats, from_normal
from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, RED
from pipesoil.display.parts import Picture
from pipesoil.views.probability_figures import draw_histogram, draw_tail
from studies.reliability.sampled.results import SampledDesignResult, SampledRunResult
from studies.reliability.sampled.run import SampledWalls
from studies.reliability.sampled.wall_reliability import WallReliability


def _titles(result: SampledRunResult, shown: Sequence[int]) -> list[str]:
    return [f"Wall {text.wall(result.designs[i].wall)} mm" for i in shown]


def _stress(result: SampledRunResult, index: int) -> np.ndarray:
    stress = result.samples["stress"][:, index]
    return stress[~np.isnan(stress)] if np.isnan(stress).any() else stress


def histogram(result: SampledRunResult, shown: Sequence[int]) -> Picture:
    with drawing.style():
        figure, axes = drawing.panels(_titles(result, shown), "Peak stress, MPa", "Density, 1/MPa")
        for ax, i in zip(axes, shown, strict=True):
            draw_histogram(ax, _stress(result, i), result.details_as(SampledWalls).fits[i])
        caption = f"The peak stress of {result.sample_count:,} realizations, with the fitted distributions."
        return Picture("histogram", drawing.png(figure), caption)


def _weighted_stress(reliability: WallReliability) -> tuple[Floats, Floats] | None:
    """The peak stress and the weight of each importance sample. One with no solution exceeds every stress."""
    samples = reliability.direct.tail
    if samples is None:
        return None
    return np.nan_to_num(
        reliability.limits.peak_stress(samples.effects, samples.line_scores), nan=1e12
    ), samples.weights


def tail(result: SampledRunResult, shown: Sequence[int]) -> Picture:
    sampled = result.details_as(SampledWalls)
    weak, strong = from_normal(result.study.steel.yield_strength.variable(), [-2.0, 2.0])
    with drawing.style():
        figure, axes = drawing.panels(_titles(result, shown), "Peak stress, MPa", "Chance of exceeding")
        for ax, i in zip(axes, shown, strict=True):
            stress, weighted = _stress(result, i), _weighted_stress(sampled.reliabilities[i])
            ax.axvspan(weak / 1e6, strong / 1e6, color=RED, alpha=0.12, label="Yield strength, central 95%")
            draw_tail(ax, stress, sampled.fits[i], weighted, min(1.05 * strong, 4 * stress.max()))
            drawing.probability_axis(ax, min(result.target / 100, 0.1 / len(stress)), 1.5)
        caption = (
            "The upper tail of the peak stress. Importance samples reach beyond the plain realizations with no "
            "assumed shape; a fit that leaves them cannot be trusted there."
        )
        return Picture("tail", drawing.png(figure), caption)


def sensitivities(result: SampledDesignResult) -> Picture:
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
