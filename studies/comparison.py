"""A published figure beside ours."""

from studies.results import Record


class ComparisonRow(Record):
    case: str
    quantity: str
    unit: str
    """The unit of both values: that of the publication, so they are not SI."""
    printed: float | None
    """None where the publication's figure is unreadable."""
    ours: float | None
    reason: str
    """The key, in the comparison's `reasons`, of the explanation for the gap."""


class Comparison(Record):
    source: str
    summary: str
    rows: tuple[ComparisonRow, ...]
    reasons: dict[str, str]
