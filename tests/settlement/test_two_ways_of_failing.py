"""Ways of failing that lie apart, such as by heave and by settlement, must all be found whatever the seed."""

import numpy as np
import pytest
from scipy import stats

import pipesoil
from studies.reliability.sampled.direct.scan import scanned
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.settlement.model import SettlementModel

WALL = 0.0079
EITHER_WAY = {
    "kind": "settlement",
    "pipe": {"diameter": "406.4 mm", "wall": "7.9 mm"},
    "steel": {"grade": "X52", "yield_strength": "390 MPa", "behaviour": "bilinear"},
    "operation": {"pressure": "6 MPa", "cooling": "0 K"},
    "movement": {
        "shape": "gaussian",
        "settlement": {"distribution": "normal", "mean": "0.12 m", "std": "0.09 m"},
        "width": {"distribution": "lognormal", "mean": "6 m", "cov": 0.35},
    },
    "contact": {
        **{"axial": "15 kN/m", "uplift": "30 kN/m", "bearing": "300 kN/m"},
        **dict.fromkeys(["axial_stiffness", "vertical_stiffness"], "5000 kN/m^2"),
    },
    "limits": {
        "states": ["tensile_strain", "compressive_strain"],
        "tensile_strain": "4 %",
        "compressive_strain": "0.4 %",
    },
}


@pytest.mark.parametrize("first", [0, 4])
def test_the_scan_finds_a_pocket_behind_the_medians(first):
    """The gradient leads the other way, and the pocket needs a score that does nothing at the medians."""
    ahead, pocket = np.eye(7)[first], np.roll([-3.9, 0, -2.0, 0, 0, 0, 0], first)

    def margins(u):
        return np.minimum(1 - u @ ahead / 6, (np.linalg.norm(u - 1.3 * pocket, axis=1) - 0.3 * 4.383) / 2)[:, None]

    assert scanned(margins, 7, [])[0].scores == pytest.approx(pocket, abs=0.2)


@pytest.mark.slow
def test_narrow_heave_is_found_though_the_ground_mostly_settles():
    study = pipesoil.load(EITHER_WAY)
    model, limits, step = SettlementModel(study), LimitStates(study, WALL, 2), 0.08
    sizes, widths = (one.ravel() for one in np.meshgrid(np.arange(-6.5, -2, step), np.arange(-5, 2, step)))
    grid = np.pad(np.column_stack([sizes, widths]), ((0, 0), (0, limits.dimension - 2)))
    fails = limits.chance(model.effects(WALL, grid, 0.0), grid)
    by_grid = step**2 * (stats.norm.pdf(sizes) * stats.norm.pdf(widths)) @ fails
    for seed in range(1, 7):
        found = WallReliability.of(model, WALL, seed)
        assert found.failure.probability == pytest.approx(by_grid, rel=0.2)
        assert np.linalg.norm(found.direct.design_point) == pytest.approx(4.2, abs=0.15)
        assert not found.direct.design_point[2:].any()


@pytest.mark.slow
def test_the_remote_failure_of_the_example_survey_converges():
    """Only the far tail of its tensile capacity fails it, so Q is about that of its design point."""
    study = pipesoil.load("survey")
    found = WallReliability.of(SettlementModel(study), study.pipe.wall[0], study.reliability.seed)
    assert found.failure.cov <= 0.05
    assert found.failure.probability == pytest.approx(stats.norm.sf(np.linalg.norm(found.direct.design_point)), rel=0.5)
