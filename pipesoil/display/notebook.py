"""Studies and results as HTML for Jupyter.

Text and background keep the notebook's own colours, so both are legible on any theme. Styles are inline, because a
style sheet would reach the rest of the page.
"""

import html
from collections.abc import Iterable, Sequence

from pipesoil.display.parts import TextTable, View
from pipesoil.display.readings import reading_parts
from pipesoil.display.text import visible
from studies.inputs.study import Study

_BARS = {"meets": "#2e9e5b", "fails": "#e0483c", "undecided": "#d99a00", "": "#8a94a0"}
_TABLE = "margin:0.3em 0 0.8em;color:inherit"
_MOST_OPEN_ROWS = 30
# Without these classes, Jupyter would set the text between two dollar signs as mathematics.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore" style="max-width:60em">{}</div>'


def result_html(view: View) -> str:
    """The verdict with its reservations, the terminal's tables and the warnings."""
    result = view.result
    verdict = _element("p", view.headline()) + _listed("Reservations", view.reservations())
    parts = [
        _title(result.title, dict.fromkeys((result.kind, result.command))),
        f'<div style="border-left:4px solid {_BARS[view.status()]};padding-left:0.8em;margin:0.6em 0">{verdict}</div>',
        *map(_table, view.summary()),
        _listed("Warnings", view.other_warnings()),
    ]
    if listing := view.listing():
        parts.append(f"<pre>{html.escape(visible(listing, keep=chr(10)))}</pre>")
    for table, sentences in map(reading_parts, result.readings):
        account = _element("p", " ".join(map(view.worded, sentences)))
        parts.append(_folded(table.title, _table(table, titled=False) + account))
    if result.assumptions:
        parts.append(_folded("Assumptions", _items(map(view.worded, result.assumptions))))
    return _FRAME.format("".join(parts))


def study_html(study: Study, entries: Sequence[tuple[str, str]]) -> str:
    rows = [(key, value) for key, value in entries if value and key not in ("format", "kind", "title")]
    first, rest = (TextTable("", ("Key", "Value"), part, left=2) for part in _split(rows))
    more = _folded(f"{len(rest.rows)} more keys", _table(rest)) if rest.rows else ""
    return _FRAME.format(_title(study.title, (study.kind, "study")) + _table(first) + more)


def _split(rows: list[tuple[str, str]]) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    return rows[:_MOST_OPEN_ROWS], rows[_MOST_OPEN_ROWS:]


def _element(tag: str, content: str, style: str = "") -> str:
    """The only way in for text, which is escaped here."""
    attribute = f' style="{style}"' if style else ""
    return f"<{tag}{attribute}>{html.escape(visible(content))}</{tag}>"


def _title(title: str, labels: Iterable[str]) -> str:
    return f"<p>{_element('b', title or 'Untitled study')} {_element('span', ' · '.join(labels), 'opacity:0.75')}</p>"


def _items(sentences: Iterable[str]) -> str:
    return f"<ul>{''.join(_element('li', sentence) for sentence in sentences)}</ul>"


def _listed(title: str, sentences: Sequence[str]) -> str:
    return f"<p>{_element('b', title)}</p>{_items(sentences)}" if sentences else ""


def _folded(title: str, content: str) -> str:
    return f"<details>{_element('summary', title, 'cursor:pointer')}{content}</details>"


def _table(grid: TextTable, *, titled: bool = True) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        styles = (
            f"padding:0.2em 0.6em;text-align:{'left' if i < grid.left else 'right'}"
            + (f";font-weight:bold;border-bottom:2px solid {_BARS[cell]}" if cell and cell in _BARS else "")
            for i, cell in enumerate(cells)
        )
        return f"<tr>{''.join(_element(tag, cell, style) for cell, style in zip(cells, styles, strict=True))}</tr>"

    title = f"<p>{_element('b', grid.title)}</p>" if grid.title and titled else ""
    body = "".join(row("td", cells) for cells in grid.rows)
    table = f'<table style="{_TABLE}"><thead>{row("th", grid.header)}</thead><tbody>{body}</tbody></table>'
    return title + table + (_element("p", grid.note, "opacity:0.75;font-size:0.9em") if grid.note else "")
