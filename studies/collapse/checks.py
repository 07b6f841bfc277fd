"""Values of a collapse study that do not fit together, and the limits on its size."""

from collections.abc import Iterator

from montecarlo.random_fields.harmonic_average import has_harmonic_average
from montecarlo.variables import cdf
from studies.collapse import geometry_checks
from studies.collapse.layers import slices_of
from studies.collapse.schema import STATES, CollapseStudy
from studies.errors import Mistake
from studies.pipeline import wall_conflicts
from studies.schema import Draft
from studies.walls import choice_conflicts

MOST_STORED_VALUES = 500_000_000


def conflicts(draft: Draft) -> Iterator[Mistake]:
    yield from wall_conflicts(draft)
    yield from choice_conflicts(draft)
    yield from _capacities(draft)
    yield from geometry_checks.conflicts(draft)
    if isinstance(draft.raw("strata"), list) and draft.raw("model") is None and draft.raw("mesh") is None:
        yield Mistake("model", 'is missing; write a [model] table with a length, such as length = "300 m"')
    soaked, variability = draft["soaking.length"], draft["model.variability"]
    if soaked and soaked.random and cdf(soaked.variable(), 0.0) > 0.01:
        yield Mistake("soaking.length", 'is negative more than 1% of the time; add a lower limit such as min = "1 m"')
    if soaked and soaked.random and variability == "field":
        yield Mistake("soaking.length", 'must be fixed with variability = "field"; run a study for each length')
    if variability in ("averaged", "field"):
        for row in draft.rows("strata"):
            yield from _can_vary(draft, f"{row}.saturated", variability)


def _capacities(draft: Draft) -> Iterator[Mistake]:
    states = draft["limits.states"]
    for state in STATES[2:] if states else ():
        given = draft.raw(f"limits.{state}") is not None
        if state in states and not given:
            example = "300 mm" if state == "settlement" else "0.5 %"
            yield Mistake(f"limits.{state}", f'is missing, and limits.states names it; add {state} = "{example}"')
        elif given and state not in states:
            yield Mistake(f"limits.{state}", f'would not be checked; add "{state}" to limits.states, or remove it')


def _can_vary(draft: Draft, table: str, variability: str) -> Iterator[Mistake]:
    laws = [band.law for band in draft[f"{table}.modulus"] or () if band.law.random]
    for key, example in (("vertical_scale", "1 m"), ("horizontal_scale", "20 m"))[: 1 + (variability == "field")]:
        if laws and draft.raw(f"{table}.{key}") is None:
            message = f'is missing, and variability = "{variability}" needs it; add it, such as {key} = "{example}"'
            yield Mistake(f"{table}.{key}", message)
    for law in laws:
        if variability == "field" and (law.distribution != "lognormal" or law.truncated):
            yield Mistake(f"{table}.modulus", "a random field needs a lognormal modulus, without min or max")
        elif not has_harmonic_average(law.variable()):
            message = (
                f"this {law.distribution} modulus comes so close to zero that 1/E has no variance to average; "
                'add a lower limit such as min = "0.5 MPa"'
            )
            yield Mistake(f"{table}.modulus", message)


def excesses(study: CollapseStudy) -> Iterator[Mistake]:
    if found := list(geometry_checks.of_the_mesh(study)):
        yield from found
        return
    per_sample = 4 + 2 * len(study.pipe.wall) + sum(part.random for part in slices_of(study))
    if study.reliability.samples * per_sample > MOST_STORED_VALUES:
        message = f"with these walls and strata the limit is {MOST_STORED_VALUES // per_sample:,} samples"
        yield Mistake("reliability.samples", message)
