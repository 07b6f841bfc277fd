"""Tables whose cells are separated by spaces, in aligned columns or not.

A space also stands inside names and between thousands. So a way of splitting is accepted only if it gives the header
and every row the same number of cells.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import groupby, pairwise

from studies.inputs.errors import InputError
from studies.inputs.numbers import plain
from studies.inputs.tables.cells import Cell, Row, check_size
from studies.inputs.tables.comments import is_comment, is_ruled
from studies.inputs.tables.headings import known_unit, split_heading, unit_for
from studies.inputs.tables.numerals import is_date, is_missing, is_number, is_word
from studies.inputs.tables.summary_labels import starts_with_statistic

Splitter = Callable[[str], list[str]]

_TOKEN = re.compile(r'"[^"]*"|\[[^][]*\]|\([^()]*\)|[^ ]+')
_FIELD = re.compile(r"[^ ]+(?: [^ ]+)*")
_SAMPLE = 300
_ADVICE = "put two or more spaces between the columns and a dash in each empty cell, or separate them with tabs"


def is_spaced(lines: list[str]) -> bool:
    """Whether spaces separate the cells of a text that has no tabs or semicolons to do it."""
    lines = [line.strip() for line in lines if line.strip()]
    numbered = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")]
    several = [line for line in numbered if _has_number(line) and len(_tokens(line)) > 1]
    several = [line for line in several if not re.search(r"(?<!\d),|,(?!\d)", re.sub(r'"[^"]*"', "", line))]
    if 2 * len(several) <= len(numbered):
        return False
    above = [line for line in lines[: lines.index(several[len(several) // 2])] if not _has_number(line)]
    if above and all("," in line for line in several) and any("," in split_heading(h)[0] for h in _headings(above[-1])):
        return False  # As in "BH 1,4" below "Borehole,E".
    numbers_only = [line for line in several if all(map(is_number, _tokens(line)))]
    if 2 * len(numbers_only) > len(several) and all("  " not in line and is_number(line) for line in numbers_only):
        # Lines such as "1 200": one column, unless the header has two units or the first numbers count the rows.
        headings = _headings(above[-1].lstrip("# ")) if above else []
        if sum(bool(split_heading(heading)[1]) for heading in headings) > 1:
            return True
        firsts = [int(digits) for line in numbers_only if (digits := line.split()[0][:9]).isdecimal()]
        rising = len(firsts) > 2 and all(a < b for a, b in pairwise(firsts))
        if rising and len(headings) > 1:
            raise InputError(f'"{numbers_only[0]}" could be two numbers or one with thousands; {_ADVICE}')
        return False
    return True


def spaced_rows(text: str) -> list[Row]:
    """Every row, with titles and notes as single cells. Raises InputError for a row that fits no way of splitting."""
    check_size(len(text) // 4)
    lines = _lines(text)
    content = [k for k, line in enumerate(lines) if line and not _is_aside(line)]
    start = _first_data_line(lines, content)
    data = [k for k in content if k >= start]
    header, units = _header_lines(lines, start)
    sample = [lines[k] for k in data[:_SAMPLE] if _has_number(lines[k]) and not starts_with_statistic(lines[k])]
    split, width, headings = _best_split(sample or lines[start : start + 1], "" if header is None else lines[header])

    cells = {k: _data_cells(lines, k, split, width) for k in data}
    if header is not None and headings:
        cells[header] = headings
        if units is not None:
            cells[units] = _units(lines[units], lines[header], width, units + 1)
        if header and len(_fields(lines[header - 1])) > 1 and not _is_aside(lines[header - 1]):
            cells[header - 1] = _under(lines[header], lines[header - 1]) or [lines[header - 1]]
    elif header is not None and not lines[header].lstrip().startswith("#"):
        raise InputError(f"row {header + 1} does not split into one heading for each of {width} columns; {_ADVICE}")
    return [(k + 1, list[Cell](map(plain, cells.get(k, [line])))) for k, line in enumerate(lines)]


def _lines(text: str) -> list[str]:
    """With plain spaces, except for a no-break space between thousands."""
    text = re.sub(r"(?<!\d)[^\S\n\t ]|[^\S\n\t ](?!\d{3}(?!\d))", " ", text)
    return [line.expandtabs().rstrip() for line in text.split("\n")]


def _is_aside(line: str) -> bool:
    line = line.lstrip()
    return (line.startswith("#") and not line[1:2].isdigit() and is_comment([line])) or is_ruled([line])


def _has_number(line: str) -> bool:
    return any(map(is_number, line.split()))


def _first_data_line(lines: list[str], content: list[int]) -> int:
    """The start of the first long run of lines with numbers. A title may hold a number too, but stands alone."""
    runs = [list(run) for numbers, run in groupby(content[:_SAMPLE], lambda k: _has_number(lines[k])) if numbers]
    if not runs:
        return len(lines)
    longest = max(map(len, runs))
    run = next(run for run in runs if len(run) >= min(longest, 4))
    # Above a header that is written as a comment, the titles are part of the run. They hold fewer numbers.
    counts = [sum(map(is_number, _tokens(lines[k]))) for k in run]
    for place, (above, k) in enumerate(pairwise(run[:4]), 1):
        if k - above > 1 and max(counts[:place]) < counts[place]:
            return k
    return run[0]


def _header_lines(lines: list[str], start: int) -> tuple[int | None, int | None]:
    """The line that may be the header, and that of its units. A comment serves only if it is not below a header."""
    above = [k for k in range(min(start, len(lines))) if lines[k].strip("# ") and not is_ruled([lines[k].strip()])]
    uncommented = [k for k in above if not _is_aside(lines[k])]
    if uncommented and len(_headings(lines[uncommented[-1]])) > 1 and not _has_number(lines[uncommented[-1]]):
        commented = above[-1] not in uncommented and len(_headings(lines[above[-1]].lstrip("# ")))
        if commented != len(_tokens(lines[start])) or len(_headings(lines[uncommented[-1]])) == commented:
            above = uncommented
    if len(above) > 1 and _is_units(lines[above[-1]], lines[above[-2]]):
        return above[-2], above[-1]
    return (above[-1] if above else None), None


def _is_units(line: str, header: str) -> bool:
    """Whether a line holds only units; or, as in "yr m/s", units and words that stand one below each heading."""
    tokens, headings = _TOKEN.findall(line.lstrip("# ")), _headings(header.lstrip("# "))
    if all(map(known_unit, tokens)):
        return True
    units = [token for token, heading in zip(tokens, headings, strict=False) if unit_for(heading, token)]
    return len(tokens) == len(headings) and 2 * len(units) >= len(tokens)


def _best_split(sample: list[str], header: str) -> tuple[Splitter, int, list[str] | None]:
    """The way of splitting that has a heading for each column and fits most rows; its width, and the headings."""
    trials = []
    for split in (_fields, partial(_under, header), _tokens, _names_and_numbers):
        counts = [len(split(line)) for line in sample]
        width = max(sorted(set(counts)), key=counts.count, default=0)
        if width > 1:
            headings = _split_header(header, width)
            needs_no_hash = headings is not None and headings[0] != "#"
            trials.append(((headings is not None, counts.count(width), needs_no_hash), (split, width, headings)))
    return max(trials, key=lambda trial: trial[0])[1] if trials else (_tokens, 1, _split_header(header, 1))


def _data_cells(lines: list[str], k: int, split: Splitter, width: int) -> list[str]:
    line = lines[k]
    cells = split(line)
    if len(cells) == width:
        return cells
    if starts_with_statistic(line):
        return _names_and_numbers(line)
    tokens = _tokens(line)
    is_note = sum(map(is_word, tokens)) > max(width, len(tokens) / 2)
    if not _has_number(line) or (is_note and not (is_number(tokens[-1]) and lines[k - 1])):
        return [line]
    raise InputError(f"row {k + 1} does not split into {width} cells as the others do; {_ADVICE}")


def _fields(line: str) -> list[str]:
    """Split at two or more spaces. Nothing, if that leaves two numbers in one cell."""
    fields = _FIELD.findall(line)
    for field in fields:
        if " " in field and not is_number(field) and sum(is_number(t) or is_date(t) for t in _tokens(field)) > 1:
            return []
    return fields


def _under(header: str, line: str) -> list[str]:
    """Each field in the column of the one heading that it stands below. Nothing, if that is not plain for each."""
    spans = [field.span() for field in _FIELD.finditer(re.sub(r"^# (?! )", "  ", header))]
    cells = [""] * len(spans)
    for field in _FIELD.finditer(line):
        columns = [i for i, (left, right) in enumerate(spans) if left < field.end() and field.start() < right]
        if len(columns) != 1 or cells[columns[0]]:
            return []
        cells[columns[0]] = field[0]
    return cells if _fields(line) else []


def _tokens(line: str) -> list[str]:
    """Split at every space, but a number keeps its unit, a date its time, and a name in quotes its words."""
    tokens: list[str] = []
    for token in _TOKEN.findall(line):
        has_unit = tokens and not token[0].isdigit() and len(token) + (token in "%m") > 1 and known_unit(token)
        if (has_unit and is_number(tokens[-1])) or (":" in token and tokens and is_date(f"{tokens[-1]} {token}")):
            tokens[-1] += f" {token}"
        else:
            tokens.append(token.strip('"'))
    return tokens


def _names_and_numbers(line: str) -> list[str]:
    """As `_tokens`, with words that follow each other as one name."""
    cells = []
    for worded, run in groupby(_tokens(line), is_word):
        tokens = list(run)
        cells += [" ".join(tokens)] if worded else tokens
    return cells


def _headings(line: str) -> list[str]:
    """One for each word, with any unit that follows it."""
    headings: list[str] = []
    for token in _TOKEN.findall(line):
        last = headings[-1] if headings else "#"
        if last != "#" and (token[0] in "[(" or (not is_missing(token) and unit_for(last, token))):
            headings[-1] += f" {token}"
        else:
            headings.append(token.strip('"'))
    return headings


def _up_to_units(line: str) -> list[str]:
    """Headings of several words, each of which ends with its unit."""
    headings = [""]
    for heading in _headings(line):
        headings[-1] = f"{headings[-1]} {heading}".strip()
        if split_heading(heading)[1]:
            headings.append("")
    return [] if headings[-1] else headings[:-1]


def _split_header(line: str, width: int) -> list[str] | None:
    """So many headings. A leading # is a heading only if one would be missing without it."""
    line = line.strip()
    for split in (_FIELD.findall, _headings, _up_to_units):
        for text in (line.lstrip("# "), line):
            headings = split(text)
            is_remark = line.startswith("#") and any(is_number(h) or h.startswith("# ") for h in headings)
            if len(headings) == width and not is_remark:
                return headings
    return None


def _units(line: str, header: str, width: int, number: int) -> list[str]:
    line = re.sub(r"^#", " ", line)
    for cells in (_TOKEN.findall(line), _under(header, line)):
        if len(cells) == width:
            return cells
    raise InputError(f"row {number} does not have one unit for each of {width} columns; put a dash where there is none")
