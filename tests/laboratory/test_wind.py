"""Tables of wind. Twelve synthetic annual maxima have a Gumbel mode of 30.153 and a scale of 3.481 m/s."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipesoil
from pipesoil import InputError
from studies.aboveground.wind import climate_of
from studies.aboveground.wind_tables.reading import read_wind
from studies.inputs.attachments import Attachment
from studies.laboratory.options import ReadingOptions
from tests.laboratory.tables import lines

WIND = Path(__file__).parents[1] / "data/wind"
MAXIMA = dict(enumerate([30.7, 47.1, 35.0, 30.0, 28.4, 27.8, 32.6, 32.8, 36.7, 30.4, 26.0, 30.6], 2001))
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


@pytest.fixture(scope="module")
def arctic():
    return pipesoil.load("arctic")


@pytest.fixture
def climate(arctic, tmp_path):
    def of(table, **keys):
        if isinstance(table, str):
            (tmp_path / "wind.csv").write_text(table)
            table = tmp_path / "wind.csv"
        return climate_of(
            arctic.vary({f"wind.{key}": value for key, value in {"table": table, **keys}.items()}).wind, 1
        )

    return of


def record(date):
    """Three readings a month, the highest in June."""
    days = [(month, day) for month in range(1, 13) for day in (5, 15, 25)]
    return [(date(year, *day), top if day == (6, 15) else 12 + day[0]) for year, top in MAXIMA.items() for day in days]


def monthly(date, months=range(1, 13)):
    """One reading a month, the highest in July."""
    return [(date(year, month), top if month == 7 else 12 + month) for year, top in MAXIMA.items() for month in months]


def labelled(heading, *labels):
    """The annual maxima, with the years shared in turn among some labels."""
    rows = ((year, top, labels[(year - 2001) * len(labels) // 12]) for year, top in MAXIMA.items())
    return lines(f"Year;Speed [m/s];{heading}", rows)


def beside_means(mean, highest):
    rows = [row for year, top in MAXIMA.items() for row in ((year, mean, 6.5), (year, highest, top))]
    return lines("Year;Statistic;Speed [m/s]", rows)


ANNUAL = lines("Year;Speed [m/s]", MAXIMA.items())
UNDATED = [(top,) for top in MAXIMA.values()]
JULY = lines("Date;Gust [m/s]", monthly(lambda y, m: f"{y}-{m:02}-15", [7]))
BUOY = "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n" + "".join(
    f"{date} 12 50 270 {gust / 2} {gust}\n" for date, gust in record(lambda y, m, d: f"{y} {m:02} {d:02}")
)
WHOLE = {"covers": "whole_years"}


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (WIND / "wind-monthly.csv", {}),
        (WIND / "wind-hash-header.txt", {}),
        (WIND / "wind-spaces.txt", {"unit": "m/s"}),
        (WIND / "wind-missing-code.csv", {"missing": 999.9}),
        (WIND / "wind-mean-beside-maximum.csv", {"unit": "m/s"}),
        (lines("Date;Max gust [m/s]", record(lambda y, m, d: f"{y}-{m:02}-{d:02}")), {}),
        (lines("Дата;Скорость ветра, м/с", record(lambda y, m, d: f"{d:02}.{m:02}.{y}")), {}),
        (lines("Date;Wind speed [m/s]", record(lambda y, m, d: f"{m}/{d}/{y} 12:00")), {}),
        (
            lines("Tag;Böe [m/s]", record(lambda y, m, d: f"{y}{m:02}{d:02}")),
            {"roles": {"Tag": "date", "Böe": "speed"}},
        ),
        (lines("Date;Gust [m/s]", [*record(lambda y, m, d: f"{y}-{m:02}-{d:02}"), ("2013-01-05", 14)]), {}),
        (lines("Year;Gust [m/s]", record(lambda y, m, d: y)), {"repeated_years": "maximum"}),
        (
            lines(";".join(["Year", *MONTHS]), ((y, *[15] * 5, top, *[14] * 6) for y, top in MAXIMA.items())),
            {"unit": "m/s"},
        ),
        (lines("Year;Annual maximum 10-min mean speed [m/s]", MAXIMA.items()), {}),
        ("# Annual maxima of the 10-minute mean, 12 m above mean sea level\n" + ANNUAL, {}),
        ("Station on Park Ave\n" + ANNUAL, {"roles": {"Speed": "speed"}}),
        (beside_means("mean", "gust"), {}),
        (lines("Year;Gust;Unit", ((*row, "m/s") for row in MAXIMA.items())), {}),
        (lines("Year;Gust", ((year, f"{top} m/s") for year, top in MAXIMA.items())), {}),
        (lines("Month;Gust [m/s]", monthly(lambda y, m: f"{MONTHS[m - 1]} {y}")), {}),
        (lines("Date;Gust [m/s]", monthly(lambda y, m: f"{y}-12-31", [7])), {}),
        (lines("Date;Gust [m/s]", monthly(lambda y, m: f"{y}-{y % 3 + 1:02}-15", [7])), {}),
        (lines("Annual maximum [m/s]", UNDATED), {}),
        (lines("Gust [m/s]", UNDATED), WHOLE),
        (JULY, WHOLE),
        (labelled("Name", "Hill", "Vale"), {"roles": {"Name": "ignore"}}),
        (BUOY, {"column": "GST"}),
    ],
    ids=range(26),
)
def test_the_annual_maxima_however_they_are_written(climate, table, keys):
    found = climate(table, **keys)
    assert list(found.maxima) == sorted(MAXIMA.values())
    assert found.gumbel == pytest.approx((30.153, 3.481), abs=1e-3)


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        (WIND / "wind-missing-code.csv", {}, "row 14.*999.9 looks like a code"),
        (WIND / "wind-mean-beside-maximum.csv", {}, '"annual maximum" has no unit'),
        (WIND / "wind-monthly.csv", {"repeated_years": "maximum"}, "no effect"),
        (lines("Year;Mean speed [m/s]", MAXIMA.items()), {}, "a mean speed is not a maximum"),
        (lines("Year;Mean of daily maxima [m/s]", MAXIMA.items()), {}, "not obvious"),
        (lines("Year;Gust [m/s]", [*MAXIMA.items(), (2005, 20)]), {}, "the year 2005 is repeated, in rows 6, 14"),
        (lines("Jahr;Gust [m/s]", record(lambda y, m, d: y)[::3]), {}, '"Jahr" seems to hold dates'),
        (lines("Year;Gust [m/s]", [*MAXIMA.items(), (2013, 130)]), {}, "row 14: no wind blows"),
        (lines("Year;Gust [m/s]", [*MAXIMA.items(), (2013, 0)]), {}, "row 14.* too slow"),
        (lines("Year;Gust [m/s]", [*MAXIMA.items(), (2013, 99.9)]), {}, "row 14.* code"),
        (lines("Date;Gust [m/s]", record(lambda y, m, d: f"{d}/{m}/{y % 100:02}")), {}, "four digits"),
        (lines("Station;Year;Gust [m/s]", ((s, *row) for s in "AB" for row in MAXIMA.items())), {}, "2 stations"),
        ("Annual mean wind speed\n" + ANNUAL, {}, "Annual mean wind speed.*not a maximum"),
        ("# Averages of the daily maxima\n" + ANNUAL, {}, "not a maximum"),
        (ANNUAL + "\nAll speeds are averages\n", {}, "not a maximum"),
        (labelled("Statistic", "mean"), {}, '"Statistic" says "mean"'),
        (beside_means("mean", "maximum"), {}, "keep only the rows of maxima"),
        (BUOY, {}, 'among "WSPD .*"GST .*column = "HEADING"'),
        (labelled("Unit", "kt"), {}, "more than one unit: knot, m/s"),
        (labelled("Unit", "kt", "m/s"), {}, "write it in each cell"),
        (lines("Monthly maximum [m/s]", UNDATED), {}, "called monthly"),
        (lines("Period;Gust [m/s]", monthly(lambda y, m: f"{MONTHS[m - 1]}-{y % 100:02}")), WHOLE, "months or days"),
        (lines("No;Gust [m/s]", monthly(lambda y, m: m)), WHOLE, "months or days"),
        (lines("Month;Gust [m/s]", monthly(lambda y, m: m)), {}, "parts of years"),
        (JULY, {}, r"only 1 of the 12 months \(7\)"),
        (lines("Date;Gust [m/s]", monthly(lambda y, m: f"15.{m:02}.{y}", [6, 7, 8])), {}, r"months \(6-8\)"),
        (lines("Year;Jun;Jul", ((y, 15, top) for y, top in MAXIMA.items())), {"unit": "m/s"}, r"months \(6-7\)"),
        (lines("Return period (years);Speed [m/s]", ((2**n, 20 + n) for n in range(1, 11))), WHOLE, "return periods"),
        (ANNUAL, WHOLE, "`covers` would have no effect"),
        (labelled("Name", "Hill", "Vale"), {}, '"Name" is not understood, and splits the rows into 2 groups'),
        (labelled("ID", 260, 310), {}, '"ID" is not understood, and splits'),
        (lines("Year;Gust (0.1 m/s)", MAXIMA.items()), {}, "a factor in its unit"),
        (lines("Year;Gust x10 [m/s]", MAXIMA.items()), {"column": "2"}, "a factor in its unit"),
        (lines("Year;Gust [kg]", MAXIMA.items()), {}, "mph or knots"),
        (
            lines(
                "Date;Gust [m/s]", [r for r in monthly(lambda y, m: f"{y}-{m:02}") if r[0] < "2003" or r[0][5:] == "01"]
            ),
            {},
            r"gives 2: partial years.*\(2003-2012\)",
        ),
    ],
    ids=range(35),
)
def test_a_doubtful_table_is_refused_by_its_cause(climate, table, keys, words):
    with pytest.raises(InputError, match=words):
        climate(table, **keys)


def test_a_column_of_units_is_applied(climate):
    found = climate(lines("Year;Gust;Unit", ((*row, "kt") for row in MAXIMA.items())))
    assert found.maxima == pytest.approx([top * 1852 / 3600 for top in sorted(MAXIMA.values())])


def test_choosing_the_lower_of_two_columns_draws_a_caution(climate):
    assert "has higher speeds" in climate(BUOY, column="WSPD").reading.cautions[0]


def test_a_box_with_a_row_of_dashes_is_the_same_box(climate, arctic):
    assert (climate(WIND / "wind-box-dashes.csv").box.knots[1] == climate_of(arctic.wind, 1).box.knots[1]).all()


def test_a_result_says_how_its_wind_was_read(arctic):
    (reading,) = pipesoil.run(arctic.vary({"wind.table": WIND / "wind-monthly.csv", "ageing.life": "2 years"})).readings
    assert [column.meaning for column in reading.columns] == ["year", "month", "wind speed"]
    assert reading.steps == ("The 144 speeds are reduced to the highest of each of 12 years.",)


@settings(max_examples=200)
@given(st.data())
def test_any_small_table_is_read_or_refused(data):
    headings = data.draw(
        st.lists(
            st.sampled_from(["Year", "Date", "Month", "Gust [m/s]", "lower", "upper", "x"]), min_size=1, max_size=3
        )
    )
    cells = st.sampled_from(["", "2001", "2002", "2001-03-04", "1", "20", "20", "0.5", "999", "-"])
    rows = data.draw(st.lists(st.tuples(*[cells] * len(headings)), max_size=8))
    file = Attachment("wind.csv", "", lines(";".join(headings), rows).encode())
    with contextlib.suppress(InputError):
        found = read_wind(file, ReadingOptions(), several_a_year=False)
        assert found.bounds or all(3 <= speed <= 115 for speed in found.speeds)


@pytest.mark.parametrize(
    ("table", "caution"),
    [
        (lines("Gust [m/s]", UNDATED), "nothing dates its rows"),
        (ANNUAL + "2013;55.5\n2014;55.5\n2015;55.5\n", "3 years share the highest speed"),
    ],
)
def test_a_doubtful_record_is_read_with_a_warning(table, caution):
    found = read_wind(Attachment("wind.csv", "", table.encode()), ReadingOptions(), several_a_year=False)
    assert any(caution in text for text in found.reading.cautions)
