"""What every result has in common. All numbers are SI."""

import hashlib
import json
import platform
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, PrivateAttr

from montecarlo.estimates import Estimate, reliability_index
from studies.schema import FORMAT, Study

Verdict = Literal["meets", "fails", "undecided"]

Progress = Callable[[str, int, int], None]
"""Told the name of a stage, how much of it is done, and its size."""


def no_progress(stage: str, done: int, total: int) -> None:
    return None


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Failure(Record):
    probability: float
    beta: float | None
    """−Φ⁻¹(probability); None where the probability is 0 or 1."""
    interval: tuple[float, float]
    """95% where Q is sampled; else the bounds that the assumptions describe. It leaves out the model's error."""
    cov: float | None
    """None when no failure was found."""
    method: str
    calls: int
    diagnostics: dict[str, float] = {}

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        return cls(**{name: getattr(estimate, name) for name in cls.model_fields})

    @classmethod
    def unsampled(cls, probability: float, interval: tuple[float, float], method: str, calls: int = 1) -> Self:
        beta = reliability_index(probability)
        return cls(probability=probability, beta=beta, interval=interval, cov=0.0, method=method, calls=calls)

    def blended(self, share: float, otherwise: "Failure") -> "Failure":
        """The probability when this case has the chance `share`, and the other has the rest."""

        def mix(mine: float, theirs: float) -> float:
            return min(1.0, share * mine + (1 - share) * theirs)

        probability = mix(self.probability, otherwise.probability)
        errors = share * self.probability * (self.cov or 0), (1 - share) * otherwise.probability * (otherwise.cov or 0)
        changes = {
            "probability": probability,
            "beta": reliability_index(probability),
            "interval": tuple(map(mix, self.interval, otherwise.interval)),
            "cov": sum(errors) / probability if probability else None,
            "calls": self.calls + otherwise.calls,
        }
        return self.model_copy(update=changes)

    def verdict(self, target: float) -> Verdict:
        low, high = self.interval
        return "meets" if high <= target else "fails" if low > target else "undecided"


class Streamed(Mapping[str, np.ndarray]):
    """Arrays that can be had a few rows at a time, so that none need be whole in memory."""

    @abstractmethod
    def rows(self, name: str) -> int: ...

    @abstractmethod
    def pieces(self, name: str) -> Iterator[np.ndarray]: ...


class Result(Record):
    format: int = FORMAT
    kind: str
    command: str
    title: str
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    inputs: dict[str, Any]
    """The study with its defaults filled in."""
    versions: dict[str, str]

    _study: Study | None = PrivateAttr(None)
    _samples: Mapping[str, np.ndarray] = PrivateAttr(default_factory=dict)
    _details: Any = PrivateAttr(None)

    @classmethod
    def of(cls, study: Study, **values: Any) -> Self:
        inputs = study.model_dump(mode="json")
        result = cls(kind=study.kind, title=study.title, inputs=inputs, versions=versions(), **values)
        return result._with(study)

    def _with(self, study: Study, samples: Mapping[str, np.ndarray] | None = None, details: Any = None) -> Self:
        """Attach what is not part of result.json. `details` is what the kind's report draws."""
        self._study, self._samples, self._details = study, samples or {}, details
        return self

    @property
    def study(self) -> Any:
        if self._study is None:
            raise AttributeError("this result was read without its study")
        return self._study

    @property
    def samples(self) -> Mapping[str, np.ndarray]:
        """The arrays of samples.npz, by name."""
        return self._samples

    def to_dict(self) -> dict[str, Any]:
        values = self.model_dump(mode="json")
        last = {key: values.pop(key) for key in ("assumptions", "inputs", "versions")}
        return values | last

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__


@cache
def versions() -> dict[str, str]:
    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "not installed"

    names = ("pipesoil", "numpy", "scipy", "scikit-fem", "joblib")
    # Two checkouts may share a version number and still compute different numbers.
    root = Path(__file__).parents[1]
    files = sorted(
        path for package in ("fem", "meshes", "montecarlo", "studies") for path in root.glob(f"{package}/**/*.py")
    )
    source = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]
    return {name: version(name) for name in names} | {"python": platform.python_version(), "source": source}
