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
class SectionState:
    """What a solver has found. Its fields are those of `SolvedSection`, but all are what soaking adds."""

    stations: Floats
    stress: Floats
    strain: Floats
    strain_reached: Floats
    displacement: Floats
    """Of the soil, (2, nodes) in m."""
    slips: Floats
    """Of a pipe that is not bonded: across it at every node, then along it between its ends."""
    effects: Effects
    slope: float | None = None
    """The largest rotation of the pipe, where its stretching is followed."""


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
    strain: Floats
    """Likewise, with α·cooling."""
    strain_reached: Floats
    """The highest and the lowest of either fibre, at any time as the ground is soaked, (2, stations)."""
    slope: float | None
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
    unknowns, values, outputs = ground.solve(pipe, moduli)
    stress = values[outputs.stress].reshape(2, -1)
    strain = stress / study.steel.youngs_modulus
    state = SectionState(
        stations=outputs.stations,
        stress=stress,
        strain=strain,
        strain_reached=np.array([strain.max(axis=0), strain.min(axis=0)]),
        displacement=ground.displacement(unknowns),
        slips=unknowns[ground.unknowns :],
        effects=effects_from(values[None], outputs),
    )
    operating, cooling = OperatingStress.of(study, wall).mean_axial, study.operation.cooling.expected()
    return described(study, ground, pipe, moduli, state, operating=operating, cooling=cooling)


def described(
    study: CollapseStudy,
    ground: SoakedGround,
    pipe: Embedding,
    moduli: Floats,
    state: SectionState,
    *,
    operating: float,
    cooling: float,
) -> SolvedSection:
    """With the `operating` σ_l in Pa and the `cooling` in K that the solve is for."""
    natural, added, effects = ground.natural_displacement.reshape(-1, 2).T, state.displacement, state.effects
    thermal = study.steel.expansion * cooling

    top, bottom = state.stress[:, ::2]  # Every other station is a node of the pipe.
    on_pipe = {"differential_stress_top": top, "differential_stress_bottom": bottom}
    if study.yields:
        on_pipe["strain_top"], on_pipe["strain_bottom"] = state.strain[:, ::2] + thermal
    contact = None
    if pipe.capacities:
        lift, slip = np.split(state.slips, [len(ground.pipe_nodes)])
        on_pipe |= {"lift": lift, "slip": np.pad(slip, 1)}
        contact = _contact_state(pipe.capacities, lift, slip)

    highest, lowest = effects.real_extremes[:, 0]
    most, least = np.r_[effects.highest, effects.lowest] / study.steel.youngs_modulus + thermal
    design = SolvedDesign(
        wall=study.pipe.deductions.nominal(pipe.ring.wall),
        pipe_settlement=effects.settlement[0] + 0.0,  # Adding zero turns −0 into 0.
        ground_settlement=_ground_settlement(ground, natural, added),
        differential_stress=Extremes(max=highest, min=lowest),
        operating_stress=operating,
        peak_stress=max(abs(highest + operating), abs(lowest + operating)),
        strain=Extremes(max=most, min=least),
        total_stress=Extremes(max=highest + operating, min=lowest + operating),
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
        stations=state.stations + origin_x,
        stress=state.stress,
        strain=state.strain + thermal,
        strain_reached=state.strain_reached + thermal,
        slope=state.slope,
        fields=fields,
        effects=effects,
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
