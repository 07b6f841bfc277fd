"""The result of `design`."""

from collections.abc import Iterator
from typing import Any

from pipesoil import text, verdicts
from pipesoil.kinds.collapse import tables
from pipesoil.kinds.collapse.run import RunView
from pipesoil.view import Chapter, Grid

_ACTIONS = {
    "steel grade": "Raise the mean yield strength",
    "pressure": "Lower the mean pressure",
    "ground improvement": "Improve the ground, to a depth",
    "preventing soaking": "Lower the chance of soaking",
}


class DesignView(RunView):
    def status(self) -> str:
        return "meets" if self.result.wall is not None else "fails" if super().status() == "fails" else "undecided"

    def meets_target(self) -> bool:
        return self.result.wall is not None

    def headline(self) -> str:
        working = [lever.name for lever in self.result.levers if lever.reaches]
        advice = f" What would, with that wall: {' or '.join(working)}." if working else " No single lever does either."
        return verdicts.design_headline(self.result) + advice * bool(self.result.levers)

    def summary(self) -> list[Grid]:
        checks = self._when_asked_for()
        return [verdicts.design_curve(self.result), *self._levers(), *tables.drivers(self.governing()), *checks]

    def _levers(self) -> list[Grid]:
        rows = [
            (
                _ACTIONS[lever.name],
                text.quantity(lever.current, lever.unit),
                text.quantity(lever.needed, lever.unit)
                if lever.reaches
                else f"not even {text.quantity(lever.limit, lever.unit)}",
                text.chance(lever.failure.probability),
                text.interval(lever.failure.interval),
            )
            for lever in self.result.levers
        ]
        title = f"What would reach the target with a {text.wall(self.result.best_wall)} mm wall"
        note = "Each lever is used alone. Where it does not reach the target, Q is the lowest that it gives."
        return [Grid(title, ("Lever", "Now", "Needed", "Q", "95% interval"), rows, note)] if rows else []

    def _sobol(self) -> Grid:
        def share(value: float, ends: tuple[float, float]) -> str:
            return f"{value:.3f} ({ends[0]:.3f} to {ends[1]:.3f})"

        rows = [
            (i.name, share(i.first_order, i.first_order_interval), share(i.total, i.total_interval))
            for i in self.result.sobol
        ]
        return Grid("Sobol indices of the safety margin, with 95% intervals", ("Input", "Alone", "In total"), rows)

    def chapters(self) -> Iterator[Chapter]:
        from pipesoil.kinds.collapse import probability_figures
        from pipesoil.report.probability import wall_search

        result = self.result
        search = wall_search(result.curve, result.target, result.best_wall, result.failure)
        yield Chapter("Failure probability against wall", [search])
        if result.levers:
            yield Chapter("Levers", self._levers())
        if result.sobol:
            figure = probability_figures.sensitivities(result)
            yield Chapter("What drives the risk", [figure, *tables.drivers(self.governing()), self._sobol()])
        yield from super().chapters()

    def _risk_chapters(self) -> Iterator[Chapter]:
        return iter(())

    def rows(self) -> list[dict[str, Any]]:
        return verdicts.design_rows(self.result)
