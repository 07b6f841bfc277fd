"""Telling the tests of a table from its means, counts and other summary rows."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from studies.inputs.tables.cells import Cell, Row, filled_columns, label_of
from studies.inputs.tables.headings import words
from studies.inputs.tables.numerals import is_date, is_missing, is_number, is_word, numeral, value_of
from studies.inputs.tables.summary_labels import mentions_statistic, shape_of, summary_label

SUMMARY = "a summary, not a test"
BELOW_SUMMARY = "below a summary"

_RECENT = 60
"""So many data rows show what the next should look like."""
_LONGEST_FOOTER = 8


@dataclass
class _Tests:
    """The rows taken as data so far, and what they show about the next one."""

    numeric: set[int]
    rows: list[Row] = field(default_factory=list)
    block: int = 0
    """The index of the first row since the last summary."""
    names: set[tuple[int, str]] = field(default_factory=set)
    """Labels such as N that have proved to be names, with their columns."""

    def recent(self) -> list[list[Cell]]:
        return [cells for _, cells in self.rows[-_RECENT:] if self.has_number(cells)]

    def has_number(self, cells: list[Cell]) -> bool:
        return any(is_number(cells[i]) for i in self.numeric if i < len(cells))

    def label_words(self) -> set[str]:
        labels = {cell for _, cells in self.rows[-_RECENT:] for cell in cells if isinstance(cell, str)}
        return {word for label in labels if is_word(label) for word in words(label)}

    def is_complete(self, cells: list[Cell]) -> bool:
        """Whether a row fills the columns that the data always fill, and has no words where they have numbers."""
        recent = self.recent()
        usual = [i for i in range(min(map(len, [cells, *recent]))) if recent and all(row[i] != "" for row in recent)]
        return all(cells[i] != "" for i in usual) and not any(is_word(cells[i]) for i in self.numeric if i < len(cells))

    def resumes(self, cells: list[Cell], following: list[Cell], lost: set[int]) -> bool:
        """Whether a row below a summary is clearly data. `lost` are the columns of labels that were left out."""
        filled, recent = filled_columns(cells), self.recent()
        if not recent:
            return True
        if len(filled) < 2 or not self.is_complete(cells) or lost - set(filled):
            return False
        first = cells[filled[0]]
        if is_number(first) or is_date(first):  # But not 95% or 0.85 below 1, 2, 3.
            return shape_of(label_of(first)) in {
                shape_of(label_of(row[filled[0]])) for row in recent if filled[0] < len(row)
            }
        for i in [i for i in filled if i not in self.numeric and i < max(self.numeric)][:2]:
            above = {shape_of(label_of(row[i])) for row in recent if i < len(row)}
            shape, below = shape_of(label_of(cells[i])), label_of(following[i]) if i < len(following) else None
            starts_series = len(filled) > 2 and below is not None and shape == shape_of(below)
            in_series = shape in above or below == cells[i] or starts_series
            if not (in_series or (below == "" and "" in above)):
                return False
            if shape in above and "9" in shape:
                break
        return True

    def gives(self, statistic: str, cells: list[Cell]) -> bool:
        """Whether a number in a row is this statistic of its column, in the last block of tests or in all."""
        columns = [i for i in self.numeric if i < len(cells) and is_number(cells[i])]
        starts = dict.fromkeys((self.block, 0))
        return any(_is_statistic(statistic, cells, i, self.rows[start:]) for start in starts for i in columns)


def without_summaries(
    rows: list[Row], numeric: set[int], headings: list[str], skipped: dict[int, str], notes: list[str]
) -> list[Row]:
    """The rows that are data. The others are added to `skipped`, and any doubt to `notes`."""
    tests, heading_words = _Tests(numeric), {word for heading in headings for word in words(heading)}
    suspects = _suspects(rows)
    last_plain = max((k for k, (_, cells) in enumerate(rows) if suspects.isdisjoint(cells)), default=-1)
    below_summary, lost = False, set[int]()
    for k, row in enumerate(rows):
        number, cells = row
        if not suspects.isdisjoint(cells):
            in_footer = below_summary or k > last_plain >= 0
            if _is_summary(row, tests, suspects, heading_words, (below_summary, in_footer), notes):
                skipped[number], below_summary = SUMMARY, True
                continue
        if below_summary:
            following = rows[k + 1][1] if k + 1 < len(rows) else []
            if tests.has_number(cells) and not tests.resumes(cells, following, lost):
                skipped[number] = BELOW_SUMMARY
                lost |= {i for i in filled_columns(cells) if i not in numeric}
                continue
            # A row with no number may name the next stratum. It stays, and settles nothing unless others did so.
            if tests.has_number(cells) or not all(tests.has_number(above) for _, above in tests.rows[-_RECENT:]):
                below_summary, lost, tests.block = False, set(), len(tests.rows)
        tests.rows.append(row)
    data = _without_unlabelled_mean(tests, skipped, notes)
    notes += _odd_last_row(data, numeric)
    return data


def _odd_last_row(rows: list[Row], numeric: set[int]) -> list[str]:
    """A note if the last row has words where the tests have their numbers, as a summary of an unknown name would."""
    if len(rows) < 4:
        return []
    number, cells = rows[-1]
    if min(numeric) == 0 and is_word(cells[0]) and not any(is_word(above[0]) for _, above in rows[:3]):
        return [f'Row {number}, "{cells[0]}", was read as a test; delete it if it is a summary of the others.']
    return []


def _suspects(rows: list[Row]) -> set[Cell]:
    """The texts that mention a statistic. One that most rows hold says what kind of data they are."""
    texts = {cell for _, cells in rows for cell in cells if isinstance(cell, str) and not cell[-1:].isdigit()}
    texts |= {cell for _, cells in rows for cell in cells if isinstance(cell, str) and " " in cell}
    suspects: set[Cell] = {text for text in texts if mentions_statistic(text) and not is_missing(text)}
    counts = Counter(cell for _, cells in rows for cell in suspects.intersection(cells)) if suspects else {}
    return {text for text, count in counts.items() if count <= max(2, len(rows) / 2)}


def _is_summary(
    row: Row, tests: _Tests, suspects: set[Cell], headings: set[str], place: tuple[bool, bool], notes: list[str]
) -> bool:
    """A certain label decides, unless it is a remark beside a test. For a doubtful one, the numbers and place do."""
    (number, cells), (below_summary, in_footer) = row, place
    for i, cell in enumerate(cells):
        if cell not in suspects or (i, cell) in tests.names:
            continue
        text = str(cell)
        label = summary_label(text, headings, ())
        if not label and not any(char.isdigit() for char in text[:3]):
            label = summary_label(text, headings, tests.label_words())
        if not label:
            continue
        follows_number = any(is_number(before) or is_date(before) for before in cells[:i])
        if label.statistic is None:
            if i < 2 or not follows_number or not tests.is_complete(cells):
                return True
            continue
        if follows_number and not (below_summary and not tests.is_complete(cells)) and len(text) <= 2:
            continue
        if below_summary or not tests.is_complete(cells) or tests.gives(label.statistic, cells):
            return True
        if in_footer and (len(text) > 1 or text == "n"):
            return True
        tests.names.add((i, text))
        notes.append(f'Row {number}, "{text}", was read as a test; delete it if it is a summary of the others.')
    return False


def _without_unlabelled_mean(tests: _Tests, skipped: dict[int, str], notes: list[str]) -> list[Row]:
    """An unlabelled mean or sum near the end is left out if it lacks what tests have. Else a mean is pointed out."""
    rows = tests.rows
    for k in range(max(3, len(rows) - _LONGEST_FOOTER), len(rows)):
        number, cells = rows[k]
        above = _Tests(tests.numeric, rows[max(0, k - _RECENT) : k])
        is_short = not any(above.is_complete(later) for _, later in rows[k:])
        labels = [i for i in filled_columns(cells) if i not in tests.numeric and i < len(rows[k - 1][1])]
        in_series = any(shape_of(label_of(cells[i])) == shape_of(label_of(rows[k - 1][1][i])) for i in labels)
        columns = [i for i in tests.numeric if i < len(cells) and is_number(cells[i])]
        if not is_short and (in_series or not _ends_table(rows, k, tests.numeric)):
            continue
        starts = dict.fromkeys((0, tests.block))
        matching = (
            name
            for name in (("mean", "sum") if is_short else ("mean",))
            if any(all(_is_statistic(name, cells, i, rows[s:k]) for i in columns) for s in starts)
        )
        statistic = next(matching, None) if columns else None
        if statistic is None:
            continue
        if is_short:
            skipped |= {later: BELOW_SUMMARY for later, _ in rows[k:]} | {number: SUMMARY}
            notes.append(f"Row {number} equals the {statistic} of the rows above it, and was left out.")
            return rows[:k]
        notes.append(
            f"Row {number} equals the mean of the rows above it, but was read as a test; delete it if it is none."
        )
    return rows


def _ends_table(rows: list[Row], k: int, numeric: set[int]) -> bool:
    """Whether a row is the last, or is followed by the standard deviation of the rows above it."""
    return k == len(rows) - 1 or any(_is_statistic("std", rows[k + 1][1], i, rows[:k][-2000:]) for i in numeric)


def _is_statistic(statistic: str, cells: list[Cell], column: int, rows: list[Row]) -> bool:
    """Whether a cell is a statistic of its column in some rows, to the digits that it shows."""
    value, tolerance = _rough_value(cells[column]) if column < len(cells) else (math.nan, 0.0)
    if math.isnan(value):
        return False
    above = [row[column] for _, row in rows if column < len(row)]
    try:
        values = np.array(above, dtype=float)
    except ValueError:
        values = np.array([_rough_value(cell)[0] for cell in above])
    values = values[np.abs(values) < 1e100]
    if len(values) < 2 or (statistic == "mean" and np.ptp(values) <= 4 * tolerance):
        return False
    with np.errstate(all="ignore"):
        spreads = np.array([values.std(), values.std(ddof=1)])
        candidates = {
            "count": [len(values)],
            "min": [values.min()],
            "max": [values.max()],
            "range": [np.ptp(values)],
            "mean": [values.mean()],
            "sum": [values.sum()],
            "std": spreads,
            "cov": [*spreads / values.mean(), *100 * spreads / values.mean()],
        }[statistic]
        return bool((np.abs(np.array(candidates) - value) <= tolerance + 1e-9 * abs(value)).any())


def _rough_value(cell: Cell) -> tuple[float, float]:
    """A cell's value with either mark as the decimal one, and half of its last digit. NaN for any other cell."""
    number = numeral(cell)
    if number is None:
        return math.nan, 0.0
    digits = number.digits.replace(",", ".").removesuffix(".0" if isinstance(cell, float) else "")
    try:
        value = value_of(number._replace(digits=digits), {"."})
    except ValueError:
        return math.nan, 0.0
    return value if abs(value) < 1e100 else math.nan, 0.5 * 10.0 ** -len(digits.partition(".")[2][:20])
