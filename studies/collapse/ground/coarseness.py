"""The three ways in which a user's cells can be so large that the peak of the stress comes out too low.

The limits were set on generated graded meshes, against our own mesh of the same ground. Throughout, `section` is the
mesh as it is solved, and each check gives its figures in a sentence, or None if the mesh passes.
"""

import numpy as np

from meshes.section import Floats, Section
from meshes.topology import Topology, centroids, rectangles
from studies.collapse.ground.layers import slices_of, soaked_unit_weight, strata_of_cells
from studies.collapse.ground.meshing import beyond_front, finest_cell, slices_at
from studies.collapse.schema import CollapseStudy

_AT_FRONT = 8
"""The longest length of pipe at a front, over our own finest cell: about twice the pipe's bending length."""
_GROWTH = 1.0
"""Length gained per unit of distance from a front. Our own mesh at refinement 0.5 gains about half of this."""

_WIDEST_STEP = 10
_WIDEST_STEP_IN_ZONE = 0.15
"""The most that a cell which a front cuts may span across it: over our own finest cell, and over the soaked length."""
_CUT = 0.1
"""A front cuts a cell if over this share of that span lies on each side."""

_MOST_LOST = 0.03
"""The share of the ground's collapse that may be lost because each cell has one modulus."""
_LEVELS = 64
"""The heights in each cell at which the modulus that belongs there is looked up."""


def coarseness(study: CollapseStudy, section: Section) -> str | None:
    """The first check that the mesh fails."""
    topology = Topology.of(section.points, section.cells)
    outside = beyond_front(study, topology, section.points)
    return (
        _long_pipe_lengths(study, section, outside)
        or _stepped_fronts(study, section, outside)
        or _tall_rows(study, section, topology)
    )


def _long_pipe_lengths(study: CollapseStudy, section: Section, outside: Floats) -> str | None:
    """The pipe bends most at the fronts, and less with distance. `outside` is `beyond_front` at each vertex, in m."""
    x, beyond = section.points[0, section.pipe], outside[section.pipe]
    centre = section.centre
    spans_zone = (x[:-1] < centre) & (centre < x[1:]) & (beyond[:-1] > 0)
    crosses_front = (beyond[:-1] * beyond[1:] <= 0) | spans_zone
    distances = np.where(crosses_front, 0, np.minimum(abs(beyond[:-1]), abs(beyond[1:])))
    lengths, allowed = np.diff(x), _AT_FRONT * finest_cell(study) + _GROWTH * distances
    worst = (lengths / allowed).argmax()
    if round(lengths[worst], 2) <= round(allowed[worst], 2):
        return None
    where = "At the wetting fronts" if distances[worst] < 0.01 else f"At {distances[worst]:.3g} m from a wetting front"
    return f"{where} its cells are {lengths[worst]:.3g} m long, and this pipe needs {allowed[worst]:.3g} m or less."


def _stepped_fronts(study: CollapseStudy, section: Section, outside: Floats) -> str | None:
    """A front that cuts cells is solved as a flight of steps, which blunts it and may shorten the zone.

    A cell's span is measured horizontally from the front, so under a leaning front its height counts too.
    """
    corners = outside[section.cells]
    spans = np.ptp(corners, axis=0)
    is_cut = np.minimum(corners.max(axis=0), -corners.min(axis=0)) > _CUT * spans
    widest = spans[is_cut].max(initial=0)
    allowed = min(_WIDEST_STEP * finest_cell(study), _WIDEST_STEP_IN_ZONE * study.soaking.law.expected())
    if round(widest, 2) <= round(allowed, 2):
        return None
    return (
        f"The wetting fronts cut cells that span {widest:.3g} m across them, and this pipe needs {allowed:.3g} m or "
        "less, or mesh lines on the fronts."
    )


def _tall_rows(study: CollapseStudy, section: Section, topology: Topology) -> str | None:
    """A cell takes the modulus of its centre, so a tall one may miss a softer band or the ground under improved soil.

    The collapse is the sum of overburden × `_collapse_per_pascal` × area over the soaked cells. Rows of one modulus
    lose none of it, however tall, since the cells are quadratic.
    """
    soaked, strata = section.soaked, strata_of_cells(study, section)
    unit_weights = np.array([soaked_unit_weight(stratum) for stratum in study.strata])[strata]
    middles = centroids(section.points, section.cells[:, soaked])
    _, (widths, heights) = rectangles(section.points, section.cells[:, soaked])

    below_middle = heights * ((np.arange(_LEVELS)[:, None] + 0.5) / _LEVELS - 0.5)  # (levels, soaked cells)
    overburden = topology.weight_above(unit_weights, middles) + unit_weights[soaked] * below_middle
    depth = topology.weight_above(np.ones(len(strata)), middles) + below_middle
    due = slices_at(study, np.broadcast_to(strata[soaked], depth.shape), overburden, depth)

    strain, loads = _collapse_per_pascal(study), overburden * widths * heights
    whole, solved = (loads * strain[due]).sum(), (loads * strain[section.layer[soaked]]).sum()
    if solved >= (1 - _MOST_LOST) * whole:
        return None
    tallest = heights[(strain[due] > strain[section.layer[soaked]]).any(axis=0)].max()
    return (
        f"Where the soaked modulus changes with depth its cells are {tallest:.3g} m high and miss "
        f"{1 - solved / whole:.0%} of the collapse, so it needs lower rows, or a mesh line at each change."
    )


def _collapse_per_pascal(study: CollapseStudy) -> Floats:
    """Roughly, the strain that soaking adds to each slice per Pa of soaked overburden, at its mean modulus."""
    strains = []
    for part in slices_of(study):
        stratum = study.strata[part.stratum]
        natural_weight = stratum.density / (stratum.saturated.density or stratum.density)
        strains.append(max(1 / part.modulus.expected() - natural_weight / stratum.modulus, 0))
    return np.array(strains)
