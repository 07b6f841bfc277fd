from math import exp, log
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from montecarlo.estimates import ConvergenceError
from studies.reliability.design.search import from_list, in_range
from studies.reliability.design.walls import choose
from studies.reliability.failure import Failure
from studies.reliability.schema import Pipe, WallChoice
from studies.reliability.verdicts import Judgement


def failure(q, cov=0.0):
    q = min(q, 1)
    return Failure(
        probability=q, beta=None, interval=(q * exp(-2 * cov), q * exp(2 * cov)), cov=cov, method="", calls=0
    )


@given(st.floats(10.5, 39.5), st.floats(0.05, 3), st.sampled_from([0, 0.01, 0.05]))
def test_the_crossing_is_found_to_a_step_and_lies_in_its_interval(root, slope, cov):
    found = in_range(lambda x: failure(1e-6 * exp(slope * (root - x)), cov), [10, 20, 30, 40], 0.1, 1e-6)
    if found.amount is None:
        assert root + 2 * cov / slope > 40
    else:
        assert found.interval[0] - 1e-9 <= root <= found.amount + 1e-9 <= root + 4 * cov / slope + 0.1001


def test_a_dip_between_the_scanned_walls_is_found():
    found = in_range(lambda x: failure(1e-6 * exp(((x - 24) / 2) ** 2 - 1)), [10, 20, 30, 40], 0.1, 1e-6)
    assert found.amount == pytest.approx(22, abs=0.11)


def test_the_interval_reaches_down_to_an_amount_that_meets_with_no_room():
    chances = {10: 1e-3, 20: 0.95e-6, 30: 0.95e-6}
    found = in_range(lambda x: failure(chances.get(x, 0.95e-6 if x < 35 else 1e-9), 0.02), [10, 20, 30, 40], 0.1, 1e-6)
    assert found.amount == pytest.approx(35)
    assert found.interval[0] <= 20


def test_a_jump_is_found():
    assert in_range(lambda x: failure(float(x < 23.33)), [10, 20, 30], 0.1, 1e-6).amount == pytest.approx(23.4)


def test_where_q_rises_the_best_is_the_thinnest():
    found = in_range(lambda x: failure(1e-5 * log(x)), [10, 20, 30], 0.1, 1e-6)
    assert (found.amount, found.best) == (None, 10)


def test_a_catalogue_reports_an_undecided_thinner_wall():
    table = {1: 1e-5, 2: 1e-6, 3: 1e-7, 4: 1e-5}
    assert from_list(lambda x: failure(table[x], 0.01), [4, 3, 2, 1], 1e-6).interval == (2, 3)


def test_a_wall_that_fresh_samples_do_not_confirm_is_thickened():
    def q(wall, root):
        return Judgement(failure(1e-6 * exp(500 * (root - wall))), 1e-6, (), "")

    def run(wall):
        return SimpleNamespace(designs=[q(wall, 0.02025)], wall=wall)

    chosen = choose(WallChoice(), Pipe(diameter="1 m", wall="20 mm"), 1e-6, lambda w: q(w, 0.02005), run)
    assert 0.02025 < chosen.found.amount == chosen.confirmation.wall < 0.0205


def test_a_listed_amount_above_the_answer_need_not_converge():
    def evaluate(amount):
        if amount in (1, 4):
            raise ConvergenceError("far out")
        return Failure.unsampled(10.0 ** (-3 * amount), (0, 10.0 ** (-3 * amount)), "formula")

    found = from_list(evaluate, [3, 4, 5], 1e-6)
    assert (found.amount, list(found.curve), found.unconverged) == (3, [3, 5], (4,))
    with pytest.raises(ConvergenceError):
        from_list(evaluate, [1, 3], 1e-6)
