"""The result of `solve`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from meshes.export import write_vtu
from pipesoil.display import text
from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.collapse import tables
from pipesoil.views.ordering.view import SolvedWallsView
from pipesoil.views.sampled.tables import panels
from studies.collapse.model.solved_section import SolvedSection
from studies.collapse.results import CollapseSolveResult
from studies.collapse.solve import SolvedSections


def write_sections(folder: Path, solved_sections: Sequence[SolvedSection]) -> None:
    (folder / "fields").mkdir()
    for solved in solved_sections:
        write_vtu(folder / "fields" / f"wall-{text.wall(solved.design.wall)}mm.vtu", solved.fields)


class CollapseSolveView(SolvedWallsView):
    result: CollapseSolveResult

    def headline(self) -> str:
        designs, yields = self.result.designs, self.result.study.yields
        worst = max(designs, key=lambda one: one.strain.size if yields and one.strain else one.peak_stress)
        strain = worst.strain if yields else None
        zone = (
            f", in its worst zone, which is {worst.governing_length:g} m long"
            if self.result.study.soaking.worst
            else ""
        )
        peak = f"stress is {text.mpa(worst.peak_stress)} MPa"
        if strain:
            peak = f"strain is {strain.max:.3%} in tension and {max(-strain.min, 0):.3%} in compression"
        buckled = ", ".join(text.wall(design.wall) for design in self.result.designs if design.buckles)
        return f"The operating thrust buckles the pipe with a wall of {buckled} mm. " * bool(buckled) + (
            f"At mean values the peak {peak} with the {text.wall(worst.wall)} mm wall{zone}. "
            "This says nothing of reliability; `pipesoil run` does."
        )

    def summary(self) -> list[TextTable]:
        study, designs = self.result.study, self.result.designs
        return [
            tables.mean_values(designs),
            *tables.strains(study, designs),
            *tables.by_hand(self.result.hand_estimate, designs[0]),
            *tables.modelling(study, designs),
            *tables.mesh_checks(study, designs),
            *super().summary(),
        ]

    def chapters(self) -> Iterator[Chapter]:
        return self._with_solves() if self.result.computed else iter(())

    def _with_solves(self) -> Iterator[Chapter]:
        from pipesoil.views.collapse import ground_figures as figures  # noqa: PLC0415 - slow to import
        from pipesoil.views.collapse import strain_figure  # noqa: PLC0415 - slow to import

        result, solved_sections = self.result, self.result.details_as(SolvedSections).sections
        shown = [solved_sections[i] for i in panels(len(solved_sections))]
        yield Chapter("Section", [figures.section(solved_sections[0]), tables.strata(solved_sections[0].study)])
        yield Chapter(
            "Settlement",
            [figures.settlement(solved_sections[0]), *tables.by_hand(result.hand_estimate, result.designs[0])],
        )
        yield Chapter("Stress along the pipe", [figures.stress(shown, None)])
        study, designs = result.study, result.designs
        if strains := tables.strains(study, designs):
            yield Chapter("Strain along the pipe", [strain_figure.strain(shown), *strains])
        yield Chapter("Modelling choices", tables.modelling(study, designs))
        yield Chapter("Mesh", [tables.mesh_sentence(result.mesh, designs), *tables.mesh_checks(study, designs)])

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "wall_m": d.wall,
                "pipe_settlement_m": d.pipe_settlement,
                "ground_settlement_centre_m": d.ground_settlement.centre,
                "ground_settlement_far_m": d.ground_settlement.far,
                "differential_stress_max_Pa": d.differential_stress.max,
                "differential_stress_min_Pa": d.differential_stress.min,
                "operating_stress_Pa": d.operating_stress,
                "peak_stress_Pa": d.peak_stress,
                "strain_max": d.strain and d.strain.max,
                "strain_min": d.strain and d.strain.min,
                **to_order,
            }
            for d, to_order in zip(self.result.designs, super().rows(), strict=True)
        ]

    def write_fields(self, folder: Path) -> None:
        write_sections(folder, self.result.details_as(SolvedSections).sections)
