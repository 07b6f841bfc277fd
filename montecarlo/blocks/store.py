"""Finished blocks of work on disk."""

import hashlib
import io
import os
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

Arrays = tuple[np.ndarray, ...]


@dataclass(frozen=True)
class Store:
    """Each block is a file of .npy arrays, one after another, and a checksum of them and of the block's name.

    A file appears whole or not at all. One that is damaged, or was renamed, reads as missing.
    """

    folder: Path
    scope: str = ""
    """Whatever decides the blocks' contents, hashed. Blocks of different scopes never mix."""

    def within(self, *facts: object) -> "Store":
        return Store(self.folder, hashlib.sha256(repr((self.scope, facts)).encode()).hexdigest()[:16])

    def _file(self, name: str) -> str:
        return f"{self.scope}-{name}.block"

    def _checksum(self, name: str, data: bytes) -> bytes:
        return zlib.crc32(data, zlib.crc32(self._file(name).encode())).to_bytes(4, "little")

    def get(self, name: str) -> Arrays | None:
        try:
            content = (self.folder / self._file(name)).read_bytes()
        except OSError:
            return None
        data = content[:-4]
        if not data or content[-4:] != self._checksum(name, data):
            return None
        stream, arrays = io.BytesIO(data), []
        while stream.tell() < len(data):
            arrays.append(np.load(stream, allow_pickle=False))
        return tuple(arrays)

    def put(self, name: str, arrays: Arrays) -> None:
        """On plain strings and with cached headers, because the quickest blocks take only milliseconds to compute."""
        data = b"".join(_header(array.dtype.str, array.shape) + array.tobytes() for array in arrays)
        path = f"{self.folder}{os.sep}{self._file(name)}"
        partial = f"{path.removesuffix('block')}partial"
        try:
            with open(partial, "wb") as file:
                file.write(data + self._checksum(name, data))
            os.replace(partial, path)
        except OSError:
            Path(partial).unlink(missing_ok=True)
            raise


@lru_cache(maxsize=64)
def _header(dtype: str, shape: tuple[int, ...]) -> bytes:
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(stream, {"descr": dtype, "fortran_order": False, "shape": shape})
    return stream.getvalue()
