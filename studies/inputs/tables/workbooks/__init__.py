"""Workbooks as rows of cells, each cell as a spreadsheet shows it."""

from studies.inputs.tables.workbooks.book import is_workbook, workbook_grid

__all__ = ["is_workbook", "workbook_grid"]
