"""What a column of a table of wind holds, from its heading."""

import re

from studies.inputs.tables.columns import Column
from studies.inputs.tables.headings import words
from studies.laboratory.meanings.grammar import Grammar, Meaning, Role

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
        "speed highest": r"vmax|umax|gusts?|порывы?|пориви?",
        "highest": r"max|maxim(um|a)|peak|highest|extreme|fastest|макс\w*|наибольш\w+|найбільш\w+",
        "mile": r"mile",
        "mean": r"mean|average|avg|ave|средн\w+|середн\w+",
        "period": r"annual|yearly|monthly|daily|годов\w+|річн\w+|месячн\w+|місячн\w+|суточн\w+|добов\w+",
        "year": r"years?|yr|yyyy|season|winter|год|рік",
        "month": r"month|mo|mm|месяц|місяць",
        "day": r"day|dd|день|число",
        "date": r"date|datetime|timestamp|дата",
        "time": r"time|hour|utc|время|час",
        "named_month": MONTHS,
        "lower": r"lower|нижн\w+",
        "upper": r"upper|верхн\w+",
        "chance": r"bound|chance|probability|p|exceeding|exceedance|вероятность|ймовірність|граница|межа",
        "station": r"station|site|станция|станція",
        "unrelated": r"direction|dir|temperature|temp|направление|напрям(ок)?|температура",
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
