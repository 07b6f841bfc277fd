"""A sweep's one table and one chart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from pipesoil.display import text
from pipesoil.display.parts import Chapter, Picture, TextTable, View
from pipesoil.views.ordering import code_checks
from pipesoil.views.ordering import tables as ordering
from pipesoil.views.walls import failure_columns, marked
from studies.reliability.sweep import SweepResult

_MOST_IN_LEGEND = 12


class SweepView(View):
    result: SweepResult

    def _count(self, verdict: str) -> int:
        return sum(row.verdict == verdict for row in self.result.rows)

    def headline(self) -> str:
        counts = self._count("meets"), self._count("fails"), self._count("undecided")
        reserved = sum(bool(row.reservations) for row in self.result.rows)
        counted = "Of {} designs, {} meet their target, {} fail it and {} are undecided.".format(sum(counts), *counts)
        return counted + f" Reservations stand against {reserved}." * bool(reserved)

    def reservations(self) -> Sequence[str]:
        """As the warnings have them, each once and with its cases."""
        texts = tuple({text for row in self.result.rows for text in row.reservations})
        return [warning for warning in self.result.warnings if warning.endswith(texts)]

    def meets_target(self) -> bool:
        return self._count("meets") == len(self.result.rows)

    def reproduction(self) -> str:
        return "Each case has its own study.toml and report in the folder that the inputs name. They were computed with"

    def summary(self) -> list[TextTable]:
        keys = list(self.result.rows[0].changes)
        checked = any(row.code_checks for row in self.result.rows)
        rows = [
            (
                row.site,
                *row.changes.values(),
                text.wall(row.wall),
                ordering.steel(row),
                text.chance(row.failure.probability),
                text.interval(row.failure.interval),
                code_checks.in_brief(row.code_checks) if checked else text.fixed(row.failure.beta, 2),
                row.verdict,
            )
            for row in self.result.rows
        ]
        header = "Site", *keys, "Wall, mm", "Steel, t/km", "Q", "Interval", "Code checks" if checked else "β", "Verdict"
        return [marked(TextTable("The cases side by side", header, rows, left=1 + len(keys)), self.result.rows)]

    def chapters(self) -> Iterator[Chapter]:
        yield Chapter("Failure probability", [self._chart()])

    def _chart(self) -> Picture:
        """Against the wall; or, if there is only one, against the last key that was varied."""
        from pipesoil.display import drawing  # noqa: PLC0415 - slow to import

        rows, series = self.result.rows, defaultdict(list)
        by_wall = len({row.wall for row in rows}) > 1
        for row in rows:
            labels = [text.visible(label)[:30] for label in (row.site, *row.changes.values())]
            name, x = (", ".join(labels), row.wall * 1e3) if by_wall else (", ".join(labels[:-1]), labels[-1])
            series[name].append((x, row.failure))
        targets, found = {row.target for row in rows}, [row.failure.probability for row in rows]
        floor = max(min(*targets, *(q or 1 for q in found)) / 10, min(targets) * 1e-10)
        with drawing.style():
            figure, ax = drawing.single(4.6)
            drawing.probability_axis(ax, floor, min(2.0, 10 * max(*targets, *found)))
            for i, (name, points) in enumerate(series.items()):
                xs, failures = zip(*(sorted(points, key=lambda point: point[0]) if by_wall else points), strict=True)
                q, low, high = (
                    [max(v, floor) for v in column]
                    for column in zip(*((f.probability, *f.interval) for f in failures), strict=True)
                )
                label = f" {name}" if name and len(series) <= _MOST_IN_LEGEND else None
                (line,) = ax.plot(xs, q, marker="osD^"[i // 10 % 4], markersize=4, label=label)
                ax.vlines(xs, low, high, color=line.get_color())
            for target in targets:
                ax.axhline(target, color=drawing.INK, linestyle="--", linewidth=1, label="Target")
            ax.set(xlabel="Wall, mm" if by_wall else ["Site", *rows[0].changes][-1], ylabel="Failure probability Q")
            caption = "Q of every case, with its interval. A point on the lower edge is below it, or is zero."
            return Picture("sweep", drawing.png(figure), caption)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"site": row.site, **row.changes, "wall_m": row.wall, "verdict": row.verdict, "target": row.target}
            | failure_columns(row.failure)
            | {"folder": row.folder, "reservations": " ".join(row.reservations)}
            | ordering.columns(row)
            for row in self.result.rows
        ]


VIEWS = {"sweep": SweepView}
