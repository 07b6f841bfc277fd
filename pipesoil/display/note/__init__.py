"""The report as a calculation note: its first page, its inputs in words, and tables that fit the paper."""
