"""The part of a view that every result with walls has, whether it has verdicts or not."""

from collections.abc import Iterator
from typing import Any

from pipesoil.display.parts import Chapter, TextTable, View
from pipesoil.views.ordering import tables
from studies.reliability.results import SolveResult


class SolvedWallsView(View):
    """Of `solve`. A kind puts its own tables and columns before these."""

    result: SolveResult

    def summary(self) -> list[TextTable]:
        designs = self.result.designs
        return tables.for_terminal(self.result.study, designs, min(designs, key=lambda one: one.wall))

    def opening(self) -> Iterator[Chapter]:
        return tables.chapters(self.result.study, self.result.designs)

    def rows(self) -> list[dict[str, Any]]:
        return [tables.columns(one) for one in self.result.designs]
