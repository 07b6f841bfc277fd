"""A line on unstable ground."""

from collections.abc import Iterator
from typing import Any

from pipesoil.display import text
from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.design import DesignView
from pipesoil.views.walls import WallsView, governing, held_back
from studies.swamp.results import SwampDesignResult, SwampRunResult


def _span(ends: tuple[float, float] | None) -> str:
    return "{:.3g} to {:.3g}".format(*ends) if ends else text.NONE


class SwampRunView(WallsView):
    result: SwampRunResult

    def _sags(self) -> list[TextTable]:
        sag = self.result.study.sinking.sag
        rows = [
            (text.wall(d.wall), *(text.fixed(s, 1, 100) for s in (sag, d.tolerable_sag, d.yield_sag)))
            for d in self.result.designs
        ]
        header = "Wall, mm", "Given, cm", "Largest tolerable, cm", "At the mean strength, cm"
        note = "What is tolerable is by Q alone: the code is checked only at the sag given."
        return [TextTable("Sag", header, rows, note if self.result.study.code else "", left=0)]

    def _regimes(self) -> list[TextTable]:
        found = self.result.regimes
        if not found:
            return []
        rows = [
            (name, f"{r.failure_rate:.4g}", _span(r.rate_interval), f"{r.change_probability:.4f}", f"{r.mean_stay:.3f}")
            for name, r in (("Normal", found.normal), ("Overloaded", found.overloaded))
        ]
        note = (
            f"The mean time to failure is {found.mean_time_to_failure:.5g} years" if found.mean_time_to_failure else ""
        )
        note += f", and {_span(found.interval)} within the rates' intervals." if found.interval else "." * bool(note)
        return [
            TextTable(
                "Regimes",
                ("Regime", "Failures a year", "99% interval", "Changes first", "Mean stay, years"),
                rows,
                note,
            )
        ]

    def _forecast(self) -> list[TextTable]:
        found = self.result.forecast
        if not found:
            return []
        shown = sorted({len(found.ages) * k // 3 - (k == 3) for k in (1, 2, 3)})
        rows = [(f"{found.ages[i]:g}", *(f"{share:.4f}" for share in found.shares[i])) for i in shown]
        note = (
            f"Chances per step: q12 = {found.q12:.5g}, q13 = {found.q13:.5g}, q23 = {found.q23:.5g}. "
            f"The share failed at the horizon has the 95% interval {_span(found.failed_interval)}."
        )
        return [TextTable("Forecast", ("Age, years", "Normal", "Overloaded", "Failed"), rows, note, left=0)]

    def _measures(self) -> list[TextTable]:
        design = governing(self.result.designs)
        rows = [
            (
                f"{m.rank}  {m.name}",
                text.number(m.sag * 100, ".4g"),
                text.chance(m.failure.probability),
                text.chance(m.within_horizon),
                *(f"{money:,.5g}" for money in (m.cost, m.present_value, m.papers_total)),
                m.verdict,
            )
            for m in design.measures
        ]
        header = "Measure", "Sag, cm", "Q", "In the horizon", "Cost", "Present value", "Paper's total", "Verdict"
        note = "Ranked by whether they meet the target, then by present value. The paper's total compounds the cost."
        reserved = (m for m in design.measures if held_back(m, self.result.target))
        note += "".join(f" {m.name}: {' '.join(m.reservations)}" for m in reserved)
        return [TextTable(f"Measures, at {text.wall(design.wall)} mm", header, rows, note)] * bool(rows)

    def details(self) -> list[TextTable]:
        return [*self._sags(), *self._regimes(), *self._forecast(), *self._measures()]

    def chapters(self) -> Iterator[Chapter]:
        from pipesoil.views.swamp import figures  # noqa: PLC0415 - slow to import

        result, design = self.result, governing(self.result.designs)
        yield Chapter("The sinking section", [figures.sag(result, design), *self._sags()])
        if result.regimes:
            yield Chapter("Regimes", self._regimes())
        if result.forecast:
            yield Chapter("Forecast", [figures.forecast(result.forecast), *self._forecast()])
        if design.first_failure:
            yield Chapter(
                "First failure and measures", [figures.first_failure(design.first_failure), *self._measures()]
            )
        if len(result.designs) > 1:
            yield self.against_wall({})

    def rows(self) -> list[dict[str, Any]]:
        return [
            row | {"tolerable_sag_m": d.tolerable_sag, "yield_sag_m": d.yield_sag}
            for row, d in zip(super().rows(), self.result.designs, strict=True)
        ]


class SwampDesignView(DesignView, SwampRunView):
    result: SwampDesignResult
