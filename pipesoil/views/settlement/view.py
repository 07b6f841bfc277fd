"""The results of `solve`, `run` and `design`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from pipesoil.display import text
from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.ordering.view import SolvedWallsView
from pipesoil.views.sampled.tables import more_tests
from pipesoil.views.sampled.view import SampledDesignView, SampledRunView
from pipesoil.views.settlement import tables
from pipesoil.views.walls import governing
from studies.reliability.sampled.run import SampledWalls
from studies.reliability.schema import PERIOD
from studies.settlement.model import SettlementModel
from studies.settlement.results import SettlementDesignResult, SettlementRunResult, SettlementSolveResult, SolvedPipe


def _along_pipe(
    model: SettlementModel, wall: float, solved: Sequence[SolvedPipe | None], failure: np.ndarray | None = None
) -> Iterator[Chapter]:
    from pipesoil.views.settlement import figures  # noqa: PLC0415 - slow to import

    if cases := figures.DrawnCase.of_wall(model, wall, failure):
        yield Chapter("Ground and pipe", [figures.ground_and_pipe(model, wall, cases), *tables.springs(solved)])
        yield Chapter("Strain along the pipe", [figures.strain(model, wall, cases), *tables.mean_values(solved)])


class SettlementSolveView(SolvedWallsView):
    result: SettlementSolveResult

    def _most_strained(self) -> SolvedPipe:
        return max(self.result.designs, key=lambda one: max(one.strain.max, -one.strain.min))

    def headline(self) -> str:
        worst = self._most_strained()
        return (
            f"At mean values the strain runs from {tables.strain(worst.strain.min)}% to "
            f"{tables.strain(worst.strain.max)}% with the {text.wall(worst.wall)} mm wall. "
            "This says nothing of reliability; `pipesoil run` does."
        )

    def summary(self) -> list[TextTable]:
        return [*tables.mean_values(self.result.designs), *tables.springs(self.result.designs), *super().summary()]

    def chapters(self) -> Iterator[Chapter]:
        return _along_pipe(SettlementModel(self.result.study), self._most_strained().wall, self.result.designs)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "wall_m": d.wall,
                "pipe_settlement_m": d.pipe_settlement,
                "strain_max": d.strain.max,
                "strain_min": d.strain.min,
                "total_stress_max_Pa": d.total_stress.max,
                "total_stress_min_Pa": d.total_stress.min,
                **to_order,
            }
            for d, to_order in zip(self.result.designs, super().rows(), strict=True)
        ]


class SettlementRunView(SampledRunView):
    result: SettlementRunResult

    def scenario(self) -> str:
        study, design = self.result.study, governing(self.result.designs)
        sentences = [super().scenario()]
        if study.movement.rate:
            period = study.period()
            sentences.append(f"That is for the movement {f'after {PERIOD.text(period)}' if period else 'of today'}.")
        if size := design.tolerable_settlement:
            way = "heave" if size < 0 or study.movement.upwards else "settlement"
            but = ", by Q alone: the code is checked only at the movement given" if study.code else ""
            sentences.append(f"It can take a {way} of {tables.size(abs(size))} in this shape{but}.")
        if design.target_lost_after:
            sentences.append(f"At the rate given, the target is lost after {tables.years(design.target_lost_after)}.")
        return " ".join(filter(None, sentences))

    def asked_for(self) -> list[TextTable]:
        main = governing(self.result.designs)
        return [*tables.tolerable(self.result), *super().asked_for(), *tables.what_ifs(main), *more_tests(self.result)]

    def opening(self) -> Iterator[Chapter]:
        from pipesoil.views.settlement import figures  # noqa: PLC0415 - slow to import

        result, main = self.result, governing(self.result.designs)
        if main.fragility:
            curve = figures.fragility(result, self.walls_drawn(), SettlementModel(result.study).ground.size)
            yield Chapter("Tolerable settlement", [curve, *tables.tolerable(result)])
        yield from super().opening()

    def chapters(self) -> Iterator[Chapter]:
        result, main = self.result, governing(self.result.designs)
        failure = None
        if main.design_point and result.computed:
            failure = result.details_as(SampledWalls).reliabilities[result.designs.index(main)].direct.design_point
        yield from _along_pipe(
            SettlementModel(result.study), main.wall, [d.mean_values for d in result.designs], failure
        )
        if others := [*tables.what_ifs(main), *more_tests(result)]:
            yield Chapter("Other assumptions", others)
        if main.fragility:
            yield Chapter("Fragility", [tables.fragility(main)])
        yield from super().chapters()

    def rows(self) -> list[dict[str, Any]]:
        return _with_tolerable(super().rows(), self.result)


class SettlementDesignView(SampledDesignView, SettlementRunView):
    result: SettlementDesignResult

    def rows(self) -> list[dict[str, Any]]:
        return _with_tolerable(super().rows(), self.result)


def _with_tolerable(rows: list[dict[str, Any]], result: SettlementRunResult) -> list[dict[str, Any]]:
    """summary.csv. The walls that `design` has only tried come after the one that it has run, and have none."""
    own = [
        {"tolerable_settlement_m": d.tolerable_settlement, "target_lost_after_years": d.target_lost_after}
        for d in result.designs
    ]
    return [row | (own[i] if i < len(own) else dict.fromkeys(own[0])) for i, row in enumerate(rows)]
