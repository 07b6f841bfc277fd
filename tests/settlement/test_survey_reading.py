"""Survey tables as people write them give one set of readings, and unclear ones a message that says what to do."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studies.inputs.attachments import Attachment, StudyFolder
from studies.inputs.errors import InputError
from studies.settlement.survey.reading import read_survey
from studies.settlement.survey.schema import SurveyKeys

X, DEPTHS, SHIFTS = [0, 5, 10, 15, 20, 25], [1, 12, 48, 51, 9, -2], [0, 4, 7, -6, -3, 1]
PLAIN = "chainage (m),settlement (mm)"


def text_of(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*(columns or (X, DEPTHS)), strict=True))])


def read(text, **keys):
    data = text.encode()
    table = Attachment("survey.csv", hashlib.sha256(data).hexdigest(), data)
    return read_survey(SurveyKeys.model_construct(table=table, **keys))


def refusal(text, **keys):
    with pytest.raises(InputError) as caught:
        read(text, **keys)
    (mistake,) = caught.value.mistakes
    return str(mistake)


def assert_usual(readings, start=0):
    assert readings.chainage == pytest.approx(start + np.array(X))
    assert readings.settlement == pytest.approx(np.array(DEPTHS) / 1e3)


def test_the_example_is_read_through_the_keys_of_a_study():
    with StudyFolder(Path(__file__).parents[2] / "studies/examples").open():
        readings = read_survey(SurveyKeys.model_validate({"table": "survey.csv", "error": "3 mm"}))
    assert len(readings.chainage) == len(readings.along) == 61
    assert set(readings.error) == set(readings.along_error) == {0.003}
    assert readings.reading.cautions == ()


@pytest.mark.parametrize(
    "header",
    [
        "chainage_m,settlement_mm",
        "x [m],Subsidence [mm]",
        "offset_m,dz (positive down) [mm]",
        "Horizontal distance (m),Vertical displacement (+ down) (mm)",
        "Distance along pipe (m),Downward movement (mm)",
        "KP (m),level change (mm) negative = up",
        '"Відстань, м","Осідання, мм"',
    ],
)
def test_headings(header):
    assert_usual(read(text_of(header)))


@pytest.mark.parametrize(
    ("heading", "sign"),
    [("Settlement (mm, negative down)", -1), ("Settlement [positive up; mm]", -1), ("dz (mm, + down)", 1)],
)
def test_a_unit_and_a_sign_in_one_pair_of_brackets(heading, sign):
    readings = read(text_of(f'chainage (m),"{heading}"', X, [sign * depth for depth in DEPTHS]))
    assert_usual(readings)
    assert readings.reading.cautions == ()


@pytest.mark.parametrize("header", ["chainage", "Chainage (m)", "station (km)"])
@pytest.mark.parametrize("form", ["1+{:03d}", "K1+{:03d}.00", "CH 1+{:03d}"])
def test_stations(header, form):
    assert_usual(read(text_of(f"{header},settlement (mm)", [form.format(250 + x) for x in X], DEPTHS)), 1250)


def test_stations_in_hundreds_need_their_unit():
    stations = [f"12+{x:02d}" for x in X]
    assert read(text_of("station (ft),settlement (mm)", stations, DEPTHS)).chainage[1] == pytest.approx(1205 * 0.3048)
    assert "(ft) or (m)" in refusal(text_of("station,settlement (mm)", stations, DEPTHS))


@pytest.mark.parametrize(
    ("header", "keys"),
    [("x (m),heave (mm)", {"positive": "up"}), ("x (m),dz (+ up) (mm)", {}), (PLAIN, {"positive": "up"})],
)
def test_upwards_may_be_positive(header, keys):
    assert_usual(read(text_of(header, X, [-depth for depth in DEPTHS]), **keys))


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        (text_of(PLAIN, [0, 5, 15, 10, 20, 25], DEPTHS), {}, "table: .*row 5 has 10 m after 15 m in row 4"),
        (text_of(PLAIN, [0, 5, 10, 10, 20, 25], DEPTHS), {}, "table: .*rows 4-5 repeat the chainage 10 m"),
        (text_of(PLAIN, [0, 5, "", 15, 20, 25], DEPTHS), {}, "table: .*no chainage in row 4"),
        (text_of(PLAIN, X[:4], DEPTHS[:4]), {}, "table: .*4 readings"),
        (text_of("chainage,settlement (mm)"), {}, r'table: .*no unit.*"chainage \(m\)"'),
        (text_of("chainage (m),settlement"), {}, "table: .*no unit"),
        (text_of("chainage (m),settlement (m)"), {}, "table: .*row 3.*Check the unit"),
        (text_of(PLAIN, X, [1, 12, -999, 51, 9, 0]), {}, "table: .*row 4.*empty the cell"),
        (text_of("x (m),dz (mm)"), {}, "positive: .*does not say"),
        (text_of("x (m),vertical movement (mm)"), {}, "positive: .*does not say"),
        (text_of("x (m),displacement (mm)"), {}, "positive: .*does not say"),
        (text_of("x (m),settlement or heave (mm)"), {}, "positive: .*does not say"),
        (text_of(PLAIN, X, [-depth for depth in DEPTHS]), {}, "positive: .*are negative"),
        ("# Positive is upwards\n" + text_of(PLAIN), {}, "positive: .*a note"),
        (text_of("x (m),dz (+ up) (mm)"), {"positive": "down"}, "positive: .*says that up"),
        (text_of("x (m),ground level (mm)"), {"positive": "up"}, "table: .*levels"),
        (text_of("x (m),z (mm)"), {"positive": "up", "settlement_column": "z"}, "table: .*levels"),
        (text_of("x (m),settlement rate (mm)"), {}, "table: .*rates"),
        (text_of("x (m),LOS displacement (mm)"), {"positive": "up"}, "table: .*line of sight"),
        (text_of("a (m),settlement (mm)"), {}, "chainage_column: "),
        (text_of(PLAIN), {"horizontal_column": "u"}, "horizontal_column: .*no columns"),
        (text_of(PLAIN + ",horizontal", X, DEPTHS, SHIFTS), {}, 'table: .*"horizontal" has no unit'),
        (text_of(PLAIN + ",dx (mm),axial (mm)", X, DEPTHS, SHIFTS, SHIFTS), {}, "horizontal_column: "),
        (text_of(PLAIN + ",error (mm)", X, DEPTHS, [1, 1, 0, 1, 1, 1]), {}, "table: .*rows 4"),
        (text_of(PLAIN + ",error (mm)", X, DEPTHS, [1] * 6), {"error": 0.002}, "error: .*gives it too"),
        (text_of(PLAIN), {"series": "May"}, "series: "),
        (text_of(PLAIN), {"mirror": True, "axis": 10.0}, "mirror: .*both sides"),
        (text_of(PLAIN), {"mirror": True, "axis": -100.0}, "axis: .*far from"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_refusals(text, keys, said):
    with pytest.raises(InputError, match=f"^movement.{said}"):
        read(text, **keys)


@pytest.mark.parametrize("name", ["horizontal", "Horiz. deviation", "dx", "u", "movement along pipe", "axial"])
def test_horizontal_movement_is_used(name):
    readings = read(text_of(f"{PLAIN},{name} (mm)", X, DEPTHS, SHIFTS))
    assert readings.along == pytest.approx(np.array(SHIFTS) / 1e3)


@pytest.mark.parametrize(
    "name", ["lateral (mm)", "dE (mm)", "H (mm)", "shift (mm)", "x (mm)", "v", "Y (mm)", "axial rate"]
)
def test_what_may_be_horizontal_movement_is_not_dropped_in_silence(name):
    text = text_of(f"{PLAIN},{name}", X, DEPTHS, SHIFTS)
    (caution,) = read(text).reading.cautions
    assert name in caution
    assert read(text, ignore=(name,)).reading.cautions == ()


def test_one_of_several_series_in_rows():
    text = text_of(f"date,{PLAIN}", ["2023-05-01"] * 6 + ["2024-05-01"] * 6, X + X, SHIFTS + DEPTHS)
    assert 'series = "2024-05-01"' in refusal(text)
    assert_usual(readings := read(text, series="2024-05-01"))
    assert readings.reading.rows_left_out == (("2-7", "another series"),)


def test_one_of_several_series_in_columns():
    header = "x (m),settlement 2023 (mm),dx 2023 (mm),settlement 2024 (mm),dx 2024 (mm)"
    text = text_of(header, X, X, X, DEPTHS, SHIFTS)
    assert "could each serve" in refusal(text)
    assert_usual(readings := read(text, series="2024"))
    assert readings.along == pytest.approx(np.array(SHIFTS) / 1e3)


def test_columns_headed_by_dates_alone():
    text = text_of("x (m),May 2023 (mm),May 2024 (mm)", X, SHIFTS, DEPTHS)
    assert_usual(read(text, series="May 2024", positive="down"))


@settings(max_examples=60, deadline=None)
@given(
    rows=st.lists(st.tuples(st.integers(3, 400), st.integers(-9000, 9000)), min_size=5, max_size=30),
    start=st.integers(0, 10**6),
    style=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    pattern=st.sampled_from(["{} ({})", "{} [{}]", "{}_{}"]),
    unit=st.sampled_from([("mm", 10, 1), ("cm", 100, 2), ("m", 10_000, 4)]),
    way=st.sampled_from([("down", 1), ("up", -1)]),
    flags=st.tuples(*[st.booleans()] * 4),
)
def test_any_layout_gives_the_same_readings(rows, start, style, pattern, unit, way, flags):
    """Chainages are drawn in dm, and settlements in tenths of a mm."""
    (delimiter, mark), (unit, per_unit, decimals), (as_stations, falling, swapped, titled) = style, unit, flags
    places, depths = start + np.cumsum([gap for gap, _ in rows]), np.array([depth for _, depth in rows])
    lines = [
        [
            f"{place // 10_000}+{place % 10_000 / 10:05.1f}" if as_stations else f"{place / 10:.1f}",
            f"{way[1] * depth / per_unit:.{decimals}f}",
        ]
        for place, depth in zip(places, depths, strict=True)
    ][:: -1 if falling else 1]
    lines.insert(0, [pattern.format("chainage", "m"), pattern.format("dz", unit)])
    text = "\r\n".join(
        delimiter.join(cell.replace(".", mark) for cell in line[:: -1 if swapped else 1]) for line in lines
    )
    readings = read("Levelling of the north line\n\n" * titled + text, positive=way[0])
    assert readings.chainage == pytest.approx(places / 10)
    assert readings.settlement == pytest.approx(depths / 10_000)
