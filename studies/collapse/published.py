"""Tables 7 and 1 of Pichugin and Vynnykov (2017), recomputed from the bundled examples."""

from math import hypot

from studies.collapse.results import CollapseDesign
from studies.collapse.run import run
from studies.collapse.schema import CollapseStudy
from studies.collapse.solve import solve
from studies.comparison import Comparison, ComparisonRow
from studies.run_options import RunOptions

_WIDTH = {"model.effective_width": "10 m"}
"""The paper's model is plane, so it is set beside ours with a fixed width and not with one matched to 3D."""

# Settlement at the centre and its std, and far away, in mm; stress and its std in MPa; β; Q.
_TABLE_7: dict[str, dict[int, tuple[float | None, ...]]] = {
    "kherson": {10: (340, 29, 67, 363.9, 56.9, 2.39, 8.2e-3), 30: (311, 24.8, 59, None, 24.6, 4.73, 1.0e-6)},
    "poltava": {10: (115.9, 35, 39, 258.2, 67.1, 3.70, 4.4e-4), 17: (110, 33.2, 39, 207.7, 50.8, 4.87, 5.5e-7)},
}

# Tension and compression in MPa and the pipe's settlement in mm, with walls of 10 and 20 mm.
_TABLE_1: dict[str, list[tuple[float, float, float]]] = {
    "bonded": [(169, 195, 284), (129, 145, 288)],
    "frictional": [(142, 147, 421), (121, 121, 296)],
    "frictionless": [(155, 143, 422), (128, 127, 411)],
}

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


def _contact_trends() -> Comparison:
    study = CollapseStudy.from_example("poltava-contact").vary(_WIDTH, wall=["10 mm", "20 mm"])
    ours: dict[str, list[tuple[float, float, float]]] = {}
    for contact in _TABLE_1:
        designs = solve(study.vary({"model.contact": contact}), RunOptions()).designs
        ours[contact] = [(d.differential_stress.max, -d.differential_stress.min, d.pipe_settlement) for d in designs]
    rows = []

    def compare(case: str, top: tuple[str, int], bottom: tuple[str, int], reasons: tuple[str, ...]) -> None:
        for i, reason in enumerate(reasons):
            printed, value = (table[top[0]][top[1]][i] / table[bottom[0]][bottom[1]][i] for table in (_TABLE_1, ours))
            name = ("Tension", "Compression", "Pipe settlement")[i]
            rows.append(
                ComparisonRow(case=case, quantity=name, unit="ratio", printed=printed, ours=value, reason=reason)
            )

    for contact in ("frictional", "frictionless"):
        compare(f"{contact.title()} over bonded, 10 mm", (contact, 0), ("bonded", 0), ("relief", "relief", "hanging"))
    for contact in _TABLE_1:
        compare(f"20 mm over 10 mm, {contact}", (contact, 1), (contact, 0), ("wall", "wall"))
    summary = (
        "Only trends can be compared: the paper does not describe the site of its table 1, so ours is the example "
        'poltava-contact, with assumed strengths. Its "contact is absent" is set beside frictionless.'
    )
    source = "Pichugin and Vynnykov (2017), table 1: kinds of contact"
    return Comparison(source=source, summary=summary, rows=tuple(rows), reasons=_CONTACT_REASONS)


def _rows(case: str, printed: tuple[float | None, ...], design: CollapseDesign) -> list[ComparisonRow]:
    centre, scatter, far, stress, stress_std, beta, q = printed
    solved, normal = design.mean_values, design.fits[0]
    magnitudes = abs(solved.operating_stress) + max(solved.differential_stress.max, -solved.differential_stress.min)
    implied = (490 - stress) / hypot(49, stress_std) if stress and stress_std else None
    rows = (
        ("Settlement, centre", "mm", centre, solved.ground_settlement.centre * 1e3, "geometry"),
        ("Settlement, far", "mm", far, solved.ground_settlement.far * 1e3, "far"),
        ("Settlement, std", "mm", scatter, design.settlement.std * 1e3, "scatter"),
        ("Stress, mean", "MPa", stress, design.stress.mean / 1e6, "signs"),
        ("Stress, magnitudes added", "MPa", stress, magnitudes / 1e6, "signs"),
        ("Stress, std", "MPa", stress_std, design.stress.std / 1e6, "scatter"),
        ("β, normal fit", "", beta, normal.beta, "beta"),
        ("β, from the paper's stresses", "", beta, implied, "beta"),
        ("Q, normal fit", "", q, normal.probability, "tail"),
        ("Q, direct", "", q, design.failure.probability, "tail"),
    )
    return [ComparisonRow(case=case, quantity=n, unit=u, printed=p, ours=o, reason=r) for n, u, p, o, r in rows]
