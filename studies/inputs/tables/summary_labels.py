"""The labels of summary rows, in English, Ukrainian and Russian. A label is understood whole or not at all."""

import re
from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple

from studies.inputs.tables.headings import known_unit, words

_VALUE = r"(?:values?|значени[ея]|значення|modulus|модуль)"
# Patterns over a label's words in lower case, with single spaces between them.
_CERTAIN = [
    r"(?:arithmetic |geometric |weighted )?(?:means?|averages?|avg)|median|(?:grand |sub ?)?totals?|sum|count",
    r"(?:st|std|stand|standard) ?(?:dev|deviation|err|error)(?: [sp])?|std|variance|skewness|kurtosis",
    r"cov|c o v|(?:coefficient|coeff?)(?: of)? (?:variation|var)|variation coeff(?:icient)?",
    r"(?:number|no|n)(?: of)? (?:tests|samples|specimens|values|results|determinations|observations|years)",
    r"sample size|summary(?: statistics)?|statistics|minimum|maximum",
    r"(?:spec|specified|specification|required) (?:min|max|minimum|maximum|limits?)|requirements?|specification",
    rf"(?:characteristic|design|normative|representative)(?: {_VALUE})?|(?:standard|lowest|highest) values?",
    r"(?:\d+ ?(?:th)? )?(?:percentile|fractile|quantile)|(?:\d+ )?confidence (?:interval|limit|level)",
    r"(?:среднее|середнє)(?: арифметич\w+)?|(?:средн|середн)(?:ий|ій|ие|і) (?:модуль|значени\w|значення)",
    rf"(?:ср|сер|сред|серед|средн|середн) (?:знач|{_VALUE})|мед[иі]ана|итого|всего|всього|усього|разом|сумм?а",
    r"(?:ст|станд\w*|(?:ср|сер)\w*(?: кв\w*)?) (?:откл|відх)\w*|ско|скв|дисперс[иі]я|статистика",
    r"(?:коэф|коеф)\w* (?:вар|вариации|варіації|над[её]жности|надійності|безопасности)(?: по грунту| за ґрунтом)?",
    r"(?:количество|кол во|кількість|к сть)|число (?:определений|испытаний|образцов|визначень|випробувань|зразків)",
    rf"(?:нормативн|расч[её]тн|розрахунков|характеристичн|характеристическ)(?:ое|е|ый|ий|ые|і)(?: {_VALUE})?",
    rf"(?:норм|расч|розр) (?:знач|{_VALUE})|(?:м[иі]н[иі]м|максим)(?:ум|альное|альне)",
]
# These may also be the name of a specimen, or a point of the compass.
_DOUBTFUL = {
    "count": "n",
    "min": "min|мин|мін",
    "max": "max|макс",
    "std": "s|sd|s d|σ|sigma",
    "cov": "v|cv|c v",
    "mean": "av|ave|x|μ|ср|сер|средн|середн",
    "range": "range|размах|розмах",
}
_FILLER_WORDS = (
    "value values of for in at the all overall by per test tests result results sample samples specimens layer stratum "
    "значение значения значений значення значень по для при за слою слоя шару игэ іге иге "
    "определений испытаний образцов опытов проб визначень випробувань зразків дослідів "
    "e е n s sd cv σ v x xn xk ek ed en α a"
)
_FILLERS = set(_FILLER_WORDS.split())
_CERTAIN_PHRASES = [re.compile(rf"\b(?:{pattern})\b") for pattern in _CERTAIN]
_DOUBTFUL_PHRASES = {name: re.compile(rf"\b(?:{pattern})\b") for name, pattern in _DOUBTFUL.items()}
_ANY_PHRASE = re.compile(rf"\b(?:{'|'.join([*_CERTAIN, *_DOUBTFUL.values()])})\b")
_DIGITS = re.compile(r"\d+")
_LONGEST = 120


class SummaryLabel(NamedTuple):
    """`statistic` names what a doubtful label stands for, if it is no name; it is None for a certain one."""

    statistic: str | None


def mentions_statistic(text: str) -> bool:
    """A quick first look, which spares most cells the whole reading. Names in one series are looked at once."""
    return len(text) <= _LONGEST and _mentions(_DIGITS.sub("9", text))


@lru_cache(maxsize=4096)
def _mentions(text: str) -> bool:
    return bool(_ANY_PHRASE.search(" ".join(words(text))))


def starts_with_statistic(line: str) -> bool:
    return bool(_ANY_PHRASE.match(" ".join(words(line[:_LONGEST]))))


def summary_label(text: str, headings: Container[str], names: Container[str]) -> SummaryLabel | None:
    """A statistic, alone or with words that say of what: "Mean", "Mean E, MPa", "Loam, mean", "Design value (0.85)".

    `headings` holds the words of the header, and `names` those of the labels in the rows above.
    """

    def is_qualifier(word: str) -> bool:
        return word in _FILLERS or word in headings or bool(word != "1" and known_unit(word))

    phrase = " ".join(words(text))
    rest = phrase
    for pattern in sorted(_CERTAIN_PHRASES, key=lambda p: -len(found[0]) if (found := p.search(phrase)) else 0):
        rest = pattern.sub(" ", rest)
    if rest != phrase and all(is_qualifier(word) or word in names or word.isdecimal() for word in rest.split()):
        return SummaryLabel(None)
    for statistic, pattern in _DOUBTFUL_PHRASES.items():
        rest = pattern.sub(" ", phrase, count=1)
        if rest != phrase and all(is_qualifier(word) or (word in names and word.isalpha()) for word in rest.split()):
            return SummaryLabel(statistic)
    return None


def shape_of(label: str) -> str:
    """What the names in one series share: BH1-12 and BH3-4 have one shape, and so have A and B."""
    return "A" if len(label) == 1 and label.isalpha() else _DIGITS.sub("9", label.casefold())
