"""Values of a collapse study that do not fit together, and the limits on its size."""

from collections.abc import Iterator
from math import tan

from montecarlo.averaging import has_harmonic_average
from montecarlo.variables import cdf
from studies.collapse.ground import MOST_CELLS, grid_of, slices_of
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
    thicknesses = [draft[f"{row}.thickness"] for row in draft.rows("strata")]
    depth = sum(thicknesses) if thicknesses and all(thicknesses) else None
    yield from _pipe_in_ground(draft, depth)
    yield from _zone_in_model(draft, depth)
    if draft["model.variability"] == "averaged":
        for row in draft.rows("strata"):
            yield from _can_be_averaged(draft, f"{row}.saturated")


def _capacities(draft: Draft) -> Iterator[Mistake]:
    states = draft["limits.states"]
    for state in STATES[2:] if states else ():
        given = draft.raw(f"limits.{state}") is not None
        if state in states and not given:
            example = "300 mm" if state == "settlement" else "0.5 %"
            yield Mistake(f"limits.{state}", f'is missing, and limits.states names it; add {state} = "{example}"')
        elif given and state not in states:
            yield Mistake(f"limits.{state}", f'would not be checked; add "{state}" to limits.states, or remove it')


def _pipe_in_ground(draft: Draft, depth: float | None) -> Iterator[Mistake]:
    axis, radius = draft["pipe.axis_depth"], (draft["pipe.diameter"] or 0) / 2
    if axis and axis < radius:
        message = f"at {axis:g} m the pipe stands out of the ground; give at least its radius, {radius:g} m"
        yield Mistake("pipe.axis_depth", message)
    elif axis and depth and axis + radius > depth:
        message = f"at {axis:g} m the pipe reaches below the strata, which end at {depth:g} m; raise it or add strata"
        yield Mistake("pipe.axis_depth", message)


def _zone_in_model(draft: Draft, depth: float | None) -> Iterator[Mistake]:
    soaked, length = draft["soaking.length"], draft["model.length"]
    if soaked and soaked.random and cdf(soaked.variable(), 0.0) > 0.01:
        yield Mistake("soaking.length", 'is negative more than 1% of the time; add a lower limit such as min = "1 m"')
    if soaked and length:
        widest = soaked.expected() + 2 * (depth or 0) * tan(draft["soaking.spread_angle"] or 0)
        if widest >= length - 0.01:
            message = (
                f"the soaked zone spreads to {widest:.4g} m at the base, and model.length is only {length:g} m; "
                f"make model.length about {widest + 15 * (depth or 10):.0f} m, or shorten the zone"
            )
            yield Mistake("soaking.length", message)


def _can_be_averaged(draft: Draft, table: str) -> Iterator[Mistake]:
    laws = [band.law for band in draft[f"{table}.modulus"] or () if band.law.random]
    if laws and draft.raw(f"{table}.vertical_scale") is None:
        message = 'is missing, and variability = "averaged" needs it; add it, such as vertical_scale = "1 m"'
        yield Mistake(f"{table}.vertical_scale", message)
    for law in laws:
        if not has_harmonic_average(law.variable()):
            message = (
                f"this {law.distribution} modulus comes so close to zero that 1/E has no variance to average; "
                'add a lower limit such as min = "0.5 MPa"'
            )
            yield Mistake(f"{table}.modulus", message)


def excesses(study: CollapseStudy) -> Iterator[Mistake]:
    cells = grid_of(study).cell_count
    if cells > MOST_CELLS:
        message = (
            f"the mesh would have {cells:,} cells, and the limit is {MOST_CELLS:,}; "
            "lower model.refinement, or merge strata or bands"
        )
        yield Mistake("model.refinement", message)
    per_sample = 4 + 2 * len(study.pipe.wall) + sum(part.random for part in slices_of(study))
    if study.reliability.samples * per_sample > MOST_STORED_VALUES:
        message = f"with these walls and strata the limit is {MOST_STORED_VALUES // per_sample:,} samples"
        yield Mistake("reliability.samples", message)
