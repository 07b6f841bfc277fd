"""One plain solve, with all of its fields."""

from dataclasses import dataclass

import numpy as np

from fem import banded
from fem.soaking import SoakedGround
from meshes.export import Fields
from montecarlo.variables import Floats
from studies.collapse.ground import ring_of, slices_of
from studies.collapse.response import Effects
from studies.collapse.results import Extremes, GroundSettlement, Mesh, SolvedDesign
from studies.collapse.schema import CollapseStudy
from studies.pipeline import restraint_factors


@dataclass(frozen=True, eq=False)
class Solution:
    design: SolvedDesign
    stations: Floats
    stress: Floats
    """σ_dif, (2, stations): the top fibre, then the bottom one."""
    fields: Fields
    effects: Effects
    mesh: Mesh

    @property
    def extremes(self) -> Floats:
        return np.array([self.stress.max(), self.stress.min()])


def solve_once(study: CollapseStudy, ground: SoakedGround, wall: float, moduli: Floats) -> Solution:
    system, outputs = ground.with_pipe(ring_of(study, wall))
    state = banded.solve(system.matrix(moduli), np.r_[1, moduli] @ system.loads)
    y, added = system.outputs @ state, ground.displacement(state)
    stress, operating = y[outputs.stress].reshape(2, -1), mean_operating_stress(study, wall)
    natural = ground.natural_displacement.reshape(-1, 2).T
    settlement = -(natural + added)[1]
    x, height = ground.soil.points
    design = SolvedDesign(
        wall=wall,
        pipe_settlement=y[outputs.pipe_settlement.start] + 0.0,
        ground_settlement=GroundSettlement(
            centre=settlement[ground.section.centre[0]], far=settlement[np.lexsort((height, x))[-1]]
        ),
        differential_stress=Extremes(max=stress.max(), min=stress.min()),
        operating_stress=operating,
        peak_stress=np.abs(stress + operating).max(),
    )
    section = ground.section
    stratum = np.array([part.stratum for part in slices_of(study)])[section.layer]
    fields = Fields(
        points=ground.soil.points,
        cells=ground.soil.cells,
        pipe=ground.pipe_nodes,
        on_points={"natural_displacement": natural, "added_displacement": added, "settlement": settlement},
        on_cells={
            "stratum": stratum + 1.0,
            "soaked": section.soaked.astype(float),
            "modulus": ground.cell_properties(section.soaked)[0],
        },
        on_pipe={"differential_stress_top": stress[0, ::2], "differential_stress_bottom": stress[1, ::2]},
    )
    mesh = Mesh(cells=len(section.layer), unknowns=ground.unknowns, mirrored=section.mirrored)
    return Solution(design, outputs.stations, stress, fields, Effects.read(y[None], outputs), mesh)


def mean_operating_stress(study: CollapseStudy, wall: float) -> float:
    per_pressure, per_cooling = restraint_factors(study.steel, study.pipe.diameter, wall)
    return per_pressure * study.operation.pressure.expected() + per_cooling * study.operation.cooling.expected()
