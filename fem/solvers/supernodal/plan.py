"""Where each entry of a sparse factor is stored, and the tiles that compute it."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fem.solvers.supernodal.kernel import TILE, Panels, Tiles
from fem.solvers.supernodal.ordering import supernodes
from meshes.section import Indices

_TILES_AT_ONCE = 20_000
"""Their targets are found in batches, to bound the memory."""


class Plan(NamedTuple):
    """The unknowns that are not eliminated come last, as one more panel. A rank is a place in the order of all."""

    ranks: Indices
    """Of each unknown."""
    panels: Panels
    owners: Indices
    """The panel of each rank's column."""
    row_places: sparse.csr_array
    """Where a row begins in the store, (panels, ranks)."""

    @classmethod
    def of(cls, pattern: sparse.csr_array, eliminated: int) -> Self:
        """For the pattern of a symmetric matrix, of which so many of the first unknowns are eliminated."""
        size = pattern.shape[0]
        groups = [*supernodes(pattern[:eliminated, :eliminated]), np.arange(eliminated, size)]
        order, widths = np.concatenate(groups), np.array([len(group) for group in groups])
        owners = np.repeat(np.arange(len(groups)), widths)
        rows = _rows_of_panels(pattern[order][:, order], widths, owners)

        heights = np.array([len(own) for own in rows])
        # The first place of the store takes the sums that are not wanted.
        starts, first_rows = np.cumsum(np.r_[1, widths * heights]), np.cumsum(np.r_[0, heights])
        panels = Panels(starts, widths, first_rows, np.concatenate(rows))
        panel, row = _counted(heights)
        places = starts[panel] + row * widths[panel], panels.rows, first_rows
        return cls(np.argsort(order), panels, owners, sparse.csr_array(places, shape=(len(groups), size)))

    def places(self, row: Indices, column: Indices) -> Indices:
        """In the store, of the entries between two lists of ranks. A row must not come before its column."""
        owner = self.owners[column]
        first_column = self.panels.rows[self.panels.first_rows[owner]]
        return np.asarray(self.row_places[owner, row] + column - first_column)

    def tiles(self) -> Tiles:
        """In the order of the work. A panel's own columns, a few at a time, and then its rows below, take products."""
        widths, heights = self.panels.widths[:-1], np.diff(self.panels.first_rows)[:-1]
        own_strips = -(-widths // TILE)
        panel, strip = _counted(own_strips + -(-(heights - widths) // TILE))
        width, height = widths[panel], heights[panel]
        is_own = strip < own_strips[panel]
        left = np.where(is_own, TILE * strip, width + TILE * (strip - own_strips[panel]))
        right = np.minimum(left + TILE, np.where(is_own, width, height))

        # A panel's first strip has no columns before it, and so no products to take.
        counts = np.where(left > 0, -(-(height - left) // TILE), 0)
        strip, tile = _counted(counts)
        corners = np.array([panel[strip], left[strip] + TILE * tile, left[strip], right[strip]])
        batches = np.array_split(corners, 1 + len(strip) // _TILES_AT_ONCE, axis=1)
        targets = np.concatenate([self._targets(*batch) for batch in batches])
        return Tiles(np.column_stack([panel, left, right]), targets)

    def _targets(self, panel: Indices, top: Indices, left: Indices, right: Indices) -> NDArray[np.int32]:
        """The place from which each sum of some tiles is subtracted, (tiles, TILE²)."""
        first_row, end = self.panels.first_rows[panel], self.panels.first_rows[panel + 1]
        down, across = np.indices((TILE, TILE)).reshape(2, -1)
        row, column = (first_row + top)[:, None] + down, (first_row + left)[:, None] + across
        wanted = (column <= row) & (row < end[:, None]) & (column < (first_row + right)[:, None])
        targets = np.zeros(wanted.shape, dtype=np.int32)
        targets[wanted] = self.places(self.panels.rows[row[wanted]], self.panels.rows[column[wanted]])
        return targets


def _rows_of_panels(pattern: sparse.csr_array, widths: Indices, owners: Indices) -> list[Indices]:
    """The ranks of each panel's rows: its own, those in the matrix, and those that earlier panels fill in."""
    handed_on: list[list[Indices]] = [[] for _ in widths]
    rows = []
    for filled, end, width in zip(handed_on, np.cumsum(widths), widths, strict=True):
        in_matrix = pattern.indices[pattern.indptr[end - width] : pattern.indptr[end]]
        reached = np.concatenate([in_matrix, *filled])
        below = np.unique(reached[reached >= end])
        if len(below):
            handed_on[owners[below[0]]].append(below)
        rows.append(np.concatenate([np.arange(end - width, end), below]))
    return rows


def _counted(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of so many items, each item's group and its number within it: 0, 0, 1 and 0, 1, 0 for 2, 1."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]
