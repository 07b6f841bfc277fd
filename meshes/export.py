"""Fields on a quadratic mesh, written as VTU through meshio."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meshes.section import Floats, Indices


@dataclass(frozen=True, eq=False)
class Fields:
    """Values on nine-node quadrilaterals and on the pipe's line."""

    points: Floats
    """Node coordinates, (2, nodes)."""
    cells: Indices
    """(9, cells): corners counter-clockwise, then mid-sides, then the centre."""
    pipe: Indices
    """Nodes along the pipe."""
    on_points: dict[str, Floats]
    """Scalars (nodes,) or vectors (2, nodes)."""
    on_cells: dict[str, Floats]
    """A value for each cell."""
    on_pipe: dict[str, Floats]
    """A value for each node of `pipe`."""


def write_vtu(path: Path, fields: Fields) -> None:
    """Soil cells and pipe segments in one file. A field is zero where it does not apply."""
    import meshio  # noqa: PLC0415 - slow to import

    segments = np.column_stack([fields.pipe[:-1], fields.pipe[1:]])
    point_data = {name: _in_3d(values) for name, values in fields.on_points.items()}
    for name, values in fields.on_pipe.items():
        point_data[name] = np.zeros(fields.points.shape[1])
        point_data[name][fields.pipe] = values
    mesh = meshio.Mesh(
        _in_3d(fields.points),
        [("quad9", fields.cells.T), ("line", segments)],
        point_data=point_data,
        cell_data={name: [values, np.zeros(len(segments))] for name, values in fields.on_cells.items()},
    )
    meshio.vtu.write(str(path), mesh)


def _in_3d(values: Floats) -> Floats:
    """Scalars as they are, and vectors (2, nodes) as the (nodes, 3) that VTU wants."""
    return values if values.ndim == 1 else np.vstack([values, np.zeros(values.shape[1])]).T
