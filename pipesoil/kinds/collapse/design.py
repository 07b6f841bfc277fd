"""The result of `design`."""

from collections.abc import Iterator

from pipesoil.kinds.collapse import tables
from pipesoil.kinds.collapse.run import RunView
from pipesoil.sizing import SizedView
from pipesoil.view import Chapter, Grid


class DesignView(SizedView, RunView):
    def details(self) -> list[Grid]:
        return [*tables.drivers(self.governing()), *self._when_asked_for()]

    def _sobol(self) -> Grid:
        def share(value: float, ends: tuple[float, float]) -> str:
            return f"{value:.3f} ({ends[0]:.3f} to {ends[1]:.3f})"

        rows = [
            (i.name, share(i.first_order, i.first_order_interval), share(i.total, i.total_interval))
            for i in self.result.sobol
        ]
        return Grid("Sobol indices of the safety margin, with 95% intervals", ("Input", "Alone", "In total"), rows)

    def explanation(self) -> Iterator[Chapter]:
        from pipesoil.kinds.collapse import probability_figures

        if self.result.sobol:
            figure = probability_figures.sensitivities(self.result)
            yield Chapter("What drives the risk", [figure, *tables.drivers(self.governing()), self._sobol()])

    def _risk_chapters(self) -> Iterator[Chapter]:
        return iter(())
