"""The result of `design`, for any kind."""

from collections.abc import Iterator
from typing import Any

from pipesoil.display import text
from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.ordering import code_checks
from pipesoil.views.ordering import tables as ordering
from pipesoil.views.walls import WallsView, marked, reasons, stated, verdict_columns, with_predictive
from studies.reliability.results import CurvePoint, DesignResult

_GOVERNING = {
    "probability": "the target for Q",
    "code": "the code",
    "rate": "the target for the failure rate",
    "reservation": "a reservation on Q",
}


def _just_thinner(result: DesignResult) -> CurvePoint | None:
    """The thickest wall tried below the chosen one, if there is one."""
    return next((p for p in reversed(result.curve) if p.wall < (result.wall or 0)), None)


def design_headline(result: DesignResult) -> str:
    """For any kind's result of `design`."""
    target, wall, q = text.target(result.target), text.wall(result.best_wall), stated(result.failure)
    if result.wall_interval is None:
        thinnest, thickest = (text.wall(result.curve[end].wall) for end in (0, -1))
        span = f"from {thinnest} to {thickest} mm" if thinnest != thickest else "considered"
        best = result.designs[0]
        shown = "meets" if best.verdict == "fails" else "is shown to meet"
        but = f", and {reasons(best, result.target)}" if best.reservations else ""
        return f"No wall {span} {shown} the target of {target}. The best is {wall} mm, with {q}{but}."
    low, high = result.wall_interval
    within = f" (the limit lies between {low * 1e3:.1f} and {high * 1e3:.1f} mm)" * (low < high)
    below = _just_thinner(result)
    is_said = not {"probability", "reservation"} & set(result.governs) and bool(result.governs)
    why = f" In a thinner wall {reasons(below, result.target)}." if below and below.reservations and not is_said else ""
    code = f" and the checks after {result.study.code.name}" if result.study.code else ""
    schedule = f", schedule {' or '.join(result.schedules)}" if result.schedules else ""
    return (
        f"The thinnest wall that meets the target of {target}{code} is {wall} mm{schedule}{within}: "
        f"{ordering.steel(result.designs[0])} tonnes of steel per km. "
        f"{'Fresh samples confirm it, with' if result.failure.cov else 'It has'} {q}.{_what_governs(result)}{why}"
    )


def _what_governs(result: DesignResult) -> str:
    """Where there is more than Q to satisfy."""
    causes = [_GOVERNING[cause] for cause in result.governs]
    if not (causes and (result.study.code or result.study.target_rate)):
        return ""
    return f" What governs is {' together with '.join(causes)}."


def design_curve(result: DesignResult) -> TextTable:
    checked = bool(result.study.code)
    rows = [
        (
            text.wall(p.wall),
            ordering.steel(p),
            text.chance(p.failure.probability),
            text.interval(p.failure.interval),
            text.fixed(p.failure.beta, 2),
            *[code_checks.in_brief(p.code_checks)] * checked,
            p.verdict,
        )
        for p in result.curve
    ]
    header = "Wall, mm", "Steel, t/km", "Q", "Interval", "β", *["Code checks"] * checked, "Verdict"
    return marked(with_predictive(TextTable("Walls tried", header, rows, left=0), result.curve), result.curve)


def design_rows(result: DesignResult) -> list[dict[str, Any]]:
    """summary.csv: the confirmation first, then the walls tried."""
    walls = [("best" if result.wall is None else "chosen", result.steel_mass, result.designs[0])]
    walls += [("tried", point.steel_mass, point) for point in result.curve]
    return [
        {"role": role, "wall_m": one.wall, "steel_kg_per_m": mass, "verdict": one.verdict}
        | verdict_columns(one)
        | ordering.columns(one)
        for role, mass, one in walls
    ]


_ACTIONS = {
    "steel grade": "Raise the mean yield strength",
    "pressure": "Lower the mean pressure",
    "ground improvement": "Improve the ground, to a depth",
    "preventing soaking": "Lower the chance of soaking",
    "less settlement": "Limit the mean settlement",
    "lighter backfill": "Lower the mean uplift capacity",
    "less cover": "Lay the pipe's axis at a depth",
}
_ALSO = {
    "steel.specified_yield": "The stronger steel has a specified minimum yield strength of",
    "code.design_pressure": "With the mean pressure, the design pressure must fall to",
}


class DesignView(WallsView):
    """The result of `design`. It goes before a kind's view of `run`, whose chapters follow its own."""

    result: DesignResult

    def status(self) -> str:
        return "meets" if self.result.wall is not None else "fails" if super().status() == "fails" else "undecided"

    def meets_target(self) -> bool:
        return self.result.wall is not None

    def passed_checks(self) -> str:
        return "" if self.result.wall and self.result.study.restrained else super().passed_checks()

    def answer(self) -> str:
        working = [lever.name for lever in self.result.levers if lever.reaches]
        advice = f" What would, with that wall: {' or '.join(working)}." if working else " No single lever does either."
        return design_headline(self.result) + advice * bool(self.result.levers)

    def summary(self) -> list[TextTable]:
        return [design_curve(self.result), *self._levers(), *self.details(), *self.to_order()]

    def _levers(self) -> list[TextTable]:
        rows = [
            (
                _ACTIONS.get(lever.name, lever.name.capitalize()),
                text.quantity(lever.current, lever.unit),
                text.quantity(lever.needed, lever.unit)
                if lever.needed is not None
                else f"not even {text.quantity(lever.limit, lever.unit)}",
                text.chance(lever.failure.probability),
                text.interval(lever.failure.interval),
            )
            for lever in self.result.levers
        ]
        title = f"What would reach the target with {text.with_article(text.wall(self.result.best_wall))} mm wall"
        note = "Each lever is used alone. Where it does not reach the target, Q is the lowest that it gives."
        for key, value in (entry for lever in self.result.levers for entry in lever.also.items()):
            note += f" {_ALSO[key]} {text.quantity(value, 'Pa')}."
        return (
            [marked(TextTable(title, ("Lever", "Now", "Needed", "Q", "Interval"), rows, note), self.result.levers)]
            if rows
            else []
        )

    def explanation(self) -> Iterator[Chapter]:
        return iter(())

    def chapters(self) -> Iterator[Chapter]:
        from pipesoil.views.probability_figures import wall_search  # noqa: PLC0415 - slow to import

        result = self.result
        yield Chapter(
            "Failure probability against wall",
            [wall_search(result.curve, result.target, result.best_wall, result.failure)],
        )
        if result.levers:
            yield Chapter("Levers", self._levers())
        yield from self.explanation()
        yield from super().chapters()

    def rows(self) -> list[dict[str, Any]]:
        return design_rows(self.result)
