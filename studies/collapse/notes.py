"""The warnings that go with a collapse result."""

from collections.abc import Iterator, Sequence

import numpy as np

from meshes.topology import Topology
from studies.collapse.ground.layers import share_outside_bands, slices_of, stratum_depths
from studies.collapse.ground.mesh_checks import too_coarse
from studies.collapse.ground.meshing import beyond_front
from studies.collapse.ground.profiles import import_notes, imported_section, orientation_doubt, profile_of
from studies.collapse.ground.width import CHECKED, SOFTENING, matched_width, width_range
from studies.collapse.model.solved_section import SolvedSection
from studies.collapse.results import CollapseDesign, SolvedDesign
from studies.collapse.schema import CollapseStudy
from studies.collapse.worst_zone.zones import is_sought_along_pipe
from studies.reliability.schema import WALL, listed

LINEAR_SOIL_STRAIN = 0.10
"""Loess collapses by a few percent; past this its pores are closing and a constant modulus overstates it."""

_NEAR_TARGET = 0.1
_WIDTH_FAR = 1.2
"""A given width draws a warning if it lies outside the automatic one's range by more than this factor."""
_NOTABLY_BELOW_3D = 0.97
_NOTABLE_SECOND_ORDER = 1.03
_NOTABLE_END_STRESS = 0.05
"""As a share of the largest |σ_dif|."""
_STEEPEST = 0.25
"""The slope of a pipe up to which its stretching is right."""
_NOTABLE_CUT = 0.02
"""A front cuts a cell if at least this share of the cell's width lies on each side."""


def on_zones(study: CollapseStudy, cases: Sequence[CollapseStudy], *, may_solve: bool = True) -> Iterator[str]:
    """`cases` has the study of each wall's own zone, which is the study itself unless the worst is sought."""
    yield from dict.fromkeys(text for case in dict.fromkeys(cases) for text in on_inputs(case, may_solve=may_solve))
    if is_sought_along_pipe(study) and study.soaking.centre is not None:
        yield (
            "The ground varies along the pipe, so the worst zone was sought along all of it, and not only at "
            "soaking.centre. To keep it there, set soaking.fixed_centre = true."
        )


def on_inputs(study: CollapseStudy, *, may_solve: bool = True) -> Iterator[str]:
    """What is doubtful in a study, whatever its results. To judge a given width takes a 3D solve."""
    yield from _on_strata(study)
    yield from _on_unusual_values(study)
    yield from _on_unused_keys(study)
    if study.mesh:
        yield from _on_own_mesh(study)
    if study.model.effective_width == "auto":
        yield from _on_automatic_width(study)
    elif may_solve:
        yield from _on_given_width(study, study.model.effective_width)
    if study.model.refinement < 1:
        yield "model.refinement is below 1, so the mesh is coarser than the one whose accuracy is known."


def _on_strata(study: CollapseStudy) -> Iterator[str]:
    for index, (stratum, depths) in enumerate(zip(study.strata, stratum_depths(study), strict=True)):
        name, wet = study.stratum_name(index), stratum.saturated
        if (outside := share_outside_bands(stratum, depths)) >= 0.005:
            bottom = depths.overburden + depths.unit_weight * depths.thickness
            yield (
                f"{name}: {outside:.0%} of its thickness lies outside its pressure bands and takes the nearest "
                f"(its overburden runs from {depths.overburden / 1e6:.3f} to {bottom / 1e6:.3f} MPa)."
            )
        if any(band.law.mean > stratum.modulus for band in wet.modulus or ()):
            yield f"{name} is stiffer when saturated than when natural; check the moduli."
        if wet.density and wet.density < stratum.density:
            yield f"{name} is lighter when saturated than when natural; give total densities, not buoyant ones."
        if max(stratum.poisson, wet.poisson or 0) > 0.49:
            yield f"{name} is nearly incompressible, which converges slowly; check the mesh."


def _on_unusual_values(study: CollapseStudy) -> Iterator[str]:
    usual = (
        ("steel.youngs_modulus", study.steel.youngs_modulus, 150e9, 250e9),
        ("steel.yield_strength", study.steel.yield_strength.mean, 150e6, 1200e6),
        ("steel.expansion", study.steel.expansion, 8e-6, 20e-6),
        *((f"strata[{i}].density", s.density, 900, 3000) for i, s in enumerate(study.strata)),
        *((f"strata[{i}].modulus", s.modulus, 2e5, 2e9) for i, s in enumerate(study.strata)),
    )
    if unusual := [key for key, value, low, high in usual if not low <= value <= high]:
        yield f"Unusual for steel or soil, so check the value and its unit: {', '.join(unusual)}."


def _on_automatic_width(study: CollapseStudy) -> Iterator[str]:
    sizes = {
        "diameter": study.pipe.diameter,
        "depth of ground": sum(profile_of(study).deepest),
        "soaked length": study.soaking.law.expected(),
    }
    beyond = [
        f"{name} {low:g} to {high:g} m" for name, (low, high) in CHECKED.items() if not low <= sizes[name] <= high
    ]
    if beyond:
        yield f"The automatic width is used outside the range in which it was checked: {', '.join(beyond)}."


def _on_given_width(study: CollapseStudy, given: float) -> Iterator[str]:
    """The automatic width changes by a few percent from wall to wall, so the middle one stands for all."""
    wall = sorted(study.pipe.wall)[len(study.pipe.wall) // 2]
    least, most = width_range(study, wall)
    if least / _WIDTH_FAR <= given <= most * _WIDTH_FAR:
        return
    if given < least:
        effect = "Too narrow a one understates the stress, so Q may be far too low."
    else:
        effect = "Too wide a one overstates the stress, and asks for more steel than a 3D model."
    automatic = f"between {least:.3g} and {most:.3g} m" if np.isfinite(most) else f"at least {least:.3g} m"
    yield (
        f"model.effective_width is {given:g} m, far from the automatic width for this site, which is {automatic}. "
        f'{effect} Set it to "auto" unless you have a reason.'
    )


def _on_unused_keys(study: CollapseStudy) -> Iterator[str]:
    given_in_vain = {
        "strata.thickness": not study.level and any(stratum.thickness for stratum in study.strata),
        "pipe.axis_depth": study.mesh and study.pipe.axis_depth and not imported_section(study).pipe_placed,
        "boreholes": study.mesh and study.boreholes,
        "model.length": study.mesh and study.model.length,
        "[contact]": study.model.contact == "bonded" and study.contact.model_fields_set,
        "contact.axial": study.model.contact == "frictionless" and study.contact.axial,
    }
    if unused := [key for key, in_vain in given_in_vain.items() if in_vain]:
        yield f"Given, but not used with this geometry and contact: {', '.join(unused)}."


def _on_own_mesh(study: CollapseStudy) -> Iterator[str]:
    yield from import_notes(study)
    if upside_down := orientation_doubt(study):
        yield upside_down
    section = imported_section(study)
    topology = Topology.of(section.points, section.cells)
    outside = beyond_front(study, topology, section.points)[section.cells]  # (corners, cells)
    lesser_side = np.minimum(outside.max(axis=0), -outside.min(axis=0))
    if cut := int((lesser_side > _NOTABLE_CUT * np.ptp(outside, axis=0)).sum()):
        yield (
            f"The wetting front cuts across {cut} cells of your mesh, and each is soaked or not as its centre is. "
            "Such steps move the stress by a few percent and Q by tens; put mesh lines on the front."
        )
    if why := too_coarse(study):
        yield f"Your mesh is too coarse, so the stress may be far too low. {why}"


def on_solves(
    study: CollapseStudy, designs: Sequence[SolvedDesign], sections: Sequence[SolvedSection]
) -> Iterator[str]:
    """What the solves at mean values show. Each sequence has an entry for each wall."""
    stresses = [section.stress for section in sections]
    # A mirrored section starts at the centre of the zone, so only its last station is an end.
    ends = [-1] if study.level and not study.soaking.centre else [0, -1]
    if study.mesh and not designs[0].mesh_check:
        yield "The accuracy of your own mesh is not known; --check-mesh tests it."
    for design, section in zip(designs, sections, strict=True):
        yield from _on_one_wall(study, design, section.study)
    if max(np.abs(stress).max() for stress in stresses) < 1:
        yield "Soaking does not strain the pipe: no stratum has saturated values that differ from its natural ones."
    elif any(np.abs(stress[:, ends]).max() > _NOTABLE_END_STRESS * np.abs(stress).max() for stress in stresses):
        yield "The stress has not died away at the ends of the model, which hold the pipe; try a longer model.length."
    yielded = [d.wall for d in designs if d.peak_stress >= study.steel.yield_strength.expected()]
    if yielded and not study.yields:
        yield f"At mean values the stress is beyond yield ({listed(yielded)}); an elastic pipe overstates it there."
    if coarse := [d.wall for d in designs if d.mesh_check and not d.mesh_check.converged]:
        what = "the strain by over 3%, or stress or settlement" if study.yields else "the result"
        yield f"Halving the cells moves {what} by over 1% ({listed(coarse)}); raise model.refinement."
    yield from _on_slopes(sections, "at mean values")


def on_failures(failures: Sequence[SolvedSection]) -> Iterator[str]:
    """What the most likely failures of a yielding pipe show."""
    yield from _on_slopes(failures, "in the most likely failure")
    held = [
        one.design.wall
        for one in failures
        if one.study.mesh and np.abs(one.stress[:, [0, -1]]).max() > _NOTABLE_END_STRESS * np.abs(one.stress).max()
    ]
    if held:
        yield (
            f"In the most likely failure ({listed(held)}) the stretching of the pipe reaches the ends of your mesh. "
            "They hold it, which understates its compressive strain; try a longer mesh."
        )


def _on_slopes(sections: Sequence[SolvedSection], when: str) -> Iterator[str]:
    if steep := [one for one in sections if (one.slope or 0) > _STEEPEST]:
        slopes = ", ".join(f"{one.slope:.2f} at {WALL.text(one.design.wall)}" for one in steep)
        yield (
            f"The pipe's slope {when} is over {_STEEPEST:g} ({slopes}). Its stretching and bending are followed for "
            "moderate slopes only, so the strain there is an extrapolation."
        )


def _on_one_wall(study: CollapseStudy, design: SolvedDesign, as_solved: CollapseStudy) -> Iterator[str]:
    wall = WALL.text(design.wall)
    if study.model.effective_width == "auto":
        ratio = matched_width(as_solved, design.wall).ratio_if_softened
        if ratio < _NOTABLY_BELOW_3D:
            yield (
                f"At {wall}, in ground {SOFTENING} times softer, the automatic width gives "
                f"{1 - ratio:.0%} less stress than 3D. Q may be too low; try a larger effective_width."
            )
    if not study.model.second_order:
        changed = design.variants[-1]
        what, before, after = "stress", design.peak_stress, changed.peak_stress or 0
        if study.yields and design.strain and changed.strain:
            what, before, after = "strain", design.strain.size, changed.strain.size
        if after > _NOTABLE_SECOND_ORDER * before:
            yield f"At {wall} the operating force raises the {what} by over 3%; set model.second_order = true."
    if design.buckles:
        yield f"At {wall} the pipe buckles, so its stresses are shown without the thrust."


def on_reliability(study: CollapseStudy, designs: Sequence[CollapseDesign]) -> Iterator[str]:
    """What the sampling shows, for the walls that do not buckle."""
    designs = [design for design in designs if design.failure_if_soaked.method != "buckling"]
    strained = [d for d in designs if (d.soil_strain or 0) > LINEAR_SOIL_STRAIN]
    if strained:
        strains = ", ".join(f"{d.soil_strain:.0%} at {WALL.text(d.wall)}" for d in strained)
        yield (
            f"The realizations that govern failure compress the soil by over {LINEAR_SOIL_STRAIN:.0%} ({strains}). "
            "A linear soil model has little meaning there, so Q is an extrapolation."
        )
    near = [d for d in designs if abs(d.failure.probability / study.reliability.target - 1) < _NEAR_TARGET]
    if near and not study.yields:  # The verdict on a yielding pipe allows for its mesh.
        yield (
            f"Q is within {_NEAR_TARGET:.0%} of the target ({listed(d.wall for d in near)}), where the mesh alone "
            "can turn the verdict. Confirm it with --check-mesh or a higher model.refinement."
        )
    wanted = study.reliability.solver == "reduced" and study.reducible and any(part.random for part in slices_of(study))
    if wanted and (full := [d.wall for d in designs if d.solver.name == "full"]):
        yield f"The reduced basis missed its tolerance, so the full solver was used ({listed(full)})."
