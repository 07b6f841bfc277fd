"""The first page, which stands alone. What it has no room for is shortened, and it says where the whole is."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pipesoil.display.note import paper
from pipesoil.display.note.basis import BasisLine, basis
from pipesoil.display.note.tables import SetTable, set_table
from pipesoil.display.parts import TextTable, View

_TEXT, _SMALL, _HEADLINE, _TITLE, _LONG_TITLE = 9.0, 8.0, 10.0, 15.0, 11.0
"""Sizes of type, in points."""
_FIXED = 196.0
"""The height of what does not vary: the title block's grid, headings, margins, and some to spare."""
_PROJECT, _REVISION, _BASIS, _VERDICT = 300.0, 135.0, 440.0, 465.0
"""The widths that their text has."""
_FEW_ROWS = 6
_LONGEST_REVISION = 40


@dataclass(frozen=True)
class FirstPage:
    title: str
    project: str
    revision: str
    basis: Sequence[BasisLine]
    headline: str
    reservations: Sequence[str]
    tables: Sequence[SetTable]
    """The first table of the summary, which is in parts if it is wide."""
    more_reservations: int = 0
    """How many it has no room for."""
    is_whole: bool = True
    """False if the verdict or its table was shortened, so that a chapter must give them in full."""

    @property
    def has_long_title(self) -> bool:
        return paper.lines(self.title, _TITLE * 1.1, paper.PAGE_WIDTH) > 2

    def height(self) -> float:
        size = _LONG_TITLE if self.has_long_title else _TITLE
        return (
            _FIXED
            + paper.height(self.title, size, paper.PAGE_WIDTH / 1.1)
            + max(paper.height(self.project, _TEXT, _PROJECT), paper.height(self.revision, _TEXT, _REVISION))
            + sum(paper.height(line.text, _SMALL, _BASIS) + 4 for line in self.basis)
            + paper.height(self.headline, _HEADLINE, _VERDICT)
            + sum(paper.height(text, _SMALL, _VERDICT) + 2 for text in self.reservations)
            + 18 * bool(self.reservations or self.more_reservations)
            + 26 * (not self.is_whole)
            + sum(table.height() for table in self.tables)
        )


@dataclass(frozen=True)
class _Room:
    """The most that a first page may show."""

    rows: int
    reservations: int
    basis: int = 1500
    """Characters in each of its lines."""
    names: int = 300
    """Characters in the title, the project and each cell."""
    sentences: int = 2000
    """Characters in the headline and in each reservation."""


def first_page(view: View) -> FirstPage:
    study, grid = view.result.study, view.summary()[0]
    leading = _leading_row(grid, view.headline(), view.status())
    whole = FirstPage(
        study.title or "Untitled study",
        _joined(one.report.project for one in view.result.studies_shown()),
        _joined(one.report.revision for one in view.result.studies_shown()),
        basis(view.result, view.worded),
        view.headline(),
        view.reservations(),
        (),
    )
    for room in _ever_less(len(grid.rows), len(whole.reservations)):
        page = _within(room, whole, grid, leading)
        if page.height() <= paper.PAGE_HEIGHT:
            break
    return page


def _joined(texts: Iterable[str]) -> str:
    """A sweep takes its project and its revision from its cases."""
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _ever_less(rows: int, reservations: int) -> Iterator[_Room]:
    """Rows of other walls go first, and then detail of the ground. The reservations stay for as long as they can."""
    room = _Room(min(rows, 40), min(reservations, 40))
    yield room
    steps = [
        ("rows", range(room.rows - 1, _FEW_ROWS - 1, -1)),
        ("basis", (900, 600, 450)),
        ("names", (120,)),
        ("reservations", range(room.reservations - 1, 2, -1)),
        ("names", (60,)),
        ("basis", (330, 220)),
        ("rows", (3, 2, 1)),
        ("reservations", (2, 1)),
        ("names", (40, 24)),
        ("sentences", (600,)),
        ("basis", (110,)),
        ("rows", (0,)),
        ("sentences", (300, 150)),
    ]
    for name, amounts in steps:
        for amount in amounts:
            if amount < getattr(room, name):
                room = replace(room, **{name: amount})
                yield room


def _leading_row(grid: TextTable, headline: str, status: str) -> int:
    """The row that the headline is about, as far as the two texts show it."""
    quoted = (i for i, row in enumerate(grid.rows) if any(f"Q = {cell} " in headline for cell in row))
    alike = (i for i, row in enumerate(grid.rows) if status and status in row)
    return next(quoted, next(alike, 0))


def _within(room: _Room, whole: FirstPage, grid: TextTable, leading: int) -> FirstPage:
    start = max(0, min(leading - room.rows // 2, len(grid.rows) - room.rows))
    rows = [[paper.shortened(cell, room.names) for cell in row] for row in grid.rows[start : start + room.rows]]
    shown = replace(grid, rows=rows)
    if room.rows < len(grid.rows):
        which = f"rows {start + 1} to {start + room.rows}" if room.rows > 1 else f"row {start + 1}"
        shown = replace(shown, title=f"{grid.title} ({which} of {len(grid.rows)})")
    reservations = list(whole.reservations)
    if room.reservations < len(reservations) and grid.rows:
        reservations.sort(key=lambda text: f" {grid.rows[leading][0]} " not in text[:40])
    title, project = (paper.shortened(text, room.names) for text in (whole.title, whole.project))
    revision = paper.shortened(whole.revision, max(room.names, _LONGEST_REVISION))
    headline, *kept = (
        paper.shortened(text, room.sentences) for text in (whole.headline, *reservations[: room.reservations])
    )
    return replace(
        whole,
        title=title,
        project=project,
        revision=revision,
        basis=[replace(line, text=paper.shortened(line.text, room.basis)) for line in whole.basis],
        headline=headline,
        reservations=kept,
        tables=set_table(shown) if shown.rows else (),
        more_reservations=len(reservations) - len(kept),
        is_whole=(headline, kept, rows) == (whole.headline, reservations, list(map(list, grid.rows))),
    )
