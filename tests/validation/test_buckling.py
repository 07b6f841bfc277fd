"""Critical loads against closed forms, real buckling as a verdict, and none that the mesh made up."""

from math import pi, sqrt

import numpy as np
import pytest
from scipy import optimize, stats

import pipesoil
from fem.beams.beam import Ring
from fem.beams.beam_column import BeamColumn
from fem.beams.foundation import critical_thrust, response_moments
from fem.beams.sagging import SinkingLength
from tests.generated import normal

SECOND_ROOT = optimize.brentq(lambda x: np.tan(x) - x, 4.4, 4.6)
"""kL of a column that is clamped at one end and pinned at the other."""


def judged(study, changes=None, **short):
    return pipesoil.run(study.vary(changes, **short)).designs[0]


def buckles(design):
    return design.verdict == "fails" and any("buckles the pipe" in text for text in design.reservations)


@pytest.mark.parametrize("span", [0.7, 6, 45])
@pytest.mark.parametrize(
    ("count", "fixed", "root"), [(1, False, pi), (1, True, 2 * pi), (2, True, SECOND_ROOT), (9, False, pi)]
)
def test_the_critical_load_of_equal_spans(span, count, fixed, root):
    assert BeamColumn(np.full(count, span), fixed_ends=fixed).critical == pytest.approx((root / span) ** 2, rel=1e-3)


def test_one_long_span_among_many_short_ones_buckles_alone():
    spans = np.r_[np.full(150, 0.1), 30, np.full(70, 0.1)]
    assert BeamColumn(spans, fixed_ends=False).critical == pytest.approx((2 * pi / 30) ** 2, rel=0.01)


@pytest.mark.parametrize("share", [0, 0.5, 0.9])
def test_the_magnified_moment_of_a_simple_span(share):
    """M = q/k²·(sec(kL/2) − 1)."""
    column, k = BeamColumn(np.array([20.0]), fixed_ends=False), pi / 20 * sqrt(max(share, 1e-6))
    assert column.moments(share, np.zeros(2))[0].max() == pytest.approx((1 / np.cos(10 * k) - 1) / k**2, rel=0.005)


@pytest.fixture(scope="module")
def restrained():
    return pipesoil.load("long-span").vary({"line.expansion": "restrained", "resilience": None}, wall="16 mm")


def test_a_hot_restrained_line_buckles(restrained):
    design = judged(restrained, {"operation.cooling": "-22 K"}, target=1e-3)
    assert design.failure.interval[1] < 1e-3
    assert buckles(design)
    assert "978 kN and the critical one 909 kN" in design.reservations[0]
    assert judged(restrained, {"operation.cooling": "15 K"}, target=1e-3).verdict == "meets"


def test_a_line_that_buckles_only_when_corroded_or_rarely_hot(restrained):
    corroded = judged(restrained, {"operation.cooling": "-19 K", "ageing.corrosion": "0.2 mm/year"}, target=1e-2)
    assert buckles(corroded)
    assert "after 30 years" in corroded.reservations[0]
    cooling = {"distribution": "normal", "mean": "0 K", "std": "6 K"}
    rare = judged(restrained, {"operation.cooling": cooling, "ageing.corrosion": "0 mm/year"}, target=1e-4)
    per_kelvin = 206e9 * 1.2e-5 * Ring(0.325, 0.016, 1).area
    assert rare.left_out["buckling"] == pytest.approx(stats.norm.sf((22 - 69.5e3 / per_kelvin) / 6), rel=0.02)
    assert buckles(rare)


def test_a_thrust_short_of_buckling_is_a_reservation_if_it_takes_q_past_the_target(restrained):
    design = judged(restrained, {"operation.cooling": "-12 K"}, wall="24 mm")
    assert (design.failure.verdict(1e-6), design.left_out["buckling"], design.verdict) == ("meets", 0, "undecided")
    assert "magnifies the bending" in design.reservations[0]


@pytest.mark.parametrize(("diameter", "length"), [(0.219, 20), (1.42, 150)])
def test_the_two_modes_of_a_length_between_rigid_neighbours(diameter, length):
    ring = Ring(diameter, diameter / 60, 210e9)
    found, euler = SinkingLength(ring, length, 1e19, 1e19, 0), ring.modulus * ring.inertia / length**2
    expected = 4 * pi**2 * euler, 4 * SECOND_ROOT**2 * euler
    assert (found.critical_one_bow, found.critical_two_bows) == pytest.approx(expected, rel=0.005)


def test_a_short_length_buckles_with_its_neighbours_and_not_at_their_far_end():
    ring = Ring(0.53, 0.008, 210e9)
    found = SinkingLength(ring, 1, 1e4, 1e4, 0).critical_two_bows / critical_thrust(ring.modulus * ring.inertia, 0.53e4)
    assert 0.99 < found < 1.06


def test_a_sinking_length_that_buckles_in_two_bows():
    design = judged(pipesoil.load("swamp"), {"sinking.length": "120 m", "sinking.sag": "10 cm"})
    assert (buckles(design), design.failure.probability, design.tolerable_sag) == (True, 1, None)
    assert "6,623 kN and the critical one 5,529 kN" in design.reservations[0]
    assert not any(measure.verdict == "meets" for measure in design.measures)


def test_a_sinking_length_buckles_in_one_bow_unless_it_is_held():
    study = pipesoil.load("swamp").vary({"sinking.sag": "10 cm"})
    held, free = judged(study), judged(study, {"sinking.held": None})
    assert (held.verdict, free.verdict, free.failure) == ("meets", "undecided", held.failure)
    assert "set sinking.held = true" in free.reservations[0]
    assert judged(study, {"sinking.held": None, "sinking.length": "60 m", "sinking.sag": "2 cm"}).verdict == "meets"


def test_a_thrust_magnifies_one_wave_on_springs():
    settlement = response_moments(600, 1, 1e-9, 0.2, thrust=40)[0][0]
    assert settlement == pytest.approx((600 * 0.2**4 - 40 * 0.2**2 + 1) ** -2, rel=1e-3)


def test_a_hot_pipe_on_soft_springs_buckles():
    soft = {"foundation.stiffness": "5 kN/m^2", "section.load": "0.01 kN/m", "operation.cooling": "-45 K"}
    design = judged(pipesoil.load("sand-2014"), soft | {"limits": None}, wall="14 mm")
    assert (design.failure.verdict(1e-6), buckles(design)) == ("meets", True)


def test_long_cells_do_not_buckle_a_small_hot_pipe(small):
    changes = {"pipe.diameter": "114 mm", "operation.cooling": "-50 K", "model.refinement": 1}
    first, second = (
        pipesoil.solve(small.vary(changes | {"model.second_order": on}, wall="6 mm")) for on in (False, True)
    )
    assert not second.designs[0].buckles
    assert 1 < second.designs[0].peak_stress / first.designs[0].peak_stress < 1.003
    assert not any("buckles" in warning for warning in first.warnings)


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("second_order", [False, True])
def test_real_buckling_in_the_ground_is_a_verdict_for_that_wall(small, second_order, tmp_path):
    narrow = {"model.effective_width": "0.01 m", "operation.pressure": "30 MPa", "operation.cooling": "-10 K"}
    study = small.vary(narrow | {"model.second_order": second_order, "steel.yield_strength.mean": "4000 MPa"})
    thin, thick = pipesoil.run(study.vary(wall=["8 mm", "45 mm"], samples=100), out=tmp_path).designs
    assert (buckles(thin), thin.mean_values.buckles, thin.failure.probability == 1) == (True, True, second_order)
    assert (buckles(thick), thick.mean_values.buckles) == (False, False)


def test_the_thrust_that_a_study_leaves_out_is_worth_what_a_second_order_run_adds(small):
    loads = {"operation.cooling": "-60 K", "limits.states": "von_mises"}
    hot = small.vary(loads | {"model.effective_width": "1 m"}, samples=2)
    first, second = judged(hot), judged(hot, {"model.second_order": True})
    added = second.failure.probability - first.failure.probability
    assert added > 0.2 * first.failure.probability
    assert first.left_out["second_order"] == pytest.approx(added, rel=0.2)
    assert judged(hot, target=first.failure.interval[1] * 1.05).verdict == "undecided"


def test_the_thrust_on_springs_is_that_of_each_cooling_and_not_the_mean():
    """A separate Rice integral with the thrust of each cooling gives 4.8e-5. The mean thrust gives 3.6e-7."""
    changes = {
        "pipe.diameter": "325 mm",
        "steel.yield_strength": normal(400, "MPa", 0.05),
        "operation": {"pressure": "2 MPa", "cooling": normal(-30, "K", 1 / 3)},
        "section": {"length": "1 km", "load": "6 kN/m"},
        "foundation.stiffness": "100 kN/m^2",
        "correlation": {"model": "exponential", "alpha": "0.5 1/m"},
        "limits": None,
    }
    design = judged(pipesoil.load("sand-2014"), changes, wall="8 mm")
    assert (design.failure.verdict(1e-6), design.verdict) == ("meets", "undecided")
    assert design.left_out["second_order"] == pytest.approx(4.8e-5, rel=0.2)


def test_the_hot_side_is_magnified_though_the_cold_side_is_likelier(small):
    """Second-order runs at fixed coolings, integrated over the law, give 1.35e-6."""
    changes = {
        "pipe.diameter": "219 mm",
        "model.effective_width": "auto",
        "steel.yield_strength": normal(490, "MPa", 15 / 490),
        "operation": {"pressure": "4.5 MPa", "cooling": normal(9, "K", 26.7 / 9)},
        "strata[1].saturated.modulus": {"distribution": "lognormal", "mean": "1.6 MPa", "cov": 0.05},
    }
    design = judged(small, changes, wall="6 mm", samples=2)
    assert (design.failure.verdict(1e-6), design.verdict) == ("meets", "undecided")
    assert design.failure.probability + design.left_out["second_order"] == pytest.approx(1.35e-6, rel=0.15)
