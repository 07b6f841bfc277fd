"""The steps from a file's bytes to a DataTable: its rows, its header, its data and its columns."""

from collections import Counter
from collections.abc import Container

from studies.inputs.errors import InputError
from studies.inputs.tables.cells import Cell, CellGrid, Row, check_size, decode, filled_columns, label_of
from studies.inputs.tables.columns import Column, DataTable
from studies.inputs.tables.comments import is_comment, is_ruled, with_commented_header
from studies.inputs.tables.delimiters import text_grid
from studies.inputs.tables.header import Header, find_header
from studies.inputs.tables.numerals import decimal_marks, is_bound, is_number, typed_numerals
from studies.inputs.tables.summaries import without_summaries
from studies.inputs.tables.workbooks import is_workbook, workbook_grid

_SAMPLE = 2000
"""So many rows show which columns hold numbers."""

_COMMENT, _BELOW = "a comment", "text below the table"


def read_table(data: bytes, *, sheet: str | None = None, decimal: str | None = None) -> DataTable:
    """A text table or a sheet of a workbook. `decimal` is "." or ",". Raises InputError for what is not understood."""
    notes: list[str] = []
    grid = _grid(data, sheet, notes)
    rows, skipped = _rows_with_content(grid)
    numeric = _numeric_columns(rows)
    header = find_header(rows, numeric, grid, notes)
    skipped |= {number: "above the header" for number, _ in rows[: header.first]}
    body = _body(rows[header.end :], header, numeric, skipped)
    body = without_summaries(body, numeric, [heading.text for heading in header.headings], skipped, notes)
    columns = _columns(header, body, numeric)
    if decimal:
        _check_decimal(decimal, columns, grid)
    header_row = rows[header.first][0]
    return DataTable(
        columns,
        rows=[number for number, _ in body],
        decimal=decimal,
        skipped=dict(sorted(skipped.items())),
        notes=notes,
        semicolons=grid.delimiter == ";",
        titles=list(_texts(grid, range(header_row)).values()),
        sheet=grid.sheet,
        asides=_texts(grid, {n for n, why in skipped.items() if n > header_row and why in (_COMMENT, _BELOW)}),
    )


def _grid(data: bytes, sheet: str | None, notes: list[str]) -> CellGrid:
    if is_workbook(data):
        return workbook_grid(data, sheet, notes)
    if sheet is not None:
        raise InputError("it is a text file, which has no sheets; leave out `sheet`")
    return text_grid(decode(data, notes))


def _rows_with_content(grid: CellGrid) -> tuple[list[Row], dict[int, str]]:
    """The rows that may be titles, headings or data; and why the others are left out."""
    rows, skipped, gap = [], dict(grid.skipped), []
    for number, cells in with_commented_header(grid.rows):
        if cells.count("") == len(cells):
            gap.append(number)
            continue
        if gap:
            skipped |= dict.fromkeys(gap, "empty")
            gap = []
        if is_comment(cells):
            skipped[number] = _COMMENT
        elif is_ruled(cells):
            skipped[number] = "a row of dashes"
        else:
            rows.append((number, cells))
    return rows, skipped


def _numeric_columns(rows: list[Row]) -> set[int]:
    """Those with at least a third as many numbers as the fullest one."""
    counts = Counter(i for _, cells in rows[:_SAMPLE] for i, cell in enumerate(cells) if is_number(cell))
    if not counts:
        raise InputError("it holds no column of numbers; cells are separated by commas, semicolons, tabs or spaces")
    most = max(counts.values())
    return {i for i, count in counts.items() if count >= most / 3}


def _body(rows: list[Row], header: Header, numeric: set[int], skipped: dict[int, str]) -> list[Row]:
    """The rows below the header that are data or summaries, each as wide as the header."""

    def has_result(cells: list[Cell]) -> bool:
        return any(is_number(cells[i]) or is_bound(cells[i]) for i in numeric if i < len(cells))

    width = len(header.headings)
    check_size(width * len(rows))
    last = next((k for k in reversed(range(len(rows))) if has_result(rows[k][1])), -1)
    body = []
    for k, (number, cells) in enumerate(rows):
        if k > last:
            skipped[number] = _BELOW
        elif cells in header.rows:
            skipped[number] = "the header again"
        elif k == 0 and width > 2 and list(map(label_of, cells)) == [str(i + 1) for i in range(width)]:
            skipped[number] = "the numbers of the columns"
        else:
            body.append((number, cells if len(cells) >= width else [*cells, *[""] * (width - len(cells))]))
    return body


def _columns(header: Header, body: list[Row], numeric: set[int]) -> list[Column]:
    width = len(header.headings)
    for number, cells in body:
        if len(cells) > width and filled_columns(cells[width:]):
            cause = "if it has decimal commas, separate the cells with semicolons"
            raise InputError(f"row {number} has more cells than the header's {width}; {cause}")
    columns = []
    for i, (text, name, unit) in enumerate(header.headings):
        cells, unnamed = [row[i] for _, row in body], f"column {i + 1}"
        if text or cells.count("") < len(cells):
            columns.append(Column(text or unnamed, name or unnamed, unit, cells, i in numeric))
    return columns


def _check_decimal(decimal: str, columns: list[Column], grid: CellGrid) -> None:
    """Refuse a decimal mark that can have no effect, or that the table contradicts."""
    cells = [cell for column in columns for cell in column.cells]
    typed = typed_numerals(cells)
    if grid.sheet is not None and not typed:
        raise InputError("no number in the sheet is stored as text, so `decimal` has no effect; leave it out")
    marks = decimal_marks(cell for column in columns if column.numeric for cell in column.cells)
    if marks and decimal not in marks and not any(decimal in number.digits for number in typed):
        raise InputError(f'its decimal mark is "{marks.pop()}", but `decimal` is "{decimal}"; leave that out')


def _texts(grid: CellGrid, numbers: Container[int]) -> dict[int, str]:
    """Each of these rows as one line of text, by its number."""
    texts = {}
    for number, cells in grid.rows:
        if number not in numbers:
            continue
        joint = ", " if grid.delimiter == "," else " "
        text = joint.join(label_of(cell) for cell in cells if cell != "").lstrip("# ")
        if text and not is_ruled(cells):
            texts[number] = text
    return texts
