"""What must hold for the pipe of every section that is solved, however its line came to be."""

import numpy as np

from meshes.section import Floats, MeshError, Section
from meshes.topology import Topology

_SAME_X = 1e-6
"""As a share of the mesh's length."""
_ON_THE_PIPE = 1e-10
"""In m. It is below the distance at which a placed pipe takes a vertex for its own."""


def check_pipe(section: Section) -> None:
    """Raises MeshError unless the pipe is a buried chain of edges from side to side, through every vertex on it."""
    x, y = section.points
    pipe_x, pipe_y = pipe = section.points[:, section.pipe]
    if len(pipe_x) < 2 or (np.diff(pipe_x) <= 0).any() or np.ptp(pipe_x) < (1 - _SAME_X) * np.ptp(x):
        raise MeshError("the pipe does not run from one side of the mesh to the other")

    topology = Topology.of(section.points, section.cells)
    edges = topology.edges_along(section.pipe)
    if (edges < 0).any():
        raise MeshError(f"the pipe leaves the edges of the cells {_near(section, pipe[:, edges.argmin()])}")
    if not (buried := topology.is_inner(edges)).all():
        raise MeshError(f"the pipe lacks a cell above or below it {_near(section, pipe[:, buried.argmin()])}")

    passed_by = np.abs(y - np.interp(x, pipe_x, pipe_y)) <= _ON_THE_PIPE
    passed_by[section.pipe] = False
    if passed_by.any():
        place = section.points[:, passed_by.argmax()]
        raise MeshError(f"the pipe is not joined to a node that lies on it {_near(section, place)}")


def _near(section: Section, place: Floats) -> str:
    """A place (2,) in words, in m from the user's origin."""
    return f"near x = {place[0] + section.origin[0]:.10g} m"
