"""The verdict on a list of walls, for any kind whose result has `designs` and a `target`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from pipesoil.display import text
from pipesoil.display.parts import Chapter, TextTable, View
from pipesoil.views.ordering import tables as ordering
from studies.reliability.doubts import OVERLAPPING
from studies.reliability.failure import Failure
from studies.reliability.results import Design, Judged, Lever, RunResult, as_warnings
from studies.route.results import SectionResult

D = TypeVar("D", bound=Design)

_REASONS = {
    "hoop_stress": "hoop stress alone misses the target",
    "operating_stress": "pressure and heat alone yield the steel too often",
    "buckling": "the operating thrust can buckle the pipe",
    "unheld": "the pipe buckles unless it is held",
    "second_order": "the operating thrust adds to the bending",
    "few_tests": "the predictive Q misses the target",
    "coarse_mesh": "the mesh is too coarse",
    "short_model": "a longer model raises the strain",
    "finer_strain": "a finer mesh raises the strain",
    "hidden_step": "a step could hide between the readings",
    "yielding": "its strain is read from elastic steel beyond yield",
    "code_check": "a code check fails",
    "failure_rate": "the failure rate misses its target",
    "whole_wall": "the whole wall, as it is laid, misses the target",
}


def stated(failure: Failure) -> str:
    level = "95% " if failure.cov else ""
    return f"Q = {text.chance(failure.probability)} ({level}interval {text.interval(failure.interval)})"


def failure_columns(failure: Failure) -> dict[str, Any]:
    """A failure as columns of summary.csv."""
    low, high = failure.interval
    figures = {"probability": failure.probability, "interval_low": low, "interval_high": high}
    return figures | {"beta": failure.beta, "cov": failure.cov, "method": failure.method}


def verdict_columns(judged: Judged | SectionResult) -> dict[str, Any]:
    """Q and the reservations as columns of summary.csv."""
    columns = failure_columns(judged.failure) | {"reservations": " ".join(judged.reservations)}
    predictive = judged.predictive if isinstance(judged, Judged) else None
    return columns | {"predictive_probability": predictive.probability if predictive else None}


def held_back(judged: Judged, target: float) -> bool:
    """Whether Q alone would give a better verdict."""
    return judged.verdict != judged.failure.verdict(target)


def reasons(judged: Judged, target: float) -> str:
    """In a few words, what the reservations are."""
    causes = [cause for cause, chance in judged.left_out.items() if chance > target]
    added = {cause: chance for cause, chance in judged.left_out.items() if cause not in OVERLAPPING}
    causes = causes or sorted(added, key=added.__getitem__)[-1:]
    return " and ".join(_REASONS[cause] for cause in causes)


def marked(grid: TextTable, judged: Sequence[Judged | Lever | SectionResult]) -> TextTable:
    """A table with a row for each verdict, and a further column if any has reservations."""
    if not any(one.reservations for one in judged):
        return grid
    counts = (str(len(one.reservations) or text.NONE) for one in judged)
    rows = [(*row, count) for row, count in zip(grid.rows, counts, strict=True)]
    return replace(grid, header=(*grid.header, "Reservations"), rows=rows)


def with_predictive(grid: TextTable, judged: Sequence[Judged]) -> TextTable:
    """A table whose last column has the verdicts, with the predictive Q before it where there is one."""
    if not any(one.predictive for one in judged):
        return grid
    chances = (text.chance(one.predictive.probability if one.predictive else None) for one in judged)
    rows = [(*row[:-1], chance, row[-1]) for row, chance in zip(grid.rows, chances, strict=True)]
    return replace(grid, header=(*grid.header[:-1], "Predictive Q", grid.header[-1]), rows=rows)


def governing(designs: Sequence[D]) -> D:
    """The thinnest wall that meets the target; failing that, the one that comes closest."""
    if meeting := [design for design in designs if design.verdict == "meets"]:
        return min(meeting, key=lambda design: design.wall)
    return min(
        designs, key=lambda d: (d.verdict == "fails", max([d.failure.probability, *d.left_out.values()]), -d.wall)
    )


class WallsView(View):
    result: RunResult

    def reservations(self) -> Sequence[str]:
        return as_warnings(self.result.designs)

    def status(self) -> str:
        return governing(self.result.designs).verdict

    def meets_target(self) -> bool:
        return all(design.verdict == "meets" for design in self.result.designs)

    def headline(self) -> str:
        return " ".join(filter(None, (self.answer(), self._on_requirements(), self.scenario().strip())))

    def _on_requirements(self) -> str:
        """Of the wall that the answer names. What it misses is among the reservations."""
        best, sentences = governing(self.result.designs), []
        if self.result.study.pipe.deductions and best.solved_wall:
            solved = text.number(best.solved_wall * 1e3, ".4g")
            sentences.append(f"Of the nominal {text.wall(best.wall)} mm, {solved} mm is solved.")
        sentences.append(self.passed_checks())
        if best.rate:
            sentences.append(f"The failure rate is {text.chance(best.rate.per_km_year)} per km-year.")
        return " ".join(filter(None, sentences))

    def passed_checks(self) -> str:
        study, checks = self.result.study, governing(self.result.designs).code_checks
        if not (study.code and all(check.passes for check in checks)):
            return ""
        most = text.percent(max(check.utilisation for check in checks))
        which = "checks" if study.restrained else "checks for pressure alone"
        return f"It passes the {which} after {study.code.name}, at up to {most} of a limit."

    def scenario(self) -> str:
        """What the answer holds for."""
        predictive = governing(self.result.designs).predictive
        return f"With the doubt from few tests, Q is {text.chance(predictive.probability)}." if predictive else ""

    def answer(self) -> str:
        designs, best = self.result.designs, governing(self.result.designs)
        wall, q, target = f"{text.wall(best.wall)} mm", stated(best.failure), text.target(self.result.target)
        if held_back(best, self.result.target):
            verb = "fails" if best.verdict == "fails" else "is not shown to meet"
            opening = f"The {wall} wall {verb} the target of {target}"
            if len(designs) > 1:
                verb = "meets" if best.verdict == "fails" else "is shown to meet"
                opening = f"No listed wall {verb} the target of {target}. The closest is {wall}"
            return f"{opening}: {q}, but {reasons(best, self.result.target)}."
        if best.verdict == "undecided":
            advice = " More samples may settle it." if best.failure.cov else ""
            return f"Undecided: at {wall}, {q} may lie on either side of the target of {target}.{advice}"
        if len(designs) == 1:
            return f"The {wall} wall {best.verdict} the target of {target}, with {q}."
        if best.verdict == "fails":
            return f"No listed wall meets the target of {target}. The closest is {wall}, with {q}."
        thicker = [text.wall(d.wall) for d in designs if d.wall > best.wall and d.verdict != "meets"]
        thinner = [d for d in designs if d.wall < best.wall and d.failure.verdict(self.result.target) == "meets"]
        caution = f" Thicker is not always safer here: {', '.join(thicker)} mm does not meet it." if thicker else ""
        if thinner:
            caution += f" A reservation rules out {', '.join(text.wall(d.wall) for d in thinner)} mm."
        return f"The thinnest listed wall that meets the target of {target} is {wall}, with {q}.{caution}"

    def summary(self) -> list[TextTable]:
        return [self.verdicts(), *self.details(), *self.to_order()]

    def to_order(self) -> list[TextTable]:
        designs = self.result.designs
        return [*ordering.for_terminal(self.result.study, designs, governing(designs)), *ordering.side_by_side(designs)]

    def details(self) -> list[TextTable]:
        """The kind's own tables, which the terminal shows under the verdicts."""
        return []

    def opening(self) -> Iterator[Chapter]:
        return ordering.chapters(self.result.study, self.result.designs)

    def chapters(self) -> Iterator[Chapter]:
        return iter(())

    def against_wall(self, others: Mapping[str, Sequence[tuple[float, float | None]]]) -> Chapter:
        """Q of each wall, beside other estimates of it by name."""
        from pipesoil.views.probability_figures import listed_walls  # noqa: PLC0415 - slow to import

        return Chapter(
            "Failure probability against wall", [listed_walls(self.result.designs, self.result.target, others)]
        )

    def verdicts(self) -> TextTable:
        rows = [
            (
                text.wall(d.wall),
                text.chance(d.failure.probability),
                text.interval(d.failure.interval),
                text.percent(d.failure.cov or None),
                text.fixed(d.failure.beta, 2),
                d.verdict,
            )
            for d in self.result.designs
        ]
        sampled = any(d.failure.cov for d in self.result.designs)
        header = "Wall, mm", "Q", "95% interval" if sampled else "Interval", "Variation", "β", "Verdict"
        title = f"Failure probability against the target of {text.target(self.result.target)}"
        return marked(with_predictive(TextTable(title, header, rows, left=0), self.result.designs), self.result.designs)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"wall_m": d.wall, "verdict": d.verdict, "target": self.result.target, **verdict_columns(d)}
            | ordering.columns(d)
            for d in self.result.designs
        ]
