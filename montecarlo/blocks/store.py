"""Finished blocks of work on disk."""

import hashlib
import io
import os
import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

Arrays = tuple[np.ndarray, ...]
"""The contents of one block, in an order that the caller chooses."""

_CHECKSUM_BYTES = 4
_SCOPE_DIGITS = 16


@dataclass(frozen=True)
class Store:
    """A folder of named blocks, from which an interrupted run can go on.

    Each block is a file of .npy arrays, one after another, and a checksum of them and of the block's name.
    A file appears whole or not at all. One that is damaged, or was renamed, reads as missing.
    """

    folder: Path
    scope: str = ""
    """Whatever decides the blocks' contents, hashed. Blocks of different scopes never mix."""

    def within(self, *facts: object) -> "Store":
        """The same folder, with a scope that also depends on `facts`. Their `repr` must be the same in every run."""
        digest = hashlib.sha256(repr((self.scope, facts)).encode()).hexdigest()
        return Store(self.folder, digest[:_SCOPE_DIGITS])

    def _file_name(self, name: str) -> str:
        return f"{self.scope}-{name}.block"

    def _checksum(self, name: str, data: bytes) -> bytes:
        """The CRC-32 of the file's name followed by its data."""
        of_name = zlib.crc32(self._file_name(name).encode())
        return zlib.crc32(data, of_name).to_bytes(_CHECKSUM_BYTES, "little")

    def get(self, name: str) -> Arrays | None:
        """The arrays that were put under this name and scope, or None if they are missing or damaged."""
        try:
            content = (self.folder / self._file_name(name)).read_bytes()
        except OSError:
            return None
        data = content[:-_CHECKSUM_BYTES]
        checksum = content[-_CHECKSUM_BYTES:]
        if not data or checksum != self._checksum(name, data):
            return None
        stream = io.BytesIO(data)
        arrays = []
        while stream.tell() < len(data):
            arrays.append(np.load(stream, allow_pickle=False))
        return tuple(arrays)

    def put(self, name: str, arrays: Arrays) -> None:
        """Save a block, by writing it under a temporary name and then renaming it.

        It uses plain strings for paths, and cached headers, because the quickest blocks take only milliseconds.
        """
        data = b"".join(_header(array.dtype.str, array.shape) + array.tobytes() for array in arrays)
        path = f"{self.folder}{os.sep}{self._file_name(name)}"
        partial = f"{path.removesuffix('block')}partial"
        try:
            with open(partial, "wb") as file:
                file.write(data + self._checksum(name, data))
            os.replace(partial, path)
        except OSError as error:
            with suppress(OSError):
                os.unlink(partial)
            # A full disk names no file by itself.
            raise OSError(error.errno, error.strerror or str(error), path) from error


@lru_cache(maxsize=64)
def _header(dtype: str, shape: tuple[int, ...]) -> bytes:
    """What comes before an array's data in a .npy file."""
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(stream, {"descr": dtype, "fortran_order": False, "shape": shape})
    return stream.getvalue()
