"""Failure probabilities against closed forms and against plain quadrature."""

from math import hypot, log, log1p, sqrt

import numpy as np
import pytest
from scipy import integrate, stats

import pipesoil
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.responses import SectionResponse
from studies.collapse.moduli.uniform import UniformModuli

OPERATING_STD = hypot(0.3 * 29 * 0.314e6, 2.52e6 * 1.74)
OPERATING_MEAN = 0.3 * 29 * 4.56e6 + 2.52e6 * 23.4


@pytest.mark.parametrize("probability", [1e-2, 1e-6, 1e-9])
def test_fixed_ground_and_normal_loads(small, probability):
    study = small.vary({"strata[1].saturated.modulus": "2.79 MPa"})
    tension = pipesoil.solve(study).designs[0].differential_stress.max
    mean = tension + OPERATING_MEAN + stats.norm.isf(probability) * hypot(30e6, OPERATING_STD)
    strength = {"distribution": "normal", "mean": f"{mean} Pa", "std": "30 MPa"}
    design = pipesoil.run(study.vary({"steel.yield_strength": strength})).designs[0]
    assert design.failure.probability == pytest.approx(probability, rel=1e-3)


@pytest.mark.parametrize("probability", [1e-3, 1e-6, 1e-9])
def test_only_the_modulus_is_random(small, probability):
    """Stress rises as the modulus falls, so the pipe fails exactly when the modulus is below one value."""
    fixed = {"operation.pressure": "4.56 MPa", "operation.cooling": "23.4 K", "model.variability": "uniform"}
    s = sqrt(log1p((1.48 / 2.79) ** 2))
    critical = np.exp(log(2.79e6) - s**2 / 2 - s * stats.norm.isf(probability))
    law = {"distribution": "lognormal", "mean": "2.79 MPa", "std": "1.48 MPa"}
    study = small.vary(fixed | {"strata[1].saturated.modulus": law})
    response = SectionResponse.exact(study, assemble(study), UniformModuli.of(study), 0.017)
    stress = response.solver.outputs(np.array([[critical]]))[0, response.outputs.stress]
    strength = np.abs(stress + OPERATING_MEAN).max()
    failure = pipesoil.run(study.vary({"steel.yield_strength": f"{strength} Pa"})).designs[0].failure
    assert failure.cov < 0.02
    assert failure.probability == pytest.approx(probability, rel=3.5 * failure.cov)


@pytest.mark.slow
def test_intervals_cover_the_integral_over_the_modulus(small):
    response = SectionResponse.exact(small, assemble(small), UniformModuli.of(small), 0.017)
    u = np.linspace(-8, 8, 321)
    chance = stats.norm.cdf((response(u[:, None]).highest + OPERATING_MEAN - 490e6) / hypot(49e6, OPERATING_STD))
    exact = integrate.simpson(chance * stats.norm.pdf(u), x=u)
    failures = [pipesoil.run(small.vary(seed=seed, samples=2)).designs[0].failure for seed in range(20)]
    assert max(failure.cov for failure in failures) < 0.02
    assert sum(f.interval[0] <= exact <= f.interval[1] for f in failures) >= 17
    assert np.mean([failure.probability for failure in failures]) == pytest.approx(exact, rel=0.005)
