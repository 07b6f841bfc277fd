"""The soaked length as a study gives it: fixed, random, or the worst in a range."""

from dataclasses import dataclass
from typing import Any

from studies.inputs import units
from studies.inputs.errors import InputError, Mistake, shown
from studies.inputs.laws import Law
from studies.inputs.values import Quantity, Several, attempt
from studies.laboratory.groups import PressureRange
from studies.laboratory.laws import Uncertain

SOAKED_LENGTH = Quantity(units.LENGTH, "50 m", 0.1, 100_000)

_RANGE = '{ worst_of = ["2 m", "100 m"] }'


@dataclass(frozen=True)
class WorstOf:
    """Whichever length gives a wall its highest Q."""

    worst_of: tuple[float, float] | None
    """The shortest and the longest, in m; None for every length that the model can hold."""


@dataclass(frozen=True)
class SoakedLength(Uncertain):
    quantity: Quantity = SOAKED_LENGTH

    @property
    def sample(self) -> str:
        return f'{SOAKED_LENGTH.sample} or "worst"'

    def text(self, value: Law | WorstOf) -> str:
        if isinstance(value, Law):
            return super().text(value)
        return "the worst from {} to {}".format(*map(SOAKED_LENGTH.text, value.worst_of)) if value.worst_of else "worst"

    def read(self, value: Any, band: PressureRange | None = None) -> Any:
        """A `Law` or a `WorstOf`."""
        if isinstance(value, str) and value.strip().lower() == "worst":
            return WorstOf(None)
        if isinstance(value, list) or (isinstance(value, str) and "worst" in value.lower()):
            raise ValueError(f'{shown(value)} is not allowed; give one length, "worst", or a range as {_RANGE}')
        if isinstance(value, dict) and any("worst" in key.lower() for key in value):
            return WorstOf(_range(value))
        return super().read(value, band)


def _range(table: dict[str, Any]) -> tuple[float, float]:
    if others := [key for key in table if key != "worst_of"]:
        raise InputError(Mistake(key, f"does not belong here; write {_RANGE}") for key in others)
    ends = table["worst_of"]
    if not isinstance(ends, list) or len(ends) != 2:
        found = "the range is empty" if ends == [] else "a range needs two lengths"
        raise InputError([Mistake("worst_of", f"{found}; give its shortest and its longest length, as in {_RANGE}")])
    mistakes: list[Mistake] = []
    lengths = attempt(Several(SOAKED_LENGTH, most=2), ends, "worst_of", mistakes)
    if lengths and lengths[0] == lengths[1]:
        mistakes.append(Mistake("worst_of", f"the range is empty; for one length, write length = {shown(ends[0])}"))
    elif lengths and lengths[0] > lengths[1]:
        mistakes.append(Mistake("worst_of", "the range is reversed; give the shorter length first"))
    if mistakes:
        raise InputError(mistakes)
    return lengths[0], lengths[1]
