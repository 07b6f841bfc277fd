"""The results of `run` and `design`. A kind with figures of its own adds its chapters around these."""

from collections.abc import Iterator
from typing import Any

from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.design import DesignView
from pipesoil.views.sampled import tables
from pipesoil.views.walls import WallsView, governing
from studies.reliability.sampled.results import SampledDesignResult, SampledRunResult


class SampledRunView(WallsView):
    result: SampledRunResult

    def details(self) -> list[TextTable]:
        return [tables.moments_and_fits(self.result), *self.asked_for()]

    def asked_for(self) -> list[TextTable]:
        """The terminal's tables that only some studies have."""
        return [*tables.wrinkling_and_rupture(self.result.designs), *tables.data_ranges(self.result.designs)]

    def walls_drawn(self) -> list[int]:
        designs = self.result.designs
        return tables.panels(len(designs), designs.index(governing(designs)))

    def chapters(self) -> Iterator[Chapter]:
        yield from self.probability_chapters()
        yield Chapter("Numerical checks", [tables.checks(self.result)])

    def probability_chapters(self) -> Iterator[Chapter]:
        from pipesoil.views.sampled import figures  # noqa: PLC0415 - slow to import

        result, drawn = self.result, self.walls_drawn()
        distribution = [tables.moments_and_fits(result), *tables.goodness_of_fit(result)]
        if apart := tables.wrinkling_and_rupture(result.designs):
            yield Chapter("Strain limits", apart)
        if result.study.yields:
            yield Chapter("Usual ground", distribution)  # Beyond yield the stress says little of failure.
        elif result.computed:
            yield Chapter("Distribution of the peak stress", [figures.histogram(result, drawn), *distribution])
            yield Chapter("The tail", [figures.tail(result, drawn)])
        yield from self.risk_chapters()
        if ranges := tables.data_ranges(result.designs):
            yield Chapter("What the tests allow", ranges)

    def risk_chapters(self) -> Iterator[Chapter]:
        designs = self.result.designs
        yield self.against_wall({"Normal fit": [(d.wall, d.fits[0].probability) for d in designs if d.fits]})
        if parts := tables.drivers(governing(designs)):
            yield Chapter("What drives the risk", parts)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                **row,
                "settlement_mean_m": d.settlement.mean,
                "settlement_std_m": d.settlement.std,
                "stress_mean_Pa": d.stress.mean,
                "stress_std_Pa": d.stress.std,
                **{
                    f"{name}_probability": failure.probability
                    for name, failure in (("wrinkling", d.wrinkling), ("rupture", d.rupture))
                    if failure
                },
                **{
                    f"{fit.distribution}_{key}": getattr(fit, key)
                    for fit in d.fits
                    for key in ("probability", "beta", "p_value")
                },
            }
            for row, d in zip(super().rows(), self.result.designs, strict=True)
        ]


class SampledDesignView(DesignView, SampledRunView):
    result: SampledDesignResult

    def details(self) -> list[TextTable]:
        return [*tables.drivers(self.result.designs[0]), *self.asked_for()]

    def explanation(self) -> Iterator[Chapter]:
        from pipesoil.views.sampled import figures  # noqa: PLC0415 - slow to import

        result = self.result
        if result.sobol:
            parts = [*tables.drivers(result.designs[0]), tables.sobol(result)]
            yield Chapter("What drives the risk", [figures.sensitivities(result), *parts])

    def risk_chapters(self) -> Iterator[Chapter]:
        """None: the report of `design` already opens with Q against the wall and with what drives the risk."""
        return iter(())
