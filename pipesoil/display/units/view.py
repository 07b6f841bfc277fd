"""Any view, shown in US units."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from pipesoil.display import exact
from pipesoil.display.parts import Chapter, Listing, Picture, TextTable, View
from pipesoil.display.units.wording import UsWording

T = TypeVar("T")

_WORDING: ContextVar[UsWording | None] = ContextVar("wording of figures", default=None)
wording_of_figures = _WORDING.get
"""That of the view whose chapters are being made; None in SI."""


class UsView(View):
    """What people read is converted. What programs read, or what is to be pasted into a study, is passed on."""

    def __init__(self, si: View, wording: UsWording) -> None:
        super().__init__(si.result)
        self._si, self._wording = si, wording

    @contextmanager
    def _converting(self) -> Iterator[None]:
        token = _WORDING.set(self._wording)
        try:
            with exact.remembered():
                yield
        finally:
            _WORDING.reset(token)

    def _made(self, make: Callable[[], T]) -> T:
        with self._converting():
            return make()

    def worded(self, sentence: str) -> str:
        return self._wording.sentence(sentence)

    def headline(self) -> str:
        return self.worded(self._made(self._si.headline))

    def reservations(self) -> Sequence[str]:
        return [self.worded(reservation) for reservation in self._made(self._si.reservations)]

    def other_warnings(self) -> list[str]:
        return [self.worded(warning) for warning in self._si.other_warnings()]

    def summary(self) -> list[TextTable]:
        return [self._wording.table(grid) for grid in self._made(self._si.summary)]

    def opening(self) -> Iterator[Chapter]:
        return self._chapters(self._si.opening)

    def chapters(self) -> Iterator[Chapter]:
        return self._chapters(self._si.chapters)

    def _chapters(self, make: Callable[[], Iterator[Chapter]]) -> Iterator[Chapter]:
        """One at a time, and with the caller's own code between them left in SI."""
        chapters = self._made(lambda: iter(make()))
        while chapter := self._made(lambda: next(chapters, None)):
            yield replace(chapter, title=self.worded(chapter.title), parts=list(map(self._part, chapter.parts)))

    def _part(self, part: str | TextTable | Picture | Listing) -> str | TextTable | Picture | Listing:
        if isinstance(part, str):
            return self.worded(part)
        if isinstance(part, TextTable):
            return self._wording.table(part)
        return replace(part, caption=self.worded(part.caption)) if isinstance(part, Picture) else part

    def status(self) -> str:
        return self._si.status()

    def meets_target(self) -> bool:
        return self._si.meets_target()

    def listing(self) -> str:
        return self._si.listing()

    def reproduction(self) -> str:
        return self._si.reproduction()

    def rows(self) -> list[dict[str, Any]]:
        return self._si.rows()

    def write_fields(self, folder: Path) -> None:
        self._si.write_fields(folder)
