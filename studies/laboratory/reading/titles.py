"""What the text around a table says of its tests: its titles, its footnotes, and the names of its sheet and file."""

from pathlib import Path

from studies.inputs.tables.headings import words
from studies.laboratory.meanings.roles import GRAMMAR
from studies.laboratory.meanings.states import NATURAL, SOAKED, UNCLEAR, flooding_pressure_in, split_state
from studies.laboratory.options import how_to_give
from studies.laboratory.reading.columns import UnderstoodTable

_PLAIN = {"tests", "tested", "specimens", "samples", "all", "were", "e"}
"""Words that a title may have beside those of headings."""

_OF_SOMETHING_ELSE = {"gas", "газ", "газа", "газу", "density"}
"""As in "natural gas" and "dry density"."""


def _texts_around(table: UnderstoodTable) -> list[str]:
    footnotes = [text for row, text in table.table.asides.items() if row > max(table.rows, default=0)]
    return [*table.table.titles, *footnotes, table.table.sheet or "", Path(table.account.file).stem]


def state_in_titles(table: UnderstoodTable) -> str | None:
    """For a table that says nothing of the state: one that the text around it gives whole.

    Any other text that may speak of natural ground is noted in the account, and a study will ask about it.
    """
    account, found, doubtful = table.account, set(), []
    for text in _texts_around(table):
        state, rest = split_state(words(text))
        if state is None or _OF_SOMETHING_ELSE & set(rest):
            continue
        ideas = GRAMMAR.ideas_of(word for word in rest if word not in _PLAIN)
        if state != UNCLEAR and not ideas & {"?", "unrelated"}:
            found.add(account.understood(text, state))
        if state != SOAKED:
            doubtful.append(text)
    if doubtful and found != {NATURAL}:
        account.doubt_of_state = (
            f'"{doubtful[0]}" may mean that these tests were not soaked. If they were, say so with '
            f'{how_to_give("state", SOAKED)}; if not, they are "natural"'
        )
        account.warn(f"{account.doubt_of_state}.")
        return None
    return found.pop() if found else None


def flooding_pressure_in_titles(table: UnderstoodTable) -> float | None:
    """In Pa, from a title such as "Flooded at 200 kPa"."""
    for text in _texts_around(table):
        if pressure := flooding_pressure_in(text):
            table.account.understood(text, f"{SOAKED} from {pressure / 1e3:g} kPa on")
            return pressure
    return None
