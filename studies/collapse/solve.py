"""Single solves: at mean values, and on a finer mesh to check convergence."""

from dataclasses import dataclass

import numpy as np

from fem import banded
from fem.soaking import SoakedGround
from meshes.export import Fields
from montecarlo.driver import one_thread
from montecarlo.variables import Floats
from studies.collapse import notes
from studies.collapse.ground import MOST_CELLS, assemble, grid_of, ring_of, slices_of
from studies.collapse.inputs import Moduli
from studies.collapse.limits import Service, mean_operating_stress
from studies.collapse.results import Extremes, GroundSettlement, Mesh, MeshCheck, SolvedDesign, SolveResult
from studies.collapse.schema import CollapseStudy
from studies.errors import InputError, Mistake

MESH_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Solution:
    design: SolvedDesign
    stations: Floats
    stress: Floats
    """σ_dif, (2, stations): the top fibre, then the bottom one."""
    fields: Fields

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
    return Solution(design, outputs.stations, stress, fields)


def finer_ground(study: CollapseStudy) -> SoakedGround:
    cells = grid_of(study, 2).cell_count
    if cells > MOST_CELLS:
        message = f"the mesh check would need {cells:,} cells, and the limit is {MOST_CELLS:,}; lower it"
        raise InputError([Mistake("model.refinement", message)])
    return assemble(study, 2)


def check_mesh_at(
    study: CollapseStudy, grounds: tuple[SoakedGround, SoakedGround], wall: float, points: list[Floats]
) -> MeshCheck:
    """Compare a mesh with a finer one at some moduli. The last of them gives the factor on Q."""
    stress_change = settlement_change = 0.0
    for moduli in points:
        coarse, fine = (solve_once(study, ground, wall, moduli) for ground in grounds)
        scale = max(np.abs(fine.extremes).max(), 1.0)
        stress_change = max(stress_change, np.abs(coarse.extremes - fine.extremes).max() / scale)
        before, after = coarse.design.pipe_settlement, fine.design.pipe_settlement
        settlement_change = max(settlement_change, abs(before - after) / max(abs(after), 1e-9))
    highest, lowest = np.array([coarse.extremes, fine.extremes]).T
    before, after = Service.of(study, wall).conditional()(highest, -lowest)
    telling = 0 < before < 1 and (len(points) > 1 or len(points[0]) == 0)
    return MeshCheck(
        unknowns=grounds[1].unknowns,
        stress_change=stress_change,
        settlement_change=settlement_change,
        probability_factor=after / before if telling else None,
        converged=bool(max(stress_change, settlement_change) <= MESH_TOLERANCE),
    )


def mesh_of(ground: SoakedGround) -> Mesh:
    return Mesh(cells=len(ground.section.layer), unknowns=ground.unknowns, mirrored=ground.section.mirrored)


def solve(study: CollapseStudy, *, check_mesh: bool = False) -> SolveResult:
    with one_thread():
        finer = finer_ground(study) if check_mesh else None
        ground, means = assemble(study), Moduli.of(study).means
        solutions = [solve_once(study, ground, wall, means) for wall in study.pipe.wall]
        designs = [solution.design for solution in solutions]
        if finer:
            checks = (check_mesh_at(study, (ground, finer), d.wall, [means]) for d in designs)
            designs = [d.model_copy(update={"mesh_check": c}) for d, c in zip(designs, checks, strict=True)]
    result = SolveResult.of(
        study,
        mesh=mesh_of(ground),
        designs=designs,
        warnings=[*notes.on_inputs(study), *notes.on_solves(study, designs, [s.stress for s in solutions])],
        assumptions=[*notes.model_assumptions(study), "Every random input is at its stated mean."],
    )
    return result._with(study, details=solutions)
