"""The kinds of single value that a study file holds. Each is a pydantic annotation and its own parser."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from pydantic_core import core_schema

from studies.inputs.errors import InputError, Mistake, shown, suggestion
from studies.inputs.numbers import leading_number
from studies.inputs.units import Dimension, parse_quantity, unit_factor


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


class Reader(ABC):
    @abstractmethod
    def read(self, value: Any) -> Any:
        """The value in SI, or a ValueError that says what is allowed."""

    @property
    @abstractmethod
    def sample(self) -> str:
        """An example, as it would stand in a file."""

    def text(self, value: Any) -> str:
        """A value for a person to read."""
        return str(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


@dataclass(frozen=True)
class Quantity(Reader):
    """A number with its unit. The limits are in the unit of the example, which is also the one shown."""

    dimension: Dimension
    example: str
    low: float
    high: float

    @property
    def unit(self) -> str:
        return leading_number(self.example)[1]

    @property
    def factor(self) -> float:
        return unit_factor(self.unit, self.dimension)

    @property
    def sample(self) -> str:
        return f'"{self.example}"'

    def text(self, value: float) -> str:
        return f"{value / self.factor:.10g} {self.unit}"

    def unchecked(self, value: Any) -> float:
        if _is_number(value) and abs(value) < 1e300:
            raise ValueError(f'{shown(value)} has no unit; write it in quotes with one, such as "{value} {self.unit}"')
        if not isinstance(value, str):
            raise ValueError(f"{shown(value)} is not a {self.dimension.name}; write it like {self.sample}")
        try:
            return parse_quantity(value, self.dimension)
        except ValueError as error:
            raise ValueError(f"{shown(value)}: {error}. Example: {self.sample}") from None

    def read(self, value: Any) -> float:
        si = self.unchecked(value)
        if not self.low <= float(f"{si / self.factor:.12g}") <= self.high:
            sign = "it must be positive, and " if si <= 0 < self.low else ""
            raise ValueError(
                f"{shown(value)} is out of range; {sign}allowed are {self.low:g} to {self.high:g} {self.unit}"
            )
        return si


@dataclass(frozen=True)
class Number(Reader):
    """A number without a unit. `ends` says which limits are allowed themselves, as in [0, 0.5)."""

    example: float
    low: float
    high: float
    ends: str = "[]"

    @property
    def sample(self) -> str:
        return f"{self.example:g}"

    def text(self, value: float) -> str:
        return f"{value:g}"

    def read(self, value: Any) -> float:
        with_low, with_high = self.ends[0] == "[", self.ends[1] == "]"
        allowed = f"{'at least' if with_low else 'above'} {self.low:g} and "
        allowed += f"{'at most' if with_high else 'below'} {self.high:g}"
        if not _is_number(value):
            raise ValueError(f"{shown(value)} is not a number; write one without quotes, such as {self.sample}")
        number = float(value) if abs(value) < 1e300 else math.nan
        at_an_end = (with_low and number == self.low) or (with_high and number == self.high)
        if not (self.low < number < self.high or at_an_end):
            raise ValueError(f"{shown(value)} is out of range; it must be {allowed}, such as {self.sample}")
        return number


@dataclass(frozen=True)
class Count(Reader):
    example: int
    low: int
    high: int

    @property
    def sample(self) -> str:
        return str(self.example)

    def read(self, value: Any) -> int:
        whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
        if isinstance(value, bool) or not whole or not self.low <= value <= self.high:
            raise ValueError(f"{shown(value)} is not allowed; give a whole number from {self.low} to {self.high:,}")
        return int(value)


class Flag(Reader):
    sample = "true"

    def text(self, value: bool) -> str:
        return str(value).lower()

    def read(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValueError(f"{shown(value)} is not allowed; write true or false, without quotes")
        return value


@dataclass(frozen=True)
class OrAuto(Reader):
    quantity: Quantity
    sample = '"auto"'

    def text(self, value: Any) -> str:
        return "auto" if value == "auto" else self.quantity.text(value)

    def read(self, value: Any) -> Any:
        return "auto" if str(value).strip().lower() == "auto" else self.quantity.read(value)


@dataclass(frozen=True)
class Unit(Reader):
    """The name of a unit, read as its size in SI."""

    dimension: Dimension

    @property
    def sample(self) -> str:
        return f'"{self.dimension.si}"'

    def text(self, value: float) -> str:
        return f"{value:g} {self.dimension.si}"

    def read(self, value: Any) -> float:
        return float(f"{unit_factor(str(value), self.dimension):.14g}")


class Choice(Reader):
    """One of a few words, in any letter case."""

    def __init__(self, *words: str, **aliases: str) -> None:
        self.words, self.aliases = words, aliases

    @property
    def sample(self) -> str:
        return f'"{self.words[0]}"'

    def read(self, value: Any) -> str:
        word = "_".join(str(value).lower().replace("-", " ").split())
        word = self.aliases.get(word, word)
        if not isinstance(value, str) or word not in self.words:
            raise ValueError(f"{shown(value)} is not allowed; {suggestion(value, self.words)}")
        return word


@dataclass(frozen=True)
class Text(Reader):
    example: str
    longest: int = 300

    @property
    def sample(self) -> str:
        return f'"{self.example}"'

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.longest:
            raise ValueError(f"{shown(value)} is not allowed; give up to {self.longest} characters in quotes")
        return value


@dataclass(frozen=True)
class Several(Reader):
    """One value or a list of them, read as a tuple."""

    item: Reader
    most: int

    @property
    def sample(self) -> str:
        return f"[{self.item.sample}]"

    def text(self, value: tuple[Any, ...]) -> str:
        return "; ".join(map(self.item.text, value))

    def read(self, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            return (self.item.read(value),)
        if not 1 <= len(value) <= self.most:
            raise ValueError(f"the list has {len(value)} entries; give 1 to {self.most}, such as {self.sample}")
        mistakes: list[Mistake] = []
        items = tuple(attempt(self.item, entry, f"[{i}]", mistakes) for i, entry in enumerate(value))
        if mistakes:
            raise InputError(mistakes)
        return items


def under(key: str, error: ValueError) -> list[Mistake]:
    """A reader's error as mistakes at or below `key`."""
    inner = error.mistakes if isinstance(error, InputError) else [Mistake("", str(error))]
    return [Mistake(key + ("." if key and m.key[:1].isalpha() else "") + m.key, m.message) for m in inner]


def attempt(reader: Reader, value: Any, key: str, mistakes: list[Mistake]) -> Any:
    """The value read; or None, with what went wrong added to `mistakes`."""
    try:
        return reader.read(value)
    except ValueError as error:
        mistakes.extend(under(key, error))
        return None
