from dataclasses import replace
from math import sqrt

import numpy as np
import pytest
from scipy import stats

from benchmarks.references.problems import OTHERS, PUBLISHED
from montecarlo import BudgetError, ConvergenceError, ModelError, Problem, estimate
from montecarlo.estimators.design_points import survey
from montecarlo.estimators.evaluator import Evaluator
from montecarlo.importance.learning import learn_density
from montecarlo.importance.sampling import importance_sampling
from montecarlo.methods import METHODS
from montecarlo.sensitivity import sobol_indices

UNIT = stats.norm()
CASES = {name: case for name, case in (PUBLISHED | OTHERS).items() if len(case.laws) <= 100}


def resistance_less_load(correlation=None):
    return Problem([stats.norm(5, 1), stats.norm(2, 1)], lambda x: x[:, 0] - x[:, 1], correlation)


@pytest.mark.parametrize("name", CASES)
def test_auto_on_problems_with_known_answers(name):
    found = estimate(CASES[name].problem(), seed=1)
    assert found.cov <= 0.05
    assert found.probability == pytest.approx(CASES[name].probability, rel=3.5 * found.cov)
    assert found.reason


@pytest.mark.parametrize(("name", "calls"), [("RP22", 2363), ("RP110", 3184), ("FourBranch", 6000)])
def test_auto_takes_no_more_calls_than_openturns(name, calls):
    """The medians of its best covering method, in docs/estimators.md."""
    assert estimate(PUBLISHED[name].problem(), seed=2).calls <= calls


def test_a_wrong_forecast_is_dropped_and_adds_no_bias():
    case, rng = PUBLISHED["RP22"], np.random.default_rng(0)
    g = Evaluator(case.problem(), 100_000)
    learned = learn_density(g, survey(g.part_margins, 2, rng), rng)
    backwards = replace(learned.forecast, coefficients=-learned.forecast.coefficients)
    terms = backwards.draw(g.fails, learned.core, 5000, rng).terms
    assert terms.mean() == pytest.approx(case.probability, abs=3 * stats.sem(terms))
    assert stats.sem(terms) < 0.1 * case.probability

    found = importance_sampling(g, replace(learned, forecast=backwards), 0.05, rng)
    assert found.probability == pytest.approx(case.probability, rel=3 * found.cov)
    assert found.diagnostics["samples"] < len(terms) * (stats.sem(terms) / terms.mean() / 0.05) ** 2


def test_a_falling_margin_leads_to_an_island_that_probes_miss():
    def g(u):
        return np.minimum(4 - u[:, 0], 1.5 * (np.linalg.norm(u - [0, 3, -2], axis=1) - 0.2))

    def nearest(leads):
        return [survey(g, 3, np.random.default_rng(seed), leads=leads).points[0].distance for seed in range(5)]

    assert nearest(leads=0) == pytest.approx([4] * 5, rel=1e-3)
    assert nearest(leads=2) == pytest.approx([sqrt(13) - 0.2] * 5, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_counts_its_calls_and_repeats_with_its_seed(method):
    calls = []

    def g(x):
        calls.append(len(x))
        return x[:, 0] - x[:, 1]

    found = estimate(Problem([stats.norm(5, 1), stats.norm(2, 1)], g), method=method, seed=2)
    assert found.calls == sum(calls)
    assert found == estimate(resistance_less_load(), method=method, seed=2)
    assert found.interval[0] <= found.probability <= found.interval[1]
    assert found.probability == pytest.approx(UNIT.sf(3 / sqrt(2)), rel=1e-4 if method.endswith("orm") else 0.15)
    assert found.diagnostics


@pytest.mark.parametrize("rho", [-0.6, 0.7])
def test_gaussian_copula_on_lognormals(rho):
    variables = [stats.lognorm(0.2, scale=3), stats.lognorm(0.3)]
    found = estimate(Problem(variables, lambda x: x[:, 0] - x[:, 1], [[1, rho], [rho, 1]]), method="form")
    assert found.beta == pytest.approx(np.log(3) / sqrt(0.13 - 0.12 * rho), rel=1e-4)
    assert found.design_points[0].importance == pytest.approx([0.04 / 0.13, 0.09 / 0.13], abs=1e-3)


def test_form_finds_the_design_point_and_ignores_unused_variables():
    problem = Problem([stats.norm(10, 3), stats.gumbel_r(), stats.norm(-10, 4)], lambda x: x[:, 0] - x[:, 2])
    (point,) = estimate(problem, method="form").design_points
    assert (point.beta, point.values[0]) == pytest.approx((4, 2.8), rel=1e-4)
    assert point.importance == pytest.approx([0.36, 0, 0.64], abs=1e-4)


def test_form_adds_up_all_four_design_points():
    found = estimate(PUBLISHED["RP111"].problem(), method="form")
    assert [point.beta for point in found.design_points] == pytest.approx([5] * 4, rel=1e-4)
    assert found.probability == pytest.approx(4 * UNIT.sf(5), rel=0.01)


@pytest.mark.parametrize("name", ["RP8", "RP22", "RP111"])
def test_sorm_improves_on_form(name):
    form, sorm = (estimate(PUBLISHED[name].problem(), method=m).probability for m in ("form", "sorm"))
    truth = PUBLISHED[name].probability
    assert abs(sorm / truth - 1) < min(0.03, abs(form / truth - 1) / 4)


@pytest.mark.parametrize("name", ["RP31", "RP54", "RP63"])
def test_form_admits_it_where_it_is_wrong(name):
    found = estimate(PUBLISHED[name].problem(), method="form")
    assert "does not confirm" in found.warnings[0]
    assert found.interval[0] < 1.3 * PUBLISHED[name].probability


def test_form_with_the_origin_in_the_failure_domain():
    found = estimate(Problem([UNIT], lambda x: x[:, 0] - 1), method="form")
    assert (found.probability, found.design_points[0].beta) == pytest.approx((UNIT.cdf(1), -1), rel=1e-4)


def test_form_does_not_take_a_corner_for_convergence():
    with pytest.raises(ConvergenceError, match="did not converge"):
        estimate(OTHERS["step"].problem(), method="form")


@pytest.mark.parametrize("method", ["auto", "form"])
def test_a_series_system_as_a_list_or_as_columns(method):
    parts = [lambda x: 1e6 * (4 - x[:, 0]), lambda x: 1e-3 * (4.1 - 0.8 * x[:, 0] - 0.6 * x[:, 1])]
    listed = estimate(Problem([UNIT] * 2, parts), method=method)
    columns = estimate(Problem([UNIT] * 2, lambda x: np.column_stack([part(x) for part in parts])), method=method)
    t = np.linspace(-8, 4, 20_001)
    exact = UNIT.sf(4) + np.trapezoid(UNIT.pdf(t) * UNIT.sf((4.1 - 0.8 * t) / 0.6), t)
    assert listed == columns
    assert listed.probability == pytest.approx(exact, rel=0.01 if method == "form" else 0.1)


@pytest.mark.parametrize("method", METHODS)
def test_nan_that_matters_is_an_error(method):
    with pytest.raises(ModelError, match="NaN at x"):
        estimate(Problem([UNIT] * 2, lambda x: np.where(x[:, 1] > 2.5, np.nan, 3 - x[:, 0])), method=method)


def test_nan_far_beyond_failure_is_reported_but_does_no_harm():
    found = estimate(Problem([UNIT] * 2, lambda x: 4 - x[:, 0] + 0 * np.sqrt(x[:, 1] + 7)), seed=3)
    assert "NaN" in found.warnings[0]
    assert found.probability == pytest.approx(UNIT.sf(4), rel=0.15)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 50, 300])
def test_a_spent_budget_is_an_error_and_is_never_exceeded(method, budget):
    calls = []
    problem = Problem([UNIT] * 2, lambda x: calls.append(len(x)) or 4 - x[:, 0])
    with pytest.raises(BudgetError):
        estimate(problem, method=method, max_calls=budget)
    assert sum(calls) <= budget


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("g", [lambda x: 1 + x[:, 0] ** 2, lambda x: np.ones(len(x))])
def test_impossible_failure_is_never_a_number(method, g):
    with pytest.raises(ConvergenceError):
        estimate(Problem([UNIT] * 2, g), method=method, max_calls=200_000)


@pytest.mark.parametrize("method", ["auto", "crude", "subset", "importance"])
def test_certain_failure(method):
    found = estimate(Problem([UNIT], lambda x: -1 - x[:, 0] ** 2), method=method)
    assert found.probability == pytest.approx(1, abs=0.02)
    assert 0.9 < found.interval[0] < 1 == pytest.approx(found.interval[1], abs=0.01)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Problem([UNIT] * 3, abs, [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]), "not positive definite"),
        (lambda: resistance_less_load([[1, 0.2], [0.3, 1]]), "symmetric"),
        (lambda: resistance_less_load([[1]]), "2 by 2"),
        (lambda: Problem([stats.norm], abs), "not a frozen distribution"),
        (lambda: Problem([stats.norm(0, -1)], abs), "invalid"),
        (lambda: estimate(resistance_less_load(), target_cov=0), "between 0 and 1"),
        (lambda: estimate(resistance_less_load(), method="best"), "choose from"),
        (lambda: estimate(Problem([UNIT] * 2, lambda x: x[0] - x[1])), "each row"),
        (lambda: estimate(Problem([UNIT], lambda x: x[:, 0] > 3)), "real margins"),
    ],
)
def test_bad_input_names_its_cause(build, words):
    with pytest.raises((ValueError, TypeError), match=words):
        build()


def test_sobol_indices_of_a_polynomial():
    """2a + b + ab has the variance 4 + 1 + 1."""
    value, error = sobol_indices(
        lambda u: 2 * u[:, 0] + u[:, 1] * (1 + u[:, 0]), [[0], [1], [2]], 3, np.random.default_rng(0)
    )
    assert (np.abs(value - np.array([[4, 1, 0], [5, 2, 0]]) / 6) <= 1.5 * error).all()
    assert error.max() < 0.05


def test_sorm_that_leaves_no_probability_is_an_error_and_not_a_crash():
    with pytest.raises(ConvergenceError, match="SORM does not apply"):
        estimate(PUBLISHED["RP63"].problem(), method="sorm", seed=3)


def test_all_of_many_like_design_points_are_found():
    def g(u):
        return 4.5 - np.abs(u).max(axis=1)

    assert [len(survey(g, 10, np.random.default_rng(seed)).points) for seed in range(8)] == [20] * 8


@pytest.mark.parametrize("as_parts", [False, True])
def test_a_steep_corner_is_kept_though_searches_from_it_slide_to_a_plane(as_parts):
    """The corner holds three quarters of Q."""
    parts = [lambda x: 4.75 - x[:, 0], lambda x: 10 * (2.9 - x[:, 1:].min(axis=1))]
    g = parts if as_parts else lambda x: np.minimum(parts[0](x), parts[1](x))
    for seed in (3, 5, 7, 9):
        found = estimate(Problem([stats.norm()] * 3, g), seed=seed)
        assert found.probability == pytest.approx(stats.norm.sf(4.75) + stats.norm.sf(2.9) ** 2, rel=0.2)


@pytest.mark.parametrize("unit", [1e-4, 1e4])
@pytest.mark.parametrize(("members", "level", "seed"), [(2, 3.0, 20), (3, 2.2, 14)])
def test_members_in_parallel_that_every_probe_misses_are_found_in_any_unit(members, level, seed, unit):
    parts = [lambda x: unit * (level - x[:, 1:]).max(axis=1), lambda x: 4.8 - x[:, 0]]
    for order in (lambda x: x, lambda x: np.roll(x, 1, axis=1)):
        problem = Problem([stats.norm()] * (members + 1), [lambda x, g=g, o=order: g(o(x)) for g in parts])
        found = estimate(problem, seed=seed)
        assert found.probability == pytest.approx(stats.norm.sf(level) ** members + stats.norm.sf(4.8), rel=0.2)


def test_a_part_in_which_no_failure_is_found_is_named():
    found = estimate(Problem([stats.norm()] * 2, [lambda x: 4 - x[:, 0], lambda x: np.where(x[:, 1] > 9, -1.0, 1.0)]))
    assert found.probability == pytest.approx(stats.norm.sf(4), rel=0.2)
    assert any("part 1" in warning for warning in found.warnings)
