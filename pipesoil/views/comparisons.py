"""Published figures beside ours, in the terminal."""

import textwrap
from itertools import groupby

from pipesoil.display import terminal, text
from pipesoil.display.parts import TextTable
from studies.comparison import Comparison, ComparisonRow


def _value(value: float | None) -> str:
    return text.NONE if value is None else text.chance(value, 2) if abs(value) < 0.1 else f"{value:.4g}"


def _gap(row: ComparisonRow) -> str:
    if not row.printed or row.ours is None:
        return text.NONE
    ratio = row.ours / row.printed
    return f"{ratio - 1:+.0%}" if 0.5 < ratio < 2 else f"x {ratio:,.{2 if ratio < 10 else 0}f}"


def show_comparison(comparison: Comparison) -> None:
    terminal.say(comparison.source, "bold")
    for case, rows in groupby(comparison.rows, key=lambda row: row.case):
        cells = [
            (", ".join(filter(None, (r.quantity, r.unit))), r.reason, _value(r.printed), _value(r.ours), _gap(r))
            for r in rows
        ]
        terminal.show_table(TextTable(case, ("Quantity", "Reason", "Printed", "Ours", "Gap"), cells, left=2))
    terminal.say("\nReasons", "bold")
    for key, reason in comparison.reasons.items():
        terminal.say(textwrap.fill(f"{key}: {reason}", 100, subsequent_indent="  "))
    terminal.say(f"\n{textwrap.fill(comparison.summary, 100)}\n", "bold")
