"""The assumptions behind a collapse result, and the warnings that go with it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import stats

from montecarlo.fitting import MIN_SAMPLES
from montecarlo.quadrature import exceedance, weighted_sum
from montecarlo.variables import Fixed, Floats
from studies.collapse.ground import columns_of, share_outside_bands, slices_of
from studies.collapse.results import Design, SolvedDesign
from studies.collapse.schema import STATES, CollapseStudy
from studies.pipeline import WALL, hoop_factor

LINEAR_SOIL_STRAIN = 0.10
"""Loess collapses by a few percent; past this its pores are closing and a constant modulus overstates it."""

_FITS_PART = 2.0
_NEAR_TARGET = 0.1
_MEANINGS = {
    "longitudinal_stress": "the |total longitudinal stress| reaches the yield strength",
    "von_mises": "the von Mises stress, with the hoop stress, reaches the yield strength",
    "tensile_strain": "the tensile strain σ_dif/E + α·cooling reaches its capacity",
    "compressive_strain": "the compressive strain −(σ_dif/E + α·cooling) reaches its capacity",
    "settlement": "the settlement added by soaking reaches its limit",
}


def _walls(walls: Iterable[float]) -> str:
    return ", ".join(map(WALL.text, walls))


def model_assumptions(study: CollapseStudy) -> Iterator[str]:
    yield (
        "The soil is linear elastic, in plane strain, on a fixed base between rolling sides. It settles under "
        "its own weight before the pipe is laid; only what soaking adds strains the pipe."
    )
    yield (
        f"A width of {study.model.effective_width:g} m of soil acts on the pipe. "
        "The stress depends strongly on this width, and too small a one is unsafe."
    )
    yield (
        "The pipe is a straight elastic beam, bonded to the soil with no slip or gap. "
        "Its own weight and the effect of axial force on bending are left out."
    )
    if study.soaking.improved_depth:
        yield f"Down to {study.soaking.improved_depth:g} m the ground is improved: it gains weight but does not soften."
    yield "The operating stress is that of a restrained pipe: α·E·cooling + ν·p·(D − 2t)/(2t)."


def probability_assumptions(study: CollapseStudy) -> Iterator[str]:
    states = [state for state in STATES if state in study.limits.states]
    left_out = "Buckling" if "von_mises" in states else "Hoop stress, buckling"
    yield (
        f"Failure means that, anywhere along the pipe, {', or '.join(_MEANINGS[state] for state in states)}. "
        f"{left_out}, welds and corrosion are not modelled."
    )
    if study.soaking.probability == 1:
        yield "Q is for one soaked zone, given that soaking occurs. It is not per year or per kilometre."
    else:
        yield (
            f"Q is for one zone that is soaked with probability {study.soaking.probability:g}, over whatever time "
            "that holds for, and includes failure without soaking. Stresses and settlements are those if soaked."
        )
    if study.soaking.length.random:
        yield "The model grows with the soaked length. Figures of the section and of stress along it are at its mean."
    strata = sorted({part.stratum for part in slices_of(study) if part.random})
    if strata and study.model.variability == "averaged":
        scales = (f"{study.stratum_name(i)}: {study.strata[i].saturated.vertical_scale:g} m" for i in strata)
        yield (
            "Each stratum's saturated modulus is averaged over its thickness, with a vertical scale of "
            f"fluctuation that is assumed unless it was measured ({'; '.join(scales)}). Q depends strongly on it."
        )
    elif strata:
        yield "Each stratum is as soft throughout as one sample of it, which is pessimistic."
    yield "Strata, strength, pressure and cooling are independent; the bands of one stratum vary together."
    yield (
        "The distributions are taken as exact far into their tails. "
        "The interval of Q covers the estimator's error only, not that of the inputs, the model or the mesh."
    )


def on_inputs(study: CollapseStudy) -> Iterator[str]:
    for index, (stratum, column) in enumerate(zip(study.strata, columns_of(study), strict=True)):
        name, wet = study.stratum_name(index), stratum.saturated
        if (outside := share_outside_bands(stratum, column)) >= 0.005:
            bottom = column.overburden + column.unit_weight * stratum.thickness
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
    if study.model.effective_width < 3 * study.pipe.diameter:
        yield "model.effective_width is under three pipe diameters, which can understate the stress severalfold."
    if study.model.refinement < 1:
        yield "model.refinement is below 1, so the mesh is coarser than the one whose accuracy is known."


def on_solves(study: CollapseStudy, designs: Sequence[SolvedDesign], stresses: Sequence[Floats]) -> Iterator[str]:
    if max(np.abs(stress).max() for stress in stresses) < 1:
        yield "Soaking does not strain the pipe: no stratum has saturated values that differ from its natural ones."
    elif any(np.abs(stress[:, -1]).max() > 0.05 * np.abs(stress).max() for stress in stresses):
        yield "The stress has not died away at the ends of the model, which hold the pipe; try a longer model.length."
    if yielded := [d.wall for d in designs if d.peak_stress >= study.steel.yield_strength.expected()]:
        yield f"At mean values the stress is beyond yield ({_walls(yielded)}); an elastic pipe overstates it there."
    if coarse := [d.wall for d in designs if d.mesh_check and not d.mesh_check.converged]:
        yield f"Halving the cells moves the result by over 1% ({_walls(coarse)}); raise model.refinement."


def on_reliability(study: CollapseStudy, designs: Sequence[Design]) -> Iterator[str]:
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
        hoop = weighted_sum(
            hoop_factor(study.pipe.diameter, design.wall), study.operation.pressure.variable(), 0, Fixed(0)
        )
        burst = exceedance(hoop, study.steel.yield_strength.variable())
        if burst > study.reliability.target and "von_mises" not in study.limits.states:
            yield f"At {wall} the hoop stress alone reaches yield with probability {burst:.1e}. Q leaves that out."
        low, high = (stats.binom(counted.samples, q) for q in design.failure_if_soaked.interval)
        if min(low.cdf(counted.failures), high.sf(counted.failures - 1)) < 1e-5:
            yield (
                f"At {wall}, {counted.failures} of the {counted.samples} plain realizations failed, which does not "
                "agree with the direct estimate. Do not rely on either."
            )
    yield from _on_yielding(study, designs)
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
    wanted = study.reliability.solver == "reduced" and any(part.random for part in slices_of(study))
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
    capacities = filter(None, (study.limits.tensile_strain, study.limits.compressive_strain))
    if yielded or any(capacity.mean * steel.youngs_modulus > strength for capacity in capacities):
        yield (
            f"The elastic pipe is read beyond yield{f' ({_walls(yielded)})' if yielded else ''}, which is at a strain "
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
