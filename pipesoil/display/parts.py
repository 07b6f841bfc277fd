"""How a result is shown. Each kind supplies a View; the terminal, the report and the run folder use it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from studies.results import Result


@dataclass(frozen=True)
class TextTable:
    """A table of finished text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    left: int = 1
    """How many leading columns hold words; the others are set flush right."""


@dataclass(frozen=True)
class Picture:
    name: str
    png: bytes
    caption: str


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Chapter:
    title: str
    parts: Sequence[str | TextTable | Picture | Listing]


class View(ABC):
    """Each subclass narrows `result` to the class that it shows."""

    def __init__(self, result: "Result") -> None:
        self.result = result

    @abstractmethod
    def headline(self) -> str:
        """The answer in a sentence or two."""

    def status(self) -> str:
        """meets, fails or undecided, as the headline has it; empty where there is no target."""
        return ""

    def reservations(self) -> Sequence[str]:
        """Every reservation of the result. They stand under the headline."""
        return ()

    def other_warnings(self) -> list[str]:
        """The warnings that are not shown as reservations."""
        shown = set(self.reservations())
        return [warning for warning in self.result.warnings if warning not in shown]

    def worded(self, sentence: str) -> str:
        """Text of the result, such as an assumption or the value of an input, as it is to be shown."""
        return sentence

    def listing(self) -> str:
        """Text for the user to copy."""
        return ""

    def reproduction(self) -> str:
        return f"To reproduce this, run `pipesoil {self.result.command} study.toml` on the file beside the report, with"

    def meets_target(self) -> bool:
        """What --require-target asks."""
        return self.status() == "meets"

    @abstractmethod
    def summary(self) -> list[TextTable]:
        """For the terminal. The report opens with the first."""

    def opening(self) -> Iterator[Chapter]:
        """What the report shows first, under the verdict."""
        return iter(())

    @abstractmethod
    def chapters(self) -> Iterator[Chapter]:
        """The body of the report."""

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """summary.csv, in SI units."""

    def write_fields(self, folder: Path) -> None:
        """Any further files of the run folder."""
        return None
