"""The sections of Pichugin, Zyma and Vynnykov (2014) and of Pichugin and Vynnykov (2017, table 6), recomputed."""

from collections.abc import Iterator
from dataclasses import dataclass

from fem.beams.foundation import subgrade_coefficient, subgrade_stiffness
from studies.comparison import Comparison, ComparisonRow
from studies.winkler.results import WinklerDesign
from studies.winkler.run import run
from studies.winkler.schema import WinklerStudy

_COSINE: dict[str, object] = {
    "correlation": {"model": "damped_cosine", "alpha": "0.023 1/m", "theta": "0.911 1/m"},
    "section.heterogeneity": 1,
}
CASES: dict[str, tuple[str, dict[str, object]]] = {
    "2014, section 1": (
        "sand-2014",
        {"pipe.wall": "11.2 mm", "section.length": "1247 m", "section.load": "35.27 kN/m"},
    ),
    "2014, section 2": ("sand-2014", {}),
    "2017, exponential": ("sand-2017", {}),
    "2017, cosine": ("sand-2017", _COSINE),
}
"""Each case is a bundled example and the changes to it."""


@dataclass(frozen=True)
class _PrintedQuantity:
    unit: str
    values: tuple[float | None, ...]
    """In the order of `CASES`; None where the paper gives none."""
    reason_2014: str
    """The key in `_REASONS` for the gap from our value, in the cases of that year."""
    reason_2017: str


_PRINTED = {
    "Bending moment, std": _PrintedQuantity("kN·m", (159.4, 149.3, 58.6, 44.6), "inertia", "unexplained"),
    "Axial force, mean": _PrintedQuantity("kN", (4900, 4523, 3970, 3970), "agrees", "agrees"),
    "Axial force, std": _PrintedQuantity("kN", (1061, 932.9, 929, 929), "added", "carried"),
    "Effective frequency": _PrintedQuantity("1/m", (0.324, 0.334, 0.21, 0.707), "inertia", "unexplained"),
    "Bandwidth": _PrintedQuantity("", (1.957, 1.927, 1.708, 1.244), "inertia", "unexplained"),
    "γ₀": _PrintedQuantity("", (2.893, 3.409, 3.305, 2.49), "agrees", "slip"),
    "β": _PrintedQuantity("", (5.666, 5.396, 7.07, 7.13), "added", "unexplained"),
    "Q, the papers' formula": _PrintedQuantity("", (7.0e-6, 1.6e-4, 3.3e-9, 1.0e-8), "added", "unexplained"),
    "Q, conditional Rice": _PrintedQuantity("", (7.0e-6, 1.6e-4, 3.3e-9, 1.0e-8), "along", "along"),
    "Settlement, std": _PrintedQuantity("mm", (7.413, 7.464, None, None), "inertia", ""),
}
_REASONS = {
    "agrees": "The two agree.",
    "inertia": "The 2014 paper seems to take I = π·d³·t/8 on the inner diameter; we take the exact ring.",
    "added": "The 2014 paper adds the two standard deviations of N, not their squares, which lowers its β.",
    "carried": "The printed 929 kN does not follow from the paper's cooling of ± 1.74 K; it is near the 2014 figure.",
    "slip": "The printed γ₀ = 2.49 is a slip: its own frequency and bandwidth give 3.74, which gives its Q.",
    "unexplained": "We could not trace the 2017 moments, or the β and Q that follow from them.",
    "area": (
        "The paper's formula gives a pressure per settlement, which it uses as the stiffness per length. "
        "That is the diameter times as much: nearly the same for its 1.02 m pipe, but half for one of 0.5 m."
    ),
    "along": "The papers' formula lets strength, pressure and cooling vary along the pipe. They do not.",
}


def figures(design: WinklerDesign) -> list[float | None]:
    """Our values, in the order and the units of `_PRINTED`."""
    strength, force = design.strength, design.axial_force
    return [
        strength.std / 1e3,
        force.mean / 1e3,
        force.std / 1e3,
        strength.frequency,
        strength.bandwidth,
        strength.characteristic_maximum,
        strength.beta,
        strength.papers_probability,
        strength.failure.probability if strength.failure else None,
        design.settlement.std * 1e3,
    ]


def _section_rows() -> Iterator[ComparisonRow]:
    for index, (case, (example, changes)) in enumerate(CASES.items()):
        (design,) = run(WinklerStudy.from_example(example).vary(changes)).designs
        for (name, quantity), ours in zip(_PRINTED.items(), figures(design), strict=True):
            printed = quantity.values[index]
            reason = quantity.reason_2014 if case.startswith("2014") else quantity.reason_2017
            if printed is not None:
                yield ComparisonRow(
                    case=case, quantity=name, unit=quantity.unit, printed=printed, ours=ours, reason=reason
                )


def _foundation_rows() -> Iterator[ComparisonRow]:
    """The 2014 paper prints one number, and uses it as both the coefficient and the stiffness."""
    modulus, poisson, diameter = 8e6, 0.3, 1.02
    for name, unit, ours in (
        ("Subgrade coefficient", "kN/m³", subgrade_coefficient(modulus, poisson, diameter) / 1e3),
        ("Stiffness", "kN/m²", subgrade_stiffness(modulus, poisson, diameter) / 1e3),
    ):
        yield ComparisonRow(case="2014, table 1", quantity=name, unit=unit, printed=1044.55, ours=ours, reason="area")


def validate() -> list[Comparison]:
    rows = (*_section_rows(), *_foundation_rows())
    summary = (
        "The 2017 exponential spectrum, as printed, holds half of "
        "the load's variance, so that case is computed with a heterogeneity of 1/√2."
    )
    source = "Pichugin, Zyma and Vynnykov (2014), and Pichugin and Vynnykov (2017), table 6: pipes in sand"
    return [Comparison(source=source, summary=summary, rows=rows, reasons=_REASONS)]
