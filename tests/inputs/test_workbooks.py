"""A workbook's cells are read as they are shown."""

import contextlib
import io
import random
import tracemalloc
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

from studies.inputs.errors import InputError
from studies.inputs.tables import read_table
from studies.inputs.units import STRAIN, STRESS, TIME


def xlsx(rows, change=lambda page: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(stream)
    return stream.getvalue()


def formatted(value, code):
    def change(page):
        page["B2"].number_format = code

    return xlsx([["n", "x"], [1, value], [2, 7]], change)


def ods(rows, styles=""):
    spaces = {name: name for name in ("office", "table", "text", "style")} | {"number": "datastyle"}
    declared = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items())
    body = f'<office:body><table:table table:name="Lab">{rows}</table:table></office:body>'
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("content.xml", f"<office:document-content {declared}>{styles}{body}</office:document-content>")
    return stream.getvalue()


def ods_row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_cell(text="", attributes=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods_value(kind, value, attributes=""):
    name = f"{kind}-value" if kind in ("date", "time") else "value"
    return ods_cell("", f'office:value-type="{kind}" office:{name}="{value}" {attributes}')


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0.025, "0%", "2.5%"),
        (0.07, "0.00%", "7%"),
        (-0.012345, "0.0%;[Red]-0.0%", "-1.2345%"),
        (0, '0.0%;-0.0%;"-"', "0%"),
        (2.5, '0.0"%"', "2.5%"),
        (2.5, r"0.0\%", "2.5%"),
        (2.5, "0.0_%", 2.5),
        (2.5, '0.0 "MPa"', "2.5 MPa"),
        (2.5, '0.0 "days dry"', 2.5),
        (4560, "#,##0.00", 4560),
        (4560, "#,##0.0,", 4.56),
        (4560, "0.00E+00", 4560),
        (date(2001, 1, 31), "dd.mm.yyyy", "2001-01-31"),
        (datetime(2001, 1, 31, 12), "m/d/yy h:mm", "2001-01-31 12:00:00"),
        (time(9, 30), "h:mm", "09:30:00"),
        (timedelta(hours=25), "[h]:mm", "90000 s"),
        (timedelta(seconds=15), "mm:ss", "15 s"),
        ("#DIV/0!", "General", "#DIV/0!"),
        ("=1+1", "General", "=1+1"),
    ],
)
def test_a_cell_is_read_as_it_is_shown(value, code, shown):
    assert read_table(formatted(value, code)).columns[1].cells == [shown, 7]


@pytest.mark.parametrize("code", ['0.0,"k"', "[>1000]0.0,;0.0", "0%%"])
def test_a_doubtful_scale_names_its_cell(code):
    with pytest.raises(InputError, match=r"cell B2 .* scaled"):
        read_table(formatted(4560, code))


def test_the_point_of_a_shown_number_is_never_one_of_thousands():
    def change(page):
        page["B2"].number_format = "0%"

    table = read_table(xlsx([["p", "x [%]"], ["0,5", 0.02125], ["1,5", "980"]], change), decimal=",")
    assert table.numbers(table.columns[1], STRAIN) == pytest.approx([0.02125, 9.8])


def test_a_percentage_with_no_dimension_is_a_fraction():
    table = read_table(formatted(0.025, "0%"))
    assert list(table.numbers(table.columns[1])) == [0.025, 7]


def test_a_stray_cell_costs_nothing_and_is_reported():
    def change(page):
        page["B1048576"], page["XFD3"] = 99, 98
        page.row_dimensions[2].hidden = True

    data = xlsx([["n", "E [MPa]"], [1, 4], [2, 5], [3, 7]], change)
    tracemalloc.start()
    table = read_table(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6
    assert [column.cells for column in table.columns] == [[1, 2, 3], [4, 5, 7]]
    assert (table.skipped, table.sheet) == ({1048576: "far from the table"}, "Sheet")
    assert "cell XFD3" in table.notes[0]
    assert "Hidden rows are read like the others: 2." in table.notes[1]


def test_merged_cells_say_which_columns_a_heading_covers():
    def change(page):
        for cells in ("A1:D1", "A2:A3", "B2:C2"):
            page.merge_cells(cells)

    rows = [["Site 12"], ["No", "Modulus, MPa"], [None, "natural", "soaked", "ratio"], [1, 9, 3, 3], [2, 8, 4, 2]]
    table = read_table(xlsx(rows, change))
    assert [c.heading for c in table.columns] == ["No", "Modulus natural [MPa]", "Modulus soaked [MPa]", "ratio"]
    assert (table.titles, table.rows) == (["Site 12"], [4, 5])


def test_decimal_is_refused_where_no_number_is_text():
    with pytest.raises(InputError, match="`decimal` has no effect"):
        read_table(formatted(0.025, "0%"), decimal=".")


def test_an_ods_file():
    styles = (
        '<number:time-style style:name="N1" number:truncate-on-overflow="false"><number:hours/></number:time-style>'
        '<number:number-style style:name="N2"><number:number number:display-factor="1000"/></number:number-style>'
        '<style:style style:name="t" style:data-style-name="N1"/>'
        '<style:style style:name="k" style:data-style-name="N2"/>'
    )
    test = [
        ods_value("date", "2001-01-31T00:00:00"),
        ods_value("percentage", 0.025),
        ods_value("time", "PT01H30M00S", 'table:style-name="t"'),
        ods_value("float", 4560, 'table:style-name="k"'),
    ]
    empty = ods_cell("", 'table:number-columns-repeated="16000"')
    error = ods_cell("#DIV/0!", 'table:formula="of:=1/0" office:value-type="float" office:value="0"')
    rows = [
        ods_row(*map(ods_cell, ["date", "strain", "time", "E<text:s/>[MPa]"]), empty),
        ods_row(*test, attributes='table:number-rows-repeated="2" table:visibility="collapse"'),
        ods_row(*test[:3], error),
        ods_row(empty, attributes='table:number-rows-repeated="1000000"'),
        ods_row(ods_cell("x")),
    ]
    table = read_table(ods("".join(rows), styles))
    assert [column.cells[1] for column in table.columns] == ["2001-01-31", "2.5%", "5400 s", 4.56]
    assert list(table.numbers(table.column("time"), TIME)) == [5400] * 3
    assert (table.sheet, table.skipped) == ("Lab", {1_000_005: "far from the table"})
    assert "2, 3" in table.notes[0]
    with pytest.raises(InputError, match=r"row 4.*#DIV/0!.* not a number"):
        table.numbers(table.column("E"), STRESS)


def test_an_xls_file():
    """Written with xlwt: merged headings, dates, percentages, an error, a hidden row and a stray cell."""
    pytest.importorskip("xlrd")
    table = read_table((Path(__file__).parent / "data" / "formats.xls").read_bytes())
    last = {"Date": "2001-01-31", "Strain": "6.375%", "Modulus natural": 13.5, "Modulus soaked": "#DIV/0!"}
    assert {column.name: column.cells[-1] for column in table.columns} == last
    assert table.skipped == {65001: "far from the table"}
    assert "others: 4." in table.notes[0]


def test_a_damaged_workbook_is_read_or_refused():
    source, rng = zipfile.ZipFile(io.BytesIO(formatted(0.025, "0.0%"))), random.Random(1)
    parts = {name: source.read(name) for name in source.namelist() if "theme" not in name}
    for _ in range(200):
        stream, damaged = io.BytesIO(), rng.choice(list(parts))
        with zipfile.ZipFile(stream, "w") as archive:
            for name, part in parts.items():
                at = rng.randrange(len(part))
                archive.writestr(
                    name, part[:at] + rng.choice([b"", b"9", b"x"]) + part[at + 1 :] if name == damaged else part
                )
        with contextlib.suppress(InputError):
            assert read_table(stream.getvalue()).columns
