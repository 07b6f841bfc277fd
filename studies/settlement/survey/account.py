"""What was used of a survey's table and what was left out, for the user to check."""

from studies.inputs.tables import Column, DataTable
from studies.inputs.tables.reading import ColumnRead, as_ranges
from studies.settlement.survey.choice import SurveyColumns, is_headed
from studies.settlement.survey.headings import SurveyRole, mentions_horizontal, role_of

_SMALL_UNITS = ("mm", "cm", "in")
"""Movements are given in these, and coordinates seldom are."""


def columns_read(
    columns: SurveyColumns, series: Column | None, way: str
) -> tuple[tuple[ColumnRead, ...], tuple[ColumnRead, ...]]:
    """The columns that were used, and those that were not."""
    meanings = (
        (columns.chainage, "chainage"),
        (columns.settlement, f"vertical movement, positive {way}wards"),
        (columns.along, "movement along the pipe, positive towards higher chainages"),
        (columns.error, "standard deviation of a reading"),
        (columns.along_error, "standard deviation of a horizontal reading"),
        (series, "the series"),
    )
    reasons = {role: role.value for role in SurveyRole} | dict.fromkeys(
        (SurveyRole.CHAINAGE, SurveyRole.VERTICAL, SurveyRole.ALONG, SurveyRole.ERROR), "another was chosen"
    )
    left_out = [ColumnRead(column.heading, "listed in `ignore`") for column in columns.ignored]
    left_out += [ColumnRead(c.heading, reasons[role_of(c.name)]) for c in columns.others if c is not series]
    return tuple(ColumnRead(c.heading, meaning, c.unit or "") for c, meaning in meanings if c), tuple(left_out)


def rows_left_out(table: DataTable, chosen: list[int], used: list[int]) -> tuple[tuple[str, str], ...]:
    """With the reasons. `chosen` are the indices of the series' rows, and `used` those of them that hold a reading."""
    reasons = (
        table.skipped | dict.fromkeys(table.rows, "another series") | {table.rows[i]: "no reading" for i in chosen}
    )
    for i in used:
        del reasons[table.rows[i]]
    return tuple((as_ranges(r for r in reasons if reasons[r] == why), why) for why in dict.fromkeys(reasons.values()))


def column_cautions(columns: SurveyColumns, series_column: Column | None, series: str | None) -> list[str]:
    """No column that may hold a horizontal movement is left out in silence."""
    others = [column for column in columns.others if column is not series_column]
    cautions = [f'Column "{c.heading}" was left out{why}' for c in others if (why := _doubt(c, columns, series))]
    if columns.along and is_headed(columns.settlement, series) and not is_headed(columns.along, series):
        cautions.append(f'Column "{columns.along.heading}" was used, though it does not name the series "{series}".')
    return cautions


def _doubt(column: Column, columns: SurveyColumns, series: str | None) -> str | None:
    """The end of a sentence about a column that was left out."""
    role = role_of(column.name)
    if role is SurveyRole.ACROSS:
        return ": only movement along the pipe is modelled, and movement across it adds bending."
    if columns.along:
        is_rival = role is SurveyRole.ALONG and not is_headed(columns.along, series)
        return ", though it looks like horizontal movement. List it in `ignore` if that is meant." if is_rival else None
    if all(cell == "" for cell in column.cells):
        return ", since it is empty." if role is SurveyRole.ALONG else None
    is_unclear = role in (SurveyRole.MOVEMENT, SurveyRole.UNKNOWN) and (column.numeric or column.unit)
    is_like_a_movement = role not in (SurveyRole.VERTICAL, SurveyRole.ERROR) and column.unit in _SMALL_UNITS
    if is_unclear or is_like_a_movement or mentions_horizontal(column.name):
        return ". If it is horizontal movement, name it with `horizontal_column`; if not, list it in `ignore`."
    return None
