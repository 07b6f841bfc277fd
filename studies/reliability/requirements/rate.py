"""From Q given that the ground moves, to failures per km and year."""

from studies.reliability.doubts import Doubt
from studies.reliability.failure import Verdict
from studies.reliability.ordering.rates import PER_KM_YEAR
from studies.reliability.requirements.results import FailureRate
from studies.reliability.verdicts import Judgement


def failure_rate(judgement: Judgement, frequency: float, target: float | None) -> tuple[FailureRate, list[Doubt]]:
    """`frequency` and `target` are in 1/(m·s). A rate that is not shown to meet its target is a doubt."""
    if_moved = judgement.if_moved or judgement
    per_km_year, allowed = frequency / PER_KM_YEAR, target and target / PER_KM_YEAR
    low, high = (per_km_year * end for end in if_moved.failure.interval)
    at_worst = per_km_year * if_moved.at_worst.interval[1]
    verdict: Verdict | None = None
    doubts = []
    if allowed:
        verdict = "meets" if at_worst <= allowed else "fails" if low > allowed else "undecided"
        detail = f"It may be as high as {at_worst:.2e} per km-year, against {allowed:.3g} per km-year."
        doubts = [Doubt("failure_rate", 1.0, detail)] * (verdict != "meets")
    rate = FailureRate(
        frequency=float(f"{per_km_year:.12g}"),
        per_km_year=per_km_year * if_moved.failure.probability,
        interval=(low, high),
        target=allowed and float(f"{allowed:.12g}"),
        verdict=verdict,
    )
    return rate, doubts
