"""The figure of strain along the pipe, against its capacities."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from pipesoil.display import drawing, text
from pipesoil.display.drawing import BLUE, GREY, INK, ORANGE, RED
from pipesoil.display.parts import Picture
from pipesoil.views.collapse.ground_figures import frame_along_pipe
from studies.collapse.model.solved_section import SolvedSection


def strain(at_means: Sequence[SolvedSection], failures: Sequence[SolvedSection | None] = ()) -> Picture:
    """A panel for each wall. `failures` has the most likely one of each, or None."""
    titles = [f"Wall {text.wall(solved.design.wall)} mm" for solved in at_means]
    study, has_failure = at_means[0].study, any(failures)
    with drawing.style():
        figure, axes = drawing.panels(titles, "Position along the pipe, m", "Strain, %")
        for i, (ax, solved) in enumerate(zip(axes, at_means, strict=True)):
            for values, name, colour in zip(solved.strain, ("Top", "Bottom"), (BLUE, ORANGE), strict=True):
                ax.plot(solved.stations, 100 * values, color=colour, label=f"{name} fibre")
            if failure := failures[i] if has_failure else None:
                highest, lowest = 100 * failure.strain_reached
                ax.plot(failure.stations, highest, color=INK, linewidth=0.9, label="Most likely failure")
                ax.plot(failure.stations, lowest, color=INK, linewidth=0.9)
            frame_along_pipe(ax, solved)
            _limits(ax, solved)
        caption = "Strain at the outer fibre, tension positive, with α·cooling, at mean values."
        caption += " For the most likely failure it is the range that either fibre has gone through." * has_failure
        caption += " Its zone has another length than the one shaded." * (has_failure and study.soaking.random)
        caption += " The other half is its mirror image." * at_means[0].mesh.mirrored
        return Picture("strain", drawing.png(figure), caption)


def _limits(ax: Axes, solved: SolvedSection) -> None:
    study, states = solved.study, solved.study.limits.states
    at_yield = study.steel.yield_strength.expected() / study.steel.youngs_modulus
    for sign in (1, -1):
        ax.axhline(100 * sign * at_yield, color=GREY, linewidth=0.8, linestyle=":", label="Mean σ_y/E")
    capacities = [study.limits.tensile_strain.expected()] if study.limits.tensile_strain else []
    if "compressive_strain" in states:
        capacities.append(-study.compressive_capacity(solved.design.wall).expected())
    for capacity in capacities:
        ax.axhline(100 * capacity, color=RED, linewidth=0.9, linestyle="--", label="Mean capacity")
