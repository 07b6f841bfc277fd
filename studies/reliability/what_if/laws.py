"""Another law, of the same mean and spread, for each input that governs the tail."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Generic, TypeVar

from studies.inputs.errors import InputError
from studies.inputs.laws import Law, as_written, laws_in, with_each_law
from studies.reliability.sampled.results import LikeliestFailure
from studies.reliability.sampled.schema import SampledStudy

S = TypeVar("S", bound=SampledStudy)

_GOVERNS = 0.1
"""The share of β² from which an input counts."""

_FAMILIES = {"operation": ("gumbel", "normal"), "steel": ("normal", "lognormal"), "limits": ("normal", "lognormal")}
_OF_THE_GROUND = ("lognormal", "gamma", "weibull")
"""By the table that the input stands in. The first that is not in use, and that the study accepts, is taken."""


@dataclass(frozen=True)
class Alternative(Generic[S]):
    """A study with another value at one key."""

    key: str
    value: float | str
    study: S


def other_laws(study: S, likeliest: LikeliestFailure | None) -> Iterator[Alternative[S]]:
    for driver in likeliest.drivers if likeliest else ():
        if driver.key and driver.importance >= _GOVERNS and (found := _other_law(study, driver.key)):
            yield found


@lru_cache(maxsize=16)
def _other_law(study: S, key: str) -> Alternative[S] | None:
    reader, value = next((reader, value) for name, reader, value in study.keyed_values() if name == key)
    in_use = {law.distribution for law in laws_in(value) if law.random}
    for family in _FAMILIES.get(key.partition(".")[0], _OF_THE_GROUND):
        if in_use != {family}:
            with suppress(InputError):
                varied = study.vary({key: as_written(reader, with_each_law(value, partial(_in_family, family)))})
                return Alternative(f"{key}.distribution", family, varied)
    return None


def _in_family(family: str, law: Law) -> Law:
    return replace(law, distribution=family) if law.random else law
