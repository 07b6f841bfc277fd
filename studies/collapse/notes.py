"""The warnings that go with a collapse result."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import stats

from meshes.topology import Topology
from montecarlo.fits.large_samples import MIN_SAMPLES
from montecarlo.variables import Floats
from studies.collapse.ground import beyond_front
from studies.collapse.layers import columns_of, share_outside_bands, slices_of
from studies.collapse.profiles import imported, orientation_doubt, profile_of
from studies.collapse.results import Design, SolvedDesign
from studies.collapse.schema import STATES, CollapseStudy
from studies.collapse.width import CHECKED, SOFTENING, matched_width, width_range
from studies.pipeline import WALL

LINEAR_SOIL_STRAIN = 0.10
"""Loess collapses by a few percent; past this its pores are closing and a constant modulus overstates it."""

_FITS_PART = 2.0
_NEAR_TARGET = 0.1
_WIDTH_FAR = 1.2


def _walls(walls: Iterable[float]) -> str:
    return ", ".join(map(WALL.text, walls))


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
    yield from study.table_warnings()
    if study.model.effective_width == "auto":
        sizes = study.pipe.diameter, sum(profile_of(study).deepest), study.soaking.length.expected()
        if beyond := [
            f"{k} {a:g} to {b:g} m" for (k, (a, b)), x in zip(CHECKED.items(), sizes, strict=True) if not a <= x <= b
        ]:
            yield f"The automatic width is used outside the range in which it was checked: {', '.join(beyond)}."
    else:
        yield from _on_given_width(study)
    if study.model.refinement < 1:
        yield "model.refinement is below 1, so the mesh is coarser than the one whose accuracy is known."


def _on_given_width(study: CollapseStudy) -> Iterator[str]:
    """The automatic width changes by a few percent from wall to wall, so the middle one stands for all."""
    given, wall = study.model.effective_width, sorted(study.pipe.wall)[len(study.pipe.wall) // 2]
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
        yield f"At mean values the stress is beyond yield ({_walls(yielded)}); an elastic pipe overstates it there."
    if coarse := [d.wall for d in designs if d.mesh_check and not d.mesh_check.converged]:
        yield f"Halving the cells moves the result by over 1% ({_walls(coarse)}); raise model.refinement."


def on_reliability(study: CollapseStudy, designs: Sequence[Design]) -> Iterator[str]:
    designs = [design for design in designs if design.failure_if_soaked.method != "buckling"]
    yield from _on_fits(study, designs)
    strained = [d for d in designs if (d.soil_strain or 0) > LINEAR_SOIL_STRAIN]
    if strained:
        strains = ", ".join(f"{d.soil_strain:.0%} at {WALL.text(d.wall)}" for d in strained)
        yield (
            f"The realizations that govern failure compress the soil by over {LINEAR_SOIL_STRAIN:.0%} ({strains}). "
            "A linear soil model has little meaning there, so Q is an extrapolation."
        )
    for design in designs:
        wall, counted = WALL.text(design.wall), design.counted
        share = design.failure_if_soaked.diagnostics.get("unconverged_share", 0)
        if design.solver.unconverged or share:
            yield (
                f"At {wall}, {design.solver.unconverged} of the {counted.samples} plain realizations did not converge, "
                f"even in small steps, or buckled, and such solves make up {share:.1%} of Q. They count as "
                "failures, and the moments and fits are those of the others."
            )
        low, high = (stats.binom(counted.samples, q) for q in design.failure_if_soaked.interval)
        if min(low.cdf(counted.failures), high.sf(counted.failures - 1)) < 1e-5:
            yield (
                f"At {wall}, {counted.failures} of the {counted.samples} plain realizations failed, which does not "
                "agree with the direct estimate. Do not rely on either."
            )
    yield from _on_yielding(study, designs)
    for design in designs:
        high = design.data_range[0].high if design.data_range else 0.0
        if design.verdict == "meets" and (high is None or high > study.reliability.target):
            reach = "any Q" if high is None else f"a Q of up to {high:.1e}"
            yield f"At {WALL.text(design.wall)} the laws as fitted meet the target, but so few tests allow {reach}."
    near = [d for d in designs if abs(d.failure.probability / study.reliability.target - 1) < _NEAR_TARGET]
    if near:
        yield (
            f"Q is within {_NEAR_TARGET:.0%} of the target ({_walls(d.wall for d in near)}), where the mesh alone "
            "can turn the verdict. Confirm it with --check-mesh or a higher model.refinement."
        )
    methods = {design.failure.method for design in designs}
    if "deterministic" in methods:
        yield "No input is random, so Q is exactly 0 or 1 and says nothing about real scatter."
    if none := [d.wall for d in designs if d.failure.probability == 0 and d.failure.method != "deterministic"]:
        yield (
            f"No failure was found within 11 standard deviations ({_walls(none)}). Q is given as 0; "
            "the upper end of its interval holds if the search missed nothing."
        )
    wanted = study.reliability.solver == "reduced" and study.reducible and any(part.random for part in slices_of(study))
    if wanted and (full := [d.wall for d in designs if d.solver.name == "full"]):
        yield f"The reduced basis missed its tolerance, so the full solver was used ({_walls(full)})."


def _on_yielding(study: CollapseStudy, designs: Sequence[Design]) -> Iterator[str]:
    """A strain or a settlement may be reached only after the steel has yielded, which the model cannot follow."""
    steel, strength = study.steel, study.steel.yield_strength.expected()
    yielded = [
        d.wall
        for d in designs
        if d.design_point and d.design_point.limit_state not in STATES[:2] and d.design_point.peak_stress > strength
    ]
    if yielded:
        yield (
            f"The elastic pipe is read beyond yield ({_walls(yielded)}), which is at a strain "
            f"of {strength / steel.youngs_modulus:.2%}. Real strain gathers where steel yields, so Q may be too low."
        )


def _on_fits(study: CollapseStudy, designs: Sequence[Design]) -> Iterator[str]:
    parted, comparable = [], set(study.limits.states) == set(STATES[:1])
    if not comparable:
        yield "The fitted Q values are for longitudinal stress alone, unlike the direct estimate."
    for design in designs:
        direct = design.failure.probability
        for fit in design.fits:
            if fit.probability is None:
                yield f"At {WALL.text(design.wall)} the {fit.distribution} fit did not converge and is left out."
            elif fit.distribution == "normal" and direct > 0 and comparable:
                ratio = direct / max(fit.probability, 1e-300)
                if max(ratio, 1 / ratio) > _FITS_PART:
                    times = max(ratio, 1 / ratio)
                    factor = f"{times:,.{int(times < 10)}f}" if times < 1e6 else "over a million"
                    parted.append(f"{factor} times too {'low' if ratio > 1 else 'high'} at {WALL.text(design.wall)}")
    if parted:
        yield f"The normal fit parts from the direct estimate, which gives the verdict: it is {', '.join(parted)}."
    if study.reliability.samples < MIN_SAMPLES:
        yield f"With fewer than {MIN_SAMPLES} samples no distribution is fitted, and the moments are rough."
