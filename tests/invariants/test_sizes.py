"""Every formula at several sizes: each against its dimensions, or against the formula written out again."""

from math import exp, pi, radians, sin, tan

import numpy as np
import pytest

import pipesoil
from fem.beams.beam import Ring
from fem.beams.foundation import subgrade_stiffness
from fem.ground import soil_capacity
from studies.aboveground.line import load_per_speed_squared
from studies.reliability.operating import OperatingStress, Thrust
from tests import generated
from tests.generated import agree, failure

DIAMETERS = [0.114, 0.53, 1.42, 3.0]


@pytest.mark.parametrize("diameter", DIAMETERS)
def test_the_ring_and_its_operating_loads(diameter, small):
    wall = diameter / 37
    r = np.linspace(diameter / 2 - wall, diameter / 2, 2001)
    area, inertia, bore = np.trapezoid(2 * pi * r, r), np.trapezoid(pi * r**3, r), pi * r[0] ** 2
    ring = Ring(diameter, wall, 1)
    assert (ring.area, ring.inertia, ring.bore_area) == pytest.approx((area, inertia, bore))
    assert ring.section_modulus == pytest.approx(inertia / r[-1])
    # Half of the ring holds the pressure on the bore.
    stress = OperatingStress.of(small.vary({"pipe.diameter": f"{diameter} m"}), wall)
    assert 2 * wall * stress.hoop(1) == pytest.approx(2 * r[0])
    assert (stress.axial(1, 0), stress.axial(0, 1)) == pytest.approx((0.3 * r[0] / wall, 12e-6 * 210e9))
    thrust = Thrust.of(small.vary({"pipe.diameter": f"{diameter} m"}), wall)
    assert thrust.at(5e6, -30) == pytest.approx(5e6 * bore - area * (0.3 * 5e6 * r[0] / wall - 30 * 2.52e6))


@pytest.mark.parametrize("diameter", DIAMETERS)
def test_the_subgrade_stiffness(diameter):
    assert subgrade_stiffness(8e6, 0.3, diameter) == pytest.approx(0.12 * 8e6 / 0.91 * diameter**0.5)


@pytest.mark.parametrize("diameter", DIAMETERS)
def test_the_capacities_of_the_soil(diameter):
    depth, weight, cohesion, phi = 1.7 * diameter + 0.4, 17e3, 12e3, radians(27)
    ksf, n_q = cohesion / 47_880, exp(pi * tan(phi)) * tan(pi / 4 + phi / 2) ** 2
    adhesion = 0.608 - 0.123 * ksf - 0.274 / (ksf**2 + 1) + 0.695 / (ksf**3 + 1)
    axial = pi * diameter * (adhesion * cohesion + depth * weight * (2 - sin(phi)) / 2 * tan(0.7 * phi))
    uplift = min(2 * depth, 10 * diameter) * cohesion + 27 * depth / 44 * weight * depth
    bearing = (n_q - 1) / tan(phi) * cohesion * diameter + n_q * weight * depth * diameter
    bearing += exp(0.18 * 27 - 2.5) * weight * diameter**2 / 2
    soil = np.array([weight * depth, cohesion, phi])
    assert soil_capacity.axial(diameter, *soil, 0.7) == pytest.approx(axial)
    assert soil_capacity.uplift(diameter, depth, *soil) == pytest.approx(uplift)
    assert soil_capacity.bearing(diameter, depth, *soil) == pytest.approx(bearing)


@pytest.mark.parametrize(("diameter", "height", "density"), [(0.4, 2, 1.4), (0.75, 10, 1.225), (2.3, 25, 1.1)])
def test_the_wind_load_is_the_dynamic_pressure(diameter, height, density):
    wind = {"wind.height": f"{height} m", "wind.air_density": f"{density} kg/m^3", "wind.gust_factor": 1.8}
    study = pipesoil.load("long-span").vary(wind | {"line.outer_diameter": f"{diameter} m"})
    assert load_per_speed_squared(study) == pytest.approx(density / 2 * 1.8 * (height / 10) ** 0.3 * 0.8 * diameter)


def scaled(study, factor, powers):
    """Changes that multiply each key by the factor to its power of length, with every stress kept as it is."""
    values, changes = {key: (reader, value) for key, reader, value in study.keyed_values()}, {}
    for key, (power, unit) in powers.items():
        value = values[key][1]
        sizes = value if isinstance(value, tuple) else [getattr(value, "mean", value)]
        texts = [f"{size * factor**power} {unit}" for size in sizes]
        changes[key] = texts if isinstance(value, tuple) else texts[0]
    return changes


LENGTH, PER_LENGTH, DENSITY = (1, "m"), (-1, "1/m"), (-1, "kg/m^3")
PIPE = {"pipe.diameter": LENGTH, "pipe.wall": LENGTH, "steel.density": DENSITY}


@pytest.mark.parametrize(("seed", "factor"), [(0, 3.0), (1, 0.4)])
class TestAScaleModelHasTheSameQ:
    """As in a centrifuge: lengths times a factor and weights over it leave every stress and strain unchanged."""

    def test_collapse(self, seed, factor):
        study = generated.collapse(seed).vary({"model.effective_width": "auto"})
        keys = ("pipe.axis_depth", "soaking.length", "model.length", "strata[1].saturated.vertical_scale")
        powers = PIPE | dict.fromkeys(keys, LENGTH)
        for i in range(3):
            powers |= {f"strata[{i}].thickness": LENGTH}
            powers |= dict.fromkeys((f"strata[{i}].density", f"strata[{i}].saturated.density"), DENSITY)
        first, second = (pipesoil.run(s).designs[0] for s in (study, study.vary(scaled(study, factor, powers))))
        assert second.mean_values.effective_width == pytest.approx(factor * first.mean_values.effective_width, rel=0.01)
        assert agree(first.failure, second.failure, 0.03)

    def test_contact(self, seed, factor):
        strength = {"strata[1].friction_angle": "22 deg", "strata[1].cohesion": "4 kPa", "model.contact": "frictional"}
        study = generated.collapse(seed, "uniform").vary(strength | {"model.second_order": True})
        powers = PIPE | dict.fromkeys(("pipe.axis_depth", "soaking.length", "model.length"), LENGTH)
        for i in range(3):
            powers |= {f"strata[{i}].thickness": LENGTH, "model.effective_width": LENGTH}
            powers |= dict.fromkeys((f"strata[{i}].density", f"strata[{i}].saturated.density"), DENSITY)
        first, second = (pipesoil.solve(s).designs[0] for s in (study, study.vary(scaled(study, factor, powers))))
        assert second.peak_stress == pytest.approx(first.peak_stress, rel=1e-4)
        assert second.contact.slip == pytest.approx(factor * first.contact.slip, rel=1e-3)

    def test_winkler(self, seed, factor):
        study = generated.winkler(seed).vary({"foundation": {"stiffness": "600 kN/m^2"}})
        powers = PIPE | {"section.length": LENGTH, "section.load": (1, "N/m")}
        powers |= {"correlation.alpha": PER_LENGTH, "correlation.theta": PER_LENGTH}
        assert agree(failure(study), failure(study, scaled(study, factor, powers)), 1e-4)

    def test_aboveground(self, seed, factor):
        study = generated.aboveground(seed).vary({"line.settlements": ["0 mm", "40 mm", "-15 mm", "5 mm"]})
        powers = PIPE | {"line.spans": LENGTH, "line.settlements": LENGTH, "line.contents_density": DENSITY}
        powers |= {"ageing.corrosion": (1, "m/s")}
        assert agree(failure(study), failure(study, scaled(study, factor, powers)), 1e-3)

    def test_swamp(self, seed, factor):
        study = generated.swamp(seed)
        powers = PIPE | {"sinking.length": LENGTH, "sinking.sag": LENGTH}
        powers |= dict.fromkeys(("sinking.normal_modulus", "sinking.shear_modulus"), (-1, "N/m^3"))
        assert agree(failure(study), failure(study, scaled(study, factor, powers)), 1e-4)
