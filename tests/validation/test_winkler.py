"""The spectral method against recomputed tables, adaptive quadrature and a simulated beam."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, signal, sparse, stats

import pipesoil
from fem.beams import beam
from fem.beams.foundation import response_moments, subgrade_stiffness
from fem.solvers import banded
from studies.winkler.published import CASES, figures, validate

REFERENCE = [
    (161.6, 4900, 924, 0.321, 1.965, 2.889, 6.025, 8.5e-7, 9.0e-8, 7.38),
    (151.4, 4523, 797, 0.332, 1.934, 3.405, 5.790, 1.7e-5, 9.0e-7, 7.43),
    (116.9, 3970, 201, 0.208, 1.708, 3.303, 6.950, 7.6e-9, 4.8e-10),
    (53.0, 3970, 201, 0.744, 1.196, 3.765, 7.205, 6.4e-9, 9.5e-12),
]


@pytest.fixture(scope="module")
def sand():
    return pipesoil.load("sand-2014")


@pytest.mark.parametrize(("case", "reference"), list(zip(CASES, REFERENCE, strict=True)))
def test_the_recomputed_table(case, reference):
    name, changes = CASES[case]
    ours = figures(pipesoil.run(pipesoil.load(name).vary(changes)).designs[0])
    for i, value in enumerate(reference):
        assert ours[i] == pytest.approx(value, rel=0.1 if i in (7, 8) else 0.01, abs=0)


def test_validate_has_a_reason_for_every_row():
    (comparison,) = validate()
    assert {row.reason for row in comparison.rows} == set(comparison.reasons)


def test_the_stiffness_from_a_modulus():
    assert [subgrade_stiffness(8e6, 0.3, d) for d in (1.02, 0.53)] == pytest.approx([1065.4e3, 768.0e3], rel=1e-4)
    coefficient, stiffness = validate()[0].rows[-2:]
    assert (coefficient.ours, stiffness.ours) == pytest.approx((coefficient.printed, 1065.4), rel=1e-4)


def test_a_small_pipe_on_a_foundation_given_by_its_modulus(sand):
    foundation = {"modulus": "8 MPa", "poisson": 0.3}
    changes = {"pipe.diameter": "530 mm", "section.load": "18 kN/m", "limits": None, "foundation": foundation}
    design = pipesoil.run(sand.vary(changes, wall="7 mm")).designs[0]
    assert (design.failure.probability, design.verdict) == (pytest.approx(3.8e-6, rel=0.02), "fails")


def test_moments_against_adaptive_quadrature():
    def spectrum(w, k):
        return 0.3 / np.pi * (1 / ((w - 0.6) ** 2 + 0.09) + 1 / ((w + 0.6) ** 2 + 0.09)) * w**k / (600 * w**4 + 1) ** 2

    exact = [[integrate.quad(spectrum, 0, np.inf, (k + n,), epsabs=0)[0] for k in (0, 1, 2, 4)] for n in (0, 4)]
    assert np.array(response_moments(600, 1, 0.3, 0.6)) == pytest.approx(np.array(exact), rel=1e-6, abs=0)


@pytest.mark.parametrize("theta", [0, 0.2, 1.5])
def test_a_sharp_peak_is_one_sine_wave(theta):
    settlement, _ = response_moments(600, 1, 1e-9, theta)
    assert settlement[0] == pytest.approx((600 * theta**4 + 1) ** -2, rel=1e-3)


@pytest.mark.parametrize(("alpha", "theta"), [(0.4877, 0.6431), (0.046, 0)])
def test_rice_against_a_simulated_beam_on_springs(sand, alpha, theta):
    strength = {"distribution": "normal", "mean": "290 MPa", "std": "15 MPa"}
    changes = {"section.length": "300 m", "steel.yield_strength": strength, "limits": None}
    study = sand.vary(changes | {"correlation.alpha": f"{alpha} 1/m", "correlation.theta": f"{theta} 1/m"})
    rng, n, x = np.random.default_rng(0), 4000, np.arange(-50, 350.1, 0.5)
    ring, decay = beam.Ring(1.02, 0.0096, 210e9), np.exp((1j * theta - alpha) * 0.5)
    noise = rng.standard_normal((len(x), n)) + 1j * rng.standard_normal((len(x), n))
    noise[1:] *= np.sqrt(1 - abs(decay) ** 2)
    load = np.zeros((3 * len(x), n))
    load[1::3] = 0.5 * 34.82e3 * signal.lfilter([1], [1, -decay], noise, axis=0).real
    springs = sparse.diags_array(np.tile([1, 0.5 * 1347e3, 0], len(x)))
    curvature = beam.strains(x)[1] @ banded.solve(sparse.csr_array(beam.stiffness(x, ring) + springs), load)
    peak = 210e9 * 0.51 * np.abs(curvature[100:701]).max(axis=0)
    per_pressure = 0.3 * (1.02 - 0.0192) / 0.0192
    margin = stats.norm(
        290e6 - per_pressure * 4.56e6 - 2.52e6 * 30.6, np.linalg.norm([15e6, per_pressure * 0.314e6, 2.52e6 * 10.2])
    )
    simulated = margin.cdf(peak).mean()
    assert 1e-3 < simulated < 0.05
    assert pipesoil.run(study).designs[0].failure.probability == pytest.approx(simulated, rel=0.1)


def test_any_distribution_takes_the_general_path_to_the_same_answer(sand):
    cut = pipesoil.run(sand.vary({"steel.yield_strength.max": "2000 MPa"})).designs[0]
    assert cut.failure.probability == pytest.approx(pipesoil.run(sand).designs[0].failure.probability, rel=2e-3)


def test_a_section_too_short_for_a_characteristic_maximum_is_a_point(sand):
    result = pipesoil.run(sand.vary({"section.length": "1 mm"}))
    found = result.designs[0].strength
    assert found.characteristic_maximum == 0
    assert found.papers_probability == pytest.approx(stats.norm.sf(found.beta), abs=0)
    ring, force, z = beam.Ring(1.02, 0.0096, 1), result.designs[0].axial_force, np.linspace(0, 12, 2001)
    margin = stats.norm(490e6 - force.mean / ring.area, np.hypot(49e6, force.std / ring.area))
    either_fibre = np.trapezoid(2 * stats.norm.pdf(z) * margin.cdf(z * found.std / ring.section_modulus), z)
    assert found.failure.probability == pytest.approx(either_fibre, rel=0.005)
    assert any("less than one peak" in warning for warning in result.warnings)


def test_a_settlement_limit_can_govern(sand):
    design = pipesoil.run(sand.vary({"limits.settlement": "35 mm"})).designs[0]
    crossings = design.settlement.frequency * 6036 / np.pi * np.exp(-(design.settlement.beta**2) / 2)
    assert design.failure.probability == pytest.approx(crossings, rel=0.01)
    assert design.verdict == "fails"


def test_a_correlation_fitted_to_a_profile(sand):
    table = {"model": "damped_cosine", "table": Path(__file__).parents[1] / "data/sand-profile.csv"}
    result = pipesoil.run(sand.vary({"correlation": table}))
    assert (result.alpha, result.theta) == pytest.approx((0.483 / 20, 0.645 / 20), rel=2e-3)


def test_design_and_its_reports(sand, tmp_path):
    found = pipesoil.design(sand, out=tmp_path / "a")
    verdicts = [
        d.verdict
        for d in pipesoil.run(
            sand.vary(wall=[f"{found.wall_interval[0] - 1e-4} m", f"{found.wall} m"]), out=tmp_path / "b"
        ).designs
    ]
    assert verdicts == ["fails", "meets"]
    assert pipesoil.load_result(tmp_path / "a") == found
    hopeless = pipesoil.design(sand.vary(catalogue="7 mm"), out=tmp_path / "c")
    assert (hopeless.wall, [lever.reaches for lever in hopeless.levers]) == (None, [True, True])
