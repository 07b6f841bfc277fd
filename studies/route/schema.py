"""The study file of kind `route`."""

import hashlib
from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

from pydantic import Field

from studies.inputs import units
from studies.inputs.attachments import StudyFolder
from studies.inputs.errors import InputError, Mistake
from studies.inputs.study_tables import StudyTable
from studies.inputs.tables.reading import TableReading
from studies.inputs.toml_text import edited
from studies.inputs.values import Choice, Count, Quantity, Text
from studies.reliability.schema import PERIOD, WALL, Goal, LineStudy, PipeStudy
from studies.route.references import StudyFile, check_limits, reading_route


class RouteSection(StudyTable):
    study: Annotated[LineStudy, StudyFile()]
    name: Annotated[str, Text("River crossing")] = ""
    wall: Annotated[float, WALL] | None = None
    length: Annotated[float, Quantity(units.LENGTH, "2 km", 1e-6, 1e5)] | None = None
    """Where Q depends on a length, this takes its place. Otherwise it only places the section."""
    count: Annotated[int, Count(3, 1, 10**9)] = 1

    @property
    def label(self) -> str:
        return self.name or self.study.title or self.study.kind

    def resolved(self) -> LineStudy:
        """The study of one of its `count` parts."""
        key = self.study.length_key
        changes = {"pipe.wall": f"{self.wall:.12e} m"} if self.wall else {}
        changes |= {key: f"{self.length / self.count:.12e} m"} if key and self.length else {}
        return self.study.vary(changes) if changes else self.study

    def extent(self) -> float:
        return self.length or self.count * self.study.extent()


class RouteStudy(LineStudy):
    """Sections of any kind, in series along a line."""

    kind: Annotated[str, Choice("route")]
    start: Annotated[float, Quantity(units.LENGTH, "0 km", -1e5, 1e5)] = 0.0
    reliability: Goal = Goal()
    sections: Annotated[tuple[RouteSection, ...], Field(min_length=1, max_length=500)]

    @classmethod
    def from_text(cls, text: str, source: str = "", folder: StudyFolder | None = None) -> Self:
        with reading_route(source):
            return super().from_text(text, source, folder)

    def files(self) -> dict[str, bytes]:
        """Each study below it is copied once, to a folder of its own in inputs/, however often and deep it is named."""
        copies = _Copies()
        return {"study.toml": copies.route_text(self, "inputs"), **copies.files}

    def period(self) -> float | None:
        return self.sections[0].study.period()

    def extent(self) -> float:
        return sum(section.extent() for section in self.sections)

    def table_readings(self) -> list[TableReading]:
        return list(dict.fromkeys(reading for section in self.sections for reading in section.study.table_readings()))

    def whole_study_mistakes(self) -> Iterator[Mistake]:
        def basis(period: float | None) -> str:
            return f"is over {PERIOD.text(period)}" if period else "has no period"

        size = _size(self, {})
        check_limits(depth=size.depth, sections=size.sections, characters=size.characters)
        resolved: dict[object, LineStudy] = {}
        for i, section in enumerate(self.sections):
            if section.wall and not isinstance(section.study, PipeStudy):
                yield Mistake(f"sections[{i}].wall", f"does not apply to a {section.study.kind}")
                continue
            alike = id(section.study), section.wall, section.length, section.count
            try:
                study = resolved[alike] = resolved.get(alike) or section.resolved()
            except InputError as error:
                yield Mistake(f"sections[{i}]", str(error))
                continue
            if isinstance(study, PipeStudy) and len(study.pipe.wall) > 1:
                yield Mistake(
                    f"sections[{i}].wall", 'is missing, and its study lists several; choose one, such as "17 mm"'
                )
            if study.period() != self.period():
                message = (
                    f"its probability {basis(study.period())}, and the first section's {basis(self.period())}. "
                    "Probabilities on different time bases cannot be added; give each the same reliability.period"
                )
                yield Mistake(f"sections[{i}].study", message)


class _Size(NamedTuple):
    """Of a study with all that is below it written out."""

    depth: int
    sections: int
    characters: int


def _size(study: LineStudy, known: dict[int, _Size]) -> _Size:
    """`known` has the studies that were measured already, by their identity, so nothing is written out to do it."""
    if id(study) in known:
        return known[id(study)]
    if isinstance(study, RouteStudy):
        depths, sections, characters = zip(*(_size(section.study, known) for section in study.sections), strict=True)
        size = _Size(1 + max(depths), len(study.sections) + sum(sections), sum(characters))
    else:
        size = _Size(0, 0, len(study.model_dump_json()))
    known[id(study)] = size
    return size


class _Copies:
    """The files of the studies below a route, by their paths in a run folder."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._folders: dict[int, str] = {}

    def route_text(self, route: RouteStudy, inputs: str) -> bytes:
        """A route's file, naming the copies of its studies. `inputs` is the way from that file to inputs/."""
        folders = (self._copy(section.study) for section in route.sections)
        paths = {f"sections[{i}].study": f"{inputs}/{folder}/study.toml" for i, folder in enumerate(folders)}
        return edited(route.to_toml(), paths).encode()

    def _copy(self, study: LineStudy) -> str:
        """The name of the study's folder, which is the start of a hash of its text."""
        if id(study) not in self._folders:
            own = {"study.toml": self.route_text(study, "..")} if isinstance(study, RouteStudy) else study.files()
            text = own["study.toml"]
            digest = hashlib.sha256(text).hexdigest()
            # Among thousands of studies, two may start alike.
            while self.files.get(f"inputs/{digest[:8]}/study.toml", text) != text:
                digest = hashlib.sha256(digest.encode()).hexdigest()
            self.files |= {f"inputs/{digest[:8]}/{path}": data for path, data in own.items()}
            self._folders[id(study)] = digest[:8]
        return self._folders[id(study)]


SCHEMA = RouteStudy
