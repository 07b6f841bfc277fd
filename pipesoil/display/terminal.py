"""Tables on standard output; warnings and errors on standard error.

Everything goes through rich's Text, so square brackets in a user's title are not read as markup.
"""

import codecs
import io
import sys

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pipesoil.display.parts import TextTable, View
from pipesoil.display.readings import reading_parts
from pipesoil.display.spelling import spelled
from pipesoil.display.text import visible

_COLOURS = {"meets": "bold green", "fails": "bold red", "undecided": "bold yellow"}


def _fit(text: str, *, stderr: bool = False, keep: str = "") -> str:
    """Text that the stream can carry. It is spelled out before it is laid out, so that columns stay in line."""
    encoding = getattr(sys.stderr if stderr else sys.stdout, "encoding", None) or "utf-8"
    return spelled(visible(text, keep=keep), lambda character: bool(character.encode(encoding, "ignore")))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For what is printed by others, such as the help."""
    assert isinstance(error, UnicodeEncodeError)
    return spelled(error.object[error.start : error.end], str.isascii), error.end


def allow_any_encoding() -> None:
    """Spell out what a Windows console or a redirected stream has no character for."""
    codecs.register_error("pipesoil", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="pipesoil")


def console_for(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    return Console(file=stream, highlight=False, emoji=False, width=None if stream.isatty() else 120)


def printable(message: str) -> str:
    return _fit(message, keep="\n")


def say(message: str, style: str = "", *, stderr: bool = False, to: Console | None = None) -> None:
    (to or console_for(stderr=stderr)).print(Text(_fit(message, stderr=stderr, keep="\n"), style), soft_wrap=True)


def warn(message: str) -> None:
    say(f"Warning: {visible(message)}", "yellow", stderr=True)


def show_table(grid: TextTable, to: Console | None = None) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for i, name in enumerate(grid.header):
        table.add_column(Text(_fit(name, keep="\n")), justify="left" if i < grid.left else "right", overflow="fold")
    for row in grid.rows:
        table.add_row(*(Text(_fit(cell), _COLOURS.get(cell, "")) for cell in row))
    say(f"\n{visible(grid.title)}", "bold", to=to)
    (to or console_for()).print(table)
    if grid.note:
        say(grid.note, "dim", to=to)


def show(view: View, to: Console | None = None) -> None:
    if view.result.title:
        say(visible(view.result.title), "bold", to=to)
    for table, sentences in map(reading_parts, view.result.readings):
        show_table(table, to)
        for sentence in sentences:
            say(visible(view.worded(sentence)), to=to)
    for grid in view.summary():
        show_table(grid, to)
    say(f"\n{visible(view.headline())}", _COLOURS.get(view.status(), ""), to=to)
    for reservation in view.reservations():
        say(f"Reservation: {visible(reservation)}", "yellow", to=to)
    if view.listing():
        say(f"\n{view.listing()}", to=to)


def as_text(view: View) -> str:
    """What `show` prints, with no colour, and a count of the warnings."""
    page = io.StringIO()
    console = Console(file=page, width=120, color_system=None, force_terminal=False, force_jupyter=False, emoji=False)
    show(view, console)
    if count := len(view.other_warnings()):
        say(f"Read it with the {count} warning{'s' * (count > 1)} in its `warnings`.", to=console)
    return printable("\n".join(line.rstrip() for line in page.getvalue().strip("\n").splitlines()))
