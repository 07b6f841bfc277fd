"""Records of many realizations, whose arrays all have them along the last axis but one."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from meshes.section import Floats, Indices


@dataclass(frozen=True, eq=False)
class Batch:
    def only(self, rows: Indices) -> Self:
        """A copy with only some of the realizations."""
        # Its fields have been checked already, and the constructor would take longer than the copying.
        copy = object.__new__(type(self))
        for name, part in vars(self).items():
            if isinstance(part, np.ndarray):
                vars(copy)[name] = part.take(rows, axis=-2)
            else:
                vars(copy)[name] = part.only(rows) if isinstance(part, Batch) else part
        return copy

    def put(self, rows: Indices, other: Self) -> None:
        """Overwrite some of the realizations. Every field must be an array or a batch."""
        for name, part in vars(self).items():
            if isinstance(part, Batch):
                part.put(rows, getattr(other, name))
            else:
                part[..., rows, :] = getattr(other, name)


def columns(*values: ArrayLike) -> list[Floats]:
    """Each of some numbers or rows of numbers, (n,), as a column of one common length, (n, 1)."""
    return [np.array(value, dtype=float).reshape(-1, 1) for value in np.broadcast_arrays(*values)]
