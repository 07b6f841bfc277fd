"""The law of yielding steel under pressure."""

import numpy as np
import pytest
from scipy import integrate

from fem.beams.beam import Ring
from fem.yielding.pipes import Pipes, SoilSprings
from fem.yielding.steel import SteelLaw

E, YIELD, TENSILE, HOOP = 207e9, 360e6, 460e6, 224.03e6


def on_first_loading(steel, strain):
    """σ_l at a strain from s = 0."""
    sliders = steel.moduli * np.clip(strain, -steel.yield_strains, steel.yield_strains)
    return (steel.hardening * strain + sliders.sum(axis=0) + steel.hoop / 2).item()


def test_pressure_makes_yield_lopsided():
    steel = SteelLaw.bilinear(E, YIELD, 1e-9, HOOP, 0)
    assert [on_first_loading(steel, strain) for strain in (0.01, -0.01)] == pytest.approx([415.3e6, -191.2e6], rel=3e-4)


@pytest.mark.parametrize(("strength", "tensile"), [(245e6, 415e6), (YIELD, TENSILE), (555e6, 625e6)])
def test_the_smooth_curve_passes_through_the_two_strengths(strength, tensile):
    steel = SteelLaw.ramberg_osgood(E, strength, tensile, 0, 0)
    assert on_first_loading(steel, 2e-4) == pytest.approx(E * 2e-4)
    assert on_first_loading(steel, 0.005) == pytest.approx(strength, rel=0.005)
    assert on_first_loading(steel, 0.10) == pytest.approx(tensile, rel=0.005)
    assert (steel.moduli > 0).all()


@pytest.mark.parametrize("hoop", [100e6, HOOP, 330e6])
@pytest.mark.parametrize("equivalent", [350e6, 380e6, 430e6])
def test_the_smooth_curve_follows_the_flow_rule(hoop, equivalent):
    offset = 0.005 - YIELD / E
    exponent = np.log((0.10 - TENSILE / E) / offset) / np.log(TENSILE / YIELD)

    def plastic_rate(von_mises):
        along_pipe = np.sqrt(1 - 0.75 * (hoop / von_mises) ** 2)
        return along_pipe * offset * exponent / von_mises * (von_mises / YIELD) ** exponent

    s = np.sqrt(equivalent**2 - 0.75 * hoop**2)
    strain = s / E + integrate.quad(plastic_rate, np.sqrt(0.75) * hoop * (1 + 1e-12), equivalent)[0]
    found = on_first_loading(SteelLaw.ramberg_osgood(E, YIELD, TENSILE, hoop, 0), strain)
    assert found - hoop / 2 == pytest.approx(s, rel=0.005)


@pytest.mark.parametrize("axial", [-260e6, -50e6, 112e6, 300e6, 450e6])
def test_it_rests_at_the_operating_stress_even_beyond_yield(axial):
    for steel in (
        SteelLaw.bilinear(E, YIELD, 0.01, HOOP, axial),
        SteelLaw.ramberg_osgood(E, YIELD, TENSILE, HOOP, axial),
    ):
        assert steel.before_movement()[0].item() + HOOP / 2 == pytest.approx(axial)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: SteelLaw.ramberg_osgood(E, YIELD, [TENSILE, YIELD], 0, 0), "tensile strength must be above"),
        (lambda: SteelLaw.ramberg_osgood(E, 1100e6, 1200e6, 0, 0), "below the elastic stress"),
        (lambda: SteelLaw.bilinear(E, YIELD, 0, 0, 0), "hardening"),
        (lambda: SoilSprings.given(1e6, 1e6, uplift=0), "must be positive"),
        (lambda: Pipes(Ring(1, 0.01, E), SteelLaw.elastic([E, E], 0, 0), SoilSprings.given(1, 1)), "same number"),
    ],
)
def test_impossible_inputs_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
