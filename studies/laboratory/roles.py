"""What a column is for, from its heading in English, Ukrainian or Russian."""

import re

from studies.inputs.tables import Column, DataTable
from studies.inputs.units import LENGTH, STRESS, Dimension, unit_factor

_ROLES = {
    "void_ratio": r"\bvoid|\bvoids\b|пористо",
    "strain": r"\bstrain|^(ε|eps)|(відносн|относительн)\w* деформац",
    "modulus": r"modul|модул|^[eе] ?(s|sat|def|oed|0|w|nat)?\b",
    "pressure": r"pressure|stress|\bload\b|\bband\b|тиск|давлен|напру|напря|"
    r"^(p|σ|sigma) ?(v|\d|from|to|min|max|low|high)?$",
    "position": r"chainage|distance|position|station|depth|^[xz]$|пікет|пикет|відстан|расстоян|глибин|глубин",
    "borehole": r"borehole|\bbh\b|\bhole\b|\bpit\b|location|свердловин|скважин|шурф",
    "stratum": r"strat|layer|\bsoil\b|formation|material|\bgroup\b|\b(іге|иге|игэ|шар|слой|грунт|ґрунт)",
    "state": r"^(state|condition|стан|состояние)\b",
    "specimen": r"specimen|sample|\btest\b|\b(id|no|nr|n|number|index|row)\b|№|#|зраз|образ|проб|номер",
}
_SOAKED = re.compile(r"soak|saturat|\b[eе]? ?sat\b|\bwet|flood|inundat|замоч|водонас")
_NATURAL = re.compile(r"natur|\b[eе]? ?nat\b|\bdry|unsoak|unsaturat|природ|естеств")


def has_unit_of(column: Column, dimension: Dimension) -> bool:
    try:
        return bool(column.unit and unit_factor(column.unit, dimension))
    except ValueError:
        return False


def role_of(column: Column) -> str | None:
    name = " ".join(column.words)
    for role, pattern in _ROLES.items():
        if not re.search(pattern, name):
            continue
        if role == "modulus" and not has_unit_of(column, STRESS) and re.match(r"[eе](\b|0)", name):
            # With no unit of stress, a small e is a void ratio and a capital one a modulus.
            return "void_ratio" if column.name[0].islower() or column.unit == "m/m" else role
        if role == "position" and column.unit and not has_unit_of(column, LENGTH):
            continue
        if role in ("borehole", "stratum", "specimen") and column.numeric and column.unit not in (None, "m/m"):
            continue
        return role
    return None


def with_role(table: DataTable, role: str) -> list[Column]:
    return [column for column in table.columns if role_of(column) == role and any(cell != "" for cell in column.cells)]


def state_in(text: str) -> str | None:
    text = text.casefold().replace("_", " ")
    return "natural" if _NATURAL.search(text) else "soaked" if _SOAKED.search(text) else None
