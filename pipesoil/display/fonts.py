"""Text in figures with no empty boxes: another installed font where ours lacks a character, or else its spelling."""

import textwrap
import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from pipesoil.display.spelling import spelled
from pipesoil.display.text import visible

_NO_FALLBACKS = ("lastresort", "adobeblank", "stixnonunicode", "stixsize", "cmex", "cmmi", "cmsy")
"""The start of the names of fonts that draw a box, nothing or some other sign in a character's place."""
_SPELLED_WIDTH = 36
_SPELLED_LINES = 3
"""A spelling may be many times as long as its text, so it is wrapped and cut to leave room for the plot."""


def make_legible(figure: Figure) -> None:
    """Give each text of a finished figure the fonts that it needs, and spell out what none of them has."""
    for axis in figure.findobj(Axis):
        _mend_tick_labels(axis)
    for text in figure.findobj(Text):
        _mend(text)


def _mend_tick_labels(axis: Axis) -> None:
    """Tick labels are written anew at each drawing, so it is their formatter that has to spell them."""
    labels, formatter = axis.get_majorticklabels(), axis.get_major_formatter()
    spellings = {}
    for label in labels:
        written = label.get_text()
        _mend(label)
        if label.get_text() != written:
            spellings[written] = label.get_text()

    def spelled_label(value: float, position: int) -> str:
        written = formatter(value, position)
        return spellings.get(written, written)

    if spellings:
        axis.set_major_formatter(FuncFormatter(spelled_label))


def _mend(text: Text) -> None:
    written = unicodedata.normalize("NFC", visible(text.get_text(), keep="\n"))
    if not written.isascii():
        font = text.get_fontproperties()
        families, lacking = _families_for(written, font)
        text.set_fontfamily(families)
        written = "\n".join(_spelled_line(line, lacking) for line in written.split("\n"))
    text.set_text(written)


def _spelled_line(line: str, lacking: set[str]) -> str:
    plain = spelled(line, lambda character: character not in lacking)
    width = max(_SPELLED_WIDTH, len(line))
    return plain if len(plain) <= width else textwrap.fill(plain, width, max_lines=_SPELLED_LINES, placeholder=" ...")


def _families_for(written: str, font: FontProperties) -> tuple[list[str], set[str]]:
    """The families to draw a text with, its own first, and the characters that none of them has."""
    families = list(font.get_family())
    lacking = {character for character in written if not character.isascii()}
    for family in families:
        lacking -= _drawn_by(family, font, lacking)
    if not lacking:
        return families, lacking
    # The font that has most of the text comes first, so that a word is not pieced together from several.
    counts = {family: len(_in_file(path, lacking)) for family, path in _installed().items()}
    for family in sorted(filter(counts.get, counts), key=lambda family: -counts[family]):
        if lacking and (drawn := _drawn_by(family, font, lacking)):
            families.append(family)
            lacking -= drawn
    return families, lacking


def _drawn_by(family: str, font: FontProperties, characters: set[str]) -> set[str]:
    """Those that the family has in this font's weight and slant."""
    wanted = font.copy()
    wanted.set_family([family])
    try:
        return _in_file(font_manager.findfont(wanted, fallback_to_default=False), characters)
    except ValueError:
        return set()


def _in_file(path: str, characters: set[str]) -> set[str]:
    return {character for character in characters if _has(path, character)}


@cache
def _has(path: str, character: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(character)))
    except (OSError, RuntimeError):
        return False


@cache
def _installed() -> dict[str, str]:
    """A file of each family, by its name, with sans-serif families first."""
    manager = font_manager.fontManager
    # matplotlib lists the fonts once and for all, and so misses any that were installed since.
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(Path(path))
    files: dict[str, str] = {}
    for entry in sorted(manager.ttflist, key=_preference):
        if not entry.name.lower().replace(" ", "").lstrip(".").startswith(_NO_FALLBACKS):
            files.setdefault(entry.name, entry.fname)
    return files


def _preference(entry: font_manager.FontEntry) -> tuple[bool, str, bool, bool]:
    return "Sans" not in entry.name, entry.name, entry.style != "normal", entry.weight not in (400, "normal")
