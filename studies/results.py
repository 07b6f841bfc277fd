"""What every result has in common. All numbers are SI."""

import hashlib
import json
import platform
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, PrivateAttr

from studies.inputs.presenting import has_presenter, presenter
from studies.inputs.study import FORMAT, Study
from studies.inputs.tables.reading import TableReading

if TYPE_CHECKING:
    from studies.inputs.presenting.foreign import DataFrame, Figure

T = TypeVar("T")


class Record(BaseModel):
    """A part of a result: it cannot be changed, and holds no NaN."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Streamed(Mapping[str, np.ndarray]):
    """Arrays that can be had a few rows at a time, so that none need be whole in memory."""

    @abstractmethod
    def rows(self, name: str) -> int: ...

    @abstractmethod
    def pieces(self, name: str) -> Iterator[np.ndarray]: ...


class Result(Record):
    """The outcome of a command. Its fields are the keys of result.json."""

    format: int = FORMAT
    kind: str
    command: str
    title: str
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    inputs: dict[str, Any]
    """The study with its defaults filled in."""
    versions: dict[str, str]
    readings: tuple[TableReading, ...] = ()
    """What was understood of each table that was read."""

    _study: Study | None = PrivateAttr(None)
    _samples: Mapping[str, np.ndarray] = PrivateAttr(default_factory=dict)
    _details: object = PrivateAttr(None)
    _computed: bool = PrivateAttr(False)
    _cases: tuple[Study, ...] = PrivateAttr(())

    @classmethod
    def of(
        cls, study: Study, samples: Mapping[str, np.ndarray] | None = None, details: object = None, **fields: Any
    ) -> Self:
        """A result that has just been computed. `details` is what its report draws, beyond result.json."""
        inputs = study.model_dump(mode="json")
        fields.setdefault("readings", study.table_readings())
        result = cls(kind=study.kind, title=study.title, inputs=inputs, versions=versions(), **fields)
        result._study, result._samples, result._details, result._computed = study, samples or {}, details, True
        return result

    def restored(self, study: Study, samples: Mapping[str, np.ndarray] | None) -> Self:
        """A result read from result.json, with the rest of its run folder."""
        result = self.model_copy()
        result._study, result._samples = study, samples or {}  # noqa: SLF001 - a copy of itself
        return result

    def with_cases(self, cases: Sequence[Study]) -> Self:
        """The result of a sweep, with the studies that its own only lists."""
        result = self.model_copy()
        result._cases = tuple(cases)  # noqa: SLF001 - a copy of itself
        return result

    def studies_shown(self) -> tuple[Study, ...]:
        """Those whose names and values its text may quote."""
        return self.study, *self._cases

    def own_fields(self) -> dict[str, Any]:
        """The fields that not every result has, for a richer result to start from."""
        return {key: value for key, value in self if key not in Result.model_fields}

    @property
    def computed(self) -> bool:
        """False for a result read from a folder, which lacks what a report draws."""
        return self._computed

    @property
    def study(self) -> Study:
        return self.study_as(Study)

    def study_as(self, schema: type[T]) -> T:
        """Each subclass narrows `study` with this."""
        if not isinstance(self._study, schema):
            raise AttributeError("this result was read without its study")
        return self._study

    @property
    def details(self) -> object:
        """What the report draws. It is not part of the supported interface."""
        return self._details

    def details_as(self, expected: type[T]) -> T:
        """Each subclass that has details narrows them with this."""
        if not isinstance(self._details, expected):
            raise AttributeError("a result read from a folder lacks what its report draws")
        return self._details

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

    def to_rows(self) -> list[dict[str, Any]]:
        """The rows of summary.csv, in SI units. Each has every column, with None for an empty cell."""
        return presenter().rows(self)

    def to_pandas(self) -> "DataFrame":
        """The rows of `to_rows`. Raises ImportError if pandas is not installed."""
        return presenter().data_frame(self)

    def figures(self) -> "dict[str, Figure]":
        """The report's figures by name, as new matplotlib figures in the report's units.

        A result read from a folder gives those that need no solve, and raises InputError if there are none.
        """
        return presenter().figures(self)

    def figure(self, name: str) -> "Figure":
        """One of `figures`. Raises InputError, which lists their names, if it has no such figure."""
        return presenter().figure(self, name)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r}>"

    def __str__(self) -> str:
        """What the command prints in a terminal."""
        return presenter().result_text(self) if self._study and has_presenter() else repr(self)

    def _repr_html_(self) -> str | None:
        return presenter().result_html(self) if self._study and has_presenter() else None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__


@cache
def versions() -> dict[str, str]:
    """Of all that decides the numbers."""

    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "not installed"

    names = ("pipesoil", "numpy", "scipy", "scikit-fem", "joblib", "numba")
    # Two checkouts may share a version number and still compute different numbers.
    root = Path(__file__).parents[1]
    files = sorted(
        path for package in ("fem", "meshes", "montecarlo", "studies") for path in root.glob(f"{package}/**/*.py")
    )
    source = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]
    return {name: version(name) for name in names} | {"python": platform.python_version(), "source": source}
