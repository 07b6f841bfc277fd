"""The warnings and assumptions that go with any sampled result."""

from collections.abc import Iterator, Sequence
from math import log

from scipy import stats

from montecarlo.fits.large_samples import MIN_SAMPLES
from studies.reliability.effects import Effects
from studies.reliability.failure import Failure
from studies.reliability.few_tests import sample_sizes
from studies.reliability.operating import OPERATING_ASSUMPTION
from studies.reliability.requirements import notes as requirement_notes
from studies.reliability.results import as_warnings
from studies.reliability.sampled.results import SampledDesign
from studies.reliability.sampled.schema import LONGITUDINAL_ONLY, STATES, STRESS_STATES, SampledStudy
from studies.reliability.sampled.strain import notes as strain_notes
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.schema import WALL, listed
from studies.reliability.verdicts import von_mises_warning

_FITS_PART = 2.0
"""A normal fit whose Q is further than this factor from the direct estimate is pointed out."""

_NOTICEABLE = 5e-4
"""The least share of Q, from tail samples that did not converge, that gets a warning as well as a diagnostic."""

_REMOTE = 1e-6
"""A Q below this share of the target is too remote for the way of failing to matter."""

_MEANINGS = {
    "longitudinal_stress": "the |total longitudinal stress| reaches the yield strength",
    "von_mises": "the von Mises stress, with the hoop stress, reaches the yield strength",
    "tensile_strain": "the tensile strain, with the α·cooling that restraint adds, reaches its capacity",
    "compressive_strain": "the compressive strain, with that of restrained heating, reaches its capacity",
    "settlement": "the settlement that the movement adds reaches its limit",
}


def assumptions(study: SampledStudy) -> Iterator[str]:
    meanings = [_MEANINGS[state] for state in STATES if state in study.limits.states]
    only_through = "enter only through the strain capacities" if study.limits.reads_strain else "are not checked"
    yield OPERATING_ASSUMPTION
    yield (
        f"Failure means that, anywhere along the pipe, {', or '.join(meanings)}. "
        "Hoop stress alone and buckling under the operating thrust are checked beside Q. "
        f"Local buckling and welds {only_through}, and pitting is not modelled."
    )
    yield from strain_notes.assumptions(study)
    yield (
        "The distributions are taken as exact far into their tails. "
        "The interval of Q covers the estimator's error only, not that of the inputs, the model or the mesh."
    )
    if sample_sizes(study):
        yield (
            "The predictive Q takes the tests of each law as independent, with no knowledge beyond them of its mean or "
            "its spread. It takes the family of the law as known."
        )


def warnings(
    study: SampledStudy,
    reliabilities: Sequence[WallReliability],
    designs: Sequence[SampledDesign],
    usual: Sequence[Effects],
) -> Iterator[str]:
    """Each sequence has an entry for each wall. `usual` has the effects of usual ground."""
    yield from as_warnings(designs)
    standing = []
    for reliability, design, effects in zip(reliabilities, designs, usual, strict=True):
        first_yield = reliability.chance_of_first_yield(effects)
        yield from von_mises_warning(design.wall, design.verdict, first_yield, study.reliability.target)
        if not reliability.model.buckles(design.wall):
            standing.append(design)
            yield from _on_realizations(design, reliability.if_moved)
    if not study.yields:
        yield from _on_fits(study, standing)
        yield from _on_yielding(study, standing)
    yield from strain_notes.warnings(study, reliabilities)
    yield from _on_credibility(standing, study.reliability.target)
    yield from _on_extremes(standing)
    yield from study.table_warnings()


def on_inputs(study: SampledStudy) -> Iterator[str]:
    """Those that need no solve."""
    yield from warnings(study, (), (), ())
    yield from requirement_notes.warnings(study)


def _on_realizations(design: SampledDesign, if_moved: Failure) -> Iterator[str]:
    wall, counted = WALL.text(design.wall), design.counted
    share = if_moved.diagnostics.get("unconverged_share", 0)
    if design.solver.unconverged or share >= _NOTICEABLE:
        yield (
            f"At {wall}, {design.solver.unconverged} of the {counted.samples} plain realizations did not converge, "
            f"even in small steps, or buckled, and such solves make up {share:.1%} of Q. They count as "
            "failures, and the moments and fits are those of the others."
        )
    # The count of failures is binomial, if Q lies anywhere in its interval.
    fewest, most = (stats.binom(counted.samples, q) for q in if_moved.interval)
    if min(fewest.cdf(counted.failures), most.sf(counted.failures - 1)) < 1e-5:
        yield (
            f"At {wall}, {counted.failures} of the {counted.samples} plain realizations failed, which does not "
            "agree with the direct estimate. Do not rely on either."
        )


def _on_credibility(designs: Sequence[SampledDesign], target: float) -> Iterator[str]:
    """Of the wall that lies nearest to the target among those that have such a value; the others' are much alike."""
    relevant = [design for design in designs if design.failure.probability > target * _REMOTE]
    doubted = [(design, point) for design in relevant if (point := design.design_point) and point.not_credible]
    if doubted:
        design, point = min(doubted, key=lambda one: abs(log(one[0].failure.probability / target)))
        others = listed(other.wall for other, _ in doubted if other is not design)
        for value in point.not_credible:
            opening = f"At {WALL.text(design.wall)} the most likely failure is not credible: it has {value}."
            yield f"{opening} Nor is it credible at {others}." if others else opening


def _on_extremes(designs: Sequence[SampledDesign]) -> Iterator[str]:
    if any(design.failure.method == "deterministic" for design in designs):
        yield "No input is random, so Q is exactly 0 or 1 and says nothing about real scatter."
    if none := [d.wall for d in designs if d.failure.probability == 0 and d.failure.method != "deterministic"]:
        yield (
            f"No failure was found within 11 standard deviations ({listed(none)}). Q is given as 0; "
            "the upper end of its interval holds if the search missed nothing."
        )


def _on_yielding(study: SampledStudy, designs: Sequence[SampledDesign]) -> Iterator[str]:
    """A strain or a settlement may be reached only after the steel has yielded, which the model cannot follow."""
    steel, strength = study.steel, study.steel.yield_strength.expected()
    yielded = [
        d.wall
        for d in designs
        if d.design_point and d.design_point.limit_state not in STRESS_STATES and d.design_point.peak_stress > strength
    ]
    if yielded:
        yield (
            f"The elastic pipe is read beyond yield ({listed(yielded)}), which is at a strain "
            f"of {strength / steel.youngs_modulus:.2%}. Real strain gathers where steel yields, so Q may be too low."
        )


def _on_fits(study: SampledStudy, designs: Sequence[SampledDesign]) -> Iterator[str]:
    parted, comparable = [], set(study.limits.states) == set(LONGITUDINAL_ONLY)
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
