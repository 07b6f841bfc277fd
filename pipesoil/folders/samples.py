"""samples.npz: written and read one array at a time, because it may hold gigabytes."""

import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from pipesoil.folders.damage import DamagedFile, damaged, unreadable
from studies.results import Streamed

Contents = dict[str, list[int]]
"""The size and the CRC-32 of each array, by its name."""

_PIECE_BYTES = 2**20


def write_arrays(path: Path, arrays: Mapping[str, np.ndarray]) -> None:
    """As `np.savez` does, but with at most one array in memory at a time."""
    with zipfile.ZipFile(path, "w") as archive:
        for name in arrays:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                if not isinstance(arrays, Streamed):
                    np.save(member, arrays[name], allow_pickle=False)
                    continue
                for index, piece in enumerate(arrays.pieces(name)):
                    if index == 0:
                        shape = (arrays.rows(name), *piece.shape[1:])
                        header = {"descr": piece.dtype.str, "fortran_order": False, "shape": shape}
                        np.lib.format.write_array_header_1_0(member, header)
                    member.write(np.ascontiguousarray(piece).ravel().view(np.uint8).data)


def contents_of(archive: zipfile.ZipFile) -> Contents:
    """From the archive's own index, without reading any array."""
    return {one.filename.removesuffix(".npy"): [one.file_size, one.CRC] for one in archive.infolist()}


class SavedArrays(Mapping[str, np.ndarray]):
    """The arrays of an .npz file, each read and checked when it is asked for. Raises DamagedFile.

    The archive's index must stay as it is `expected`, or else as it was first seen, and each array must have the CRC
    that the index gives. `belongs` may judge an array by its values too.
    """

    def __init__(
        self, path: Path, expected: Contents | None, belongs: Callable[[str, np.ndarray], bool] | None = None
    ) -> None:
        self._path, self._expected, self._belongs = path.absolute(), expected, belongs
        with self._opened() as archive:
            self._contents = self._expected = contents_of(archive)

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self._path) as archive:
                if self._expected is not None and contents_of(archive) != self._expected:
                    raise damaged(self._path)
                yield archive
        except (DamagedFile, MemoryError):
            raise
        # zipfile and numpy raise a dozen unrelated classes, according to which byte is wrong.
        except Exception as error:
            raise unreadable(self._path, error) from None

    def check(self) -> None:
        """Check every array now, with little memory."""
        with self._opened() as archive:
            for entry in archive.infolist():
                with archive.open(entry) as member:
                    _read_to_the_end(member)

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self:
            raise KeyError(name)
        with self._opened() as archive, archive.open(f"{name}.npy") as member:
            try:
                array = np.lib.format.read_array(member, allow_pickle=False)
            finally:
                # A damaged header may ask for too few bytes, or for more than the memory holds.
                _read_to_the_end(member)
        if self._belongs and not self._belongs(name, array):
            raise damaged(self._path, f"its array `{name}` is not the one that result.json describes")
        return array

    def __contains__(self, name: object) -> bool:
        return name in self._contents

    def __iter__(self) -> Iterator[str]:
        return iter(self._contents)

    def __len__(self) -> int:
        return len(self._contents)


def _read_to_the_end(member: IO[bytes]) -> None:
    """zipfile checks the CRC only on reaching the last byte."""
    while member.read(_PIECE_BYTES):
        pass
