"""A code check as every result gives it."""

from studies.results import Record


class CodeCheck(Record):
    """One check of one wall, in the load case and the fibre that come nearest to its limit."""

    name: str
    clause: str
    """Such as "after B31.8 833.4"."""
    value: float | None
    """None where the elastic pipe has no solution. The check then fails."""
    limit: float
    passes: bool
    unit: str = "Pa"
    case: str = ""
    """That load case and fibre, in words."""
    working: tuple[str, ...] = ()
    """Each formula, with the numbers put in."""

    @property
    def utilisation(self) -> float:
        return self.value / self.limit if self.value is not None and self.limit > 0 else float("inf")
