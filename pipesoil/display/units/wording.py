"""SI sentences and tables in US units.

A number is converted only together with its unit, or under a heading that gives one. Whatever is not understood stays
as it is, with its SI unit, and so stays true.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isclose

from pipesoil.display import text
from pipesoil.display.exact import unmarked
from pipesoil.display.parts import TextTable
from pipesoil.display.units.digits import NUMBER, WrittenNumber
from pipesoil.display.units.facts import KnownFacts
from pipesoil.display.units.table import STEEL_MASSES, UNIT, Conversion, conversion_of

# Not the tail of a word, nor of a number as a user may have typed it: "4,5", "1 200", "2-4", "3/8".
_START = r"(?<![\w.'’^\ufdd0])(?<!\d[,/–-])(?<![\ufdd0-\ufdd1][a-z])(?!(?<=\d )\d{3}(?!\d))"
_JOINT = r"(?:,? to | and (?:scale |θ = )?| or | ± | x | … |, | \((?:95% )?(?:interval )?)[-−+]?"
_END = r"(?![\w²³^/·]|-year| ?/ ?(?:[ck]?m|mm|s|h|year)(?![a-z]))"
_QUANTITY = re.compile(
    rf"(?P<article>\b[Aa]n? )?{_START}(?P<numbers>{NUMBER}(?:{_JOINT}{NUMBER}){{0,60}})"
    rf"(?P<gap>\)? (?:(?:[a-z]+ ){{0,2}}?[a-z]+s (?=per k))??)(?P<unit>{UNIT}){_END}"
    rf"(?:(?P<against> against a (?:mean|median) of )(?P<other>{NUMBER})(?=, | \(|\.?$))?"
)
_NUMBER = re.compile(NUMBER)
_IN_CELL = re.compile(
    rf"(?:^|(?<=[(<>≤≥±…;=])|(?<=[(<>≤≥±…;,=] )|(?<= to )|(?<= and )|(?<= or )|(?<=about )|(?<=over )|(?<=under )"
    rf"|(?<=least ))[-−+]?(?P<number>(?>{NUMBER}))(?! ?%|\w)"
)
_HEADING = re.compile(rf"(?:^|, (?:in )?| \(| (?=per k))(?P<unit>{UNIT})(?=$|, |\))")
_QUOTED = r'(?<![\w.])"[^"]*"|`[^`]*`'
_FORMULA = re.compile(r" [×·/+−] .*=|=.* [×·/+−] |[a-zA-Z)] × [(\d]|^[^.,:;]* = [^.,:;]* = \S+ \S+$")
_TIMES_A_LENGTH = re.compile(rf" × \(?{NUMBER} mm")
_WALL_BEFORE = re.compile(r"\b(?:wall(?: of| is)?|needs(?: about| at least)?) $")
_MEAN_BEFORE = re.compile(rf"mean (?P<mean>{NUMBER}) [^;]*, (?:std|min|max) -?$")
_PRESSURE_AFTER = re.compile(r" as the \w+ pressure")
_NOT_A_MASS = re.compile(r" ?[-−+×/=()]")
_AFTER_IN = re.compile(r" (?!(?:wall|pipe|to|and|or|per)\b)[a-z]+\b")
_BARE_RATE = re.compile(r"\bper (?:km|kilometre)\b")


class UsWording:
    def __init__(self, facts: KnownFacts) -> None:
        self._facts = facts
        kept = sorted({pattern for name in set(facts.names) for pattern in _kept(name)}, key=len, reverse=True)
        given = (found for value in facts.inputs for found in _QUANTITY.finditer(value))
        self._given = {(found["numbers"], found["unit"]) for found in given}
        self._kept = re.compile("|".join([*kept, _QUOTED]))

    def sentence(self, written: str, about: str = "") -> str:
        """`about` is what the text stands under, such as the heading of its row."""
        if any(written is name for name in self._facts.names):
            return written
        parts, start = [], 0
        for kept in self._kept.finditer(written):
            parts += [self._converted(written[start : kept.start()], about), kept[0]]
            start = kept.end()
        return unmarked("".join([*parts, self._converted(written[start:], about)]))

    def heading(self, written: str, size: float) -> tuple[str, Conversion | None]:
        """Of a column or an axis whose largest number is `size`; and what turns its numbers, if it has a unit."""
        found = self._unit_in(written)
        if not found:
            return self.sentence(written), None
        before, after = written[: found.start("unit")], written[found.end("unit") :]
        to = conversion_of(found["unit"], size, before)
        return self.sentence(before) + to.unit + self.sentence(after), to

    def column(self, heading: str, cells: Sequence[str]) -> tuple[str, list[str]] | None:
        """None if the heading has no unit. A cell that has a unit of its own keeps to that."""
        found = self._unit_in(heading)
        if not found:
            return None
        sizes = [WrittenNumber.of(one["number"]).value for cell in cells for one in _IN_CELL.finditer(cell)]
        shown, to = self.heading(heading, max(sizes, default=0.0))
        of_walls = found["unit"] == "mm" and "wall" in heading.lower()

        def converted(match: re.Match[str]) -> str:
            assert to
            number = self._known(WrittenNumber.of(match["number"]), found["unit"], walls=False)
            number = number.exactly(number.value, "w") if of_walls else number
            return match[0].removesuffix(match["number"]) + number.converted(to)

        return shown, [
            self.sentence(cell, heading) if _QUANTITY.search(cell) else unmarked(_IN_CELL.sub(converted, cell))
            for cell in cells
        ]

    def table(self, grid: TextTable) -> TextTable:
        """The unit may head a column, or a row."""
        header, rows = list(grid.header), [list(row) for row in grid.rows]
        done: set[tuple[int, int]] = set()
        for j, heading in enumerate(grid.header):
            column = self.column(heading, [row[j] for row in rows])
            header[j] = column[0] if column else self.sentence(heading)
            for i, cell in enumerate(column[1] if column else ()):
                rows[i][j] = cell
                done.add((i, j))
        for i, row in enumerate(rows):
            label, rest = row[0], [j for j in range(1, len(row)) if (i, j) not in done]
            words = " ".join(row[: max(1, grid.left - 1)])
            if rest and (across := self.column(label, [row[j] for j in rest])):
                row[0], cells = across
            else:
                row[0], cells = self.sentence(label), [self.sentence(row[j], words) for j in rest]
            for j, cell in zip(rest, cells, strict=True):
                row[j] = cell
        return replace(grid, title=self.sentence(grid.title), header=header, rows=rows, note=self.sentence(grid.note))

    def _unit_in(self, heading: str) -> re.Match[str] | None:
        kept = [found.span() for found in self._kept.finditer(heading)]
        kept += [found.span() for found in _QUANTITY.finditer(heading)]
        for found in _HEADING.finditer(heading):
            is_symbol = heading == found["unit"] and len(heading) == 1  # Such as the t of a formula.
            if not is_symbol and not any(start <= found.start("unit") < end for start, end in kept):
                return found
        return None

    def _converted(self, written: str, about: str) -> str:
        in_formula = bool(_FORMULA.search(written))
        converted = _QUANTITY.sub(lambda found: self._quantity(found, about, in_formula), written)
        return converted if re.search(r"\d", converted) else _BARE_RATE.sub("per mile", converted)

    def _quantity(self, found: re.Match[str], about: str, in_formula: bool) -> str:
        unit, before, after = found["unit"], found.string[: found.start()], found.string[found.end() :]
        if unit == "t" and (in_formula or _NOT_A_MASS.match(after)):
            return found[0]
        joints = _NUMBER.split(found["numbers"])[1:]
        numbers = [self._known(WrittenNumber.of(one), unit) for one in _NUMBER.findall(found["numbers"])]
        first = _first_in_unit(numbers, joints, before, closed=found["gap"].startswith(")"))
        if first is None:
            return found[0]
        if unit == "mm" and (after.startswith(" wall") or _WALL_BEFORE.search(before)):
            numbers[-1] = numbers[-1].exactly(numbers[-1].value, "w")
        size = max(number.value for number in numbers[first:])
        if mean := _MEAN_BEFORE.search(before):
            size = WrittenNumber.of(mean["mean"]).value  # All of one law is in one unit.
        to = conversion_of(unit, size, self._subject(size, about, before, after, in_formula))
        shown = [
            one.converted(to, in_formula=in_formula) if i >= first else one.digits for i, one in enumerate(numbers)
        ]
        # "At 0.670 in the stress..." would be misread.
        name = "inches" if to.unit == "in" and not in_formula and _AFTER_IN.match(after) else to.unit
        words = "".join(map(str.__add__, shown, joints)) + found["gap"] + name
        if article := found["article"]:
            words = article[0] + text.with_article(words)[1:]
        if found["against"]:
            words += found["against"] + WrittenNumber.of(found["other"]).converted(to)
        return words

    def _subject(self, size: float, about: str, before: str, after: str, in_formula: bool) -> str:
        """The words that tell a pressure from a stress."""
        if _PRESSURE_AFTER.match(after) or any(isclose(size, one, rel_tol=1e-3) for one in self._facts.pressures):
            return "pressure"
        if in_formula:
            return "" if _TIMES_A_LENGTH.match(after) or "pressure" in about.lower() else "stress"
        return f"{about} {before.rpartition('. ')[2]}"

    def _known(self, number: WrittenNumber, unit: str, *, walls: bool = True) -> WrittenNumber:
        """A number that came without its exact value, with that of the result if it has just one that fits."""
        if number.style:
            return number
        # One that is written to a thousandth of a millimetre is to be compared, as in a check, and not ordered.
        is_fine = number.digits.endswith("0") and number.step < 0.005
        if (
            unit == "mm"
            and walls
            and not is_fine
            and any(isclose(number.value, wall, rel_tol=1e-8) for wall in self._facts.walls)
        ):
            return number.exactly(number.value, "w")
        masses = self._facts.steel_masses if unit in STEEL_MASSES else ()
        fitting = [mass for mass in masses if abs(mass - number.value) <= number.step / 2]
        if len(fitting) == 1:
            return number.exactly(fitting[0], "f")
        return number.exactly(number.value, "g") if (number.digits, unit) in self._given else number


def _first_in_unit(numbers: Sequence[WrittenNumber], joints: Sequence[str], before: str, *, closed: bool) -> int | None:
    """Of numbers that run up to a unit, the first that is in it: "8 to 9 mm" has two, and "layer 2, 9 m" one."""
    if closed and not any("(" in joint for joint in joints):
        return None
    first = len(numbers) - 1
    while first:
        joint, previous = joints[first - 1], numbers[first - 1]
        if "(" in joint and not closed:
            break
        if joint.startswith(", ") and previous.style != "w" and not before.endswith("between "):
            break
        if joint in (" and ", " or ") and ("e" in previous.digits) != ("e" in numbers[first].digits):
            break
        first -= 1
    return first


def _kept(name: str) -> Iterator[str]:
    """Patterns for a user's name that could be taken for ours, whole or cut short as in a figure."""
    found = list(_QUANTITY.finditer(name))
    if not (found or '"' in name or "`" in name or _BARE_RATE.search(name) or _HEADING.search(name, 1)):
        return
    if _QUANTITY.fullmatch(name):
        # A section may be called "10 mm". That is its name only where one stands: after a rank, or before a colon.
        yield rf"(?:^|(?<=; )|(?<=: )){re.escape(name)}(?=: |; .*: | and others: )"
        yield rf"(?:(?<=\d  )|(?<=%, is )){re.escape(name)}(?=\.?$)"
        return
    starts = (name[: one.end()] for one in found if one.start())
    for start in (name, *starts):
        for spelling in {start, text.visible(start)}:
            yield rf"(?<![\d.]){re.escape(spelling)}"
