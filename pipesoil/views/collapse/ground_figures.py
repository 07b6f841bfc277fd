"""Figures of the section, its settlement, its random moduli, and the stress along the pipe."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt, tan
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from matplotlib.tri import Triangulation

from meshes.section import Floats
from meshes.topology import Topology
from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, INK, ORANGE, RED
from pipesoil.display.parts import Picture
from studies.collapse.ground.profiles import middle_of, profile_of, soaked_ends
from studies.collapse.model.solved_section import SolvedSection
from studies.collapse.run import CollapseWalls
from studies.collapse.schema import CollapseStudy
from studies.reliability.operating import OperatingStress

_EARTH = np.array(["#d9cdb4", "#f1e3bd", "#e3cf9f", "#eadbc8", "#cfc3ad"])


@dataclass(frozen=True, eq=False)
class _Scene:
    """A solution's mesh, with its mirror image if only half was solved."""

    study: CollapseStudy
    solved: SolvedSection
    topology: Topology
    sides: tuple[int, ...]
    span: tuple[float, float]
    """The part worth drawing."""

    @classmethod
    def of(cls, solved: SolvedSection) -> Self:
        study = solved.study
        points, depth = solved.fields.points, sum(profile_of(study).deepest)
        low, high = np.add(soaked_ends(study), middle_of(study))
        margin = 0.075 * (high - low) + depth * (2 + 1.15 * tan(study.soaking.spread_angle))
        sides = (1, -1) if solved.mesh.mirrored else (1,)
        ends = np.outer(sides, points[0])
        span = max(low - margin, ends.min()), min(high + margin, ends.max())
        return cls(study, solved, Topology.of(points, solved.fields.cells[:4]), sides, span)

    def shapes(self, nodes: np.ndarray) -> list[Floats]:
        """The coordinates of each column of nodes, on every side."""
        return [shape for side in self.sides for shape in self.solved.fields.points[:, nodes].T * [side, 1]]

    def cells(self, ax: Axes, chosen: Any = slice(None), **look: Any) -> PolyCollection:
        collection = PolyCollection(
            self.shapes(self.solved.fields.cells[:4, chosen]), antialiased=False, snap=False, **look
        )
        ax.add_collection(collection)
        return collection

    def lines(self, ax: Axes, edges: np.ndarray, **look: Any) -> None:
        ax.add_collection(LineCollection(self.shapes(self.topology.edges[:, edges]), **look))

    def frame(self, ax: Axes) -> None:
        """The wetting fronts and the pipe's axis, on axes of position and level."""
        fields, topology = self.solved.fields, self.topology
        soaked = fields.on_cells["soaked"]
        front = (soaked[topology.above] != soaked[topology.below]) & (np.minimum(topology.above, topology.below) >= 0)
        self.lines(ax, front, color=INK, linewidth=0.9, linestyle=(0, (2, 1.5)))
        ax.add_collection(LineCollection(self.shapes(fields.pipe[:, None]), color=INK, linewidth=1.6))
        x, y = fields.points
        seen = y[(x >= self.span[0]) & (x <= self.span[1])]
        ax.set(xlim=self.span, ylim=(seen.min(), seen.max()), xlabel="Position along the pipe, m", ylabel="Level, m")
        ax.ticklabel_format(useOffset=False, style="plain")
        ax.grid(False)


def section(solved: SolvedSection) -> Picture:
    study, scene, fields = solved.study, _Scene.of(solved), solved.fields
    stratum, topology = fields.on_cells["stratum"].astype(int) - 1, scene.topology
    with drawing.style():
        figure, ax = drawing.single(3.2)
        scene.cells(ax, facecolor=list(_EARTH[stratum % len(_EARTH)]) * len(scene.sides), linewidth=0)
        scene.cells(ax, fields.on_cells["soaked"] > 0, facecolor="#0072b233", linewidth=0, label="Soaked zone")
        ax.add_collection(LineCollection(list(fields.points[:, topology.edges].T), color="#00000030", linewidth=0.3))
        scene.lines(ax, topology.interfaces(stratum), color="#7a6f5a", linewidth=0.7)
        (x, y), radius = fields.points[:, fields.pipe], study.pipe.diameter / 2
        for side in scene.sides:
            ax.fill_between(side * x, y - radius, y + radius, color=INK, alpha=0.6, linewidth=0, label="Pipe")
        if study.soaking.improved_depth:
            top = np.array(scene.shapes(topology.edges[:, topology.surface])) - [0, study.soaking.improved_depth]
            ax.add_collection(LineCollection(list(top), color=drawing.GREEN, label="Improved to here"))
        scene.frame(ax)
        met, _, levels = topology.crossings(topology.interfaces(stratum), scene.span[1])
        middles, names = list[float](), list[str]()
        for i, middle in zip(stratum[topology.below[met[:-1]]], (levels[:-1] + levels[1:]) / 2, strict=True):
            name = text.visible(study.stratum_name(i))
            if not middles or middles[-1] - middle > np.ptp(ax.get_ylim()) / 16:
                middles.append(middle)
                names.append(f"{i + 1}  {name if len(name) <= 24 else name[:23] + '…'}")
        ax.secondary_yaxis("right").set_ticks(middles, names)
        drawn, whole = (text.fixed(length, 0) for length in (np.ptp(scene.span), np.ptp(x) * len(scene.sides)))
        caption = (
            f"Strata, soaked zone and pipe in {drawn} m of the {whole} m "
            "model. The mesh is drawn where it is solved. The two axes have different scales."
        )
        return Picture("section", drawing.png(figure), caption)


def settlement(solved: SolvedSection) -> Picture:
    scene, fields = _Scene.of(solved), solved.fields
    label, factor = drawing.colour_scale("Added settlement, mm")
    (x, y), added = fields.points, -1e3 * factor * fields.on_points["added_displacement"][1]
    rim = fields.cells[[0, 4, 1, 5, 2, 6, 3, 7]]
    fans = np.array([rim, np.roll(rim, -1, axis=0), np.broadcast_to(fields.cells[8], rim.shape)]).reshape(3, -1).T
    lowest = added.min() if added.min() < -0.03 * added.max() else 0
    with drawing.style():
        figure, ax = drawing.single(2.7)
        levels = MaxNLocator(12).tick_values(lowest, max(added.max(), 1e-3))
        for side in scene.sides:
            triangles = Triangulation(side * x, y, fans[fans[:, 0] != fans[:, 1]])
            filled = ax.tricontourf(triangles, added, levels=levels, cmap="YlGnBu", extend="min")
        figure.colorbar(filled, label=label, pad=0.02)
        scene.frame(ax)
        caption = (
            f"Settlement added by soaking, at mean values, with the {text.wall(solved.design.wall)} mm wall. "
            "The solid line is the pipe's axis and the dotted one the edge of the soaked zone."
        )
        return Picture("settlement", drawing.png(figure), caption)


def random_fields(walls: CollapseWalls, index: int) -> Picture:
    """The first two realizations, and the most likely failure of one wall."""
    model, reliability = walls.models[index], walls.reliabilities[index]
    scene, failing = _Scene.of(walls.sections[index]), reliability.direct.design_point
    scores = walls.realizations.sampler.scores(0)
    shown = {"Realization 1": scores[0], "Realization 2": scores[1]}
    if failing is not None:
        shown[f"The most likely failure at {text.wall(reliability.wall)} mm"] = failing
    label, factor = drawing.colour_scale("Saturated modulus, MPa")
    moduli = model.moduli.at(np.array([row[: model.dimension] for row in shown.values()])) / 1e6 * factor
    with drawing.style():
        figure = drawing.blank(0.5 + 1.6 * len(shown))
        axes, scale = figure.subplots(len(shown), sharex=True), LogNorm(moduli.min() / 1.01, moduli.max() * 1.01)
        for ax, title, values in zip(axes, shown, moduli, strict=True):
            scene.cells(ax, facecolor="#e8ebee", linewidth=0)
            cells = scene.cells(ax, model.ground.varying_cells, array=values, norm=scale, cmap="magma", linewidth=0)
            scene.frame(ax)
            ax.set_title(title)
            ax.label_outer()
        ticks = LogLocator(subs=(1, 2, 3, 5))
        bar = figure.colorbar(cells, ax=axes, label=label, pad=0.02, ticks=ticks, format="%g", aspect=35)
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
        caption = "The modulus of each soaked cell; dark is soft." + (failing is not None) * (
            " The most likely failure is smooth because it shows only what failing fields have in common."
        )
        return Picture("random-fields", drawing.png(figure), caption)


def frame_along_pipe(ax: Axes, solved: SolvedSection) -> None:
    """The soaked length of the pipe, on an axis of position."""
    study, (start, end) = solved.study, _Scene.of(solved).span
    spread = profile_of(study).pipe_depth * tan(study.soaking.spread_angle)
    soaked = np.add(soaked_ends(study), middle_of(study)) + np.array([-spread, spread])
    ax.axvspan(*soaked, color="#0072b212", linewidth=0, label="Soaked length")
    ax.set_xlim(0 if solved.mesh.mirrored else start, end)
    ax.locator_params(axis="x", nbins=4 if abs(end) > 1e4 else 6)
    ax.ticklabel_format(useOffset=False, style="plain")


def yield_levels(study: CollapseStudy, wall: float) -> tuple[float, float]:
    """The σ_l at which the steel yields by von Mises, at mean values: σ_h/2 ∓ √(σ_y² − ¾·σ_h²), in Pa."""
    hoop = OperatingStress.of(study, wall).hoop(study.operation.pressure.expected())
    reach = sqrt(max(study.steel.yield_strength.expected() ** 2 - 0.75 * hoop**2, 0.0))
    return hoop / 2 - reach, hoop / 2 + reach


def stress(solved_sections: Sequence[SolvedSection], profiles: Sequence[Floats] | None) -> Picture:
    """With `profiles`, the percentiles of the realizations; without, the solves at mean values."""
    titles = [f"Wall {text.wall(solved.design.wall)} mm" for solved in solved_sections]
    strength, mirrored = (
        solved_sections[0].study.steel.yield_strength.expected() / 1e6,
        solved_sections[0].mesh.mirrored,
    )
    with drawing.style():
        figure, axes = drawing.panels(titles, "Position along the pipe, m", "Total stress, MPa")
        for i, (ax, solved) in enumerate(zip(axes, solved_sections, strict=True)):
            at_means = [solved.stress + solved.design.operating_stress] * 3
            low, middle, high = np.reshape(profiles[i] if profiles else at_means, (3, 2, -1)) / 1e6
            for fibre, (name, colour) in enumerate((("Top fibre", BLUE), ("Bottom fibre", ORANGE))):
                ax.fill_between(solved.stations, low[fibre], high[fibre], color=colour, alpha=0.22, linewidth=0)
                ax.plot(solved.stations, middle[fibre], color=colour, label=name)
            frame_along_pipe(ax, solved)
            if strength < 4 * np.abs([low, high]).max():
                ax.axhline(strength, color=RED, linewidth=0.9, linestyle="--", label="Mean yield strength")
            for level in yield_levels(solved.study, solved.design.wall) if solved.study.yields else ():
                ax.axhline(level / 1e6, color=RED, linewidth=1.1, linestyle=":", label="Yield with the hoop stress")
        what = "median and 5 to 95% band of the first few hundred realizations" if profiles else "at mean values"
        caption = f"Longitudinal stress along the pipe, tension positive, operating stress included: {what}."
        return Picture("stress", drawing.png(figure), caption + " The other half is its mirror image." * mirrored)
