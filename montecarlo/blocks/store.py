"""Finished blocks of work on disk."""

import hashlib
import json
import os
import struct
import time
import zlib
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from math import prod
from pathlib import Path
from typing import BinaryIO

import numpy as np

Arrays = tuple[np.ndarray, ...]
"""The contents of one block, in an order that the caller chooses."""

_SCOPE_DIGITS = 16
_PREFIX = struct.Struct("<IIQ")
"""A record's checksum, the length of its label, and the length of its data."""

QUICK_BLOCK = 0.005
"""In seconds. A block that takes longer to compute is always saved."""
ALWAYS_SAVED = 32
"""So many blocks of each series are saved, however quick."""
SAVING_SHARE = 0.03
"""Other blocks are saved while saving has taken at most this share of the time of computing."""


@dataclass(frozen=True)
class Store:
    """A folder of named blocks, from which an interrupted run can go on.

    A file holds a series of blocks, each appended as a record: `_PREFIX`, a label in JSON with its name and the types
    and shapes of its arrays, and their bytes. A record that is cut short, damaged or of another scope reads as missing.
    """

    folder: Path
    scope: str = ""
    """Whatever decides the blocks' contents, hashed. Blocks of different scopes never mix."""
    thrifty: bool = False
    """Whether to leave out blocks that are so quick that saving them all would slow the run."""

    def within(self, *facts: object) -> "Store":
        """The same folder, with a scope that also depends on `facts`. Their `repr` must be the same in every run."""
        digest = hashlib.sha256(repr((self.scope, facts)).encode()).hexdigest()
        return replace(self, scope=digest[:_SCOPE_DIGITS])

    def saved(self, names: Container[str]) -> Iterator[tuple[str, Arrays]]:
        """The sound blocks of this scope that have a name in `names`, which may shrink meanwhile."""
        try:
            files = sorted(name for name in os.listdir(self.folder) if name.startswith(f"{self.scope}-"))
        except OSError:
            return
        for name in files:
            # A damaged length or label hides the rest of its file.
            with suppress(OSError, ValueError, TypeError, RecursionError), open(self.folder / name, "rb") as file:
                yield from self._records(file, names)

    def _records(self, file: BinaryIO, names: Container[str]) -> Iterator[tuple[str, Arrays]]:
        unread = os.fstat(file.fileno()).st_size
        while len(prefix := file.read(_PREFIX.size)) == _PREFIX.size:
            checksum, label_length, data_length = _PREFIX.unpack(prefix)
            unread -= _PREFIX.size + label_length + data_length
            if unread < 0:
                return
            label = file.read(label_length)
            name, layout = json.loads(label)
            if name not in names:
                file.seek(data_length, os.SEEK_CUR)
            elif _checksum(self.scope, label, data := file.read(data_length)) == checksum:
                yield name, tuple(_arrays(layout, data))


class SeriesWriter:
    """Appends blocks to one new file of a store. Each is handed to the system at once, so a kill loses none."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._file: BinaryIO | None = None
        self._path = store.folder
        self._offered, self._computing, self._saving = 0, 0.0, 0.0

    def offer(self, name: str, arrays: Arrays, seconds: float) -> None:
        """Save a block that took so long to compute, unless the store is thrifty and cannot afford it."""
        self._offered += 1
        self._computing += seconds
        dispensable = self._store.thrifty and seconds < QUICK_BLOCK and self._offered > ALWAYS_SAVED
        if dispensable and self._saving > SAVING_SHARE * self._computing:
            return
        start = time.perf_counter()
        self.put(name, arrays)
        self._saving += time.perf_counter() - start

    def put(self, name: str, arrays: Arrays) -> None:
        label = json.dumps([name, [(array.dtype.str, array.shape) for array in arrays]]).encode()
        data = b"".join([array.tobytes() for array in arrays])
        try:
            self._file = self._file or self._new_file(name)
            self._file.write(
                _PREFIX.pack(_checksum(self._store.scope, label, data), len(label), len(data)) + label + data
            )
            self._file.flush()
        except OSError as error:
            # A full disk names no file by itself.
            raise OSError(error.errno, error.strerror or str(error), str(self._path)) from error

    def _new_file(self, first_block: str) -> BinaryIO:
        """Named after its first block, so that the files of several shards can share a folder."""
        stem = f"{self._store.scope}-{first_block}"
        paths = (self._store.folder / f"{stem}-{number}.block" for number in count(1))
        self._path = next(path for path in paths if not path.exists())
        return self._path.open("wb")

    def close(self) -> None:
        if self._file:
            # Only what a failed `put` has left behind can still fail here.
            with suppress(OSError):
                self._file.close()


def _checksum(scope: str, label: bytes, data: bytes) -> int:
    return zlib.crc32(data, zlib.crc32(scope.encode() + label))


def _arrays(layout: list[tuple[str, list[int]]], data: bytes) -> Iterator[np.ndarray]:
    start = 0
    for dtype, shape in layout:
        array = np.frombuffer(data, dtype, prod(shape), start)
        start += array.nbytes
        yield array.reshape(shape).copy()
