# The classes that a presenter returns, for type checkers alone. `studies` never imports either library as it runs.
from matplotlib.figure import Figure as Figure
from pandas import DataFrame as DataFrame  # type: ignore[import-untyped, import-not-found, unused-ignore]
