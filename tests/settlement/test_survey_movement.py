"""A tabulated movement strains a yielding pipe as the formula that it was taken from does."""

import numpy as np
import pytest

from fem.beams.beam import Ring
from fem.yielding import adaptive
from fem.yielding.movement import Cosine, Gaussian, SharpStep
from fem.yielding.pipes import Pipes, SoilSprings
from fem.yielding.steel import SteelLaw
from fem.yielding.tabulated import TabulatedMovement

E = 207e9


def strains(movement):
    ones = np.ones(len(movement.ends))
    soil = SoilSprings.given(8e6 * ones, 5e6, 25e3, 32e3, 365e3)
    pipes = Pipes(Ring(0.61, 0.00953, E), SteelLaw.bilinear(E, 360e6 * ones, 0.01, 150e6, 0.0), soil)
    return adaptive.solve(pipes, movement).final.strain


def tabulated(movement, x):
    return TabulatedMovement.between(*movement.ends.T, x, *movement.at(np.tile(x, (len(movement.ends), 1))))


def test_a_parabola_is_followed_exactly_and_the_ends_stay_level():
    x, places = np.arange(10.0), np.array([[-500, 1.3, 4.5, 7.9, 500]])
    along, settlement = TabulatedMovement.between(-500, 500, x, x[None], x[None] ** 2).at(places)
    assert along == pytest.approx(np.clip(places, 0, 9))
    assert settlement == pytest.approx(np.clip(places, 0, 9) ** 2)


def test_an_uneven_grid_is_refused():
    with pytest.raises(ValueError, match="uniform"):
        TabulatedMovement.between(0, 3, np.array([0, 1, 3.0]), np.zeros((1, 3)), np.zeros((1, 3)))


@pytest.mark.parametrize(
    "movement",
    [
        Gaussian.between(-400, 400, [0.03, 0.3, 0.6, -0.05, 0.1], [4, 8, 12, 2, 0.4]),
        Cosine.between(-400, 400, [0.05, 0.3, 0.6], [5, 15, 30]),
        SharpStep.between(-400, 400, [0.03, 0.3, 0.3, 0.0], [0, 0, 0.1, 0.1]),
    ],
    ids=["Gaussian", "cosine", "step"],
)
def test_the_strains_are_those_of_the_formula(movement):
    """Each solve is refined until it changes by less than 2%."""
    found, wanted = strains(tabulated(movement, np.arange(-70, 70, 0.05))), strains(movement)
    assert np.abs(found - wanted).max(axis=1) / np.abs(wanted).max(axis=1) == pytest.approx(0, abs=0.03)


def test_a_narrow_heave_is_found_wherever_it_lies_beside_a_deep_trough():
    x, places = np.arange(-1000, 1000, 0.25), np.random.default_rng(0).uniform(300, 900, (12, 1))
    settlement = np.exp(-((x / 60) ** 2) / 2) - 0.06 * np.exp(-(((x - places) / 0.7) ** 2) / 2)
    found = strains(TabulatedMovement.between(-5000, 5000, x, 0 * settlement, settlement))
    assert found[:, 1] == pytest.approx(strains(Gaussian.between(-400, 400, -0.06, 0.7))[0, 1], rel=0.04)


def test_a_realization_does_not_depend_on_the_others():
    troughs, x = Gaussian.between(-300, 300, [0.3, 0.05, 0.0], [8, 1, 5]), np.arange(-50, 50, 0.2)
    alone = [strains(tabulated(troughs.only(np.array([row])), x))[0] for row in range(3)]
    assert strains(tabulated(troughs, x)) == pytest.approx(np.array(alone), rel=1e-9)
