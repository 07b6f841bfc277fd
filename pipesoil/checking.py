"""What can be said of a study without solving it."""

from dataclasses import asdict, dataclass, field
from typing import Any

from pipesoil.commands import AnySource, as_study
from studies import kinds
from studies.inputs.errors import InputError, Mistake
from studies.inputs.study import FORMAT, Study


@dataclass(frozen=True)
class StudyCheck:
    """The outcome of `check`. It is true if there is no mistake."""

    mistakes: tuple[Mistake, ...] = ()
    warnings: tuple[str, ...] = ()
    """Those about the inputs and their tables. A study with mistakes has none yet."""
    study: Study | None = field(default=None, repr=False)
    """None if it could not be read."""

    @property
    def kind(self) -> str | None:
        return self.study.kind if self.study else None

    @property
    def input_hash(self) -> str | None:
        """As the report has it."""
        return self.study.input_hash() if self.study else None

    def __bool__(self) -> bool:
        return not self.mistakes

    def to_dict(self) -> dict[str, Any]:
        found = {"mistakes": [asdict(mistake) for mistake in self.mistakes], "warnings": list(self.warnings)}
        return {"format": FORMAT, "ok": bool(self), "kind": self.kind, "input_hash": self.input_hash, **found}


def check(study: AnySource) -> StudyCheck:
    """The mistakes in a study, and the warnings that need no solve. Nothing is written, and a mistake is not raised.

    What only a mesh can show is checked too, once the study itself reads without a mistake.
    """
    try:
        loaded = as_study(study)
    except InputError as error:
        return StudyCheck(error.mistakes)
    try:
        loaded.refuse_if_only_for_reading()
        warnings = []
        if loaded.kind in kinds.names():
            kind = kinds.kind_of(loaded.kind)
            kind.check(loaded)
            warnings = list(kind.input_warnings(loaded))
    except InputError as error:
        return StudyCheck(error.mistakes, (), loaded)
    return StudyCheck((), tuple(dict.fromkeys(warnings)), loaded)
