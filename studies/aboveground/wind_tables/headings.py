"""What a column of a table of wind holds, from its heading; and what a title or a label says of the speeds."""

import re

from studies.inputs.tables.columns import Column
from studies.inputs.tables.headings import words
from studies.inputs.units import Dimension
from studies.laboratory.meanings.grammar import Grammar, Meaning, Role

WIND_SPEED = Dimension("speed", "m/s", "m/s, km/h, mph or knots")

MONTHS = (
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?(ember)?|oct(ober)?|nov(ember)?|dec(ember)?|"
    r"янв\w*|фев\w*|март?|апр\w*|май|июнь?|июль?|авг\w*|сен\w*|окт\w*|ноя\w*|дек\w*|"
    r"січ\w*|лют\w*|бер\w*|квіт\w*|трав\w*|черв\w*|лип\w*|серп\w*|вер\w*|жовт\w*|лист\w*|груд\w*"
)
WIND_GRAMMAR = Grammar(
    {
        "": r"of|the|at|in|a|for|per|за|на|в|у|\d+(s|sec|min|m)?|s|sec|second|min|minute|m|hourly|observed|recorded",
        "speed": r"speeds?|velocity|v|u|ws|wspd|скорость|скорости|швидкість|швидкості",
        "wind": r"wind|ветра?|вітру?|ветер|вітер",
        "speed highest": r"vmax|umax|gst|gusts?|порывы?|пориви?",
        "highest": r"max|maxim(um|a)|peak|highest|extreme|fastest|макс\w*|наибольш\w+|найбільш\w+",
        "mile": r"mile",
        "mean": r"means?|average[sd]?|avg|ave|средн\w+|середн\w+",
        "period": r"annual|yearly|monthly|daily|годов\w+|річн\w+|месячн\w+|місячн\w+|суточн\w+|добов\w+",
        "year": r"years?|yr|yy|yyyy|season|winter|год|рік",
        "month": r"month|mo|mm|месяц|місяць",
        "day": r"day|dd|день|число",
        "date": r"date|datetime|timestamp|yyyymm(dd)?|дата",
        "time": r"time|hour|hh|mn|utc|время|час",
        "named_month": MONTHS,
        "lower": r"lower|нижн\w+",
        "upper": r"upper|верхн\w+",
        "chance": r"bound|chance|probability|p|exceeding|exceedance|вероятность|ймовірність|граница|межа",
        "station": r"station|stn|site|станция|станція",
        "unit": r"units?|единиц[аы]|одиниц[яі]",
        "unrelated": r"direction|w?dir|temperature|temp|направление|напрям(ок)?|температура",
    },
    {
        "speed": Role("wind speed", ["speed", "wind", "highest"], "period mile year"),
        "mean_speed": Role("mean wind speed", ["mean speed", "mean wind"], "period"),
        "year": Role("year", ["year"]),
        "month": Role("month", ["month"]),
        "day": Role("day", ["day"]),
        "date": Role("date", ["date", "time"]),
        "monthly_speed": Role("highest wind speed of that month", ["named_month"]),
        "lower": Role("lower bound of the chance of exceeding", ["lower"], "chance period"),
        "upper": Role("upper bound of the chance of exceeding", ["upper"], "chance period"),
        "station": Role("station", ["station"]),
        "unit": Role("unit of the speeds", ["unit"]),
        "ignore": Role("of no use here"),
    },
)


def wind_meaning(column: Column) -> Meaning | None:
    """None unless every word of the heading is understood."""
    heading = words(column.name)
    each = [WIND_GRAMMAR.ideas_of([word]) for word in heading]
    ideas: set[str] = set().union(*each)
    if "unrelated" in ideas:
        return Meaning("ignore")
    if "min" in heading and not any(re.match(r"\d", word) for word in heading):
        return None
    if {"highest", "mean"} <= ideas:
        # The highest mean is a maximum, and the mean of the highest is not.
        first = next(one for one in each if one & {"highest", "mean"})
        return Meaning("speed") if "highest" in first and "?" not in ideas else None
    role = WIND_GRAMMAR.role_of(ideas) or ("mean_speed" if ideas - {"period"} == {"mean"} else None)
    return Meaning(role) if role else None


_LESSER = re.compile(r"medians?|minim(um|a)|lowest|медиан\w+|медіан\w+|м[иі]н[иі]м\w+")
_ANNUAL = re.compile(r"\b(annual|yearly|(each|per|every) year|годов\w+|річн\w+|за год|за рік)\b")
_WITHIN_A_YEAR = re.compile(r"\b(monthly|weekly|daily|(each|per) (month|day)|месячн\w+|місячн\w+|суточн\w+|добов\w+)\b")


def statistic_in(text: str) -> str | None:
    """The first one named: "highest", or "mean", which stands for a median and a minimum too.

    The highest mean is a maximum, and the mean of the highest is not.
    """
    phrase = " ".join(words(text)).replace("mean sea level", "")
    for word in phrase.split():
        ideas = WIND_GRAMMAR.ideas_of([word])
        if "highest" in ideas:
            return "highest"
        if "mean" in ideas or _LESSER.fullmatch(word) or phrase == "min":
            return "mean"
    return None


def period_in(text: str) -> str | None:
    """The first one named: "year", or "shorter"."""
    phrase = " ".join(words(text))
    annual, shorter = _ANNUAL.search(phrase), _WITHIN_A_YEAR.search(phrase)
    if annual and not (shorter and shorter.start() < annual.start()):
        return "year"
    return "shorter" if shorter else None
