"""The sections of a Gmsh file, such as $Nodes ... $EndNodes, and the numbers in them, as text or binary."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from meshes.section import MeshError

_OPENING = re.compile(rb"^[ \t]*\$(\w*)[^\n]*\n?", re.M)


def sections(data: bytes) -> Iterator[tuple[str, bytes]]:
    """The name and the body of each. What lies between sections is passed over, as Gmsh does."""
    position = 0
    while opening := _OPENING.search(data, position):
        name = opening[1].decode()
        if name.lower().startswith("end"):
            raise MeshError(f"it is damaged: ${name} closes a section that was never opened")
        closing = re.compile(rb"\$(?:End|END)" + opening[1] + rb"\b").search(data, opening.end())
        if not closing:
            raise MeshError(f"it is cut short: $End{name} is missing")
        yield name, data[opening.end() : closing.start()]
        position = closing.end()


@dataclass(frozen=True)
class MshFormat:
    """What $MeshFormat says. A file without that section is text of version 1."""

    version: float = 1.0
    binary: bool = False
    byte_order: str = "<"
    size_code: str = "Q"
    """`struct`'s letter for the counts and tags that version 4 writes as C's size_t."""

    @classmethod
    def of(cls, body: bytes) -> Self:
        """From a line of version, 0 or 1 for text or binary, and bytes in a size; then, if binary, the integer 1."""
        line, _, one = body.lstrip().partition(b"\n")
        version, binary, size = line.split()[:3]
        if not (1 <= float(version) < 3 or 4 <= float(version) <= 4.1):
            raise MeshError(f"it is in Gmsh's format {version.decode()}, which is not read; save it as 4.1 or 2.2")
        byte_order = ">" if one.startswith(b"\0\0\0\1") else "<"
        return cls(float(version), binary == b"1", byte_order, "I" if size == b"4" else "Q")


class SectionReader:
    """Hands out the numbers of one section in turn. Raises MeshError if it holds fewer than it announces."""

    def __init__(self, name: str, body: bytes, form: MshFormat) -> None:
        self.form = form
        self._name = name
        self._body = body
        self._position = 0
        """In the body, in bytes."""
        self._words: list[bytes] | None = None
        """Of text: all that follows the last `line`, once a number has been asked for."""
        self._words_taken = 0

    def line(self) -> bytes:
        """The next line that is not blank. Even a binary section may start with some lines of text."""
        found = re.compile(rb"\s*([^\n]+)\n").match(self._body, self._position)
        if not found:
            raise self._too_short()
        self._position = found.end()
        return found[1].strip()

    def integers(self, count: int) -> list[int]:
        return self._take(count, "i", int)

    def sizes(self, count: int) -> list[int]:
        return self._take(count, self.form.size_code, int)

    def floats(self, count: int) -> list[float]:
        return self._take(count, "d", float)

    def counted_integers(self) -> list[int]:
        """A size, and then so many integers."""
        return self.integers(*self.sizes(1))

    def finish(self) -> None:
        """Raises MeshError if anything is left: the counts are then wrong, and cells would be lost."""
        left = self._body[self._position :].strip() if self._words is None else self._words[self._words_taken :]
        if left:
            raise MeshError(f"it is damaged: ${self._name} holds more than it announces")

    def _take(self, count: int, code: str, convert: type) -> list[Any]:
        if self.form.binary:
            start = self._position
            self._position += count * struct.calcsize(f"<{code}")
            if not start <= self._position <= len(self._body):
                raise self._too_short()
            return list(struct.unpack_from(f"{self.form.byte_order}{count}{code}", self._body, start))
        if self._words is None:
            self._words = self._body[self._position :].split()
        start = self._words_taken
        self._words_taken += count
        if not start <= self._words_taken <= len(self._words):
            raise self._too_short()
        return list(map(convert, self._words[start : self._words_taken]))

    def _too_short(self) -> MeshError:
        return MeshError(f"it is cut short or damaged: ${self._name} holds less than it announces")
