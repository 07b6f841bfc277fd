"""Mill certificates. A heat of steel is one test however many pipes it made, and each grade is a group of its own."""

import re
from dataclasses import replace

from studies.inputs.tables.headings import words
from studies.laboratory.groups import Group
from studies.laboratory.meanings.grammar import Meaning
from studies.laboratory.reading.columns import UnderstoodTable

_HEAT = re.compile(r"(?:(?:no|nr|№|номер) )?(?:heat|cast|melt|плавк[аи])(?: (?:no|nr|number|id|code|№|#))?")
_GRADE = re.compile(r"(?:steel |pipe |material |api )?grade|марка(?: стал[иі])?")
_OF_A_LIMIT = {"min", "max", "minimum", "maximum", "spec", "specified", "required", "limits", "мин", "макс", "норма"}


def understand_certificates(table: UnderstoodTable) -> None:
    """Give the columns of heats and of grades their roles, and leave out rows that hold what is specified."""
    for column in table.not_understood():
        heading = " ".join(words(column.name))
        if _HEAT.fullmatch(heading):
            table.meanings[column] = Meaning("heat")
        elif _GRADE.fullmatch(heading):
            table.meanings[column] = Meaning("stratum")
    account = table.account
    for column in dict.fromkeys([table.table.columns[0], *table.having("heat")]):
        for row, label in zip(table.rows, column.labels(), strict=True):
            if _OF_A_LIMIT & set(words(label)):
                account.skipped[row] = "a specified limit, not a test"
                account.notes[:] = [note for note in account.notes if not note.startswith(f'Row {row}, "{label}"')]


def one_for_each_heat(groups: list[Group], table: UnderstoodTable) -> list[Group]:
    """Its lowest value, which also passes over tests of the weld or in the cold."""
    column = table.only("heat")
    if column is None:
        return groups
    heats, kept = dict(zip(table.rows, table.names(column), strict=True)), []
    for group in groups:
        lowest: dict[str, int] = {}
        for i in group.values.argsort(kind="stable").tolist():
            lowest.setdefault(heats[group.rows[i]], i)
        chosen = sorted(lowest.values())
        if len(chosen) < len(group.rows):
            table.account.did("Each heat counts as one test, with its lowest value.")
            group = replace(group, values=group.values[chosen], rows=[group.rows[i] for i in chosen], profile=None)
        kept.append(group)
    return kept
