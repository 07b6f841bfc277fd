"""Tables as people save them, for any kind of study."""

from studies.inputs.tables.columns import Column, DataTable
from studies.inputs.tables.table import read_table

LARGEST_TABLE = 50_000_000
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".ags")

__all__ = ["LARGEST_TABLE", "SUFFIXES", "Column", "DataTable", "read_table"]
