"""Values of a collapse study that do not fit together. None of these checks needs a mesh."""

from collections.abc import Iterator
from math import tan

from montecarlo.random_fields.harmonic_average import has_harmonic_average
from montecarlo.variables import cdf
from studies.collapse.soaked_length import WorstOf
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft


def conflicts(draft: Draft) -> Iterator[Mistake]:
    yield from _geometry(draft)
    if isinstance(draft.raw("strata"), list) and draft.raw("model") is None and draft.raw("mesh") is None:
        yield Mistake("model", 'is missing; write a [model] table with a length, such as length = "300 m"')
    soaked = draft["soaking.length"]
    if isinstance(soaked, WorstOf):
        soaked = None
    variability = draft["model.variability"]
    if soaked and soaked.random and cdf(soaked.variable(), 0.0) > 0.01:
        yield Mistake("soaking.length", 'is negative more than 1% of the time; add a lower limit such as min = "1 m"')
    if soaked and soaked.random and variability == "field":
        yield Mistake("soaking.length", 'must be fixed with variability = "field"; run a study for each length')
    if variability in ("averaged", "field"):
        for row in draft.rows("strata"):
            yield from _can_vary(draft, f"{row}.saturated", variability)


def _can_vary(draft: Draft, table: str, variability: str) -> Iterator[Mistake]:
    """Whether a stratum's random moduli have the scales, and the kind of law, that fluctuating needs."""
    laws = [band.law for band in draft[f"{table}.modulus"] or () if band.law.random]
    needed = {"vertical_scale": "1 m"}
    if variability == "field":
        needed["horizontal_scale"] = "20 m"
    for key, example in needed.items():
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


def _geometry(draft: Draft) -> Iterator[Mistake]:
    """Whether the ground is given in one whole way, and whether the pipe and the soaked zone lie in it."""
    strata, boreholes = draft.rows("strata"), draft.rows("boreholes")
    if draft.raw("mesh") is not None:
        yield from _with_own_mesh(draft)
        return
    needed = [("pipe.axis_depth", "1.5 m"), ("model.length", "300 m")]
    if not boreholes:
        needed += [(f"{row}.thickness", "4.6 m") for row in strata]
    for key, example in needed:
        table, _, name = key.rpartition(".")
        if isinstance(draft.raw(table), dict) and draft.raw(key) is None:
            yield Mistake(key, f'is missing; add it, such as {name} = "{example}"')
    if boreholes:
        yield from _boreholes(draft, boreholes, len(strata))
        return
    thicknesses = [draft[f"{row}.thickness"] for row in strata]
    depth = sum(thicknesses) if thicknesses and all(thicknesses) else None
    yield from _pipe_in_ground(draft, "pipe.axis_depth", depth)
    yield from _zone_in_model(draft, depth, 0.0)


def _with_own_mesh(draft: Draft) -> Iterator[Mistake]:
    if draft["model.refinement"] not in (None, 1, 2, 4, 8):
        yield Mistake("model.refinement", "must be 1, 2, 4 or 8 with your own mesh, whose cells can only be halved")
    length = draft["soaking.length"]
    if isinstance(length, WorstOf):
        message = (
            "the worst zone cannot be sought on your own mesh, whose lines cannot follow the wetting fronts as they "
            "move; give one length, or describe the ground by strata or boreholes"
        )
        yield Mistake("soaking.length", message)
    elif length and length.random:
        yield Mistake("soaking.length", "must be fixed with your own mesh, which cannot follow a moving front")


def _boreholes(draft: Draft, rows: list[str], strata: int) -> Iterator[Mistake]:
    positions = [draft[f"{row}.position"] for row in rows]
    depths = []
    for i, row in enumerate(rows):
        thicknesses = draft[f"{row}.thicknesses"]
        if positions[i] is not None and positions[i] in positions[:i]:
            yield Mistake(f"{row}.position", "is that of an earlier borehole; each needs its own")
        if thicknesses and len(thicknesses) != strata:
            message = f'has {len(thicknesses)} entries for {strata} strata; give "0 m" for one that is absent'
            yield Mistake(f"{row}.thicknesses", message)
        elif thicknesses:
            depths.append(max(sum(thicknesses), 1e-9))
            own = f"{row}.axis_depth"
            yield from _pipe_in_ground(draft, own if draft.raw(own) else "pipe.axis_depth", depths[-1])
    if None not in positions:
        # A zone that is sought may lie where the ground is deepest.
        depth = (max if isinstance(draft["soaking.length"], WorstOf) else min)(depths, default=None)
        yield from _zone_in_model(draft, depth, (min(positions) + max(positions)) / 2)


def _pipe_in_ground(draft: Draft, key: str, depth: float | None) -> Iterator[Mistake]:
    """`key` is that of the axis's depth, and `depth` is that of all the strata in m, if it is known."""
    axis, radius = draft[key], (draft["pipe.diameter"] or 0) / 2
    if axis and axis < radius:
        yield Mistake(key, f"at {axis:g} m the pipe stands out of the ground; give at least its radius, {radius:g} m")
    elif axis and depth and axis + radius > depth:
        yield Mistake(key, f"at {axis:g} m the pipe reaches below the strata, {depth:g} m deep; raise it or add strata")


def _zone_in_model(draft: Draft, depth: float | None, middle: float) -> Iterator[Mistake]:
    """Whether the zone, at its widest at the base, stays clear of the ends of a model whose middle is at `middle`."""
    soaked, length, centre = draft["soaking.length"], draft["model.length"], draft["soaking.centre"]
    if isinstance(soaked, WorstOf) and draft.rows("boreholes") and not draft["soaking.fixed_centre"]:
        centre = None
    if soaked and length:
        widest = _longest(soaked) + 2 * (depth or 0) * tan(draft["soaking.spread_angle"] or 0)
        offset = 0.0 if centre is None else abs(centre - middle)
        if widest + 2 * offset >= length - 0.01:
            where = f", {offset:g} m from the model's middle at {middle:.10g} m" if offset else ""
            zone = "the longest soaked zone" if isinstance(soaked, WorstOf) else "the soaked zone"
            message = (
                f"{zone} spreads to {widest:.4g} m at the base{where}, and model.length is only {length:g} m; "
                f"make model.length about {widest + 2 * offset + 15 * (depth or 10):.0f} m, or change the zone"
            )
            yield Mistake("soaking.length" if widest >= length - 0.01 else "soaking.centre", message)


def _longest(soaked: Law | WorstOf) -> float:
    """The length in m that the model must hold. One that is to hold all that it can must hold a short one."""
    if isinstance(soaked, Law):
        return soaked.expected()
    return soaked.worst_of[1] if soaked.worst_of else 1.0
