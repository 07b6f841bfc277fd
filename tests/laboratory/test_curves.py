"""One synthetic soil, tested and written down in many ways.

Natural, it is strained by p/10 MPa; soaked, by p/2 MPa times a factor for each specimen. So the soaked secant modulus
is β₀·2 MPa over that factor at every pressure, and the collapsibility is the difference of the two strains.
"""

import itertools

import numpy as np
import pytest

from pipesoil import InputError
from studies.laboratory.oedometer.collapse import mean_collapsibility
from studies.laboratory.reading.ags_pools import principal_soil
from tests.laboratory.tables import BETA, lines, read

FACTORS = [0.8, 0.9, 1.0, 1.1, 1.25]
LOADS = [0, 50, 100, 200]
SECANTS = [BETA * 2e6 / factor for factor in FACTORS]


def strain(p, factor=None):
    return p / 1e4 if factor is None else factor * p / 2e3


def void(p, factor=None):
    return round(1.9 * (1 - strain(p, factor)) - 1, 5)


def one_curve(factor):
    """State, load and strain: flooded under the last load."""
    return [*(("natural", p, strain(p)) for p in LOADS), ("soaked", 200, strain(200, factor))]


def each(rows_of):
    return [(f"S{i}", *row) for i, factor in enumerate(FACTORS) for row in rows_of(factor)]


def timed(factor, restart):
    rows = [(0, 0, 0)] + [(p, t, 100 * (strain(p) - left * 0.002)) for p in LOADS[1:] for t, left in ((1, 1), (60, 0))]
    return rows + [
        (200, t + 60 * (not restart), 100 * (strain(200, factor) - left)) for t, left in ((1, 0.01), (60, 0))
    ]


def increments(factor):
    _, loads, strains = zip(*one_curve(factor), strict=True)
    return zip(np.diff([0, *loads]), np.round(20 * np.diff([0, *strains]), 6), strict=True)


def ags(tests, general=(), geology=()):
    """Each test is a borehole, a specimen and its increments: start, load, end and remark."""

    def group(name, headings, units, rows):
        table = [("GROUP", name), ("HEADING", *headings.split()), ("UNIT", *units), *(("DATA", *row) for row in rows)]
        return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in table)

    rows = [(hole, "3.00", name, n, *row) for hole, name, steps in tests for n, row in enumerate(steps, 1)]
    key = "LOCA_ID SAMP_TOP SPEC_REF"
    return (
        group(
            "CONS", f"{key} CONS_INCN CONS_IVR CONS_INCF CONS_INCE CONS_REM", ["", "m", "", "", "", "kPa", "", ""], rows
        )
        + group(
            "CONG", f"{key} CONG_COND CONG_SATH", ["", "m", "", "", "%"], [(h, "3.00", *rest) for h, *rest in general]
        )
        + group("GEOL", "LOCA_ID GEOL_TOP GEOL_BASE GEOL_DESC GEOL_GEOL", ["", "m", "m", "", ""], geology)
    )


def steps(factor=None, loads=LOADS):
    return [(f"{void(a, factor):.5f}", b, f"{void(b, factor):.5f}", "") for a, b in itertools.pairwise(loads)]


def flooded_ags(remark):
    return ags((f"B{i}", 1, [*steps(), (void(200), 200, void(200, f), remark)]) for i, f in enumerate(FACTORS))


TWINS = [(f"B{i}", name, steps(f if name == 2 else None)) for i, f in enumerate(FACTORS) for name in (1, 2)]
WAYS = {
    "strains": (lines("No;State;p [kPa];Strain [-]", each(one_curve)), {}),
    "the state written once": (
        lines("No;State;p [kPa];Strain [-]", ((n, s * (s == "soaked"), *r) for n, s, *r in each(one_curve))),
        {},
    ),
    "a remark": (
        lines(
            "No;Notes;p [kPa];Strain [-]", ((n, "water added" * (s == "soaked"), *r) for n, s, *r in each(one_curve))
        ),
        {},
    ),
    "no state": (lines("No;p [kPa];Strain [-]", ((n, *r) for n, _, *r in each(one_curve))), {}),
    "no reading before the water": (
        lines("No;p [kPa];Strain [-]", ((n, p, e) for n, s, p, e in each(one_curve) if (s, p) != ("natural", 200))),
        {"flooded_at": "200 kPa"},
    ),
    "no specimens": (lines("p [kPa];Strain [-]", (r for _, _, *r in each(one_curve))), {"restarts": "specimens"}),
    "settlements": (
        lines("No;p [kPa];Settlement [mm];h0 [mm]", ((n, p, round(20 * e, 6), 20) for n, _, p, e in each(one_curve))),
        {},
    ),
    "heights": (lines("No;p [kPa];Height [mm]", ((n, p, round(20 - 20 * e, 6)) for n, _, p, e in each(one_curve))), {}),
    "increments": (
        lines("No;Load increment [kPa];Settlement increment [mm]", each(increments)),
        {"ring_height": "20 mm"},
    ),
    "a clock that restarts": (lines("No;p [kPa];Time [min];Strain [%]", each(lambda f: timed(f, True))), {}),
    "a clock that runs on": (
        lines("No;p [kPa];Time [min];Strain [%]", each(lambda f: timed(f, False))),
        {"flooded_at": "0.2 MPa"},
    ),
    "beside the laboratory's moduli": (
        lines("No;p [kPa];Strain [-];E [MPa]", ((n, p, e, 6 + p / 100) for n, _, p, e in each(one_curve))),
        {},
    ),
    "two columns": (
        lines("No;p [kPa];e before soaking;e after soaking", each(lambda f: ((p, void(p), void(p, f)) for p in LOADS))),
        {},
    ),
    "two columns, one curve": (
        lines("No;p [kPa];e dry;e wet", each(lambda f: ((p, void(p), void(p, f) if p == 200 else "") for p in LOADS))),
        {},
    ),
    "the natural curve and the collapsibility": (
        lines(
            "No;p [kPa];e;Relative collapsibility [-]",
            each(lambda f: ((p, void(p), strain(p, f) - strain(p)) for p in LOADS)),
        ),
        {},
    ),
    "two curves in turn": (
        lines(
            "No;State;p [kPa];e",
            each(lambda f: ((s, p, void(p, g)) for s, g in (("dry", None), ("wet", f)) for p in LOADS)),
        ),
        {},
    ),
    "two curves row by row": (
        lines(
            "No;State;p [kPa];e",
            each(lambda f: ((s, p, void(p, g)) for p in LOADS for s, g in (("dry", None), ("wet", f)))),
        ),
        {},
    ),
    "twins named by their state": (
        lines(
            "Specimen;p [kPa];e",
            (
                (f"{n}-{s}", p, e)
                for n, s, p, e in each(
                    lambda f: ((s, p, void(p, g)) for s, g in (("dry", None), ("wet", f)) for p in LOADS)
                )
            ),
        ),
        {},
    ),
    "AGS4, with a remark": (flooded_ags("Specimen inundated"), {}),
    "AGS4, with none": (flooded_ags(""), {}),
    "AGS4, between two increments": (
        ags((f"B{i}", 1, [*steps(), *steps(f, [200, 300])]) for i, f in enumerate(FACTORS)),
        {},
    ),
    "AGS4, twins": (
        ags(TWINS, [(hole, name, ("Natural moisture", "Soaked")[name - 1], "") for hole, name, _ in TWINS]),
        {},
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_collapse_test_however_it_is_written(way):
    content, options = WAYS[way]
    found = read(content, **options)
    (at_200,) = (group for group in found.groups if group.secant and group.band == (200e3, 200e3))
    assert at_200.values == pytest.approx(SECANTS, rel=1e-3)
    assert all(group.secant or group.state == "natural" for group in found.groups)
    collapse = {point.pressure: point.mean for point in mean_collapsibility(found.collapse)}
    if way != "no reading before the water":
        assert collapse[200e3] == pytest.approx(strain(200, np.mean(FACTORS)) - strain(200), rel=1e-3)


@pytest.mark.parametrize(("way", "option"), [("a clock that runs on", "--flooded-at"), ("no specimens", "--restarts")])
def test_readings_that_can_be_taken_two_ways_are_asked_about(way, option):
    with pytest.raises(InputError, match=option):
        read(WAYS[way][0])


def test_a_collapse_that_ags4_only_mentions_is_asked_about():
    tests = [(f"B{i}", 1, steps()) for i in range(5)]
    with pytest.raises(InputError, match=r"CONG_SATH.*--flooded-at"):
        read(ags(tests, [(hole, 1, "", "-6.1") for hole, _, _ in tests]))


def test_a_void_ratio_and_a_strain_that_disagree_are_not_read():
    rows = [(p, void(p), 100 * strain(p, 1)) for p in LOADS]
    with pytest.raises(InputError, match="choose the right one"):
        read(lines("p [kPa];e;Strain [%]", rows))


SITE = [(f"B{i}", 1, steps(f, [0, 20 + 3 * i, 50 + 7 * i, 130 + 11 * i])) for i, f in enumerate(FACTORS * 2)]
GEOLOGY = [
    (f"B{i}", 0, 9, f"Soft {i} sandy {'CLAY' if i < 5 else 'SILT'}. Sand is fine.", "AL" if i % 2 else "GT")
    for i in range(10)
]


@pytest.mark.parametrize(
    ("options", "pools"),
    [({}, {"AL", "GT"}), ({"pool": "soil"}, {"Clay", "Silt"}), ({"pool": "all"}, {"modulus"}),
     ({"depths": ["0 m", "2 m", "5 m"]}, {"2 to 5 m"}), ({"by": "geol_geol"}, {"AL", "GT"})],
)  # fmt: skip
def test_ags4_specimens_are_pooled_as_asked(options, pools):
    found = read(ags(SITE, geology=GEOLOGY), **options)
    assert {group.label for group in found.groups} == pools
    assert all(len(group.values) >= 5 for group in found.groups)


def test_a_modulus_over_any_band_is_that_of_the_soil():
    found = read(ags(SITE, geology=GEOLOGY), pool="all", bands=["10 kPa", "75 kPa", "120 kPa"], void_ratio="initial")
    assert [group.band for group in found.groups] == [(10e3, 75e3), (75e3, 120e3)]
    for group in found.groups:
        assert group.values == pytest.approx(SECANTS * 2, rel=1e-3)
    with pytest.raises(InputError, match="no specimen spans"):
        read(ags(SITE), bands=["100 kPa", "900 kPa"])


@pytest.mark.parametrize(
    ("description", "soil"),
    [("Firm sandy CLAY with pockets of SAND", "Clay"), ("Brown fibrous PEATwith roots. SAND at base.", "Peat"),
     ("MADE GROUND: soft CLAY", "Made ground"), ("SOFT SILTY CLAY WITH GRAVEL", "Clay"), ("Yellow loess", "Loess"),
     ("Weak SILTSTONE", "Siltstone"), ("No recovery", "")],
)  # fmt: skip
def test_the_principal_soil(description, soil):
    assert principal_soil(description) == soil
