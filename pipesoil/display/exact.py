"""Rounded numbers that remember their exact value, so that a change of units does not round them a second time.

While `remembered()` is in force, a number is written as its usual digits and then a mark that holds the value. The
marks pass through f-strings like any other text, and whoever asked for them takes them out again.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Style = Literal["w", "f", "g"]
"""A wall; a number with fixed decimals; one with significant digits."""

# Unicode keeps these two for a program's own use.
MARK = re.compile("\ufdd0([wfg])([-+.e0-9]+|nan|inf)\ufdd1")
_REMEMBERED = ContextVar("exact values are remembered", default=False)


@contextmanager
def remembered() -> Iterator[None]:
    token = _REMEMBERED.set(True)
    try:
        yield
    finally:
        _REMEMBERED.reset(token)


def marked(digits: str, value: float, style: Style) -> str:
    return f"{digits}\ufdd0{style}{abs(float(value))!r}\ufdd1" if _REMEMBERED.get() else digits


def unmarked(text: str) -> str:
    return MARK.sub("", text)
