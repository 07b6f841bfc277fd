"""The cheap response of the tail, and the response surface, against closed forms and full solves."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import special

import pipesoil
from montecarlo.variables import normal_nodes
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.surface import surface_offer
from studies.reliability.effects import Effects
from studies.reliability.effort import COSTLY
from studies.reliability.sampled.direct.estimator import DirectEstimator
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses
from studies.reliability.sampled.wall_reliability import WallReliability

WALL = 0.017
CONTACT = {"model.contact": "frictional", "contact": {"axial": "30 kN/m", "uplift": "40 kN/m", "bearing": "400 kN/m"}}


def of_stress(stress):
    return Effects.of_peaks(stress, stress / 2, stress / 1e9, 0 * stress)


@dataclass
class Counted:
    """The stress is 100 MPa·exp(0.3·u₀ + 0.02·u₁), and the cheap response knows only u₀."""

    solves: int = 0

    def __call__(self, scores):
        self.solves += len(scores)
        return of_stress(self.stress(scores))

    def stress(self, scores):
        return 1e8 * np.exp(0.3 * scores[:, 0] + 0.02 * np.sin(40 * scores[:, 1]))


def cheap(scores):
    return of_stress(2e8 * np.exp(0.4 * scores[:, 0]))


def estimate(small, exact, seed=0, changes=None):
    study = small.vary({"operation.pressure": "0 MPa", "operation.cooling": "0 K"} | (changes or {}))
    smooth = lambda scores: of_stress(1e8 * np.exp(0.3 * scores[:, 0]))  # noqa: E731
    responses = replace(Responses.exact(2, exact, COSTLY), for_search=smooth, cheap=cheap, dear=True)
    return DirectEstimator(responses, LimitStates(study, WALL, 2), seed, 0).estimate()


def by_quadrature(exact, chance):
    (first, first_weights), (second, second_weights) = normal_nodes(9, 0.002), normal_nodes(4, 0.02)
    scores = np.column_stack([grid.ravel() for grid in np.meshgrid(first, second, indexing="ij")])
    return first_weights @ chance(exact.stress(scores)).reshape(len(first), -1) @ second_weights


def of_normal_strength(stress):
    return special.ndtr((stress - 490e6) / 49e6)


@pytest.mark.parametrize(
    ("changes", "chance"),
    [({}, of_normal_strength), ({"steel.yield_strength": "420 MPa"}, lambda stress: stress >= 420e6)],
    ids=["scattered strength", "fixed strength"],
)
def test_a_wrong_cheap_response_adds_no_bias_and_saves_most_solves(small, changes, chance):
    exact = Counted()
    found = [estimate(small, exact, seed, changes) for seed in range(6)]
    cov = max(one.estimate.cov for one in found)
    assert cov < 0.02
    mean = np.mean([one.estimate.probability for one in found])
    assert mean == pytest.approx(by_quadrature(exact, chance), rel=3 * cov / np.sqrt(6))
    assert exact.solves < sum(len(one.tail.weights) for one in found) / 5


class Unforeseen(Counted):
    def stress(self, scores):
        return 1e8 * np.exp(0.3 * scores[:, 0] + 0.25 * np.sin(40 * scores[:, 1]))


def test_a_cheap_response_that_is_far_off_is_not_used(small):
    found = estimate(small, Unforeseen())
    assert not len(found.tail.gains)
    truth = by_quadrature(Unforeseen(), of_normal_strength)
    assert found.estimate.probability == pytest.approx(truth, rel=3 * found.estimate.cov)


@dataclass
class Turning(Counted):
    """It is calibrated well, and then behaves in a way that no calibration has seen."""

    unsolved: bool = False

    def __call__(self, scores):
        table = super().__call__(scores).table
        if self.solves > 128:
            odd = np.sin(40 * scores[:, 1]) > (0.99 if self.unsolved else 0)
            table[:, odd & (scores[:, 0] > 4)] *= np.nan if self.unsolved else 1.5
        return Effects.from_table(table)


@pytest.mark.parametrize("unsolved", [False, True])
def test_a_calibration_that_the_tail_does_not_bear_out_is_dropped(small, unsolved):
    found = estimate(small, Turning(unsolved=unsolved))
    assert not len(found.tail.gains)
    assert found.estimate.probability > 2 * by_quadrature(Counted(), of_normal_strength)


@pytest.mark.parametrize(("strength", "truth", "most_solves"), [("1 MPa", 1.0, 128), ("90 MPa", 0.637, 4000)])
def test_usual_failure_takes_no_search_and_only_the_samples_that_it_needs(small, strength, truth, most_solves):
    exact = Counted()
    found = estimate(small, exact, changes={"steel.yield_strength": strength}).estimate
    assert found.interval[0] < truth <= found.interval[1]
    assert found.cov <= 0.018
    assert exact.solves <= most_solves


def test_contact_against_a_quadrature_over_full_solves(small):
    study = small.vary(CONTACT, wall="10 mm")
    found = WallReliability.of(CollapseModel(study), 0.01, 0)
    scores, weights = normal_nodes(reach=9, step=0.25)
    rows = np.pad(scores[:, None], ((0, 0), (0, 3)))
    truth = weights @ found.limits.chance(found.responses.full(rows), rows)
    assert 0 < np.count_nonzero(found.direct.tail.gains) < 500
    assert found.failure.probability == pytest.approx(truth, rel=3 * found.failure.cov)


@pytest.mark.parametrize("strength", ["490 MPa", "2500 MPa"])
def test_small_bases_leave_no_bias_in_the_tail_of_three_strata(kherson, strength):
    study = kherson.vary({"model.refinement": 0.5, "steel.yield_strength": strength})
    found = WallReliability.of(CollapseModel(study), 0.03, 0)
    tail = found.direct.tail
    scores = found.direct.sampler.scores_of(range(len(tail.weights)))
    in_full = np.mean(tail.weights * found.limits.chance(found.responses.full(scores), scores))
    assert 0 < np.count_nonzero(tail.gains) < len(scores) / 5
    assert found.failure.probability == pytest.approx(in_full, rel=found.failure.cov)


def test_the_surface_of_three_strata_against_full_solves(kherson):
    responses = CollapseModel(kherson.vary({"model.refinement": 0.5})).responses(0.01)
    scores = 2 * np.random.default_rng(0).standard_normal((300, 3))
    surface, exact = responses.surface.build(), responses.full(scores)
    assert 150 < surface.polynomial.ball.holds(scores).sum() < 290
    assert surface(scores).error(exact).max() < 0.0025
    assert surface(scores).settlement == pytest.approx(exact.settlement, rel=0.0025)


def test_a_response_with_a_jump_gets_no_surface(small):
    class Jumping:
        def __init__(self, solver):
            self.solver = solver

        def outputs(self, moduli):
            return self.solver.outputs(moduli) * np.where(moduli < 2e6, 1.02, 1)

    full = CollapseModel(small).responses(WALL).full
    assert surface_offer(full, 0).build()
    assert surface_offer(replace(full, solver=Jumping(full.solver)), 0).build() is None


def test_a_surface_that_misses_the_check_of_a_run_is_given_up(small, monkeypatch):
    def too_high(solved, to_fit, to_check, seed):
        return lambda scores: Effects.from_table(1.01 * solved(scores).table)

    monkeypatch.setattr("studies.collapse.model.surface._checked_surface", too_high)
    quick, full = (pipesoil.run(small.vary(solver=solver, samples=300)) for solver in ("reduced", "full"))
    assert quick.samples["stress"] == pytest.approx(full.samples["stress"], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "has_cheap", "has_surface"),
    [
        ({}, True, True),
        ({"reliability.solver": "full"}, False, False),
        ({"model.second_order": True, "operation.cooling": "-10 K"}, False, True),
    ],
    ids=["usual", "full solver", "thrust"],
)
def test_which_shortcuts_contact_takes(small, changes, has_cheap, has_surface):
    responses = CollapseModel(small.vary(CONTACT | changes)).responses(WALL)
    assert (responses.cheap is not None, responses.surface is not None) == (has_cheap, has_surface)
