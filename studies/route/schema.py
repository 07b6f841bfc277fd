"""The study file of kind `route`."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from studies.inputs import units
from studies.inputs.errors import InputError, Mistake
from studies.inputs.study_tables import StudyTable
from studies.inputs.values import Choice, Count, Quantity, Text
from studies.reliability.schema import PERIOD, WALL, Goal, LineStudy, PipeStudy
from studies.route.references import StudyFile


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

    def period(self) -> float | None:
        return self.sections[0].study.period()

    def extent(self) -> float:
        return sum(section.extent() for section in self.sections)

    def whole_study_mistakes(self) -> Iterator[Mistake]:
        def basis(period: float | None) -> str:
            return f"is over {PERIOD.text(period)}" if period else "has no period"

        for i, section in enumerate(self.sections):
            if section.wall and not isinstance(section.study, PipeStudy):
                yield Mistake(f"sections[{i}].wall", f"does not apply to a {section.study.kind}")
                continue
            try:
                study = section.resolved()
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


SCHEMA = RouteStudy
