"""Statistics and distributions from a table of test results."""
