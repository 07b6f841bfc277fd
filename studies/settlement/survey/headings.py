"""What a column of a survey holds, and which way is positive, as far as its heading tells."""

import re
from dataclasses import replace
from enum import Enum

from studies.inputs.tables import Column
from studies.inputs.tables.headings import known_unit, words


class SurveyRole(Enum):
    CHAINAGE = "chainage"
    POSITION = "a position"
    """It is the chainage only if no other column is."""
    VERTICAL = "settlement"
    MOVEMENT = "a movement"
    """It is the settlement only if no other column is."""
    ALONG = "horizontal movement along the pipe"
    ACROSS = "horizontal movement that is not along the pipe"
    ERROR = "the error of a reading"
    HORIZONTAL_ERROR = "the error of a horizontal reading"
    LEVEL = "a level, not a movement"
    RATE = "a rate, not a movement"
    SLANT = "movement along a line of sight"
    LABEL = "a label or a coordinate"
    UNKNOWN = "not understood"


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


_DOWN = _any_word(r"settle\w*|subsid\w*|sinking|осад\w+|осід\w+|осед\w+|просад\w+|просід\w+|setzung\w*|senkung\w*")
_UP = _any_word(r"heave|uplift|пучени\w|здиманн\w|hebung\w*")
_VERTICAL = _any_word(r"vert|verti[ck]al\w*|[dδ] ?[zh]|delta [zh]|u ?z|вертикал\w+")
_MOVEMENT = _any_word(
    r"movements?|displacements?|disp|displ|deflection|deformation|deviation|shift|change|difference|diff|delta|[dδ]|"
    r"смещени\w|зміщенн\w|перемещени\w|переміщенн\w|сдвижени\w|зрушенн\w"
)
_HORIZONTAL = _any_word(
    r"hori[sz]\w*|hor|hz|axial|longitudinal|[dδ] ?x|delta x|u ?x|горизонт\w+|продольн\w+|поздовж\w+"
)
_ACROSS = _any_word(r"lateral|transverse|across|cross|[dδ] ?[yen]|delta [yen]|u ?y|поперечн\w+")
_COMPASS = _any_word(r"east\w*|north\w*|west|south|y")
_ERROR = _any_word(
    r"errors?|err|sigma|σ|sd|std|stdev|(?:standard|st) dev\w*|uncertainty|accuracy|precision|rmse?|по[гх]\w+(?:сть|ка)"
)
_CHAINAGE = _any_word(r"chainage|ch|stationing|kp|pk|пк|пикет\w*|пікет\w*")
_DISTANCE = _any_word(r"distance|dist|расстояние|відстань|abstand")
_POSITION = _any_word(r"station|sta|x|offset|position|location|length|km")
_LEVEL = _any_word(r"levels?|elevations?|elev|heights?|altitude|rl|z|отметк\w|відмітк\w|позначк\w|высот\w|висот\w|höhe")
_RATE = _any_word(r"rate|velocity|speed|per|(?:mm|cm|m|in) (?:yr|year|y|a|month|day)|скорость|швидкість")
_LABEL = _any_word(r"point|pt|id|no|nr|number|name|marker|date|year|epoch|lat\w*|lon|longitude|точка|марка|репер|дата")

_WAY = r"(down|up)(?:wards?)?"
_SIGN = r"(positive|negative|pos|neg|plus|minus)"
_FILLER = r"(?: (?:is|are|values?|means?|for))* "
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def role_of(name: str) -> SurveyRole:
    """From a heading without its unit."""
    text = " ".join(words(name))
    moves, vertical = _MOVEMENT.search(text), _VERTICAL.search(text) or _DOWN.search(text) or _UP.search(text)
    horizontal = _HORIZONTAL.search(text) or text == "u" or (moves and re.search(r"\b(?:along|x)\b", text))
    tests = (
        (_ERROR.search(text) or "±" in name, SurveyRole.HORIZONTAL_ERROR if horizontal else SurveyRole.ERROR),
        (_RATE.search(text), SurveyRole.RATE),
        (re.search(r"\b(?:los|line of sight)\b", text), SurveyRole.SLANT),
        (_ACROSS.search(text) or ((moves or horizontal) and _COMPASS.search(text)), SurveyRole.ACROSS),
        (_CHAINAGE.search(text) and not (moves or vertical), SurveyRole.CHAINAGE),
        (_DISTANCE.search(text) and not (moves or vertical), SurveyRole.CHAINAGE),
        (horizontal, SurveyRole.ALONG),
        (_LEVEL.search(text) and not (moves or _DOWN.search(text) or _UP.search(text)), SurveyRole.LEVEL),
        (vertical or (moves and _LEVEL.search(text)), SurveyRole.VERTICAL),
        (moves or text in ("s", "w"), SurveyRole.MOVEMENT),
        (_POSITION.search(text), SurveyRole.POSITION),
        (_LABEL.search(text) or _COMPASS.search(text) or text in ("№", "#"), SurveyRole.LABEL),
    )
    return next((role for holds, role in tests if holds), SurveyRole.UNKNOWN)


def mentions_horizontal(name: str) -> bool:
    return bool(_HORIZONTAL.search(" ".join(words(name))))


def stated_way(text: str) -> str | None:
    """The way that a text calls positive, "down" or "up", as "dz (+ up)" and "negative = downwards" do."""
    text = re.sub(r"\+(?:ve)?", " positive ", text.casefold())
    text = " ".join(words(re.sub(r"(?<!\w)[-−]ve\b", " negative ", text)))
    if found := re.search(rf"\b{_SIGN}{_FILLER}{_WAY}\b", text):
        sign, way = found.groups()
    elif found := re.search(rf"\b{_WAY}{_FILLER}{_SIGN}\b", text):
        way, sign = found.groups()
    else:
        return None
    return way if sign.startswith("p") else {"down": "up", "up": "down"}[way]


def with_unit_apart(column: Column) -> Column:
    """With its unit, where that shares its brackets with the sign, as in "settlement (mm, negative down)"."""
    if column.unit and known_unit(column.unit):
        return column
    for brackets in _BRACKETS.finditer(column.heading):
        units = {unit for part in re.split(r"[,;]", brackets[1]) if (unit := known_unit(part.strip()))}
        if len(units) == 1 and stated_way(brackets[1]):
            return replace(column, name=" ".join(column.heading.replace(brackets[0], " ").split()), unit=units.pop())
    return column


def implied_way(name: str) -> str | None:
    """The way that a heading's name suggests is positive: settlement is down, and heave is up."""
    text = " ".join(words(name))
    down, up = _DOWN.search(text) or re.search(r"\bdownwards?\b", text), _UP.search(text) or "upward" in text
    return None if bool(down) == bool(up) else "down" if down else "up"
