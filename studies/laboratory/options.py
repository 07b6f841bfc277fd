"""What a user can state about a table: as options of `fit`, or as keys beside `table` in a study."""

import itertools
from dataclasses import dataclass, fields
from typing import Any, Self

from studies.inputs import units
from studies.inputs.attachments import File
from studies.inputs.errors import shown
from studies.inputs.study_tables import StudyTable
from studies.inputs.tables import LARGEST_TABLE, SUFFIXES
from studies.inputs.values import Choice, Number, Quantity, Reader, Several, Text

TABLE = File(SUFFIXES, LARGEST_TABLE)

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class TextByName(Reader):
    """A table of names from the user's file, each with a text. It is read as pairs, so that a study stays hashable."""

    example: str

    @property
    def sample(self) -> str:
        return f"{{ {self.example} }}"

    def text(self, value: Pairs) -> str:
        return "; ".join(f"{name} = {text}" for name, text in value)

    def read(self, value: Any) -> Pairs:
        if not isinstance(value, dict) or not value or not all(isinstance(text, str) for text in value.values()):
            raise ValueError(f"{shown(value)} is not allowed; write it like {self.sample}")
        return tuple(value.items())


@dataclass(frozen=True)
class Edges(Several):
    """Two or more rising values, which bound the ranges between them."""

    def read(self, value: Any) -> tuple[float, ...]:
        edges = super().read(value)
        if len(edges) < 2 or any(upper <= lower for lower, upper in itertools.pairwise(edges)):
            raise ValueError("give two or more rising values: the edges of the ranges")
        return edges


@dataclass(frozen=True)
class OrNever(Reader):
    quantity: Quantity
    sample = '"never"'

    def text(self, value: float | str) -> str:
        return value if isinstance(value, str) else self.quantity.text(value)

    def read(self, value: Any) -> float | str:
        return "never" if str(value).strip().lower() == "never" else self.quantity.read(value)


_PRESSURE = Quantity(units.STRESS, "200 kPa", 0, 1e6)
OPTIONS: dict[str, Reader] = {
    "column": Text("E"),
    "unit": Text("MPa"),
    "by": Text("stratum"),
    "sheet": Text("Sheet1"),
    "decimal": Choice(".", ",", point=".", comma=","),
    "poisson": Number(0.35, 0, 0.5, "[)"),
    "void_ratio": Choice("step", "initial"),
    "roles": TextByName('"Es" = "constrained_modulus"'),
    "labels": TextByName('"W" = "soaked"'),
    "state": Choice("soaked", "natural", saturated="soaked"),
    "missing": Several(Number(999.9, -1e300, 1e300), most=20),
    "ring_height": Quantity(units.LENGTH, "25 mm", 1, 1000),
    "flooded_at": OrNever(_PRESSURE),
    "restarts": Choice("specimens", "reloading"),
    "bands": Edges(_PRESSURE, most=13),
    "pool": Choice("geology", "soil", "description", "all"),
    "depths": Edges(Quantity(units.LENGTH, "4 m", 0, 1e4), most=51),
}


@dataclass(frozen=True)
class ReadingOptions:
    """In SI. None is an option that was not given."""

    column: str | None = None
    unit: str | None = None
    """Of the values, or of a curve's pressures, where the table states none."""
    by: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    poisson: float | None = None
    void_ratio: str | None = None
    roles: Pairs | None = None
    labels: Pairs | None = None
    state: str | None = None
    """Only tests in this state are taken, and those that do not say are taken to be in it."""
    missing: tuple[float, ...] | None = None
    """Numbers that stand for no value."""
    ring_height: float | None = None
    flooded_at: float | str | None = None
    restarts: str | None = None
    bands: tuple[float, ...] | None = None
    pool: str | None = None
    depths: tuple[float, ...] | None = None

    @classmethod
    def of(cls, keys: StudyTable) -> Self:
        """From those of its keys that were written in a table of a study."""
        return cls(**{key: getattr(keys, key) for key in OPTIONS if key in keys.model_fields_set})

    def given(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


def how_to_give(key: str, *values: str) -> str:
    """An option as `fit` and as a study would take it, for an error to end with. Several values make a list."""
    flags = " ".join(f'--{key.replace("_", "-")} "{value}"' for value in values)
    written = ", ".join(f'"{value}"' if key != "missing" else value for value in values)
    return f"{flags} (in a study, {key} = {f'[{written}]' if len(values) > 1 else written})"


def how_to_name(key: str, name: str, value: str) -> str:
    """The same for one entry of `roles` or of `labels`."""
    return f'--{key.removesuffix("s")} "{name}={value}" (in a study, {key} = {{ "{name}" = "{value}" }})'
