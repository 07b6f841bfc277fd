"""Figures of the section, its settlement, and the stress along the pipe."""

from collections.abc import Sequence
from math import tan

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from meshes.export import Fields
from meshes.section import Floats
from pipesoil import text
from pipesoil.report import drawing
from pipesoil.report.drawing import BLUE, INK, ORANGE, RED
from pipesoil.view import Picture
from studies.collapse.ground import columns_of
from studies.collapse.schema import CollapseStudy
from studies.collapse.solution import Solution

_EARTH = ("#d9cdb4", "#f1e3bd", "#e3cf9f", "#eadbc8", "#cfc3ad")


def _depth(study: CollapseStudy) -> float:
    return sum(stratum.thickness for stratum in study.strata)


def _front(study: CollapseStudy, depth: float) -> float:
    return study.soaking.length.expected() / 2 + depth * tan(study.soaking.spread_angle)


def _reach(study: CollapseStudy) -> float:
    """Half of the length worth drawing."""
    return min(study.model.length / 2, 1.15 * _front(study, _depth(study)) + 2 * _depth(study))


def _frame(ax: Axes, study: CollapseStudy, *, labels: bool) -> None:
    """The outline of the soaked zone and the pipe, on axes of distance and depth."""
    depth, reach, pipe = _depth(study), _reach(study), study.pipe
    top, bottom = _front(study, 0), _front(study, depth)
    zone = [-bottom, -top, top, bottom], [depth, 0, 0, depth]
    if labels:
        ax.fill(*zone, facecolor="#0072b233", edgecolor=BLUE, label="Soaked zone")
        band = pipe.axis_depth - pipe.diameter / 2, pipe.axis_depth + pipe.diameter / 2
        ax.axhspan(*band, color=INK, alpha=0.75, linewidth=0, label="Pipe")
    else:
        ax.plot(*zone, "--", color=INK, linewidth=0.8)
        ax.axhline(pipe.axis_depth, color=INK, linewidth=1.5)
    ax.set(xlim=(-reach, reach), ylim=(depth, 0), xlabel="Distance from the centre, m", ylabel="Depth, m")
    ax.grid(False)


def section(study: CollapseStudy, fields: Fields) -> Picture:
    with drawing.style():
        figure, ax = drawing.single(3.1)
        middles, names = list[float](), list[str]()
        for i, column in enumerate(columns_of(study)):
            ax.axhspan(column.top, column.bottom, facecolor=_EARTH[i % len(_EARTH)], edgecolor="#7a6f5a", linewidth=0.6)
            middle, name = (column.top + column.bottom) / 2, text.visible(study.stratum_name(i))
            if not middles or middle - middles[-1] > _depth(study) / 16:
                middles.append(middle)
                names.append(f"{i + 1}  {name if len(name) <= 24 else name[:23] + '…'}")
        if study.soaking.improved_depth:
            ax.axhline(study.soaking.improved_depth, color=drawing.GREEN, linestyle="--", label="Improved to here")
        corners = fields.points[:, fields.cells[:4]].T * [1, -1]
        ax.add_collection(PolyCollection(list(corners), facecolor="none", edgecolor="#00000030", linewidth=0.3))
        _frame(ax, study, labels=True)
        ax.secondary_yaxis("right").set_ticks(middles, names)
        caption = (
            f"Strata, soaked zone and pipe in the middle {2 * _reach(study):.0f} m of the {study.model.length:g} m "
            "model. The mesh is drawn where it is solved. The two axes have different scales."
        )
        return Picture("section", drawing.png(figure), caption)


def settlement(study: CollapseStudy, solution: Solution, mirrored: bool) -> Picture:
    fields = solution.fields
    x, y = fields.points
    added = -1e3 * fields.on_points["added_displacement"][1]
    rim = fields.cells[[0, 4, 1, 5, 2, 6, 3, 7]]
    triangles = np.array([rim, np.roll(rim, -1, axis=0), np.broadcast_to(fields.cells[8], rim.shape)]).reshape(3, -1).T
    with drawing.style():
        figure, ax = drawing.single(2.7)
        levels = MaxNLocator(12).tick_values(
            max(added.min(), 0) if added.min() > -0.03 * added.max() else added.min(), max(added.max(), 1e-3)
        )
        for side in (1, -1) if mirrored else (1,):
            filled = ax.tricontourf(
                Triangulation(side * x, -y, triangles), added, levels=levels, cmap="YlGnBu", extend="min"
            )
        figure.colorbar(filled, label="Added settlement, mm", pad=0.02)
        _frame(ax, study, labels=False)
        caption = (
            f"Settlement added by soaking, at mean values, with the {text.wall(solution.design.wall)} mm wall. "
            "The solid line is the pipe's axis and the dashed one the edge of the soaked zone."
        )
        return Picture("settlement", drawing.png(figure), caption)


def stress(
    study: CollapseStudy, solutions: Sequence[Solution], profiles: Sequence[Floats] | None, mirrored: bool
) -> Picture:
    """With `profiles`, the percentiles of the realizations; without, the solves at mean values."""
    titles = [f"Wall {text.wall(solution.design.wall)} mm" for solution in solutions]
    reach, strength = _reach(study), study.steel.yield_strength.expected() / 1e6
    with drawing.style():
        figure, axes = drawing.panels(titles, "Distance from the centre, m", "Total stress, MPa")
        for i, (ax, solution) in enumerate(zip(axes, solutions, strict=True)):
            at_means = [solution.stress + solution.design.operating_stress] * 3
            low, middle, high = np.reshape(profiles[i] if profiles else at_means, (3, 2, -1)) / 1e6
            for fibre, (name, colour) in enumerate((("Top fibre", BLUE), ("Bottom fibre", ORANGE))):
                ax.fill_between(solution.stations, low[fibre], high[fibre], color=colour, alpha=0.22, linewidth=0)
                ax.plot(solution.stations, middle[fibre], color=colour, label=name)
            front = _front(study, study.pipe.axis_depth)
            ax.axvspan(-front, front, color="#0072b212", linewidth=0, label="Soaked length")
            if strength < 4 * np.abs([low, high]).max():
                ax.axhline(strength, color=RED, linewidth=0.9, linestyle="--", label="Mean yield strength")
            ax.set_xlim(0 if mirrored else -reach, reach)
        what = "median and 5 to 95% band of the first realizations, up to 1,024" if profiles else "at mean values"
        caption = f"Longitudinal stress along the pipe, tension positive, operating stress included: {what}."
        return Picture("stress", drawing.png(figure), caption + (" The other half is its mirror image." * mirrored))
