"""The warnings and assumptions of strain limits."""

from collections.abc import Iterator, Sequence

from studies.reliability import wrinkling
from studies.reliability.sampled.limit_states import capacity_of
from studies.reliability.sampled.schema import STRAIN_STATES, STRESS_STATES, SampledStudy
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.schema import listed

_WAYS = {"tensile_strain": "rupture", "compressive_strain": "wrinkling"}


def of_the_capacity(study: SampledStudy) -> Iterator[str]:
    limits = study.limits
    if isinstance(name := limits.compressive_strain, str):
        sentence = f"The compressive capacity is that of {name}: {wrinkling.FORMULAS[name]}."
        if name == wrinkling.ALA_OPERABLE:
            sentence += (
                f" It takes the mean yield strength, an ovality of {limits.ovality or 0:.1%}, and "
                f"{study.lowest_pressure / 1e6:g} MPa as the lowest pressure that can coincide with the strain."
            )
        has_scatter = limits.compressive_factor and limits.compressive_factor.random
        yield sentence + " It is taken as exact; limits.compressive_factor gives it a scatter." * (not has_scatter)


def assumptions(study: SampledStudy) -> Iterator[str]:
    limits = study.limits
    yield from of_the_capacity(study)
    if study.yields and limits.reads_strain:
        yield "Each strain is the largest that the pipe bears on its way to the whole movement."
    if study.yields and set(limits.states) & set(STRESS_STATES):
        yield (
            "A stress limit is held against the stress that elastic steel would have at the same strain. Under "
            "pressure the real compressive stress levels off below the yield strength, whatever the strain."
        )


def warnings(study: SampledStudy, reliabilities: Sequence[WallReliability]) -> Iterator[str]:
    states = set(study.limits.states)
    if study.yields and states & set(STRESS_STATES):
        yield (
            "The steel may yield, but a stress limit fails the pipe at about first yield, with the tension that sag "
            'adds. To design by strain, put "tensile_strain" and "compressive_strain" alone in limits.states, and give '
            "their capacities."
        )
    elif study.yields:
        for state in sorted(set(STRAIN_STATES) - states):
            yield f"The steel may yield, and nothing limits its {state.replace('_', ' ')}: Q leaves out {_WAYS[state]}."
    if isinstance(name := study.limits.compressive_strain, str):
        yield from _on_untested_walls(study, name)
    for state in STRAIN_STATES:
        yield from _on_elastic_failure(study, state, reliabilities)


def _on_untested_walls(study: SampledStudy, name: str) -> Iterator[str]:
    ratios = {wall: round(study.pipe.diameter / study.solved_wall(wall), 6) for wall in study.pipe.wall}
    if slender := [wall for wall, ratio in ratios.items() if ratio > wrinkling.SLENDER]:
        yield f"D/t is over {wrinkling.SLENDER:g} ({listed(slender)}). We know of no test of {name} on so thin a wall."
    stocky = [wall for wall, ratio in ratios.items() if ratio < wrinkling.STOCKY]
    if stocky and name != wrinkling.EN_1998:  # That one has a cap of its own.
        yield (
            f"D/t is under {wrinkling.STOCKY:g} ({listed(stocky)}). We know of no test of {name} on so thick a wall, "
            "and it grows there without limit. Give limits.compressive_strain as a number."
        )


def _on_elastic_failure(study: SampledStudy, state: str, reliabilities: Sequence[WallReliability]) -> Iterator[str]:
    """A capacity's law is fitted to tests that failed far beyond yield. Its tail below yield rests on none."""
    yield_strain = study.steel.yield_strength.expected() / study.steel.youngs_modulus
    found: dict[float, float] = {}
    for one in reliabilities:
        limits, point = one.limits, one.direct.design_point
        if point is None or state not in limits.states:
            continue
        usual, at_failure = (limits.value(capacity_of(state), scores[None])[0] for scores in (0 * point, point))
        if at_failure < min(yield_strain, 0.9 * usual):
            found[one.wall] = at_failure
    if found:
        is_named = state == "compressive_strain" and isinstance(study.limits.compressive_strain, str)
        yield (
            f"The most likely failure ({listed(found)}) is by {_WAYS[state]} at an elastic strain: its capacity there "
            f"is {min(found.values()):.3%}, and the steel yields at {yield_strain:.3%}. That comes from the far tail "
            "of the capacity's law, beyond any test. If you know a least capacity, give it as the min of "
            f"limits.{'compressive_factor' if is_named else state}."
        )
