"""The failure rate of a line, as a result gives it."""

from studies.reliability.failure import Verdict
from studies.results import Record


class FailureRate(Record):
    """ν·Q, where the ground moves ν times per km and year, and Q is given that it moves. All are per km-year."""

    frequency: float
    per_km_year: float
    interval: tuple[float, float]
    """From that of Q."""
    target: float | None = None
    verdict: Verdict | None = None
    """With all that Q leaves out. None where there is no target."""
