"""Captions between the rows of a table, such as "Soaked" or "Layer 2", turned into a column like any other."""

from dataclasses import replace

from studies.inputs.tables.cells import Cell
from studies.inputs.tables.columns import Column, DataTable
from studies.inputs.tables.headings import words
from studies.inputs.tables.numerals import is_number, is_word
from studies.inputs.tables.summary_labels import shape_of
from studies.laboratory.meanings.states import split_state

SECTION = "Section"
"""The heading of that column, by which options name it."""


def with_sections(table: DataTable) -> DataTable:
    """Each row takes the last caption above it. Rows above the first caption take a title."""
    in_cells = _captions_in_cells(table)
    comments = {row: text for row, text in table.asides.items() if table.rows and row < table.rows[-1]}
    captions = in_cells | {row: text for row, text in comments.items() if is_word(text)}
    if not captions:
        return table
    kept = [i for i, row in enumerate(table.rows) if row not in in_cells]
    rows = [table.rows[i] for i in kept]
    titles = [title for title in table.titles if split_state(words(title))[0]] or table.titles
    caption = titles[-1] if titles else ""
    sections: list[Cell] = []
    for row in sorted([*rows, *captions]):
        if row in captions:
            caption = captions[row]
        else:
            sections.append(caption)
    columns = [replace(column, cells=[column.cells[i] for i in kept]) for column in table.columns]
    heading = SECTION if all(words(column.name) != words(SECTION) for column in columns) else "Caption of the section"
    return replace(
        table,
        columns=[*columns, Column(heading, heading, None, sections, numeric=False)],
        rows=rows,
        skipped=table.skipped | dict.fromkeys(in_cells, f'a caption, read as column "{heading}"'),
    )


def _captions_in_cells(table: DataTable) -> dict[int, str]:
    """Rows with one cell of text, unless that is an entry of its column: a name for the empty cells below it, or
    a specimen with no result.
    """
    if len(table.columns) < 2:
        return {}
    captions, cells_by_row = {}, list(zip(*(column.cells for column in table.columns), strict=True))
    for i, cells in enumerate(cells_by_row):
        if cells.count("") != len(cells) - 1:
            continue
        place, text = next((k, cell) for k, cell in enumerate(cells) if cell != "")
        if not is_word(text):
            continue
        below = next(
            (cells_by_row[k] for k in range(i + 1, len(cells_by_row)) if any(map(is_number, cells_by_row[k]))), None
        )
        if below is None or below[place] in ("", text):
            continue
        in_series = any(map(str.isdigit, str(text))) and shape_of(str(text)) == shape_of(str(below[place]))
        if not in_series:
            captions[table.rows[i]] = str(text)
    return captions
