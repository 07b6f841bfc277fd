"""The moduli of the specimens of one stratum over bands of pressure that they share."""

import itertools
from collections.abc import Sequence
from math import floor, log10

import numpy as np

from studies.laboratory.account import Account
from studies.laboratory.groups import FEWEST, Group, PressureRange
from studies.laboratory.oedometer.steps import SteppedCurve

_LEAST_RISE = 1.3
"""A last band is added only if it ends at this many times its start."""


def groups_of_steps(
    label: str, curves: Sequence[SteppedCurve], chosen: Sequence[float] | None, account: Account
) -> list[Group]:
    """For curves of one stratum and state. `chosen` has the edges of the bands, if the user gave them."""
    state, groups = curves[0].curve.state, []
    own_steps = sorted({step.pressure for curve in curves for step in curve.steps})
    loaded_alike = all(lower[1] <= upper[0] for lower, upper in itertools.pairwise(own_steps))
    bands = own_steps
    if chosen or not loaded_alike:
        edges = chosen or common_edges([(curve.pressures[0], curve.pressures[-1]) for curve in curves if curve.steps])
        bands = list(itertools.pairwise(edges))
        if not set(bands) <= set(own_steps):
            why = "as you chose" if chosen else "because the specimens have different load steps"
            shown = ", ".join(f"{edge / 1e3:g}" for edge in edges)
            account.did(f"{label}: each specimen's modulus is read off its curve between {shown} kPa, {why}.")
    for band in bands:
        moduli = [(curve.row_at(band[1]), curve.modulus(band)) for curve in curves if curve.spans(band)]
        if kept := [(row, modulus) for row, modulus in moduli if modulus]:
            groups.append(
                Group(label, state, band, np.array([modulus for _, modulus in kept]), [row for row, _ in kept])
            )
    return groups


def common_edges(ranges: Sequence[PressureRange]) -> list[float]:
    """Edges that double, as load steps do, over the pressures that enough specimens span.

    They are anchored at the highest pressure that all specimens reach, so that the bands below it have every one.
    Above it they go on while `FEWEST` specimens remain. No curve is extrapolated.
    """
    starts, tops = sorted(start for start, _ in ranges), sorted((top for _, top in ranges), reverse=True)
    enough = min(FEWEST, len(ranges))
    start = starts[-1] if starts[-1] * _LEAST_RISE < tops[-1] else starts[enough - 1]
    anchor, top = _rounded_down(tops[-1]), _rounded_down(tops[enough - 1])
    edges = [start]
    edge = anchor / 2
    while edge <= top:
        if edge > edges[-1] * _LEAST_RISE:
            edges.append(edge)
        edge *= 2
    if top > edges[-1] * _LEAST_RISE:
        edges.append(top)
    return edges


def _rounded_down(pressure: float) -> float:
    """To two digits."""
    digit = 10.0 ** (floor(log10(pressure)) - 1)
    return floor(pressure / digit + 1e-9) * digit
