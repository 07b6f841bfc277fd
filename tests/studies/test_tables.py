import contextlib
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipesoil import InputError
from studies.inputs.attachments import Attachment
from studies.laboratory.options import ReadingOptions
from studies.laboratory.reading.measure import measure

VALUES = [4.66, 3.1, 12.0, 2.75, 5.125, 1.5]
TEXT = [f"{value:g}" for value in VALUES]
COMMAS = [text.replace(".", ",") for text in TEXT]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return measure.__wrapped__(Attachment("t.csv", "", data), ReadingOptions(**options))


def table(header, cells, template="{}"):
    return "\n".join([*header, *(template.format(cell, i=i + 1) for i, cell in enumerate(cells))]) + "\n"


def workbook(rows, *others):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for page, lines in zip([book.active, *(book.create_sheet() for _ in others)], [rows, *others], strict=True):
        for line in lines:
            page.append(line)
    book.save(stream)
    return stream.getvalue()


SAME = {
    "one column": table(["modulus [MPa]"], TEXT),
    "one column of decimal commas": table(["E (MPa)"], COMMAS),
    "a comma before the unit too": table(["E, MPa"], COMMAS),
    "semicolons": table(["No;E_MPa"], COMMAS, "{i};{}"),
    "quoted decimal commas": table(['id,"E, MPa"'], COMMAS, '{i},"{}"'),
    "tabs and capitals": table(["SAMPLE\tMODULUS (MPA)"], TEXT, "S{i}\t{}"),
    "title, gaps and a row of units": table(["Site 12, 2016", "", "sample,E", "-,MPa", ""], TEXT, "{i},{}\n,"),
    "facts above the header": table(
        ["Project;1234", "Date;2016", "Test;E in kPa"], [f"{v * 1e3:g}" for v in VALUES], "{i};{}"
    ),
    "a summary and a note below": table(["n;E [MPa]"], TEXT, "{i};{}") + "Mean;4.86\nSigned by the laboratory\n",
    "thousands": table(["E [kPa]\tw"], [f"{v * 1e3:,.1f}" for v in VALUES], "{}\t"),
    "a dash under a heading that has its unit": table(["w [%],E [MPa]", "%,-"], TEXT, "20,{}"),
    "units in the cells": table(["E"], TEXT, "{} MPa"),
    "Excel's sep line": table(["sep=;", "n;E [MPa]"], COMMAS, "{i};{}"),
    "cp1251": table(["Зразок;Модуль деформації, МПа"], COMMAS, "{i};{}").encode("cp1251"),
    "cp1252": table(["Échantillon;Module (MN/m²)"], COMMAS, "é{i};{}").encode("cp1252"),
    "utf-16": table(["№\tЕ", "\tмпа"], COMMAS, "{i}\t{}").replace("\n", "\r\n").encode("utf-16"),
    "xlsx": workbook(
        [["Report"], [], [None, "n", "E [MPa]"], *([None, i, v] for i, v in enumerate(VALUES))], [["notes"]]
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_a_table_as_people_save_it_gives_the_same_values(name):
    (group,) = read(SAME[name]).groups
    assert group.values == pytest.approx(1e6 * np.array(VALUES))


@given(
    values=st.lists(st.integers(101, 9998).filter(lambda n: n % 100), min_size=5, max_size=12),
    delimiter=st.sampled_from(",;\t"),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]),
    title=st.sampled_from(["", "Звіт № 5\n", "Lab; 2016, May\n\n"]),
)
def test_any_mix_of_habits(values, delimiter, comma, encoding, title):
    cells = [f'"{v / 100:.2f}"'.replace(".", "," if comma else ".") for v in values]
    content = title + table([f"Шар{delimiter}Модуль [МПа]"], cells, f"Суглинок{delimiter}{{}}")
    (group,) = read(content.encode(encoding)).groups
    assert (group.label, list(group.values)) == ("Суглинок", [v * 1e4 for v in values])


@given(
    st.lists(
        st.lists(st.sampled_from(["", "1", "2,5", "3.5", "-", "E [MPa]", "p [kPa]", "e", "x", '"', "MPa"]), max_size=3),
        max_size=8,
    )
)
def test_any_grid_is_read_or_refused(rows):
    with contextlib.suppress(InputError):
        assert all((group.values > 0).all() for group in read("\n".join(map(";".join, rows))).groups)


def test_two_columns_of_whole_numbers_are_not_one_of_decimal_commas():
    assert list(read("n,E [MPa]\n1,8\n2,13\nEnd of report\n").groups[0].values) == [8e6, 13e6]


def test_every_skipped_row_is_reported():
    found = read("Title\nn;E [MPa]\n1;4.5\n2;n/a\n\nn;E [MPa]\n3;5.5\nAverage;5\nEnd\n")
    assert sorted(found.skipped) == [1, 4, 5, 6, 8, 9]
    assert list(found.groups[0].values) == [4.5e6, 5.5e6]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table(["E"], TEXT), "has no unit, and none is guessed"),
        (table(["E [m]"], TEXT), "not a unit of stress"),
        (table(["E [MPa]"], [*TEXT, "0"]), "row 8.* zero or negative"),
        (table(["E [MPa]"], ["4.5", "<0.5", *TEXT]), "row 3.* not a number"),
        (table(["n;E [kPa]"], ["4,560", "3,100", "12,000"], "{i};{}"), "row 2.* two ways"),
        (table(["E [kPa]"], ["980", "1.200", "3.400"]), "row 3.* two ways"),
        (table(["n,E [MPa]"], COMMAS, "{i},{}"), "row 2 has more cells"),
        (table(["a [MPa],b [MPa]"], TEXT, "{0},{0}"), "not obvious which column"),
        (table(["n,E [MPa]", '"1,2'], TEXT, "{i},{}"), "row 2 opens a quotation mark"),
        (workbook(*[[["E [MPa]"], [1], [2], [3]]] * 2), "several sheets"),
        (workbook([["E [MPa]"], [1]])[:300], "cannot be opened"),
        ("", "no column of numbers"),
        ('"**PROJ"\n"*PROJ_ID"\n', "AGS3"),
    ],
    ids=range(13),
)
def test_doubtful_tables_name_the_row_and_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_options_settle_what_the_table_leaves_open():
    content = table(["a;b"], ["4,560", "3,100"], "1;{}")
    assert list(read(content, column="b", unit="kPa", decimal=".").groups[0].values) == [4560e3, 3100e3]
    assert list(read(content, column="2", unit="mpa", decimal=",").groups[0].values) == [4.56e6, 3.1e6]


@pytest.mark.parametrize(
    "content",
    [
        "Layer;Pressure, MPa;E, MPa\nLoam;0,05…0,1;2\n;0,05-0,1;3\nLOAM;0,1 to 0,2;4\nSand;0,1-0,2;9",
        "stratum,p from [kPa],p to [kPa],E [MPa]\nLoam,50,100,2\nLoam,50,100,3\nLoam,100,200,4\nSand,100,200,9",
    ],
)
def test_groups_by_stratum_and_band(content):
    groups = {group.name: list(group.values / 1e6) for group in read(content).groups}
    assert groups == {"Loam, 0.05 to 0.1 MPa": [2, 3], "Loam, 0.1 to 0.2 MPa": [4], "Sand, 0.1 to 0.2 MPa": [9]}


def test_oedometer_curves_natural_and_soaked():
    content = "specimen,p [kPa],e natural,e soaked\nA,0,1.0,1.0\nA,100,0.98,0.9\nA,200,0.97,0.81\nA,50,0.975,0.83\n"
    found = read(content, poisson=0.25)
    beta = 1 - 2 * 0.25**2 / 0.75
    assert [step.modulus for step in found.steps if step.state == "soaked"] == pytest.approx(
        [beta * 2e6, beta * 1.9e5 / 0.09]
    )
    assert found.skipped == {5: "unloading, or reloading after it"}
    assert read(content, poisson=0.25, void_ratio="initial").steps[-1].modulus == pytest.approx(beta * 2e5 / 0.09)
    by_strain = read("p [kPa],strain [%]\n0,0\n100,5\n200,9.5\n", poisson=0.25)
    assert [step.modulus for step in by_strain.steps] == pytest.approx([beta * 2e6, beta * 1.9e5 / 0.09])


AGS4 = """"GROUP","CONS"
"HEADING","LOCA_ID","SAMP_TOP","SPEC_DPTH","CONS_INCN","CONS_IVR","CONS_INCF","CONS_INCE","CONS_INMV"
"UNIT","","m","m","","","kPa","","m2/MN"
"TYPE","ID","2DP","2DP","X","3DP","0DP","2DP","2SF"
"DATA","B1","2.00","2.05","3","0.853","10","0.87","0.10"
"DATA","B1","2.00","2.05","1","1.000","50","0.92","0.76"
"DATA","B1","2.00","2.05","2","0.924","100","0.85","0.74"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"
"DATA","B1","0.00","3.00","Loess"
"""


def test_a_synthetic_ags4_file_out_of_order():
    found = read(AGS4)
    assert [step.mv for step in found.steps] == pytest.approx([step.laboratory_mv for step in found.steps], rel=0.005)
    assert [group.name for group in found.groups] == ["Loess, 0 to 0.05 MPa", "Loess, 0.05 to 0.1 MPa"]
    assert found.skipped == {5: "unloading, or reloading after it"}
    with pytest.raises(InputError, match="row 6 does not match"):
        read(AGS4[: AGS4.index('"0.92",')])
