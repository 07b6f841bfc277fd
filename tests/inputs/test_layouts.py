"""Delimiters, headers, titles and units of text tables."""

import contextlib
import random

import pytest

from studies.inputs.errors import InputError
from studies.inputs.tables import read_table
from studies.inputs.tables.headings import split_heading
from studies.inputs.units import COMPRESSIBILITY, LENGTH, SPEED, STRESS, TIME


def read(text, **options):
    return read_table(text.encode(), **options)


def contents(text):
    return {column.heading: column.cells for column in read(text).columns}


@pytest.mark.parametrize(
    "text",
    [
        "year gust [m/s]\n2001 30.7\n2002 47.1\n",
        "year gust, m/s\n2001 30,7\n2002 47,1\n",
        "year gust\n2001 30.7 m/s\n2002 47.1 m/s\n",
        "Station 12\n\n year   peak gust (m/s)\n ----   ----\n 2001   30.7\n 2002   47.1\n\nSigned on 3 May 2016\n",
        "year gust\n- m/s\n2001 30.7\n2002 47.1\nMean 38.9\n",
        "# year\tgust [m/s]\n2001\t30.7\n2002\t47.1\n",
        "Station\n#year,gust [m/s]\n2001,30.7\n2002,47.1\n",
        "# Airport mast\n# year gust [m/s]\n2001 30.7\n# mast moved in 2002\n2002 47.1\n",
        "#year gust\n#yr m/s\n2001 30.7\n2002 47.1\n",
        "# source, mast\nyear,gust [m/s]\n# checked, twice\n2001,30.7\n2002,47.1\n",
        "year gust [m/s]\n# checked twice\n2001 30.7\n2002 47.1\n",
        "year,gust [m/s]\n-,-\n2001,30.7\n2002,47.1\n",
        "| year | gust [m/s] |\n|---|---|\n| 2001 | 30.7 |\n| 2002 | 47.1 |\n",
    ],
)
def test_one_record_in_many_layouts(text):
    table = read(text)
    year, gust = table.columns
    assert (year.name, year.cells, gust.words[-1]) == ("year", ["2001", "2002"], "gust")
    assert list(table.numbers(gust, SPEED)) == [30.7, 47.1]
    assert sorted([*table.rows, *table.skipped]) == sorted({*table.rows, *table.skipped})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#\tE\n1\t4.5\n2\t5.5", {"#": ["1", "2"], "E": ["4.5", "5.5"]}),
        ("# p E\n1 50 4.5\n2 99 5.5", {"#": ["1", "2"], "p": ["50", "99"], "E": ["4.5", "5.5"]}),
        ("soil E\nSandy loam 4.5\nClay 5.5", {"soil": ["Sandy loam", "Clay"], "E": ["4.5", "5.5"]}),
        ("soil     soaked E\nLayer 1  4.5\nLayer 2  5.5", {"soil": ["Layer 1", "Layer 2"], "soaked E": ["4.5", "5.5"]}),
        ("id   p    E\nA         4.5\nB    50   5.5", {"id": ["A", "B"], "p": ["", "50"], "E": ["4.5", "5.5"]}),
        (
            "date v\n2001-01-31 12:00 30\n2002-02-01 06:00 31",
            {"date": ["2001-01-31 12:00", "2002-02-01 06:00"], "v": ["30", "31"]},
        ),
        ("Soaked modulus [kPa]\n4 560\n3 100\n980", {"Soaked modulus [kPa]": ["4 560", "3 100", "980"]}),
        ("Borehole,E\nBH 1,4\nBH 2,5", {"Borehole": ["BH 1", "BH 2"], "E": ["4", "5"]}),
        ("id,E\nS1,lost\nS2,4\nS3,5", {"id": ["S1", "S2", "S3"], "E": ["lost", "4", "5"]}),
        ("id,E\nS1,<1\nS2,4\nS3,<1", {"id": ["S1", "S2", "S3"], "E": ["<1", "4", "<1"]}),
        ("n,h\n1,4\n2,5", {"n": ["1", "2"], "h": ["4", "5"]}),
    ],
)
def test_cells_fall_in_their_columns(text, expected):
    assert contents(text) == expected


def test_dates_are_not_numbers_and_do_not_settle_the_decimal_mark():
    table = read("date;site;by;gust\n31.01.2001;A;Li;30,125\n28.02.2002;B;Wu;31,250\n")
    assert [column.numeric for column in table.columns] == [False, False, False, True]
    with pytest.raises(InputError, match="two ways"):
        table.numbers(table.columns[-1])


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("No;Modulus, MPa;\n;natural;soaked", ["No", "Modulus natural [MPa]", "Modulus soaked [MPa]"]),
        (";Modulus;\nNo;natural;soaked\n;MPa;MPa", ["No", "Modulus natural", "Modulus soaked"]),
        ("Test;Natural;Soaked\nNo;E [MPa];E [MPa]", ["Test No", "Natural E [MPa]", "Soaked E [MPa]"]),
        ("No;Pressure, kPa;\n;min;max", ["No", "Pressure min [kPa]", "Pressure max [kPa]"]),
        ("No;Void ratio at;\n;50 kPa;100 kPa", ["No", "Void ratio at 50 kPa", "Void ratio at 100 kPa"]),
        ("Moduli, MPa\nNo;natural;soaked", ["No", "natural", "soaked"]),
        ("Client;Northern Gas;\nNo;natural;soaked", ["No", "natural", "soaked"]),
    ],
)
def test_rows_of_a_header_are_joined_and_titles_are_not(header, expected):
    assert list(contents(f"{header}\n1;9.5;3.5\n2;8.5;4.5\n3;7.5;2.5\n")) == expected


def test_titles_hold_what_stands_above_the_header():
    table = read("# Soaked specimens\nSite 12, Poltava\nsample,modulus [MPa]\n# not a title\n1,4.5\n2,5.5\n")
    assert (table.titles, table.sheet) == (["Soaked specimens", "Site 12, Poltava"], None)
    assert [column.name for column in table.columns] == ["sample", "modulus"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("E\n4.5\n5.5", {"sheet": "Lab"}, "leave out `sheet`"),
        ("E\n4.5\n1.200", {"decimal": ","}, 'decimal mark is "."'),
        ("year mean gust\n2001 30.7\n2002 47.1", {}, "row 1 does not split"),
        ("n p E\n1 50 4.5\n2 5.5\n3 50 6.5", {}, "row 3 does not split"),
        ("n E [kPa]\n1 200\n2 310\n3 150", {}, "two numbers or one"),
    ],
)
def test_what_cannot_be_settled_is_refused(text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


@pytest.mark.parametrize(
    ("heading", "cell", "dimension", "value"),
    [
        ("p (TSF)", "1", STRESS, 95_760.52),
        ("p, т/м²", "10", STRESS, 98_066.5),
        ("mv, 1/tsf", "1", COMPRESSIBILITY, 1 / 95_760.52),
        ("mv (ft²/ton)", "1", COMPRESSIBILITY, 1 / 95_760.52),
        ("m0, МПа⁻¹", "0.3", COMPRESSIBILITY, 3e-7),
        ("a, см2/кгс", "1", COMPRESSIBILITY, 1 / 98_066.5),
        ("Dial (in)", "0.5", LENGTH, 0.0127),
        ("Dial, µm", "250", LENGTH, 2.5e-4),
        ("Dial", "1 1/4 in", LENGTH, 0.03175),
        ("Time (min)", "2", TIME, 120),
        ("Час, год", "2", TIME, 7200),
        ("Elapsed", "2 сут", TIME, 172_800),
        ("gust [kn]", "36", SPEED, 18.52),
    ],
)
def test_units_of_the_trade(heading, cell, dimension, value):
    table = read(f"n;{heading}\n1;{cell}\n")
    assert table.numbers(table.columns[1], dimension) == pytest.approx([value])


@pytest.mark.parametrize("heading", ["p min", "p (min)", "E_s", "E, d", "water in", "E at 100 kPa", "Время, год"])
def test_a_part_of_a_name_is_no_unit(heading):
    assert split_heading(heading) == (heading, None)


def test_a_power_of_ten_before_a_unit_is_not_dropped():
    table = read("n;E, ×10³ kPa\n1;4.5\n")
    with pytest.raises(InputError, match="not a known unit"):
        table.numbers(table.columns[1], STRESS)


def test_any_small_table_is_read_or_refused():
    cells = ["", "", "1", "1", "2", "2,5", "3.5", "1 200", "5%", "-", "#", "# a", "E [MPa]", "MPa", "a b", "Mean", "N"]
    cells += ["max", '"', "2001-01-31", "<1", "1e999", "0", "---", "½ in", "[]"]
    rng, read_whole = random.Random(1), 0
    for _ in range(2000):
        width, mark = rng.randint(1, 4), rng.choice([",", ";", "\t", " ", "  "])
        pool = rng.sample(cells, rng.randint(2, 9))
        rows = [rng.choices(pool, k=width + (rng.random() < 0.1)) for _ in range(rng.randint(0, 8))]
        with contextlib.suppress(InputError):
            table = read("\n".join(map(mark.join, rows)))
            assert not set(table.rows) & set(table.skipped)
            for column in table.columns:
                assert len(table.numbers(column)) == len(column.cells)
            read_whole += 1
    assert read_whole > 100


def test_a_messy_spelling_gives_the_clean_result():
    rng = random.Random(2)
    for _ in range(300):
        tests = [(rng.choice(["Sandy loam", "Medium sand"]), rng.choice([2.5, 2.5, 4.25, 11.75])) for _ in range(6)]
        mark, point = rng.choice([(",", "."), (";", ","), ("\t", ","), (" ", "."), ("   ", ","), ("|", ".")])
        rows = [[rng.choice(["", "# ", "#"]) + "no", "stratum", "E\u00a0[MPa]"], *[["-"] * 3] * rng.randint(0, 1)]
        rows += [[str(i), name, str(value).replace(".", point)] for i, (name, value) in enumerate(tests, 1)]
        rows += [[label, "", "3"] for label in rng.sample(["Mean", "St. dev.", "Кількість"], rng.randint(0, 2))]
        text = rng.choice(["", "Report 5\n", "# Site 12\n\n"]) + rng.choice(["\n", "\r\n"]).join(map(mark.join, rows))
        table = read_table(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
        found = zip(table.column("stratum").cells, table.numbers(table.column("E"), STRESS) / 1e6, strict=True)
        assert list(found) == tests, text
