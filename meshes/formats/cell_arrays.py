"""Groups that a file gives as an array with a number for each cell."""

import numpy as np

from meshes.section import Floats, Mask

_MOST_GROUPS = 200
"""An array with more distinct values than this is a field, not a set of groups."""


def groups_in(name: str, values: Floats, of_all_cells: Floats) -> dict[str, Mask]:
    """The groups among one block's cells, if its `values` are a few whole numbers. NaN marks a cell with no value.

    Each value gives a group such as "material=2". An array of zeros and ones also gives a group of its own name.
    """
    distinct = np.unique(values[np.isfinite(values)])
    if not 0 < len(distinct) <= _MOST_GROUPS or (distinct != np.round(distinct)).any():
        return {}
    given = of_all_cells[np.isfinite(of_all_cells)]
    # meshio writes the groups a, b and c as one array called "a-b-c".
    joined = name.split("-")
    if len(joined) > 1 and given.max() == len(joined) - 1:
        return {group: values == i for i, group in enumerate(joined)}
    as_flag = {name: values == 1} if np.isin(given, (0, 1)).all() else {}
    return as_flag | {f"{name}={int(value)}": values == value for value in distinct}
