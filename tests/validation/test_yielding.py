"""The yielding pipe against closed forms, published cases and finely meshed runs of OpenSeesPy."""

import numpy as np
import pytest
from scipy import integrate

from fem.beams.beam import Ring
from fem.yielding.adaptive import solve
from fem.yielding.cells import Sizes
from fem.yielding.movement import Cosine, Gaussian, SharpStep
from fem.yielding.pipes import Pipes, SoilSprings
from fem.yielding.response import on_cells
from fem.yielding.steel import SteelLaw

pytestmark = pytest.mark.slow

E, EXPANSION = 210e9, 12e-6
LARGE, SMALL = (1.02, 0.012, 5e6, 20), (0.53, 0.008, 6e6, -25)
"""D, t, pressure and cooling."""
FIRM, SOFT, NO_LIMITS = (40e3, 60e3, 400e3), (20e3, 35e3, 200e3), ()


def line(diameter, wall, pressure, cooling, strength, capacities):
    hoop = pressure * (diameter - 2 * wall) / (2 * wall)
    loads = hoop, E * EXPANSION * cooling + 0.3 * hoop
    steel = SteelLaw.bilinear(E, strength, 0.01, *loads) if strength else SteelLaw.elastic(E, *loads)
    return Pipes(Ring(diameter, wall, E), steel, SoilSprings.given(8e6, 4e6, *capacities), large_sag=bool(capacities))


@pytest.mark.parametrize(
    ("pipe", "strength", "capacities", "movement", "strain", "stress", "settlement"),
    [
        (LARGE, None, NO_LIMITS, Gaussian.between(0, 150, 0.1, 6), (9.5332, -4.7332), (262.45, -37.148), 0.083017),
        (LARGE, None, NO_LIMITS, SharpStep.between(-150, 150, 0.05), (4.982, -0.18201), (166.87, 58.428), 0.051675),
        (LARGE, None, FIRM, Cosine.between(0, 150, 0.6, 30), (20.006, -12.49), (482.38, -200.04), 0.58979),
        (LARGE, 450e6, FIRM, Cosine.between(0, 150, 1.2, 30), (53.397, -26.032), (522.99, -310.57), 1.1857),
        (LARGE, 450e6, FIRM, SharpStep.between(-150, 150, 0.8), (31.322, -20.376), (518.35, -309.38), 0.80879),
        (SMALL, 360e6, SOFT, Gaussian.between(0, 150, 0.5, 5), (58.857, -75.895), (424.12, -235.72), 0.44901),
    ],
)
def test_against_opensees(pipe, strength, capacities, movement, strain, stress, settlement):
    """Strains are in units of 1e-4 and include that of cooling. Stresses are in MPa."""
    found = solve(line(*pipe, strength, capacities), movement).final
    assert (found.strain[0] + EXPANSION * pipe[3]) * 1e4 == pytest.approx(strain, rel=0.05)
    assert found.stress[0] / 1e6 == pytest.approx(stress, rel=0.015)
    assert found.settlement[0, 0] == pytest.approx(settlement, rel=0.005)


@pytest.mark.parametrize(
    ("degrees", "forces", "strains"),
    [
        (30, (10.59, 14.78, 17.06, 17.44), (0.53, 1.62, 2.35, 3.35)),
        (45, (9.55, 13.36, 16.22, 17.22), (0.62, 1.63, 1.88, 2.76)),
        (60, (8.04, 11.28, 13.82, 15.93), (0.60, 1.55, 1.91, 1.91)),
    ],
)
def test_the_strike_slip_fault_of_karamitros_2007(degrees, forces, strains):
    """In MN and per cent, from a separate model of beams, for offsets of a half to two diameters."""
    offsets, angle, each = 0.9144 * np.array([0.5, 1, 1.5, 2]), np.radians(degrees), np.ones(4)
    soil = SoilSprings.given(40.5e3 / 0.003 * each, 318.6e3 / 0.0114, 40.5e3, 318.6e3, 318.6e3)
    pipes = Pipes(Ring(0.9144, 0.0119, E), SteelLaw.bilinear(E * each, 490e6, 1.088e9 / E, 0, 0), soil)
    found = solve(pipes, SharpStep.between(-600, 600, offsets * np.sin(angle), offsets * np.cos(angle))).final
    assert found.force[:, 0] / 1e6 == pytest.approx(forces, rel=0.03)
    assert found.strain[:, 0] * 100 == pytest.approx(strains, rel=0.03)


def test_the_hardening_brackets_the_vertical_step_of_ala_2001():
    """Its example 8.3 gives 1.26% in compression, but not the steel's curve. The weight preloads the bed."""
    modulus, ring, weight, each = 203.4e9, Ring(1.2192, 0.01191, 203.4e9), 13.37e3, np.ones(2)
    loads = 6.895e6 * (ring.diameter - 2 * ring.wall) / (2 * ring.wall), -3.443e6 / ring.area
    soil = SoilSprings.given(52.98e3 / 0.00254 * each, 1494e3 / 0.1524, 52.98e3, 29.04e3 + weight, 1494e3 - weight)
    step = SharpStep.between(-137.15, 137.15, 0.762 * each)
    yielding = Pipes(ring, SteelLaw.bilinear(modulus, 448.2e6, [0.01, 1e-4], *loads), soil)
    elastic = Pipes(ring, SteelLaw.elastic(modulus * each, *loads), soil)
    hard, soft = -solve(yielding, step).final.strain[:, 1]
    assert -4 * solve(elastic, step).final.strain[0, 1] < hard < 0.0126 < soft


def on_elastic_springs(ring, stiffness, axial=0.0, *, large_sag=False):
    return Pipes(ring, SteelLaw.elastic(ring.modulus, 0, axial), SoilSprings.given(1e7, stiffness), large_sag)


SIZES = pytest.mark.parametrize(
    ("ring", "stiffness"), [(Ring(0.61, 0.00953, 207e9), 5e6), (Ring(0.168, 0.007, E), 4e7), (Ring(1.42, 0.03, E), 1e6)]
)


@SIZES
def test_an_elastic_step(ring, stiffness):
    pipes = on_elastic_springs(ring, stiffness)
    curvature = np.exp(-np.pi / 4) * np.sin(np.pi / 4) * 0.03 / pipes.bending_length.item() ** 2
    stress = ring.modulus * ring.diameter / 2 * curvature
    assert solve(pipes, SharpStep.between(-200, 200, 0.03)).final.stress[0] == pytest.approx(
        [stress, -stress], rel=0.005
    )


@SIZES
@pytest.mark.parametrize("width_in_bending_lengths", [0.5, 1, 3])
@pytest.mark.parametrize("thrust_over_critical", [0, 0.5, -0.5])
def test_an_elastic_trough_under_an_axial_force(ring, stiffness, width_in_bending_lengths, thrust_over_critical):
    """Each wave q of the ground reaches the pipe as k/(EI·q⁴ − P·q² + k). The trough is too shallow to stretch it."""
    rigidity = ring.modulus * ring.inertia
    thrust = thrust_over_critical * 2 * np.sqrt(stiffness * rigidity)
    pipes = on_elastic_springs(ring, stiffness, -thrust / ring.area, large_sag=True)
    width = width_in_bending_lengths * pipes.bending_length.item()

    def wave(q):
        return q**2 * np.exp(-((q * width) ** 2) / 2) * stiffness / (rigidity * q**4 - thrust * q**2 + stiffness)

    curvature = 1e-4 * width * np.sqrt(2 / np.pi) * integrate.quad(wave, 0, np.inf)[0]
    found = solve(pipes, Gaussian.between(0, 300, 1e-4, width)).final.strain[0, 0]
    assert found == pytest.approx(curvature * ring.diameter / 2, rel=0.005)


def test_a_pipe_that_buckles_is_unsolved_and_leaves_the_others_alone():
    ring = Ring(0.61, 0.00953, E)
    critical = 2 * np.sqrt(5e6 * E * ring.inertia) / ring.area
    pipes = Pipes(ring, SteelLaw.elastic(E, 0, [-0.5 * critical, -1.01 * critical]), SoilSprings.given([1e7, 1e7], 5e6))
    found = solve(pipes, Gaussian.between(0, 900, [0.01, 0.01], 150))
    assert found.final.solved.tolist() == found.reached.solved.tolist() == [True, False]


def random_lines(seed, count):
    rng = np.random.default_rng(seed)

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    strength = between(290e6, 550e6)
    steel = SteelLaw.ramberg_osgood(E, strength, strength * between(1.1, 1.4), strength * between(0.1, 0.7), 40e6)
    capacity = between(4e4, 4e5)
    soil = SoilSprings.given(between(2e6, 2e7), between(1e6, 3e7), between(1e4, 6e4), capacity, capacity)
    return Pipes(Ring(0.53, 0.009, E), steel, soil), between(0.1, 1.2), between(6, 40)


def test_no_realization_depends_on_the_others():
    pipes, settlement, width = random_lines(1, 24)
    bowls = Cosine.between(0, 200, settlement, width)
    together = solve(pipes, bowls).reached.strain
    assert np.isfinite(together).all()
    for row in np.arange(0, 24, 5)[:, None]:
        assert solve(pipes.only(row), bowls.only(row)).reached.strain == pytest.approx(together[row], rel=1e-9)


def test_half_of_a_bowl_stands_for_the_whole_and_heave_mirrors_settlement():
    pipes, settlement, width = random_lines(2, 24)
    half = solve(pipes, Cosine.between(0, 200, settlement, width)).final
    assert solve(pipes, Cosine.between(-200, 200, settlement, width)).final.strain == pytest.approx(
        half.strain, rel=0.04
    )
    heaved = solve(pipes, Cosine.between(0, 200, -settlement, width)).final
    assert heaved.strain == pytest.approx(half.strain, rel=1e-6)
    assert -heaved.settlement[:, 1] == pytest.approx(half.settlement[:, 0], rel=1e-6)


def test_still_ground_leaves_the_operating_stress():
    pipes, _, width = random_lines(3, 4)
    found = solve(pipes, Cosine.between(0, 200, 0, width)).reached
    assert found.stress == pytest.approx(np.full((4, 2), 40e6), rel=1e-6)
    assert np.abs(found.strain).max() < 1e-12


def test_the_strain_on_the_way_can_be_more_than_the_last():
    """As a fault opens, the pipe is pulled straight again."""
    soil = SoilSprings.given(40.5e3 / 0.003, 318.6e3 / 0.0114, 40.5e3, 318.6e3, 318.6e3)
    pipes = Pipes(Ring(0.9144, 0.0119, E), SteelLaw.bilinear(E, 490e6, 0.005, 0, 0), soil)
    found = solve(pipes, SharpStep.between(-600, 600, 1.58, 0.91))
    assert found.reached.strain[0, 1] < found.final.strain[0, 1] - 1e-3


def test_a_lesser_peak_that_comes_and_goes_is_found_as_on_a_fine_mesh():
    """Deep troughs stretch these pipes, so their compression peaks on the way, and is small beside their tension."""
    pipes, settlement, width = random_lines(4, 32)
    troughs = Gaussian.between(0, 400, 1 + settlement, 4 + width / 5)
    nodes = Sizes.first(pipes, troughs).nodes(60, troughs)
    for count in (100, 160, 300):
        nodes = Sizes.after(nodes, on_cells(pipes, troughs, nodes, 6, 24)[1], 0.004).nodes(count, troughs)
    fine, found = on_cells(pipes, troughs, nodes, 60, 64)[0], solve(pipes, troughs)
    assert (fine.reached.strain[:, 1] < 1.1 * fine.final.strain[:, 1]).any()
    assert found.reached.strain == pytest.approx(fine.reached.strain, rel=0.03)
