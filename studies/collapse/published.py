"""Tables 7 and 1 of Pichugin and Vynnykov (2017), recomputed from the bundled examples."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import hypot
from typing import NamedTuple

from studies.collapse.results import CollapseDesign
from studies.collapse.run import run
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import solve
from studies.comparison import Comparison, ComparisonRow
from studies.run_options import RunOptions

_WIDTH = {"model.effective_width": "10 m"}
"""The paper's model is plane, so it is set beside ours with a fixed width and not with one matched to 3D."""

_STRENGTH, _STRENGTH_STD = 490, 49
"""The paper's, in MPa."""


@dataclass(frozen=True)
class _Table7Row:
    """Settlements are in mm and stresses in MPa."""

    centre: float
    centre_std: float
    far: float
    stress: float | None
    """None where the print cannot be read."""
    stress_std: float
    beta: float
    probability: float


_TABLE_7 = {
    "kherson": {
        10: _Table7Row(340, 29, 67, 363.9, 56.9, 2.39, 8.2e-3),
        30: _Table7Row(311, 24.8, 59, None, 24.6, 4.73, 1.0e-6),
    },
    "poltava": {
        10: _Table7Row(115.9, 35, 39, 258.2, 67.1, 3.70, 4.4e-4),
        17: _Table7Row(110, 33.2, 39, 207.7, 50.8, 4.87, 5.5e-7),
    },
}
"""By site, and by wall in mm."""


class _Table1Row(NamedTuple):
    """Only ratios are compared, so the units may be the paper's MPa and mm, or SI."""

    tension: float
    compression: float
    pipe_settlement: float


_Table1Case = tuple[str, int]
"""The kind of contact, and the wall in mm."""

_TABLE_1 = {
    ("bonded", 10): _Table1Row(169, 195, 284),
    ("bonded", 20): _Table1Row(129, 145, 288),
    ("frictional", 10): _Table1Row(142, 147, 421),
    ("frictional", 20): _Table1Row(121, 121, 296),
    ("frictionless", 10): _Table1Row(155, 143, 422),
    ("frictionless", 20): _Table1Row(128, 127, 411),
}
_CONTACTS = "bonded", "frictional", "frictionless"
_TABLE_1_WALLS = 10, 20

_CONTACT_REASONS = {
    "relief": "Both find that slip and gaps relieve the pipe. By how much depends on the site and on its capacities.",
    "hanging": (
        "The paper's pipe sinks 420 mm where its ground sinks 285 mm. "
        "Ours rests on the ground at the centre, and cannot pass it without a bearing failure."
    ),
    "wall": "Both find that a thicker wall lowers the stress, and by far less than its thickness would suggest.",
}

_REASONS = {
    "geometry": (
        "The paper's figures are not available, so the soaked length, spread angle, pipe depth and a 10 m width of "
        "soil are our assumptions. Ours is the solve at mean moduli. The paper's settlement falls as the wall grows; "
        "a bonded pipe has little hold on the ground at the centre in our model."
    ),
    "far": (
        "Far from the zone the ground is a plain oedometric column, whose closed form our value reproduces from the "
        "paper's own soil tables. The printed value does not follow from them, and at Kherson it changes with the wall."
    ),
    "scatter": (
        "Ours is the scatter of the pipe's settlement, which follows the ground's. Settlement goes with 1/E, so the "
        "paper's own lognormal moduli give more scatter than it prints, at Kherson several times more."
    ),
    "signs": (
        "Our total stress keeps signs, so operating tension relieves the sagging fibre in compression. The paper "
        "seems to add magnitudes at mean moduli; the second row does the same and comes close. Our Monte Carlo mean "
        "also lies above our mean-value solve, because 1/E is convex."
    ),
    "beta": (
        "The printed β does not follow from the paper's own stresses and its strength of 490 ± 49 MPa; "
        "the second row is what they give."
    ),
    "tail": (
        "The paper reads Q from a normal law, with a β that its stresses do not give; and at Poltava, 10 mm, "
        "Φ(−3.70) is 1.1e-4, not the printed 4.4e-4. The stress has a heavy upper tail, which a normal fit misses, "
        "so the direct estimate is higher still for the thick walls."
    ),
}


def validate(options: RunOptions) -> list[Comparison]:
    rows, missed = [], []
    for site, cases in _TABLE_7.items():
        study = CollapseStudy.from_example(site).vary(_WIDTH)
        result = run(study.vary(wall=[f"{wall} mm" for wall in cases]), options)
        for (wall, printed), design in zip(cases.items(), result.designs, strict=True):
            rows += _rows(f"{site.title()}, {wall} mm", printed, design)
        missed.append(f"{wall} mm at {site.title()} gives {design.failure.probability:.1e}")
    summary = (
        f"We disagree with the paper's Q. It finds that its thicker walls reach 1e-6; here {' and '.join(missed)}. "
        "No input has been tuned to match it."
    )
    source = "Pichugin and Vynnykov (2017), Pipeline reliability level for the different collapsible strata, table 7"
    return [Comparison(source=source, summary=summary, rows=tuple(rows), reasons=_REASONS), _contact_trends()]


def _our_table_1() -> dict[_Table1Case, _Table1Row]:
    study = CollapseStudy.from_example("poltava-contact").vary(_WIDTH, wall=[f"{wall} mm" for wall in _TABLE_1_WALLS])
    table = {}
    for contact in _CONTACTS:
        designs = solve(study.vary({"model.contact": contact}), RunOptions()).designs
        for wall, design in zip(_TABLE_1_WALLS, designs, strict=True):
            stress = design.differential_stress
            table[contact, wall] = _Table1Row(stress.max, -stress.min, design.pipe_settlement)
    return table


def _contact_trends() -> Comparison:
    ours = _our_table_1()

    def ratios(case: str, of: _Table1Case, over: _Table1Case, reasons: tuple[str, ...]) -> Iterator[ComparisonRow]:
        """A row for each of the first quantities of `_Table1Row`, as many as there are reasons."""
        for i, reason in enumerate(reasons):
            yield ComparisonRow(
                case=case,
                quantity=("Tension", "Compression", "Pipe settlement")[i],
                unit="ratio",
                printed=_TABLE_1[of][i] / _TABLE_1[over][i],
                ours=ours[of][i] / ours[over][i],
                reason=reason,
            )

    rows: list[ComparisonRow] = []
    for contact in ("frictional", "frictionless"):
        case = f"{contact.title()} over bonded, 10 mm"
        rows += ratios(case, (contact, 10), ("bonded", 10), ("relief", "relief", "hanging"))
    for contact in _CONTACTS:
        rows += ratios(f"20 mm over 10 mm, {contact}", (contact, 20), (contact, 10), ("wall", "wall"))
    summary = (
        "Only trends can be compared: the paper does not describe the site of its table 1, so ours is the example "
        'poltava-contact, with assumed strengths. Its "contact is absent" is set beside frictionless.'
    )
    source = "Pichugin and Vynnykov (2017), table 1: kinds of contact"
    return Comparison(source=source, summary=summary, rows=tuple(rows), reasons=_CONTACT_REASONS)


def _rows(case: str, printed: _Table7Row, design: CollapseDesign) -> list[ComparisonRow]:
    solved = design.mean_values
    normal_fit = design.fits[0]
    magnitudes = abs(solved.operating_stress) + max(solved.differential_stress.max, -solved.differential_stress.min)
    implied_beta = (_STRENGTH - printed.stress) / hypot(_STRENGTH_STD, printed.stress_std) if printed.stress else None
    rows = (
        ("Settlement, centre", "mm", printed.centre, solved.ground_settlement.centre * 1e3, "geometry"),
        ("Settlement, far", "mm", printed.far, solved.ground_settlement.far * 1e3, "far"),
        ("Settlement, std", "mm", printed.centre_std, design.settlement.std * 1e3, "scatter"),
        ("Stress, mean", "MPa", printed.stress, design.stress.mean / 1e6, "signs"),
        ("Stress, magnitudes added", "MPa", printed.stress, magnitudes / 1e6, "signs"),
        ("Stress, std", "MPa", printed.stress_std, design.stress.std / 1e6, "scatter"),
        ("β, normal fit", "", printed.beta, normal_fit.beta, "beta"),
        ("β, from the paper's stresses", "", printed.beta, implied_beta, "beta"),
        ("Q, normal fit", "", printed.probability, normal_fit.probability, "tail"),
        ("Q, direct", "", printed.probability, design.failure.probability, "tail"),
    )
    return [
        ComparisonRow(case=case, quantity=quantity, unit=unit, printed=theirs, ours=ours, reason=reason)
        for quantity, unit, theirs, ours, reason in rows
    ]
