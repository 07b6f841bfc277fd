"""What a collapse result assumes."""

from collections.abc import Iterator

from studies.collapse.ground.layers import has_field, slices_of
from studies.collapse.schema import CollapseStudy
from studies.reliability.yielding.steel import steel_assumptions

_CONTACTS = {
    "bonded": "bonded to the soil with no slip or gap",
    "frictional": "held up to the soil's uplift, bearing and axial capacities, and free to leave a gap",
    "frictionless": "held up to the soil's uplift and bearing capacities, free to leave a gap and to slide",
}
_FIRST_ORDER = "The operating force does not act on bending; the report shows what that term would change."


def of_the_model(study: CollapseStudy) -> Iterator[str]:
    yield (
        "The soil is linear elastic, in plane strain, on a fixed base between rolling sides. It settles under "
        "its own weight before the pipe is laid; only what soaking adds strains the pipe."
    )
    if study.model.effective_width == "auto":
        yield (
            "The width of soil that acts on the pipe is set so that the peak |σ_dif| lies 4 to 11% above that of a "
            "3D solve: a bonded pipe in level ground at mean values, under a soaked strip that is infinitely wide."
        )
    else:
        yield (
            f"A width of {study.model.effective_width:g} m of soil acts on the pipe. "
            "The stress depends strongly on this width, and too small a one is unsafe."
        )
    yield (
        "The soaked zone is a strip across the pipe. A round zone can be worse: in one 3D comparison it raised the "
        "tension near failure by a third, and Q 2.6 times."
    )
    yield from _of_a_yielding_pipe(study) if study.yields else _of_an_elastic_pipe(study)
    if study.boreholes and not study.mesh:
        yield "Strata, surface and pipe run straight between boreholes, and level beyond the outermost."
    if study.soaking.improved_depth:
        depth = study.soaking.improved_depth
        yield f"Down to {depth:g} m the ground is improved: it gains weight, but does not soften or weaken."


def _of_an_elastic_pipe(study: CollapseStudy) -> Iterator[str]:
    yield f"The pipe is an elastic beam, {_CONTACTS[study.model.contact]}."
    if study.model.second_order:
        yield "The mean effective operating force acts on bending. Its scatter, and stretching from sag, do not."
    else:
        yield _FIRST_ORDER


def _of_a_yielding_pipe(study: CollapseStudy) -> Iterator[str]:
    yield (
        f"The pipe is a beam whose steel yields, {_CONTACTS[study.model.contact]}. Sag stretches it, and that force "
        "acts on its bending. All of the zone softens at once, and the extremes on the way count."
    )
    yield from steel_assumptions(study)
    if study.model.effective_width == "auto":
        yield "The width of soil is matched for an elastic pipe. No 3D solve has checked it beyond yield."
    yield "Each realization's own operating force acts on bending." if study.model.second_order else _FIRST_ORDER


def of_the_probability(study: CollapseStudy) -> Iterator[str]:
    if study.soaking.probability == 1:
        yield "Q is for one soaked zone, given that soaking occurs. It is not per year or per kilometre."
    else:
        yield (
            f"Q is for one zone that is soaked with probability {study.soaking.probability:g}, over whatever time "
            "that holds for, and includes failure without soaking. Stresses and settlements are those if soaked."
        )
    if study.soaking.random:
        yield "The model grows with the soaked length. Figures of the section and of stress along it are at its mean."
    strata = sorted({part.stratum for part in slices_of(study) if part.random})
    if strata and study.model.variability == "averaged":
        scales = (f"{study.stratum_name(i)}: {study.strata[i].saturated.vertical_scale:g} m" for i in strata)
        yield (
            "Each stratum's saturated modulus fluctuates with depth, and not along the pipe, with a vertical scale of "
            f"fluctuation that is assumed unless it was measured ({'; '.join(scales)}). Q depends strongly on it."
        )
    elif strata and has_field(study):
        yield (
            "The logarithm of each stratum's saturated modulus is a Gaussian field with exponential correlation. "
            "Its scales of fluctuation are assumed unless they were measured, and Q depends strongly on them."
        )
    elif strata:
        yield "Each stratum is as soft throughout as one sample of it, which is pessimistic."
    yield "Strata, strength, pressure and cooling are independent; the bands of one stratum vary together."


def of_the_search(shortest: float, longest: float, *, along_pipe: bool, yields: bool) -> str:
    where = ", centred anywhere in the model, which grows where a zone comes near its end" if along_pipe else ""
    how = "first-order estimates with the yielding pipe" if yields else "quick estimates"
    return (
        f"Each wall is judged in its own worst zone, from {shortest:g} to {longest:g} m long{where}. "
        f"The zone is found by {how}, and its Q is then computed in full."
    )
