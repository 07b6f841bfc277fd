"""Figures of distributions and failure probabilities that any kind of study can use."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from montecarlo.fits.large_samples import Fit
from montecarlo.variables import Floats, cdf
from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from pipesoil.display.parts import Picture
from studies.reliability.failure import Failure
from studies.reliability.results import CurvePoint, Design

FIT_STYLES = {"normal": (BLUE, "--"), "lognormal": (ORANGE, "-."), "gumbel": (GREEN, ":"), "gev": (PURPLE, "-")}


def draw_histogram(ax: Axes, stress: Floats, fits: Mapping[str, Fit | None]) -> None:
    low, high = np.quantile(stress[:200_000], [0.0002, 0.998])
    pad = max(0.08 * (high - low), 1e-3 * high, 1.0)
    counts, edges = np.histogram(stress, bins=min(60, 5 + len(stress) // 20), range=(low - pad, high + pad))
    per_mpa = 1e6 / (edges[1] - edges[0])
    ax.stairs(counts / len(stress) * per_mpa, edges / 1e6, fill=True, color="#ccd3da", label="Realizations")
    x = np.linspace(edges[0], edges[-1], 241)
    for name, fit in fits.items():
        if fit:
            colour, dashes = FIT_STYLES[name]
            density = np.diff(cdf(fit.variable, x)) / np.diff(x) * 1e6
            ax.plot((x[1:] + x[:-1]) / 2e6, density, dashes, color=colour, label=text.FIT_NAMES[name])


def draw_tail(
    ax: Axes, stress: Floats, fits: Mapping[str, Fit | None], weighted: tuple[Floats, Floats] | None, reach: float
) -> None:
    """The chance of exceeding each stress up to `reach`: counted, importance-sampled and fitted."""
    ordered, n = np.sort(stress), len(stress)
    above = np.unique(np.geomspace(1, n, 40).astype(int))
    ax.plot(ordered[n - above] / 1e6, above / n, "o", color=GREY, markersize=3, label="Realizations")
    start = ordered[n // 100]
    x = np.linspace(start, max(reach, 1.1 * ordered[n // 2], 1.0), 200)
    for name, fit in fits.items():
        if fit:
            colour, dashes = FIT_STYLES[name]
            ax.plot(x / 1e6, cdf(fit.variable, x, upper=True), dashes, color=colour, label=text.FIT_NAMES[name])
    if weighted:
        order = np.argsort(-weighted[0])
        values, weights = weighted[0][order], weighted[1][order]
        total = np.cumsum(weights)
        drawn = np.unique(np.geomspace(1, len(values), 4000).astype(int)) - 1
        sure = drawn[np.sqrt(np.cumsum(weights**2)[drawn]) < 0.25 * total[drawn]]
        ax.plot(values[sure] / 1e6, total[sure] / len(values), color=INK, linewidth=1.8, label="Importance samples")
    ax.set_xlim(start / 1e6, x[-1] / 1e6)


def draw_q_against_wall(ax: Axes, judged: Sequence[Design], target: float, label: str) -> float:
    """Estimates with their intervals, what they leave out if that matters, and the target.

    Returns the lowest value on the axis.
    """
    judged = sorted(judged, key=lambda one: one.wall)
    x = np.array([one.wall for one in judged]) * 1e3
    q, low, high = np.array([(one.failure.probability, *one.failure.interval) for one in judged]).T
    reserved = any(one.reservations for one in judged)
    left_out = np.array([max(one.left_out.values(), default=0.0) for one in judged]) * reserved
    floor = max(min(target, q[q > 0].min(initial=1)) / 30, min(target / 1e3, 1e-16))
    drawing.probability_axis(ax, floor, min(2.0, 30 * max(target, high.max(), left_out.max())))
    seen = q >= floor
    ax.errorbar(
        x[seen], q[seen], [(q - low)[seen], (high - q)[seen]], fmt="o-", color=INK, markersize=4, capsize=3, label=label
    )
    if not seen.all():
        ax.plot(x[~seen], np.full((~seen).sum(), 1.6 * floor), "v", color=INK, label="Below the axis, or zero")
    if (shown := left_out >= floor).any():
        ax.plot(x[shown], left_out[shown], "x:", color=PURPLE, label="The likeliest failure that Q leaves out")
    ax.axhline(target, color=RED, label=f"Target, {text.target(target)}")
    ax.set(xlabel="Wall, mm", ylabel="Failure probability Q")
    return float(floor)


def wall_search(curve: Sequence[CurvePoint], target: float, wall: float, failure: Failure) -> Picture:
    """Q against wall with its band, the steel that each wall takes, and the wall that was confirmed."""
    walls, failures = [point.wall for point in curve], [point.failure for point in curve]
    x = np.array(walls) * 1e3
    with drawing.style():
        figure, ax = drawing.single(3.7)
        floor = draw_q_against_wall(ax, curve, target, "Walls tried")
        low, high = np.maximum([f.interval for f in failures], floor).T
        ax.fill_between(x, low, high, color=BLUE, alpha=0.35, linewidth=1, label="Its interval")
        star = f"{text.wall(wall)} mm" + ", fresh samples" * bool(failure.cov)
        ax.plot(
            wall * 1e3, max(failure.probability, 1.6 * floor), "*", color=ORANGE, markersize=14, label=star, zorder=5
        )
        marked = [p for i, p in enumerate(curve) if i == 0 or x[i] - x[i - 1] > np.ptp(x) / 25]
        top = ax.secondary_xaxis("top")
        top.set_ticks([p.wall * 1e3 for p in marked], [text.fixed(p.steel_mass, 0) for p in marked])
        top.set_xlabel("Steel, tonnes per km")
        caption = "Failure probability against wall thickness. The band is often narrower than the line."
        return Picture("q-against-wall", drawing.png(figure), caption)


def listed_walls(
    designs: Sequence[Design], target: float, others: Mapping[str, Sequence[tuple[float, float | None]]]
) -> Picture:
    with drawing.style():
        figure, ax = drawing.single(3.3)
        draw_q_against_wall(ax, designs, target, "Q, with its interval")
        for name, points in others.items():
            if shown := sorted((wall * 1e3, q) for wall, q in points if q):
                ax.plot(*np.transpose(shown), "s--", color=BLUE, markersize=3.5, label=name)
        caption = "Failure probability against wall thickness. The lines only join the walls that were computed."
        return Picture("q-against-wall", drawing.png(figure), caption)
