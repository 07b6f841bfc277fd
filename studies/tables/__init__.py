"""Tables as people save them, for any kind of study."""

from studies.tables.table import Column, Table, read_table

LARGEST_TABLE = 50_000_000
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".ags")

__all__ = ["LARGEST_TABLE", "SUFFIXES", "Column", "Table", "read_table"]
