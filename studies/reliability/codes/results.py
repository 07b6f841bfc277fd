"""A code check as every result gives it."""

from collections.abc import Sequence

from studies.reliability.doubts import Doubt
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

    def sentence(self) -> str:
        """With its figures."""
        what = f"{self.name} ({self.clause})"
        if self.value is None:
            return f"{what} cannot be found: the elastic pipe has no stable shape."
        scale, unit = (1e3, "mm") if self.unit == "m" else (1e-6, "MPa")
        return f"{what} is {self.value * scale:.5g} {unit}, against a limit of {self.limit * scale:.5g} {unit}."


def doubts_from(checks: Sequence[CodeCheck]) -> list[Doubt]:
    """One for all that fail, or none."""
    failed = [check.sentence() for check in checks if not check.passes]
    return [Doubt("code_check", 1.0, " ".join(failed))] if failed else []
