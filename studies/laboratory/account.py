"""The running account of one reading: which options were used, and what was understood, done and left out."""

from collections import defaultdict
from collections.abc import Iterable

from studies.inputs.errors import InputError, suggestion
from studies.inputs.tables.reading import ColumnRead, TableReading, as_ranges
from studies.laboratory.meanings.states import NATURAL, SOAKED
from studies.laboratory.options import ReadingOptions, how_to_name


class Account:
    def __init__(self, file: str, options: ReadingOptions) -> None:
        self.file, self.options = file, options
        self.columns: dict[str, ColumnRead] = {}
        self.skipped: dict[int, str] = {}
        self.notes: list[str] = []
        """Warnings on the file itself, such as its encoding."""
        self.doubt_of_state = ""
        """Why tests that have no state may be of natural ground."""
        self._used = {"sheet", "decimal"}
        self._labels: dict[str, str] = {}
        self._steps: dict[str, None] = {}
        self._cautions: dict[str, None] = {}
        self._stated_labels = {label.casefold(): state.strip().lower() for label, state in options.labels or ()}
        self._stated_seen: set[str] = set()
        for state in set(self._stated_labels.values()) - {NATURAL, SOAKED, "ignore"}:
            raise InputError(f'`labels`: "{state}" is not a state; {suggestion(state, (SOAKED, NATURAL, "ignore"))}')

    def uses(self, *keys: str) -> ReadingOptions:
        """The options, for a step on which these keys have an effect."""
        self._used.update(keys)
        return self.options

    def did(self, step: str) -> None:
        self._steps[step] = None

    def warn(self, caution: str) -> None:
        self._cautions[caution] = None

    def stated_state(self, label: str) -> str | None:
        """What the user says that a label means: a state, or "ignore"."""
        if label.casefold() not in self._stated_labels:
            return None
        self._used.add("labels")
        self._stated_seen.add(label.casefold())
        return self.understood(label, self._stated_labels[label.casefold()])

    def understood(self, label: str, state: str) -> str:
        self._labels[label] = state
        return state

    def refuse_idle_options(self) -> None:
        if unseen := [label for label, _ in self.options.labels or () if label.casefold() not in self._stated_seen]:
            raise InputError(
                f'`labels` has no effect: no column of states has the label "{unseen[0]}". Check its spelling; or, if '
                f"its column is not understood, add {how_to_name('roles', 'HEADING', 'state')}"
            )
        if idle := [key for key in self.options.given() if key not in self._used]:
            raise InputError(f"`{'` and `'.join(idle)}` would have no effect on this table; leave it out")

    def _skipped_by_reason(self) -> dict[str, list[int]]:
        by_reason = defaultdict(list)
        for row, reason in sorted(self.skipped.items()):
            by_reason[reason].append(row)
        return by_reason

    def warnings(self) -> list[str]:
        """On the file and on the rows left out."""
        warnings = list(self.notes)
        for reason, rows in self._skipped_by_reason().items():
            more = f" and {len(rows) - 20:,} more" if len(rows) > 20 else ""
            warnings.append(
                f"Skipped row{'s' if len(rows) > 1 else ''} {', '.join(map(str, rows[:20]))}{more}: {reason}."
            )
        return warnings

    def closed(self, rows: Iterable[int], columns_left_out: Iterable[ColumnRead] = ()) -> TableReading:
        """`rows` are all rows of data, used or not."""
        self.refuse_idle_options()
        return TableReading(
            file=self.file,
            columns=tuple(self.columns.values()),
            columns_left_out=tuple(columns_left_out),
            labels=tuple(self._labels.items())[:50],
            rows_used=as_ranges(row for row in rows if row not in self.skipped),
            rows_left_out=tuple((as_ranges(rows), reason) for reason, rows in self._skipped_by_reason().items()),
            steps=tuple(self._steps),
            cautions=tuple(self._cautions),
        )
