"""The result of `run`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pipesoil import text, verdicts
from pipesoil.kinds.collapse import tables
from pipesoil.kinds.collapse.solve import write_solutions
from pipesoil.view import Chapter, Grid


class RunView(verdicts.WallsView):
    def summary(self) -> list[Grid]:
        return [self.verdicts(), self._side_by_side(), *self._when_asked_for()]

    def _when_asked_for(self) -> list[Grid]:
        by_hand = tables.by_hand(self.result.hand_estimate, self.governing().mean_values)
        return [*tables.data_ranges(self.result.designs), *by_hand, *tables.mesh_checks(self._mean_values())]

    def _mean_values(self) -> list[Any]:
        return [design.mean_values for design in self.result.designs]

    def _side_by_side(self) -> Grid:
        rows = []
        for d in self.result.designs:
            fitted = {fit.distribution: fit.probability for fit in d.fits}
            rows.append((
                text.wall(d.wall),
                f"{d.settlement.mean * 1e3:.0f} ± {d.settlement.std * 1e3:.0f}",
                f"{d.stress.mean / 1e6:.0f} ± {d.stress.std / 1e6:.0f}",
                *(text.chance(fitted.get(name), 2) for name in text.FIT_NAMES),
            ))  # fmt: skip
        header = ("Wall, mm", "Settlement, mm", "Peak stress, MPa", *(f"Q, {name}" for name in text.FIT_NAMES.values()))
        title = f"{self.result.sample_count:,} realizations, and Q from distributions fitted to their peak stress"
        return Grid(title, header, rows, left=0)

    def _fits(self) -> list[Grid]:
        rows = [
            (
                f"{text.wall(d.wall)} mm, {text.FIT_NAMES[fit.distribution]}",
                text.NONE if fit.chi_square is None else f"{fit.chi_square:,.0f} ({fit.degrees_of_freedom})",
                "< 0.001" if fit.p_value is not None and fit.p_value < 1e-3 else text.fixed(fit.p_value, 3),
                text.fixed(fit.ks_distance, 4),
                text.fixed(fit.beta, 2),
                text.chance(fit.probability),
                text.interval(fit.interval),
            )
            for d in self.result.designs
            for fit in d.fits
        ]
        header = "Wall and fit", "χ² (degrees)", "p", "KS distance", "β", "Q", "95% interval"
        note = (
            "A p below 0.05 rejects the fit. A fit that passes can still be wrong beyond the last realization. "
            "The interval covers the fitted parameters only, not the choice of distribution."
        )
        return [Grid("Goodness of fit", header, rows, note)] if rows else []

    def _checks(self) -> Grid:
        rows = [
            (
                text.wall(d.wall),
                d.failure.method,
                f"{d.failure.calls:,}",
                f"{d.counted.failures:,}",
                text.interval(d.counted.interval),
                d.solver.name,
                f"{d.solver.error:.3%} of {d.solver.checks}" if d.solver.checks else text.NONE,
            )
            for d in self.result.designs
        ]
        header = (
            "Wall, mm",
            "Direct method",
            "Solves",
            "Failures counted",
            "Q from that count",
            "Solver",
            "Worst error",
        )
        note = (
            "The count of failures among the plain realizations is independent of the direct estimate and should "
            "bracket it. The reduced solver's stress error is the worst of so many full solves, tail included."
        )
        return Grid("", header, rows, note, left=2)

    def chapters(self) -> Iterator[Chapter]:
        from pipesoil.kinds.collapse import ground_figures, probability_figures

        result, study = self.result, self.result.study
        governing = result.designs.index(self.governing())
        shown = tables.panels(len(result.designs), governing)
        solution, means = result._details[governing].solution, self._mean_values()
        solutions = [result._details[i].solution for i in shown]
        profiles = [result._details[i].profile for i in shown]
        by_hand = tables.by_hand(result.hand_estimate, means[governing])
        yield Chapter("Section", [ground_figures.section(study, solution), tables.strata(study)])
        yield Chapter("Settlement", [ground_figures.settlement(study, solution), tables.mean_values(means), *by_hand])
        yield Chapter("Stress along the pipe", [ground_figures.stress(study, solutions, profiles)])
        if study.field:
            yield Chapter("Random field", [ground_figures.random_fields(study, result._details[governing])])
        histogram = probability_figures.histogram(result, shown)
        yield Chapter("Distribution of the peak stress", [histogram, self._side_by_side(), *self._fits()])
        yield Chapter("The tail", [probability_figures.tail(result, shown)])
        yield from self._risk_chapters()
        if ranges := tables.data_ranges(result.designs):
            yield Chapter("What the tests allow", ranges)
        yield Chapter("Modelling choices", tables.modelling([means[i] for i in shown]))
        mesh = tables.mesh_sentence(result.mesh, means)
        yield Chapter("Numerical checks", [self._checks(), mesh, *tables.mesh_checks(means)])

    def _risk_chapters(self) -> Iterator[Chapter]:
        yield self.against_wall(
            {"Normal fit": [(d.wall, d.fits[0].probability) for d in self.result.designs if d.fits]}
        )
        if parts := tables.drivers(self.governing()):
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
                    f"{fit.distribution}_{key}": getattr(fit, key)
                    for fit in d.fits
                    for key in ("probability", "beta", "p_value")
                },
            }
            for row, d in zip(super().rows(), self.result.designs, strict=True)
        ]

    def write_fields(self, folder: Path) -> None:
        write_solutions(folder, [details.solution for details in self.result._details])
