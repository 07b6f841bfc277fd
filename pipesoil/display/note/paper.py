"""How much room text takes on paper. The report has no script, so what must fit is estimated here, on the safe side.

Lengths are in points, and agree with page.css. The tests print real reports to hold the two together.
"""

from math import ceil
from unicodedata import combining, east_asian_width

from pipesoil.display.text import visible

PAGE_WIDTH = 504.0
"""Of A4, which is the narrower, inside margins of 16 mm."""
PAGE_HEIGHT = 701.0
"""Of Letter, which is the shorter."""
LINE = 1.35
"""The height of a line, over the size of its type."""

_LONGEST_NUMBER = 20
"""In characters."""
_EMS = {
    **dict.fromkeys(" .,:;'!|ijlIft/()[]", 0.33),
    **dict.fromkeys('r-"·', 0.42),
    **dict.fromkeys("abcdeghknopqsuvxyz0123456789_–", 0.58),
    **dict.fromkeys("mwMW%@—…шщжюыфмШЩЖЮЫФМ", 1.05),
}
"""A little above those of Arial."""


def width(text: str, size: float) -> float:
    """On one line, as it is shown."""
    return size * sum(_EMS.get(character) or _ems(character) for character in visible(text))


def _ems(character: str) -> float:
    if combining(character):
        return 0.0
    if east_asian_width(character) in "WF" or character >= "\u0530":
        return 1.3 if character >= "\U0001f000" else 1.05
    return 0.66 if character.islower() else 0.8


def lines(text: str, size: float, room: float) -> int:
    """How many it takes where it breaks at spaces, and within a word only if that is longer than a line."""
    count, used, space = 1, 0.0, width(" ", size)
    for word in visible(text).split(" "):
        length = width(word, size)
        if used and used + length > room:
            count, used = count + 1, 0.0
        if length > room:
            full = ceil(length / (room - size)) - 1
            count, length = count + full, length - full * (room - size)
        used += length + space
    return count


def height(text: str, size: float, room: float) -> float:
    return lines(text, size, room) * size * LINE


def shortened(text: str, most: int) -> str:
    """At most so many characters, with an ellipsis if any are left out. It ends at a space, so no number is cut."""
    if len(text) <= most:
        return text
    start, _, rest = text[: most - 1].rpartition(" ")
    return f"{start} …" if start and len(rest) < _LONGEST_NUMBER else text[: most - 1] + "…"
