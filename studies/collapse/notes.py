"""The warnings that go with a collapse result."""

from collections.abc import Iterator, Sequence

import numpy as np

from meshes.topology import Topology
from montecarlo.variables import Floats
from studies.collapse.ground.layers import columns_of, share_outside_bands, slices_of
from studies.collapse.ground.meshing import beyond_front
from studies.collapse.ground.profiles import imported, orientation_doubt, profile_of
from studies.collapse.ground.width import CHECKED, SOFTENING, matched_width, width_range
from studies.collapse.results import CollapseDesign, SolvedDesign
from studies.collapse.schema import CollapseStudy
from studies.reliability.schema import WALL, listed

LINEAR_SOIL_STRAIN = 0.10
"""Loess collapses by a few percent; past this its pores are closing and a constant modulus overstates it."""

_NEAR_TARGET = 0.1
_WIDTH_FAR = 1.2


def on_inputs(study: CollapseStudy) -> Iterator[str]:
    for index, (stratum, column) in enumerate(zip(study.strata, columns_of(study), strict=True)):
        name, wet = study.stratum_name(index), stratum.saturated
        if (outside := share_outside_bands(stratum, column)) >= 0.005:
            bottom = column.overburden + column.unit_weight * (column.bottom - column.top)
            yield (
                f"{name}: {outside:.0%} of its thickness lies outside its pressure bands and takes the nearest "
                f"(its overburden runs from {column.overburden / 1e6:.3f} to {bottom / 1e6:.3f} MPa)."
            )
        if any(band.law.mean > stratum.modulus for band in wet.modulus or ()):
            yield f"{name} is stiffer when saturated than when natural; check the moduli."
        if wet.density and wet.density < stratum.density:
            yield f"{name} is lighter when saturated than when natural; give total densities, not buoyant ones."
        if max(stratum.poisson, wet.poisson or 0) > 0.49:
            yield f"{name} is nearly incompressible, which converges slowly; check the mesh."
    usual = (
        ("steel.youngs_modulus", study.steel.youngs_modulus, 150e9, 250e9),
        ("steel.yield_strength", study.steel.yield_strength.mean, 150e6, 1200e6),
        ("steel.expansion", study.steel.expansion, 8e-6, 20e-6),
        *((f"strata[{i}].density", s.density, 900, 3000) for i, s in enumerate(study.strata)),
        *((f"strata[{i}].modulus", s.modulus, 2e5, 2e9) for i, s in enumerate(study.strata)),
    )
    if unusual := [key for key, value, low, high in usual if not low <= value <= high]:
        yield f"Unusual for steel or soil, so check the value and its unit: {', '.join(unusual)}."
    yield from _on_geometry(study)
    if study.model.effective_width == "auto":
        sizes = study.pipe.diameter, sum(profile_of(study).deepest), study.soaking.length.expected()
        if beyond := [
            f"{k} {a:g} to {b:g} m" for (k, (a, b)), x in zip(CHECKED.items(), sizes, strict=True) if not a <= x <= b
        ]:
            yield f"The automatic width is used outside the range in which it was checked: {', '.join(beyond)}."
    else:
        yield from _on_given_width(study, study.model.effective_width)
    if study.model.refinement < 1:
        yield "model.refinement is below 1, so the mesh is coarser than the one whose accuracy is known."


def _on_given_width(study: CollapseStudy, given: float) -> Iterator[str]:
    """The automatic width changes by a few percent from wall to wall, so the middle one stands for all."""
    wall = sorted(study.pipe.wall)[len(study.pipe.wall) // 2]
    least, most = width_range(study, wall)
    if least / _WIDTH_FAR <= given <= most * _WIDTH_FAR:
        return
    effect = "Too wide a one overstates the stress, and asks for more steel than a 3D model."
    if given < least:
        effect = "Too narrow a one understates the stress, so Q may be far too low."
    automatic = f"between {least:.3g} and {most:.3g} m" if np.isfinite(most) else f"at least {least:.3g} m"
    yield (
        f"model.effective_width is {given:g} m, far from the automatic width for this site, which is {automatic}. "
        f'{effect} Set it to "auto" unless you have a reason.'
    )


def _on_geometry(study: CollapseStudy) -> Iterator[str]:
    given = {
        "strata.thickness": not study.level and any(stratum.thickness for stratum in study.strata),
        "pipe.axis_depth": study.mesh and study.pipe.axis_depth,
        "boreholes": study.mesh and study.boreholes,
        "model.length": study.mesh and study.model.length,
        "[contact]": study.model.contact == "bonded" and study.contact.model_fields_set,
        "contact.axial": study.model.contact == "frictionless" and study.contact.axial,
    }
    if unused := [key for key, idle in given.items() if idle]:
        yield f"Given, but not used with this geometry and contact: {', '.join(unused)}."
    if not study.mesh:
        return
    section, adjustments = imported(study)
    yield from adjustments
    yield from filter(None, [orientation_doubt(study)])
    distance = beyond_front(study, Topology.of(section.points, section.cells), section.points)[section.cells]
    if cut := int((np.minimum(distance.max(axis=0), -distance.min(axis=0)) > 0.02 * np.ptp(distance, axis=0)).sum()):
        yield (
            f"The wetting front cuts across {cut} cells of your mesh, and each is soaked or not as its centre is. "
            "Such steps move the stress by a few percent and Q by tens; put mesh lines on the front."
        )


def on_solves(study: CollapseStudy, designs: Sequence[SolvedDesign], stresses: Sequence[Floats]) -> Iterator[str]:
    ends = [-1] if study.level and not study.soaking.centre else [0, -1]
    if study.mesh and not designs[0].mesh_check:
        yield "The accuracy of your own mesh is not known; --check-mesh tests it."
    for design in designs:
        if study.model.effective_width == "auto" and (soft := matched_width(study, design.wall)[1]) < 0.97:
            yield (
                f"At {WALL.text(design.wall)}, in ground {SOFTENING} times softer, the automatic width gives "
                f"{1 - soft:.0%} less stress than 3D. Q may be too low; try a larger effective_width."
            )
        *_, other = design.variants
        if not study.model.second_order and (other.peak_stress or 0) > 1.03 * design.peak_stress:
            effect = "raises the stress by over 3%"
            yield f"At {WALL.text(design.wall)} the operating force {effect}; set model.second_order = true."
        if design.buckles:
            yield f"At {WALL.text(design.wall)} the pipe buckles, so its stresses are shown without the thrust."
    if max(np.abs(stress).max() for stress in stresses) < 1:
        yield "Soaking does not strain the pipe: no stratum has saturated values that differ from its natural ones."
    elif any(np.abs(stress[:, ends]).max() > 0.05 * np.abs(stress).max() for stress in stresses):
        yield "The stress has not died away at the ends of the model, which hold the pipe; try a longer model.length."
    if yielded := [d.wall for d in designs if d.peak_stress >= study.steel.yield_strength.expected()]:
        yield f"At mean values the stress is beyond yield ({listed(yielded)}); an elastic pipe overstates it there."
    if coarse := [d.wall for d in designs if d.mesh_check and not d.mesh_check.converged]:
        yield f"Halving the cells moves the result by over 1% ({listed(coarse)}); raise model.refinement."


def on_reliability(study: CollapseStudy, designs: Sequence[CollapseDesign]) -> Iterator[str]:
    designs = [design for design in designs if design.failure_if_soaked.method != "buckling"]
    strained = [d for d in designs if (d.soil_strain or 0) > LINEAR_SOIL_STRAIN]
    if strained:
        strains = ", ".join(f"{d.soil_strain:.0%} at {WALL.text(d.wall)}" for d in strained)
        yield (
            f"The realizations that govern failure compress the soil by over {LINEAR_SOIL_STRAIN:.0%} ({strains}). "
            "A linear soil model has little meaning there, so Q is an extrapolation."
        )
    near = [d for d in designs if abs(d.failure.probability / study.reliability.target - 1) < _NEAR_TARGET]
    if near:
        yield (
            f"Q is within {_NEAR_TARGET:.0%} of the target ({listed(d.wall for d in near)}), where the mesh alone "
            "can turn the verdict. Confirm it with --check-mesh or a higher model.refinement."
        )
    wanted = study.reliability.solver == "reduced" and study.reducible and any(part.random for part in slices_of(study))
    if wanted and (full := [d.wall for d in designs if d.solver.name == "full"]):
        yield f"The reduced basis missed its tolerance, so the full solver was used ({listed(full)})."
