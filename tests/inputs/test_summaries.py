"""Summary rows are never tests, and tests are never lost in silence."""

import pytest

from studies.inputs.tables import read_table

SUMMARY, BELOW = "a summary, not a test", "below a summary"
TESTS = "specimen;stratum;E [MPa]\nS1;Loam;2\nS2;Loam;3\nS3;Loam;7\nS4;Loam;4.4\n"
LABELS = (
    "Mean|Std dev|St. Dev.|SD|CoV, %|C.V.|n|N|Count|No. of tests|Min|Max.|Characteristic value|Design value (α = 0.85)|"
    "Mean E, MPa|Loam, mean|Average for Loam|Mean ± SD|5% fractile|Среднее значение|Коэф. вариации|Ср. кв. откл.|"
    "Количество определений|Нормативное значение|Среднее по ИГЭ-2|Середнє квадратичне відхилення|Коефіцієнт варіації|"
    "Розрахункове значення"
)


def read(text):
    return read_table(text.encode())


@pytest.mark.parametrize("label", LABELS.split("|"))
def test_a_summary_is_left_out(label):
    table = read(f"{TESTS}{label};;9.9\n")
    assert (table.rows, table.skipped) == ([2, 3, 4, 5], {6: SUMMARY})


@pytest.mark.parametrize(
    "name", ["Medium sand", "Средний песок", "Песок средней крупности", "Standard sand", "N-12", "Max 2", "Meanwood"]
)
def test_a_name_is_not_a_summary(name):
    table = read(f"stratum;E [MPa]\nLoam;2\nLoam;3\n{name};9.9\n")
    assert (table.rows, table.notes) == ([2, 3, 4], [])


@pytest.mark.parametrize(
    ("rest", "skipped"),
    [
        ("Mean;;4.1\nScatter;;1.9\n;;0.4\nOdd;Loam;3", {6: SUMMARY, 7: BELOW, 8: BELOW, 9: BELOW}),
        ("Mean;Loam;4.1\nn;Loam;4\nS5;Sand;9\nS6;Sand;8\nMean;Sand;8.5", {6: SUMMARY, 7: SUMMARY, 10: SUMMARY}),
        ("Max;Loam;7\nS5;Sand;9", {6: SUMMARY}),
        (";;4.1\n;;2.2", {6: SUMMARY, 7: BELOW}),
        (";;9.9", {}),
    ],
)
def test_rows_below_a_summary_count_only_if_they_look_like_tests(rest, skipped):
    assert read(TESTS + rest).skipped == skipped


@pytest.mark.parametrize("name", ["N", "Max"])
def test_a_specimen_with_a_statistic_for_a_name_is_kept_and_pointed_out(name):
    table = read(f"{TESTS}{name};Loam;2.5\nS6;Loam;3.5\n")
    assert table.rows == [2, 3, 4, 5, 6, 7]
    assert f'Row 6, "{name}"' in table.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "year;from;gust\n2001;W;30\n2002;S;31\n2003;N;2",
        "year;kind;gust\n2001;max;30\n2002;max;31\n2003;max;31",
        "n;E;quality\n1;4;good\n2;5;average\n3;6;poor",
    ],
)
def test_a_word_beside_a_test_does_not_make_it_a_summary(text):
    assert read(text).rows == [2, 3, 4]


def test_subtotals_keep_the_name_of_the_next_stratum():
    assert read("soil;E\nLoam;2\n;3\nMean;2.5\nSand;8\n;9\nMean;8.5\nScatter;1").rows == [2, 3, 5, 6]
    assert read("soil;E\nLoam;\n;2\n;3\nMean;2.5\nSand;\n;8\n;9").rows == [2, 3, 4, 6, 7, 8]


def test_an_odd_label_among_numbered_tests_is_left_out_or_pointed_out():
    numbered = "n;E\n1;4\n2;5\n3;6.5\n"
    assert read(numbered + "Mean;5.2\n95%;3.1\n0.85;3.3").rows == [2, 3, 4]
    assert read(numbered + "Mean;5.2\n4;3.1").rows == [2, 3, 4, 6]
    assert 'Row 5, "Scatter"' in read(numbered + "Scatter;0.7").notes[0]


def test_a_last_value_that_is_the_mean_is_pointed_out():
    assert "Row 6 equals the mean" in read("E [MPa]\n2\n3\n7\n4.4\n4.1\n").notes[0]
    assert read("E [MPa]\n2\n3\n7\n4.4\n4.3\n").notes == []
