"""Finished blocks of work on disk."""

import hashlib
import io
import os
import zlib
from dataclasses import dataclass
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

    def _path(self, name: str) -> Path:
        return self.folder / f"{self.scope}-{name}.block"

    def _checksum(self, name: str, data: bytes) -> bytes:
        return zlib.crc32(data, zlib.crc32(self._path(name).name.encode())).to_bytes(4, "little")

    def get(self, name: str) -> Arrays | None:
        try:
            content = self._path(name).read_bytes()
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
        stream, path = io.BytesIO(), self._path(name)
        for array in arrays:
            np.save(stream, array, allow_pickle=False)
        partial = path.with_suffix(".partial")
        try:
            partial.write_bytes(stream.getvalue() + self._checksum(name, stream.getvalue()))
            os.replace(partial, path)
        except OSError:
            partial.unlink(missing_ok=True)
            raise
