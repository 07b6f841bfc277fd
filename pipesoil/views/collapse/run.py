"""The results of `run` and `design`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.collapse import tables, what_if
from pipesoil.views.collapse.solve import write_sections
from pipesoil.views.sampled.tables import checks, more_tests
from pipesoil.views.sampled.view import SampledDesignView, SampledRunView
from pipesoil.views.walls import governing
from studies.collapse.ground.layers import has_field
from studies.collapse.results import CollapseDesignResult, CollapseRunResult, SolvedDesign
from studies.collapse.run import CollapseWalls


class CollapseRunView(SampledRunView):
    result: CollapseRunResult

    def scenario(self) -> str:
        return f"{super().scenario()} {what_if.scenario(self.result, governing(self.result.designs))}"

    def verdicts(self) -> TextTable:
        return what_if.with_zones(super().verdicts(), self.result)

    def asked_for(self) -> list[TextTable]:
        result, main = self.result, governing(self.result.designs)
        by_hand = tables.by_hand(result.hand_estimate, main.mean_values)
        deciding = [*what_if.table(result, main), *more_tests(result)]
        return [*super().asked_for(), *by_hand, *self._mesh_checks(), *deciding]

    def opening(self) -> Iterator[Chapter]:
        from pipesoil.views.collapse.what_if_figure import deciding  # noqa: PLC0415 - slow to import

        result, main = self.result, governing(self.result.designs)
        parts = [*what_if.table(result, main), *more_tests(result)]
        if main.what_if:
            yield Chapter("What decides the wall", [deciding(result, main), what_if.best_measurement(result, main)])
        if parts:
            yield Chapter("Other assumptions" if main.what_if else "More tests", parts)
        yield from super().opening()

    def rows(self) -> list[dict[str, Any]]:
        return what_if.with_zone_columns(super().rows(), self.result)

    def _mean_values(self) -> list[SolvedDesign]:
        return [design.mean_values for design in self.result.designs]

    def _mesh_checks(self) -> list[TextTable]:
        return tables.mesh_checks(self.result.study, self._mean_values(), self.result.designs)

    def chapters(self) -> Iterator[Chapter]:
        return self._with_solves() if self.result.computed else self.probability_chapters()

    def _with_solves(self) -> Iterator[Chapter]:
        from pipesoil.views.collapse import ground_figures, strain_figure  # noqa: PLC0415 - slow to import

        result, walls = self.result, self.result.details_as(CollapseWalls)
        main, drawn, means = result.designs.index(governing(result.designs)), self.walls_drawn(), self._mean_values()
        section, by_hand = walls.sections[main], tables.by_hand(result.hand_estimate, means[main])
        stress = ground_figures.stress([walls.sections[i] for i in drawn], [walls.stress_bands[i] for i in drawn])
        yield Chapter("Section", [ground_figures.section(section), tables.strata(section.study)])
        yield Chapter("Settlement", [ground_figures.settlement(section), tables.mean_values(means), *by_hand])
        yield Chapter("Stress along the pipe", [stress])
        if strains := tables.strains(result.study, means):
            strain = strain_figure.strain([walls.sections[i] for i in drawn], [walls.failures[i] for i in drawn])
            yield Chapter("Strain along the pipe", [strain, *strains])
        if has_field(section.study):
            yield Chapter("Random field", [ground_figures.random_fields(walls, main)])
        yield from self.probability_chapters()
        yield Chapter("Modelling choices", tables.modelling(result.study, [means[i] for i in drawn]))
        mesh = tables.mesh_sentence(result.mesh, means)
        yield Chapter("Numerical checks", [checks(result), mesh, *self._mesh_checks()])

    def write_fields(self, folder: Path) -> None:
        write_sections(folder, self.result.details_as(CollapseWalls).sections)


class CollapseDesignView(SampledDesignView, CollapseRunView):
    result: CollapseDesignResult

    def rows(self) -> list[dict[str, Any]]:
        return what_if.with_zone_columns(super().rows(), self.result)
