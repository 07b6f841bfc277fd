"""What was understood of a table, for the terminal and the report alike."""

from typing import TYPE_CHECKING

from pipesoil.display.parts import TextTable

if TYPE_CHECKING:
    from studies.inputs.tables.reading import TableReading


def reading_parts(reading: "TableReading") -> tuple[TextTable, list[str]]:
    """A table of its columns, and sentences on its labels, its rows and what was done."""
    rows = [(column.heading, column.meaning, column.unit) for column in reading.columns]
    rows += [(column.heading, f"left out: {column.meaning}", column.unit) for column in reading.columns_left_out]
    table = TextTable(f"How {reading.file} was read", ("Column", "Understood as", "Unit"), rows, left=3)
    sentences = []
    if reading.labels:
        meanings = (f'"{label}" is {"left out" if state == "ignore" else state}' for label, state in reading.labels)
        sentences.append(f"Labels: {'; '.join(meanings)}.")
    sentences.append(f"Rows used: {reading.rows_used or 'none'}.")
    sentences += [f"Rows left out: {rows} ({reason})." for rows, reason in reading.rows_left_out]
    return table, [*sentences, *reading.steps]
