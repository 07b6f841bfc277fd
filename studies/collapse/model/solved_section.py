"""One plain solve, with all of its fields."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.contact import Capacities
from meshes.export import Fields
from montecarlo.variables import Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.layers import has_field, strata_of_cells
from studies.collapse.model.responses import effects_from
from studies.collapse.results import ContactState, Extremes, GroundSettlement, MeshSize, SolvedDesign
from studies.collapse.schema import CollapseStudy
from studies.reliability.effects import Effects
from studies.reliability.operating import OperatingStress


@dataclass(frozen=True, eq=False)
class SolvedSection:
    """One wall in one ground, solved with no shortcut."""

    study: CollapseStudy
    """With the zone that was solved."""
    design: SolvedDesign
    """Its figures for result.json."""
    stations: Floats
    """The x of each, in m. They are in the user's coordinates, as `fields` is."""
    stress: Floats
    """σ_dif in Pa, (2, stations): the top fibre, then the bottom one."""
    fields: Fields
    effects: Effects
    mesh: MeshSize

    @property
    def extremes(self) -> Floats:
        """The highest and the lowest σ_dif, (2,)."""
        return np.array([self.stress.max(), self.stress.min()])


def solve_section(
    study: CollapseStudy,
    ground: SoakedGround,
    wall: float,
    moduli: Floats,
    change: Callable[[Embedding], Embedding] = lambda pipe: pipe,
) -> SolvedSection:
    """For a wall in m, with `moduli` in Pa for whatever varies in `ground`. `change` alters the pipe or its hold.

    Raises SolverError if the pipe buckles, or if its contact does not converge.
    """
    pipe = change(embedding_of(study, ground, wall))
    state, values, outputs = ground.solve(pipe, moduli)
    stress = values[outputs.stress].reshape(2, -1)
    operating = OperatingStress.of(study, wall).mean_axial
    natural = ground.natural_displacement.reshape(-1, 2).T
    added = ground.displacement(state)

    top, bottom = stress[:, ::2]  # Every other station is a node of the pipe.
    on_pipe = {"differential_stress_top": top, "differential_stress_bottom": bottom}
    contact = None
    if pipe.capacities:
        # After the soil's unknowns come the pipe's movements against it: across at every node, along between the ends.
        lift, slip = np.split(state[ground.unknowns :], [len(ground.pipe_nodes)])
        on_pipe |= {"lift": lift, "slip": np.pad(slip, 1)}
        contact = _contact_state(pipe.capacities, lift, slip)

    design = SolvedDesign(
        wall=wall,
        pipe_settlement=values[outputs.pipe_settlement.start] + 0.0,  # Adding zero turns −0 into 0.
        ground_settlement=_ground_settlement(ground, natural, added),
        differential_stress=Extremes(max=stress.max(), min=stress.min()),
        operating_stress=operating,
        peak_stress=np.abs(stress + operating).max(),
        effective_width=pipe.width,
        contact=contact,
        governing_length=None if study.soaking.random else study.soaking.law.mean,
        governing_centre=study.soaking.centre,
    )
    section = ground.section
    _, upwards = natural + added
    fields = Fields(
        points=ground.soil.points + np.array(section.origin)[:, None],
        cells=ground.soil.cells,
        pipe=ground.pipe_nodes,
        on_points={"natural_displacement": natural, "added_displacement": added, "settlement": -upwards},
        on_cells=_on_cells(study, ground, moduli),
        on_pipe=on_pipe,
    )
    origin_x, _ = section.origin
    return SolvedSection(
        study=study,
        design=design,
        stations=outputs.stations + origin_x,
        stress=stress,
        fields=fields,
        effects=effects_from(values[None], outputs),
        mesh=MeshSize(cells=len(section.layer), unknowns=ground.unknowns, mirrored=section.mirrored),
    )


def _ground_settlement(ground: SoakedGround, natural: Floats, added: Floats) -> GroundSettlement:
    """From the displacements before the pipe is laid and those that soaking adds, each (2, nodes) in m."""

    def at_surface(x: float, displacement: Floats) -> float:
        gauge, _ = ground.soil.settlement_on(ground.soil.topology.surface, x)
        return float((gauge @ displacement.T.ravel())[0])

    centre = ground.section.centre
    x = ground.section.points[0]
    furthest = x[np.abs(x - centre + 1e-6).argmax()]  # Of two ends equally far, the right one.
    total = natural + added
    return GroundSettlement(
        centre=at_surface(centre, total), far=at_surface(furthest, total), added=at_surface(centre, added)
    )


def _contact_state(capacities: Capacities, lift: Floats, slip: Floats) -> ContactState:
    return ContactState(
        gap=max(lift.max(), 0),
        slip=np.abs(slip).max(),
        axial=capacities.axial.min(),
        uplift=capacities.uplift.min(),
        bearing=capacities.bearing.min(),
    )


def _on_cells(study: CollapseStudy, ground: SoakedGround, moduli: Floats) -> dict[str, Floats]:
    """Strata are counted from 1. A random modulus is shown at its mean, unless it is a field."""
    section = ground.section
    mean_moduli, _, _ = ground.cell_properties(section.soaked)
    shown = mean_moduli.copy()
    if has_field(study):
        shown[ground.varying_cells] = moduli
    return {"stratum": strata_of_cells(study, section) + 1.0, "soaked": section.soaked.astype(float), "modulus": shown}
