"""One plain solve, with all of its fields."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.ground.soaking import Embedding, SoakedGround
from meshes.export import Fields
from montecarlo.variables import Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.layers import has_field, slices_of
from studies.collapse.model.responses import effects_from
from studies.collapse.results import ContactState, Extremes, GroundSettlement, MeshSize, SolvedDesign
from studies.collapse.schema import CollapseStudy
from studies.reliability.effects import Effects
from studies.reliability.operating import OperatingStress


@dataclass(frozen=True, eq=False)
class SolvedSection:
    design: SolvedDesign
    stations: Floats
    """In the user's coordinates, as `fields` is."""
    stress: Floats
    """σ_dif, (2, stations): the top fibre, then the bottom one."""
    fields: Fields
    effects: Effects
    mesh: MeshSize

    @property
    def extremes(self) -> Floats:
        return np.array([self.stress.max(), self.stress.min()])


def solve_once(
    study: CollapseStudy,
    ground: SoakedGround,
    wall: float,
    moduli: Floats,
    change: Callable[[Embedding], Embedding] = lambda pipe: pipe,
) -> SolvedSection:
    pipe, section, soil = change(embedding_of(study, ground, wall)), ground.section, ground.soil
    state, y, outputs = ground.solve(pipe, moduli)
    stress, operating = y[outputs.stress].reshape(2, -1), OperatingStress.of(study, wall).mean_axial
    natural, added = ground.natural_displacement.reshape(-1, 2).T, ground.displacement(state)
    total = (natural + added).T.ravel()
    places = section.centre, section.points[0, np.abs(section.points[0] - section.centre + 1e-6).argmax()]
    centre, far = ((soil.settlement_on(soil.topology.surface, x)[0] @ total)[0] for x in places)
    by_soaking = (soil.settlement_on(soil.topology.surface, section.centre)[0] @ added.T.ravel())[0]
    on_pipe = {"differential_stress_top": stress[0, ::2], "differential_stress_bottom": stress[1, ::2]}
    contact = None
    if pipe.capacities:
        lift, slip = np.split(state[ground.unknowns :], [len(ground.pipe_nodes)])
        on_pipe |= {"lift": lift, "slip": np.pad(slip, 1)}
        least = [getattr(pipe.capacities, name).min() for name in ("axial", "uplift", "bearing")]
        contact = ContactState(
            gap=max(lift.max(), 0), slip=np.abs(slip).max(), axial=least[0], uplift=least[1], bearing=least[2]
        )
    design = SolvedDesign(
        wall=wall,
        pipe_settlement=y[outputs.pipe_settlement.start] + 0.0,
        ground_settlement=GroundSettlement(centre=centre, far=far, added=by_soaking),
        differential_stress=Extremes(max=stress.max(), min=stress.min()),
        operating_stress=operating,
        peak_stress=np.abs(stress + operating).max(),
        effective_width=pipe.width,
        contact=contact,
    )
    modulus = ground.cell_properties(section.soaked)[0].copy()
    if has_field(study):
        modulus[ground.varying_cells] = moduli
    stratum = np.array([part.stratum for part in slices_of(study)])[section.layer]
    fields = Fields(
        points=soil.points + np.array(section.origin)[:, None],
        cells=soil.cells,
        pipe=ground.pipe_nodes,
        on_points={"natural_displacement": natural, "added_displacement": added, "settlement": -(natural + added)[1]},
        on_cells={"stratum": stratum + 1.0, "soaked": section.soaked.astype(float), "modulus": modulus},
        on_pipe=on_pipe,
    )
    mesh = MeshSize(cells=len(section.layer), unknowns=ground.unknowns, mirrored=section.mirrored)
    return SolvedSection(
        design, outputs.stations + section.origin[0], stress, fields, effects_from(y[None], outputs), mesh
    )
