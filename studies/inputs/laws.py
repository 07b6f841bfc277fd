"""A quantity that is either fixed or a distribution."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import exp, expm1, inf, sqrt
from typing import Any, Self

from montecarlo.predictive import Predictive
from montecarlo.variables import FAMILIES, Fixed, Truncated, Variable, from_moments, moments
from studies.inputs.errors import InputError, Mistake, suggestion
from studies.inputs.tables.reading import TableReading
from studies.inputs.values import Choice, Count, Number, Quantity, Reader, attempt

FAMILY = Choice(*FAMILIES, "fixed", log_normal="lognormal", gaussian="normal")
_KEYS = ("distribution", "mean", "std", "cov", "median", "log_std", "min", "max", "value", "sample_size", "table")
_MOST_COV = 5.0


@dataclass(frozen=True)
class Law:
    """`mean` and `std` are those of the variable itself, before `min` and `max` cut it."""

    distribution: str
    mean: float
    std: float = 0.0
    min: float | None = None
    max: float | None = None
    sample_size: int | None = None
    """How many tests the mean and std come from."""
    table: str | None = None
    """The name and checksum of the table that they were taken from, and any warnings from reading it."""
    notes: tuple[str, ...] = ()
    reading: TableReading | None = None
    """What was understood of that table."""
    group: str | None = None
    """The label of its tests that were taken, such as their stratum or their grade."""

    @property
    def random(self) -> bool:
        return self.std > 0

    @property
    def truncated(self) -> bool:
        return self.min is not None or self.max is not None

    def variable(self) -> Variable:
        if not self.random:
            return Fixed(self.mean)
        return self._cut(from_moments(self.distribution, self.mean, self.std))

    def _cut(self, variable: Variable) -> Variable:
        if not self.truncated:
            return variable
        return Truncated(variable, -inf if self.min is None else self.min, inf if self.max is None else self.max)

    def expected(self) -> float:
        """The mean after truncation."""
        return self.moments()[0]

    def moments(self) -> tuple[float, float]:
        """The mean and standard deviation after truncation."""
        return moments(self.variable()) if self.truncated else (self.mean, self.std)

    def as_fitted(self) -> "Law":
        """With no doubt about its mean and spread."""
        return self

    def times(self, factor: float) -> Self:
        """This variable times a positive factor."""
        low, high = (None if end is None else factor * end for end in (self.min, self.max))
        return replace(self, mean=factor * self.mean, std=factor * self.std, min=low, max=high)

    def scaled(self, factor: float, unit: str) -> str | dict[str, str | int]:
        """This variable times a factor, as a study file would give it. `unit` names the SI unit."""
        if not self.random or factor == 0:
            return f"{self.mean * factor:.14e} {unit}"
        sizes = {"mean": self.mean, "std": self.std, "min": self.min, "max": self.max}
        table = {key: f"{size * factor:.14e} {unit}" for key, size in sizes.items() if size is not None}
        tests = {"sample_size": self.sample_size} if self.sample_size else {}
        return {"distribution": self.distribution, **table, **tests}


@dataclass(frozen=True)
class PredictiveLaw(Law):
    """A tested law with the doubt that its few tests leave. Its moments are still the fitted ones."""

    family: str = ""
    tests: int = 0

    @classmethod
    def of(cls, law: Law, tests: int) -> Self:
        return cls("predictive", law.mean, law.std, law.min, law.max, family=law.distribution, tests=tests)

    def as_fitted(self) -> Law:
        return Law(self.family, self.mean, self.std, self.min, self.max)

    def variable(self) -> Variable:
        return self._cut(Predictive(from_moments(self.family, self.mean, self.std), self.tests))

    def moments(self) -> tuple[float, float]:
        return self.as_fitted().moments()


@dataclass(frozen=True)
class ListedLaw(ABC):
    """One of a list of laws under one key, such as the modulus in one band of pressure."""

    law: Law

    @abstractmethod
    def entry(self, law: Law) -> dict[str, Any]:
        """As a study file would give it, with another law."""


def laws_in(value: object) -> list[Law]:
    """Those of one value of a study: it is a law, or a list whose entries each hold one, or has none."""
    entries = value if isinstance(value, tuple) else (value,)
    return [entry if isinstance(entry, Law) else entry.law for entry in entries if isinstance(entry, Law | ListedLaw)]


def with_each_law(value: Any, change: Callable[[Law], Law]) -> Any:
    """A value of a study that has laws, with each of them changed."""
    if isinstance(value, Law):
        return change(value)
    return tuple(replace(entry, law=change(entry.law)) for entry in value)


@dataclass(frozen=True)
class Distribution(Reader):
    """A fixed quantity, or a table that gives its distribution."""

    quantity: Quantity
    other_keys: tuple[str, ...] = ()
    """Keys of the same table that someone else reads."""

    @property
    def sample(self) -> str:
        return f'{self.quantity.sample} or {{ distribution = "normal", mean = {self.quantity.sample}, cov = 0.1 }}'

    def text(self, value: Law) -> str:
        def text(size: float) -> str:
            return f"{size / self.quantity.factor:.6g} {self.quantity.unit}"

        if not value.random:
            return text(value.mean)
        limits = [f", {name} {text(x)}" for name, x in (("min", value.min), ("max", value.max)) if x is not None]
        source = f", from {value.sample_size} tests" if value.sample_size else ""
        source += f" in {value.table}" if value.table else ""
        return f"{value.distribution}, mean {text(value.mean)}, std {text(value.std)}" + "".join(limits) + source

    def read(self, value: Any) -> Law:
        if not isinstance(value, dict):
            return Law("fixed", self.quantity.read(value))
        given = self._entries(value)
        size = given.pop("sample_size", None)
        family = given.pop("distribution", "fixed" if given.keys() <= {"mean", "value"} else None)
        if family is None:
            raise InputError([Mistake("distribution", f"is missing; choose from {', '.join(FAMILIES)}")])
        low, high = given.pop("min", None), given.pop("max", None)
        if low is not None and high is not None and low >= high:
            raise InputError([Mistake("min", "must be below max")])
        if family == "uniform" and not given and low is not None and high is not None:
            law = Law(family, (low + high) / 2, (high - low) / sqrt(12))
        else:
            law = Law(family, *_mean_and_std(family, given), low, high)
        return _checked(replace(law, sample_size=size))

    def _entries(self, table: dict[str, Any]) -> dict[str, Any]:
        quantity = self.quantity
        span = quantity.high - quantity.low
        readers: dict[str, Reader] = {
            "distribution": FAMILY,
            "std": replace(quantity, low=0, high=span),
            "sample_size": Count(24, 3, 10**9),
            "cov": Number(0.1, 0, _MOST_COV),
            "log_std": Number(0.5, 0, 1.8),
            "min": replace(quantity, low=min(0, quantity.low)),
        }
        mistakes: list[Mistake] = []
        given = {}
        for key, entry in table.items():
            if key in _KEYS:
                given[key] = attempt(readers.get(key, quantity), entry, key, mistakes)
            elif key not in self.other_keys:
                mistakes.append(Mistake(key, f"unknown key; {suggestion(key, _KEYS + self.other_keys)}"))
        if mistakes:
            raise InputError(mistakes)
        return given


def as_written(reader: Reader, value: Any) -> Any:
    """A value of a study that has laws, as a study file would give it."""
    if isinstance(reader, Distribution):
        return value.scaled(1, reader.quantity.dimension.si)
    return [listed.entry(listed.law) for listed in value]


def _mean_and_std(family: str, given: dict[str, float]) -> tuple[float, float]:
    keys = set(given)
    if family == "fixed":
        if keys not in ({"value"}, {"mean"}):
            raise ValueError("give a fixed value as `value` alone, or name a distribution")
        return given.popitem()[1], 0.0
    if keys == {"mean", "std"}:
        return given["mean"], given["std"]
    if keys == {"mean", "cov"}:
        return given["mean"], float(f"{given['cov'] * abs(given['mean']):.14g}")
    if keys == {"mean"} and family == "exponential":
        return given["mean"], abs(given["mean"])
    if keys == {"median", "log_std"} and family == "lognormal":
        mean = given["median"] * exp(given["log_std"] ** 2 / 2)
        return mean, abs(mean) * sqrt(expm1(given["log_std"] ** 2))
    other = {"lognormal": ", or median with log_std", "uniform": ", or min with max", "exponential": ", or mean alone"}
    raise ValueError(
        f"a {family} distribution takes mean with either std or cov{other.get(family, '')}; "
        f"found {', '.join(given) or 'none of them'}"
    )


def _checked(law: Law) -> Law:
    if law.std <= 1e-9 * abs(law.mean):
        if not (law.min or -inf) <= law.mean <= (law.max or inf):
            raise ValueError("the mean lies outside min and max, and there is no scatter")
        return Law("fixed", law.mean)
    if law.distribution in ("lognormal", "weibull", "gamma"):
        if law.mean <= 0:
            raise InputError([Mistake("mean", f"must be positive for a {law.distribution} distribution")])
        if law.std > _MOST_COV * law.mean:
            raise InputError([Mistake("std", f"is over {_MOST_COV:g} times the mean; check its unit")])
    variable = law.variable()
    if isinstance(variable, Truncated) and not variable.mass > 1e-6:
        raise ValueError("min and max cut away nearly all of the distribution; check them and their units")
    return law
