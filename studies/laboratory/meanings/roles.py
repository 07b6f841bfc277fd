"""What a column of a laboratory's table holds, from its heading."""

import re

from studies.inputs.tables.columns import Column
from studies.inputs.tables.headings import words
from studies.inputs.tables.numerals import is_number
from studies.inputs.units import COMPRESSIBILITY, LENGTH, STRESS, Dimension, unit_factor
from studies.laboratory.meanings.grammar import Grammar, Meaning, Role
from studies.laboratory.meanings.states import UNCLEAR, split_state

_IDEAS = {
    "": r"of|the|at|in|on|for|a|s|by|measured|lab|laboratory|при|для|по|на|за|от?бора|відбору",
    "value": r"values?|results?|значени[ея]|значення",
    "modulus": r"modul(us|i|e|o)?|модул[ьяі]|e50|e_k",
    "young": r"youngs?|elastic(ity)?|secant|drained|юнга|общей|загальної|компрессионный|компресійний",
    "deformation": r"deformation|def|деформаци[яи]|деформаці[яї]",
    "constrained": r"constrained|confined|oedometric|oed|steifemodul|одометрическ\w+|одометричн\w+",
    "oedometer": r"oedometer",
    "mv": r"mv",
    "volume": r"volume|volumetric",
    "compressibility": r"compressibility|сжимаемости|стисливості",
    "ratio": r"ratio|coefficient|коэф\w*|коеф\w*",
    "void": r"voids?|porenzahl",
    "porosity": r"пористост[иі]",
    "strain": r"strain|ε|eps|epsilon",
    "relative": r"relative|относительн\w+|відносн\w+",
    "settlement": r"settlements?|displacement|δh|dh|осадк[аи]|осідання|перемещение|переміщення|setzung",
    "compression": r"compression|сжатие|стиснення",
    "collapse": r"collapse|collapsibility|sl|просадочн\w+|просадн\w+|просідання",
    "potential": r"potential",
    "height": r"height|h|высота|висота",
    "initial height": r"h0",
    "ring": r"ring|кольца|кільця",
    "initial": r"initial|original|start|начальн\w+|початков\w+",
    "final": r"final|end|конечн\w+|кінцев\w+",
    "total": r"total|cumulative|accumulated|суммарн\w+|сумарн\w+",
    "vertical": r"vertical|axial|normal|v|z|вертикальн\w+",
    "effective": r"effective|applied",
    "pressure": r"pressure|stress|load|p|р|σv?|sigma|last|spannung|давлени[ея]|тиску?|напряжени[ея]|напруження|"
    r"нагрузк[аи]|навантаження",
    "pressure from": r"[pрσ]1",
    "pressure to": r"[pрσ]2",
    "band": r"band|range|interval|интервал|інтервал|диапазон|діапазон",
    "from": r"from|min|low|lower|от|від",
    "to": r"to|max|high|upper|до",
    "increment": r"increment|incremental|δ|delta|приращение|приріст",
    "pressure increment": r"δ[pрσ]|dp",
    "strain increment": r"δε",
    "step": r"step|stage|ступень|ступінь",
    "time": r"time|elapsed|время|час",
    "depth": r"depth|глубина|глибина",
    "position": r"chainage|distance|position|station|x|пикет|пікет|расстояние|відстань",
    "borehole": r"borehole|bh|hole|pit|location|скважин\w|скв|свердловин\w|шурф|выработк\w|виробк\w",
    "stratum": r"strat(um|a)|layer|formation|material|group|іге|иге|игэ|шару?|сло[йя]",
    "soil": r"soil|грунт[ау]?|ґрунту?",
    "state": r"state|condition|стан|состояние",
    "moisture": r"moisture",
    "remarks": r"remarks?|notes?|comments?|примечани[ея]|примітк[аи]",
    "specimen": r"specimen|sample|échantillon|probe|зраз(ок|ка)|образ(ец|ца)|проб[аыи]",
    "test": r"test|опыта?|досліду?",
    "number": r"id|no|nr|n|number|index|row|ref|№|#|номер|п|пп",
    "name": r"name|type|code|наименование|назва",
    "yield": r"yield|proof|ys|re[hl]|r[tp]0|fy|σy|σт|текучести|плинності|текучості",
    "strength": r"strength|предел|межа|границя",
    "not_yield": r"uts|ts|rm|σв|σu|fu|ultimate|smys|smts|specified|прочности|міцності|временное|тимчасовий",
    "operating": r"operating|internal|working|рабочее|робочий",
    "cooling": r"cooling|охлаждение|охолодження",
    "length": r"length|длина|довжина",
    "duration": r"stay|duration",
    "capacity": r"capacity|limit|tensile|compressive",
    "unrelated": r"shear|bulk|preconsolidation|swelling|overburden|pore|unloading|reloading|eur|cohesion|density|"
    r"poissons?|сдвига|зсуву|набухания|набухання|плотность|щільність",
}
_ALONG = "vertical total final specimen"
GRAMMAR = Grammar(
    _IDEAS,
    {
        "modulus": Role("Young's modulus", ["modulus"], "young deformation soil value"),
        "constrained_modulus": Role("constrained modulus", ["constrained", "modulus oedometer"], "deformation value"),
        "mv": Role("coefficient of volume compressibility", ["mv", "volume compressibility"], "ratio value"),
        "void_ratio": Role("void ratio", ["void", "ratio porosity"], "final"),
        "initial_void_ratio": Role("initial void ratio", ["initial void", "initial ratio porosity"]),
        "strain": Role("strain", ["strain", "relative deformation", "relative compression"], _ALONG),
        "strain_increment": Role("increment of strain", ["strain increment"], "vertical"),
        "settlement": Role("settlement", ["settlement"], _ALONG + " ring"),
        "settlement_increment": Role("increment of settlement", ["settlement increment"], "vertical"),
        "height": Role("height of the specimen", ["height"], "specimen final"),
        "ring_height": Role("height of the ring", ["initial height", "ring height"], "specimen"),
        "collapsibility": Role("relative collapsibility", ["collapse"], "relative strain potential deformation"),
        "pressure": Role("pressure", ["pressure", "band"], "vertical effective total final step"),
        "pressure_from": Role("start of the pressure band", ["pressure from"], "band"),
        "pressure_to": Role("end of the pressure band", ["pressure to"], "band"),
        "pressure_increment": Role("increment of pressure", ["pressure increment"], "vertical"),
        "time": Role("time", ["time"]),
        "depth": Role("depth", ["depth"], "specimen test vertical"),
        "position": Role("position along the line", ["position"]),
        "borehole": Role("borehole", ["borehole"], "number name"),
        "stratum": Role("stratum", ["stratum", "soil"], "number name"),
        "state": Role("state", ["state"], "moisture specimen test soil"),
        "unit": Role("unit of the values"),
        "loading": Role("loading or unloading"),
        "remarks": Role("remarks", ["remarks"]),
        "specimen": Role("specimen", ["specimen", "test", "number"], "name"),
        "strength": Role("yield strength", ["yield"], "strength pressure value"),
        "heat": Role("heat of steel"),
        "line_pressure": Role("operating pressure", ["operating pressure"]),
        "value": Role(
            "values, as they stand", ["value", "cooling", "length", "duration", "capacity"], "strain settlement"
        ),
        "ignore": Role("of no use here", ["step"], "number"),
    },
)

MODULI = ("modulus", "constrained_modulus", "mv")
"""The roles that give Young's modulus, the most direct first."""

RESPONSES = ("void_ratio", "strain", "height", "settlement", "strain_increment", "settlement_increment")
"""The roles that give an oedometer curve, the most direct first."""

TAKE_A_STATE = (*MODULI, *RESPONSES, "initial_void_ratio", "ring_height", "value")


def has_unit_of(column: Column, dimension: Dimension) -> bool:
    try:
        return bool(column.unit and unit_factor(column.unit, dimension))
    except ValueError:
        return False


def has_numbers(column: Column) -> bool:
    """Even a few: a soaked column may have one reading for each specimen."""
    return column.numeric or any(map(is_number, column.cells))


def _words_of(column: Column) -> list[str]:
    """With run-together names taken apart: VoidRatio, Esat, Eoed."""
    name = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})", " ", column.name)
    name = re.sub(r"\bw/o\b", "without", name).replace("w/ ", "with ").replace("1/mv", "constrained")
    text = re.sub(r"\b(change in height|height change)\b", "settlement", " ".join(words(name)))
    text = re.sub(
        r"\b(?:(?:r ?[tp]|σ) ?0 ?[25]|0 [25] (?:offset )?(?=proof|yield)|yield point|actual yield|y s\b)",
        "yield ",
        text,
    )
    if has_unit_of(column, STRESS) and "yield" not in text:
        text = text.replace("tensile", "uts")
    text = re.sub(r"\b[eе] ?(?:w|sw)\b", "e soaked", text)
    text = re.sub(r"\b[eе] ?[kк]\b", "e_k", text)
    text = re.sub(r"\b([eеε])(sat|nat|def|oed|sl|зам|прир|ест|вод|v|z)\b", r"\1 \2", text)
    return re.sub(r"\b([eеh]) 0\b", r"\g<1>0", text).replace("e 50", "e50").replace("m v", "mv").split()


def ideas_in(column: Column) -> tuple[str | None, set[str]]:
    """The state that a heading names, and its other ideas. The unit settles what a bare symbol stands for."""
    state, rest = split_state(_words_of(column))
    symbols = {word for word in rest if word in ("e", "е", "e0", "е0", "m")}
    ideas = GRAMMAR.ideas_of(word for word in rest if word not in symbols)
    in_stress = has_unit_of(column, STRESS)
    capital = (
        bool(re.search(r"\b[EЕ]", column.name)) and column.unit not in ("m/m", "%") and not ideas & {"void", "porosity"}
    )
    for symbol in symbols:
        if symbol == "m":
            ideas |= {"constrained"} if in_stress else {"?"}
        elif not (in_stress or capital or "modulus" in ideas):
            ideas |= {"void", "initial"} if symbol.endswith("0") else {"void"}
        # In Latin letters E0 is often the modulus at very small strain, which is far stiffer.
        elif symbol == "e0" and "deformation" not in ideas:
            ideas |= {"modulus", "?"}
        else:
            ideas.add("modulus")
    if "constrained" in ideas:
        ideas -= {"modulus"}
    if ideas & {"deformation", "compression"} and not ideas & {"modulus", "constrained", "relative", "collapse"}:
        if has_unit_of(column, LENGTH):
            ideas = ideas - {"deformation", "compression"} | {"settlement"}
        elif column.unit == "%" or "strain" in ideas:
            ideas = ideas - {"deformation", "compression"} | {"strain"}
    if "compressibility" in ideas and has_unit_of(column, COMPRESSIBILITY) and "relative" in ideas:
        ideas = ideas - {"relative"} | {"volume"}
    if in_stress and len(rest) == 1 and rest[0] in ("from", "to", "от", "від", "до"):
        ideas.add("pressure")
    return state, ({"depth"} if ideas == {"vertical"} and rest == ["z"] else ideas)


def meaning_of(column: Column) -> Meaning | None:
    """None unless every word of the heading is understood."""
    state, ideas = ideas_in(column)
    if ideas & {"unrelated", "not_yield"}:
        return Meaning("ignore")
    if state and not ideas:
        return None if has_numbers(column) and not set(column.labels()) <= {"0", "1", ""} else Meaning("state")
    role = GRAMMAR.role_of(ideas)
    if role is None or state == UNCLEAR or (state and role not in TAKE_A_STATE):
        return None
    # A name has no unit: "n [%]" is a porosity, and not a specimen's number.
    if role in ("specimen", "borehole", "stratum") and column.numeric and column.unit not in (None, "m/m"):
        return None
    return Meaning(role, state)
