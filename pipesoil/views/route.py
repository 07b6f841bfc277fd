"""A route: its sections ranked, and its risk along the chainage."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from pipesoil.display import text
from pipesoil.display.parts import Chapter, Picture, TextTable, View
from pipesoil.views.ordering import code_checks
from pipesoil.views.walls import held_back, marked, verdict_columns
from studies.route.results import RouteResult


class RouteView(View):
    result: RouteResult

    def status(self) -> str:
        return self.result.verdict

    def reservations(self) -> Sequence[str]:
        return self.result.reservations

    def headline(self) -> str:
        result, worst = self.result, min(self.result.sections, key=lambda section: section.rank)
        verb = {"meets": "meets", "fails": "fails", "undecided": "may or may not meet"}[result.verdict]
        if held_back(result, result.target):
            verb = "fails" if result.verdict == "fails" else "is not shown to meet"
        why = " because of its reservations, though" if held_back(result, result.target) else ":"
        return (
            f"The route {verb} the target of {text.target(result.target)}{why} "
            f"Q = {text.chance(result.failure.probability)} "
            f"with independent sections, and {text.interval(result.failure.interval)} with any dependence. "
            f"The largest part of it, {worst.share:.0%}, is {worst.name}."
        )

    def summary(self) -> list[TextTable]:
        ranked = sorted(self.result.sections, key=lambda section: section.rank)
        rows = [
            (
                f"{s.rank}  {s.name}",
                f"{s.start / 1e3:.6g} to {(s.start + s.length) / 1e3:.6g}",
                text.wall(s.wall) if s.wall else text.NONE,
                f"{s.count:,}",
                text.interval(s.failure.interval),
                text.chance(s.probability),
                text.percent(s.share),
            )
            for s in ranked
        ]
        header = "Section", "Chainage, km", "Wall, mm", "Count", "Q of each", "Q of all", "Share"
        return [marked(TextTable("Sections, riskiest first", header, rows), ranked), *code_checks.of_sections(ranked)]

    def opening(self) -> Iterator[Chapter]:
        if checked := code_checks.of_sections(self.result.sections):
            yield Chapter("Code checks", checked)

    def chapters(self) -> Iterator[Chapter]:
        from pipesoil.display import drawing  # noqa: PLC0415 - slow to import

        sections, target = self.result.sections, self.result.target
        edges = np.array([s.start for s in sections] + [sections[-1].start + sections[-1].length]) / 1e3
        q = np.array([section.probability for section in sections])
        floor = max(min(target, q[q > 0].min(initial=1)) / 30, target * 1e-10)
        with drawing.style():
            figure, ax = drawing.single(3.6)
            drawing.probability_axis(ax, floor, min(3.0, 30 * max(target, q.max())))
            ax.stairs(np.maximum(q, floor), edges, baseline=floor, fill=True, color="#9cc5de", label="Q of the section")
            middles = (edges[1:] + edges[:-1]) / 2
            ax.plot(middles, np.maximum(q, floor), "o", color=drawing.BLUE, markersize=4)
            for section, x in zip(sections, middles, strict=True):
                if section.rank <= 12:
                    place = x, max(section.probability, floor)
                    ax.annotate(str(section.rank), place, (0, 5), textcoords="offset points", ha="center")
            so_far = np.r_[floor, np.maximum(1 - np.cumprod(1 - q), np.maximum.accumulate(q))].clip(floor)
            ax.step(edges, so_far, where="pre", color=drawing.INK, linewidth=1, label="Q of the route up to here")
            ax.axhline(target, color=drawing.RED, label=f"Target, {text.target(target)}")
            ax.set(xlabel="Chainage, km", ylabel="Failure probability Q")
            picture = Picture(
                "route", drawing.png(figure), "Risk along the chainage. The numbers are the sections' ranks."
            )
        yield Chapter("Risk along the route", [picture])

    def rows(self) -> list[dict[str, Any]]:
        keys = {
            "section": "name",
            "rank": "rank",
            "start_m": "start",
            "length_m": "length",
            "wall_m": "wall",
            "count": "count",
        }
        whole = {"section": "The route", "verdict": self.result.verdict, **verdict_columns(self.result)}
        parts = [
            {column: getattr(s, key) for column, key in keys.items()} | verdict_columns(s) for s in self.result.sections
        ]
        return [whole, *parts]


VIEWS = {"run": RouteView}
