"""Records of many realizations, whose arrays all have them along the last axis but one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from meshes.section import Floats, Indices


@dataclass(frozen=True, eq=False)
class Batch:
    def only(self, rows: Indices) -> Self:
        """A copy with only some of the realizations."""
        own = vars(self).items()
        batches = {name: part.only(rows) for name, part in own if isinstance(part, Batch)}
        arrays = {name: part.take(rows, axis=-2) for name, part in own if isinstance(part, np.ndarray)}
        return replace(self, **batches, **arrays)

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """One after another. Every field must be an array or a batch."""

        def whole(parts: list[Any]) -> Any:
            return parts[0].joined(parts) if isinstance(parts[0], Batch) else np.concatenate(parts, axis=-2)

        return cls(**{name: whole([getattr(batch, name) for batch in batches]) for name in vars(batches[0])})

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
