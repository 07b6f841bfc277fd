from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import benchmarks.references
import pipesoil
from fem.solvers.full import FullSolver
from meshes.topology import centroids
from montecarlo.random_fields.local_averages import covariance_of_averages
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.model.model import CollapseModel

WET = "strata[1].saturated"


@pytest.fixture(scope="module")
def study():
    return pipesoil.load("poltava-field").vary({"model.refinement": 0.3})


@pytest.mark.parametrize("scale", [0.2, 3, 1e8])
def test_covariance_of_averages_against_quadrature(scale):
    centres, widths = np.array([0, 0.3, 1, 4.0]), np.array([1, 2, 1, 0.01])
    x = centres[:, None] + widths[:, None] * (np.arange(400) - 199.5) / 400
    brute = np.exp(-2 * np.abs(x[:, None, :, None] - x[None, :, None, :]) / scale).mean(axis=(2, 3))
    assert covariance_of_averages(centres, widths, scale) == pytest.approx(brute, rel=2e-3)


def test_samples_have_the_stated_mean_variance_and_correlation(study):
    """With cells far smaller than the scales, so that averaging takes almost nothing away."""
    site = CollapseModel(
        study.vary({f"{WET}.horizontal_scale": "400 m", f"{WET}.vertical_scale": "60 m", "model.refinement": 1})
    )
    moduli = site.moduli.at(np.random.default_rng(0).standard_normal((20_000, site.dimension)))
    x, y = centroids(site.ground.section.points, site.ground.section.cells[:, site.ground.varying_cells])
    assert (moduli.mean(), moduli.std()) == pytest.approx((2.79e6, 1.48e6), rel=0.025)
    stated = np.exp(-2 * np.abs(x - x[0]) / 400 - 2 * np.abs(y - y[0]) / 60)
    assert stated.min() < 0.7
    assert np.corrcoef(np.log(moduli).T)[0] == pytest.approx(stated, abs=0.02)


def test_the_mean_of_the_inverse_does_not_depend_on_the_cell_height(study):
    for refinement in (0.3, 1):
        field = CollapseModel(study.vary({f"{WET}.horizontal_scale": "1e6 m", "model.refinement": refinement})).moduli
        inverse = np.exp(np.square(field.modes).sum(axis=1) / 2 - field.log_medians)
        assert inverse == pytest.approx((1 + (1.48 / 2.79) ** 2) / 2.79e6, rel=1e-4)


def test_adjoint_gradients_against_differences(study):
    site = CollapseModel(study)
    solver = FullSolver(site.ground.with_pipe(embedding_of(study, site.ground, 0.017))[0])
    moduli, rows = site.moduli.at(np.ones((1, site.dimension)))[0], np.arange(20, 30)
    change = 1e-5 * moduli * np.random.default_rng(1).standard_normal(len(moduli))
    after, before = solver.outputs(np.array([moduli + change, moduli - change]))[:, rows]
    assert solver.gradients(moduli, rows) @ change == pytest.approx((after - before) / 2, rel=1e-4)


def test_very_long_scales_are_uniform(study):
    long = study.vary(
        {f"{WET}.horizontal_scale": "1e7 m", f"{WET}.vertical_scale": "1e7 m"}, samples=1024, sampling="sobol"
    )
    field, uniform = (pipesoil.run(s).designs[0] for s in (long, long.vary({"model.variability": "uniform"})))
    assert (field.stress.mean, field.stress.std) == pytest.approx((uniform.stress.mean, uniform.stress.std), rel=0.015)
    assert field.failure.probability == pytest.approx(uniform.failure.probability, rel=0.05)


@pytest.mark.slow
def test_the_direct_estimate_against_plain_samples_of_the_field(study, tmp_path):
    result = pipesoil.run(study.vary({"steel.yield_strength.mean": "400 MPa"}, samples=6000), out=tmp_path)
    chances = stats.norm.cdf(result.samples["stress"][:, 0], 400e6, 49e6)
    failure, point = result.designs[0].failure, result.designs[0].design_point
    assert failure.probability == pytest.approx(
        chances.mean(), rel=3.5 * np.hypot(failure.cov, stats.sem(chances) / chances.mean())
    )
    assert point.utilisation == pytest.approx(1, abs=1e-3)
    assert not result.mesh.mirrored
    assert (tmp_path / "figures/random-fields.png").exists()


def test_a_field_with_contact_solves_the_same_in_bulk_and_alone(study):
    site = CollapseModel(
        study.vary({"model.contact": "frictionless", "contact": {"uplift": "30 kN/m", "bearing": "300 kN/m"}})
    )
    u = np.random.default_rng(0).standard_normal((1, site.dimension))
    alone = site.solve(0.017, u[0])
    assert alone.design.contact.gap > 0.005
    assert site.responses(0.017).for_realizations(u).table == pytest.approx(alone.effects.table, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({f"{WET}.horizontal_scale": None}, "horizontal_scale: is missing"),
        ({f"{WET}.modulus": {"distribution": "gamma", "mean": "3 MPa", "cov": 0.2}}, "needs a lognormal"),
        ({"model.refinement": 4}, "limit is 4,000"),
    ],
)
def test_bad_fields(study, changes, words):
    with pytest.raises(pipesoil.InputError, match=words):
        pipesoil.solve(study.vary(changes))


@pytest.mark.slow
def test_soft_pockets_are_sampled_at_every_place():
    """The reference is from plain samples, in `interval_coverage.py pockets`. The driving directions give 5.6e-4."""
    pockets = pipesoil.load(Path(benchmarks.references.__file__).with_name("studies") / "soft-pockets.toml")
    found = [pipesoil.run(pockets.vary(seed=seed, samples=100)).designs[0].failure for seed in (1, 8, 9, 10)]
    assert np.mean([one.probability for one in found]) == pytest.approx(6.7e-4, rel=0.07)
    assert max(one.cov for one in found) < 0.05
