"""Whether a heading or a label speaks of natural or of soaked ground, with negations, "before" and "after"."""

import re
from collections.abc import Sequence
from functools import cache

from studies.inputs.tables.headings import known_unit, words
from studies.inputs.units import STRESS, unit_factor

NATURAL, SOAKED = "natural", "soaked"
UNCLEAR = "unclear"
"""The text speaks of the state, but does not say which."""

_WETTED = r"soaked|saturated|wetted|flooded|inundated|submerged"
_WETTED_SLAVIC = r"(?:замочен|водонас[иы][чщ]енн?|нас[иы][чщ]енн?)(?:[ыиіоау][йехмгюяєі]?[оуи]?|н[ыиоау]\w{1,2})?"
_WORDS = {
    "wetting": r"soak|soaking|wetting|flooding|inundation|saturation|submergence|замачивани\w{1,2}|замочуванн\w{1,2}|"
    r"водонасыщени[еяию]|водонасичення|обводнени\w",
    SOAKED: rf"{_WETTED}|pre(?:{_WETTED})|sat|wet|{_WETTED_SLAVIC}|зам|замоч|вод|водонас|водонасыщ",
    NATURAL: rf"natural|nat|dry|dried|nmc|insitu|situ|received|(?:un|non)(?:{_WETTED}|sat)|не{_WETTED_SLAVIC}|"
    r"природн\w+|прир|естественн\w+|ест|сух\w{1,3}",
    "not": r"not|non|no|none|un|without|never|не|без|нет|ні",
    "before": r"before|prior|до|перед",
    "pre": r"pre",
    "after": r"after|post|following|после|після",
}
_PHRASES = {
    (NATURAL,): NATURAL,
    (SOAKED,): SOAKED,
    ("wetting",): SOAKED,
    ("not", SOAKED): NATURAL,
    ("not", "wetting"): NATURAL,
    ("before", "wetting"): NATURAL,
    ("pre", "wetting"): NATURAL,
    ("pre", SOAKED): SOAKED,
    ("after", "wetting"): SOAKED,
    ("after", SOAKED): SOAKED,
}
_WITH_A_STATE = re.compile(
    r"moisture|water|content|conditions?|state|fully|as|to|with|on|влажност\w+|волог[оі]ст\w+|"
    r"состояни\w|стан[іу]?|полн\w+|повн\w+|при|с|з|у|в"
)
"""Words that add nothing beside one that names a state."""

_IN_A_LABEL = re.compile(
    r"specimens?|samples?|tests?|tested|soil|ground|curve|was|at|in|under|load|the|of|грунт\w?|ґрунт\w?"
)
_ANSWERS = {
    "yes": "",
    "x": "",
    "1": "",
    "0": "not",
    "y": "",
    "true": "",
    "да": "",
    "так": "",
    "no": "not",
    "n": "not",
    "false": "not",
    "нет": "не",
    "ні": "не",
}


@cache
def _class_of(word: str) -> str | None:
    return next((name for name, pattern in _WORDS.items() if re.fullmatch(pattern, word)), None)


def split_state(text_words: Sequence[str]) -> tuple[str | None, list[str]]:
    """The state that some words name, and the other words. The state is None if they name none."""
    if "water" in text_words and "added" in text_words:
        text_words = ["wetting" if word == "added" else word for word in text_words]
    if "field" in text_words and "moisture" in text_words:
        text_words = ["natural" if word == "field" else word for word in text_words]
    marks = [mark for mark in map(_class_of, text_words) if mark]
    if not {NATURAL, SOAKED, "wetting"} & set(marks):
        return None, list(text_words)
    rest = [word for word in text_words if not _class_of(word) and not _WITH_A_STATE.fullmatch(word)]
    states = set()
    while marks:
        length = 2 if tuple(marks[:2]) in _PHRASES else 1
        states.add(_PHRASES.get(tuple(marks[:length]), UNCLEAR))
        marks = marks[length:]
    return (states.pop() if len(states) == 1 else UNCLEAR), rest


def state_of_label(label: str, heading: str = "") -> str | None:
    """The state that a whole label names: None if it has no word of one, and `UNCLEAR` if it has others too.

    Under a heading that is a state itself, such as "Soaked?", a label may be yes, no, before or after.
    """
    label_words = words(label)
    state, rest = split_state(label_words)
    if state is None:
        return _as_an_answer(label_words, words(heading))
    others = [
        word
        for word in rest
        if not (_IN_A_LABEL.fullmatch(word) or re.fullmatch(r"\d+(kpa|mpa)?", word) or known_unit(word))
    ]
    return UNCLEAR if others else state


def flooding_pressure_in(text: str) -> float | None:
    """In Pa, from such as "Flooded at 200 kPa"."""
    found = re.search(r"(?<![\d.,-])(\d+(?:[.,]\d+)?) ?([^\s\d.,;)-][^\s,;)]*?)[.)]?$", text)
    if found is None or state_of_label(text) != SOAKED:
        return None
    try:
        return float(found[1].replace(",", ".")) * unit_factor(known_unit(found[2]) or found[2], STRESS)
    except ValueError:
        return None


def _as_an_answer(label_words: list[str], heading_words: list[str]) -> str | None:
    asked, rest = split_state(heading_words)
    if asked is None or rest or len(label_words) != 1:
        return None
    (word,) = label_words
    if word not in _ANSWERS and _class_of(word) not in ("before", "after"):
        return None
    return split_state([_ANSWERS.get(word, word), *heading_words])[0]


def ending_in_a_state(label: str) -> tuple[str, str] | None:
    """A name such as "S1 (not soaked)" as "S1" and its state. The longest such ending counts."""
    for gap in re.finditer(r"[\s,;:/(_-]+", label):
        name, ending = label[: gap.start()], label[gap.end() :]
        state, rest = split_state(words(ending))
        if name and state in (NATURAL, SOAKED) and not rest and split_state(words(name))[0] is None:
            return name, state
    return None
