"""What every study has in common: reading and checking its text, varied copies, and the files that it names."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NoReturn, Self

from pydantic import BaseModel, PrivateAttr, ValidationError

from studies.inputs.attachments import Attachment, StudyFolder
from studies.inputs.errors import InputError, Mistake
from studies.inputs.examples import EXAMPLES, example_text
from studies.inputs.input_hash import hash_of_inputs
from studies.inputs.laws import Law, laws_in
from studies.inputs.recorded import recorded_laws
from studies.inputs.report_settings import ReportSettings
from studies.inputs.study_tables import Draft, StudyTable, explained, named, oversized_lists
from studies.inputs.tables.reading import TableReading, merged
from studies.inputs.toml_text import Key, assign, edited, join_key, named_files, parse_toml, split_key
from studies.inputs.values import Count, Text

FORMAT = 1
"""The newest format of study files and results, and the one written."""


SHORT_KEYS = {
    "wall": "pipe.wall",
    "target": "reliability.target",
    "samples": "reliability.samples",
    "seed": "reliability.seed",
    "sampling": "reliability.sampling",
    "solver": "reliability.solver",
    "min_wall": "design.min_wall",
    "max_wall": "design.max_wall",
    "catalogue": "design.catalogue",
}


class Study(StudyTable):
    """A checked study, in SI units. It cannot be changed; `vary` makes a changed copy."""

    format: Annotated[int, Count(1, 1, FORMAT)] = FORMAT
    kind: Annotated[str, Text("collapse")]
    title: Annotated[str, Text("River crossing, km 12")] = ""
    report: ReportSettings = ReportSettings()

    _text: str = PrivateAttr("")
    _folder: StudyFolder = PrivateAttr()
    _refusal: InputError | None = PrivateAttr(None)
    _derived: dict[str, Any] = PrivateAttr(default_factory=dict)

    @classmethod
    def from_text(cls, text: str, source: str = "", folder: StudyFolder | None = None) -> Self:
        """`source` names the text in errors. Raises InputError, with every mistake that was found."""
        data, folder = parse_toml(text, source), folder or StudyFolder(Path.cwd())
        mistakes = oversized_lists(cls, data)
        if mistakes:
            raise InputError(mistakes, source)
        with folder.open():
            data = cls.completed(data)
            try:
                study = cls.model_validate(data)
            except ValidationError as error:
                mistakes = [m for detail in error.errors() for m in explained(cls, detail)]
            mistakes += cls.conflicts(Draft(cls, data))
        if not mistakes and recorded_laws() is None:
            mistakes = list(study.whole_study_mistakes())
        if mistakes:
            raise InputError(named(mistakes, data), source)
        study._text, study._folder = text, folder  # noqa: SLF001 - its own class
        return study

    @classmethod
    def from_example(cls, name: str) -> Self:
        bundled = StudyFolder(EXAMPLES)
        study = cls.from_text(example_text(name), name, bundled)
        # Files that are added later, by `vary`, are the user's.
        study._folder = replace(bundled, path=Path.cwd())  # noqa: SLF001 - its own class
        return study

    @classmethod
    def completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        """The keys of a study file, with those that follow from others, such as from a grade of steel."""
        return data

    def assumed(self) -> dict[str, str]:
        """The keys that `completed` has filled in, each with where its value is from."""
        return {}

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterable[Mistake]:
        """Values that are each allowed but do not fit together."""
        return ()

    def whole_study_mistakes(self) -> Iterable[Mistake]:
        """What shows only once every value is sound, such as a table that holds no usable data."""
        return ()

    def refuse(self, mistakes: Iterable[Mistake]) -> None:
        """Raise InputError for any mistakes that a later step has found in this study."""
        if found := list(mistakes):
            raise InputError(named(found, parse_toml(self._text)))

    def to_toml(self) -> str:
        """The study file, with its comments and with any changes made by `vary`."""
        return self._text

    def to_dict(self) -> dict[str, Any]:
        """The keys as the study file has them, with units and without defaults. `pipesoil.load` makes it a study again.

        A path is made absolute, unless it leads to the same file from the current folder.
        """
        data = parse_toml(self._text)
        for key, name in named_files(data):
            if (path := self._path_of(name)) and os.path.abspath(path) != os.path.abspath(name):
                assign(data, join_key(key), path.as_posix())
        return data

    def _path_of(self, name: str) -> Path | None:
        """Where a file that the study names was read. None for the name of an example."""
        own, bundled = (folder / name.replace("\\", "/") for folder in (self._folder.path, EXAMPLES))
        if name not in self._folder.attachments:
            return own if os.path.isfile(own) else None
        return next((path for path in (own, bundled) if _holds(path, self._folder.attachments[name].data)), own)

    def vary(self, changes: Mapping[str, Any] | None = None, /, **short: Any) -> Self:
        """A checked copy with some values replaced, each written as in a study file. None removes a key.

        A dotted key replaces one entry. A table replaces the whole table, and its other keys return to their defaults.

        `study.vary({"soaking.length": "30 m", "strata[1].thickness": "5 m"}, wall="17 mm", seed=2)`
        """
        edits = {**(changes or {}), **{SHORT_KEYS.get(key, key): value for key, value in short.items()}}
        varied = self.from_text(edited(self._text, edits), folder=self._folder)
        kept = {key: value for key, value in self._derived.items() if not any(_overlap(key, one) for one in edits)}
        return varied.derived(kept) if kept else varied

    def derived(self, values: Mapping[str, Any]) -> Self:
        """A copy for the package's own use, with SI values at some keys. They are not checked, nor in its text."""
        study = self
        for key, value in values.items():
            study = _with_value(study, split_key(key), value)
        study = BaseModel.model_copy(study)
        study._derived = {**self._derived, **values}  # noqa: SLF001 - a copy of itself
        return study

    def attachments(self) -> dict[str, Attachment]:
        """The tables and meshes that it names, by their paths as written."""
        return dict(self._folder.attachments)

    def files(self) -> dict[str, bytes]:
        """study.toml and copies of the files that it names, by their paths in a run folder."""
        copies: dict[str, bytes] = {}
        new_paths: dict[str, str] = {}
        for key, name in named_files(parse_toml(self._text)):
            if key[-1] != "study":
                attached = self._folder.attachments[name]
                new_paths[join_key(key)] = path = f"inputs/{attached.sha256[:8]}/{attached.name}"
                copies[path] = attached.data
            else:
                inner = self._folder.studies[name].files()
                place = f"inputs/{hashlib.sha256(inner['study.toml']).hexdigest()[:8]}"
                new_paths[join_key(key)] = f"{place}/study.toml"
                copies |= {f"{place}/{path}": data for path, data in inner.items()}
        text = edited(self._text, new_paths) if new_paths else self._text
        return {"study.toml": text.encode(), **copies}

    def fingerprint(self) -> str:
        """A hash of all that decides the numbers in a block of work: every input but the number of samples."""
        decisive = self.model_dump_json(exclude={"reliability": {"samples"}, "report": True})
        return hashlib.sha256(decisive.encode()).hexdigest()

    def input_hash(self) -> str:
        """The hash that a report prints: of every value but those of [report], and of the files that the study names.

        Comments, the order of keys, the units that values are written in and the study's folder do not change it.
        """
        return hash_of_inputs(self)

    def _laws_from_tables(self) -> Iterator[Law]:
        for _, _, value in self.keyed_values():
            yield from (law for law in laws_in(value) if law.table)

    def table_readings(self) -> list[TableReading]:
        """What was understood of each table that the study names."""
        return merged(law.reading for law in self._laws_from_tables() if law.reading)

    def table_warnings(self) -> list[str]:
        """From reading those tables."""
        cautions = (f"{reading.file}: {caution}" for reading in self.table_readings() for caution in reading.cautions)
        return list(dict.fromkeys([*cautions, *(note for law in self._laws_from_tables() for note in law.notes)]))

    def only_for_reading(self, refusal: InputError) -> Self:
        """Mark a study that was opened with the laws recorded in a run folder, because its tables are now refused."""
        self._refusal, self._folder = refusal, replace(self._folder, studies={})
        return self

    def refuse_if_only_for_reading(self) -> None:
        if self._refusal:
            raise self._refusal

    def model_copy(self, **_: Any) -> NoReturn:
        raise TypeError("use study.vary(...), which checks the changed study")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))


def _holds(path: Path, data: bytes) -> bool:
    with suppress(OSError):
        return path.stat().st_size == len(data) and path.read_bytes() == data
    return False


def _with_value(entry: Any, key: Key, value: Any) -> Any:
    """A copy of a table, or of a list of tables, with another value at a key below it."""
    if not key:
        return value
    first, rest = key[0], key[1:]
    if isinstance(first, int):
        return (*entry[:first], _with_value(entry[first], rest, value), *entry[first + 1 :])
    return BaseModel.model_copy(entry, update={first: _with_value(getattr(entry, first), rest, value)})


def _overlap(first: str, second: str) -> bool:
    """Whether two keys are the same, or one lies below the other."""
    return all(a == b for a, b in zip(split_key(first), split_key(second), strict=False))
