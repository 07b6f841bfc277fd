"""The bundled sites against an independent finite-element model. See docs/validation.md."""

import numpy as np
import pytest

import pipesoil
from benchmarks.stepped_mesh import REFERENCE, stepped_ground
from studies.collapse import site as siting
from studies.collapse.published import validate


@pytest.mark.parametrize(
    ("site", "wall", "pipe", "centre", "far", "highest", "lowest"),
    [
        ("kherson", 10, 246.6, 335.7, 87.7, 149.1, -248.1),
        ("kherson", 30, 250.3, 339.5, 87.7, 114.5, -157.8),
        ("poltava", 10, 84.0, 121.4, 35.5, 120.1, -130.5),
        ("poltava", 17, 84.2, 121.5, 35.5, 101.5, -104.5),
    ],
)
def test_mean_values(site, wall, pipe, centre, far, highest, lowest):
    d = pipesoil.solve(pipesoil.load(site).vary(wall=f"{wall} mm")).designs[0]
    settlements = np.array([d.pipe_settlement, d.ground_settlement.centre, d.ground_settlement.far]) * 1e3
    stresses = np.array([d.differential_stress.max, d.differential_stress.min]) / 1e6
    assert [*settlements, *stresses] == pytest.approx([pipe, centre, far, highest, lowest], rel=0.02)


@pytest.mark.parametrize(("site", "wall", "mean", "std", "probability"), REFERENCE)
def test_moments(site, wall, mean, std, probability):
    study = pipesoil.load(site).vary(wall=f"{wall} mm", samples=40_960, sampling="sobol")
    design = pipesoil.run(study).designs[0]
    assert design.stress.mean / 1e6 == pytest.approx(mean, rel=0.03)
    # The reference is printed to a whole MPa, which is 2% of the smallest of these.
    assert abs(design.stress.std / 1e6 - std) <= 0.03 * std + 0.5
    assert design.failure.cov < 0.02
    if site == "kherson":
        assert design.failure.probability == pytest.approx(probability, rel=0.10)


@pytest.mark.parametrize(("site", "wall", "mean", "std", "probability"), REFERENCE[3:])
def test_direct_probability_on_a_mesh_like_the_references(site, wall, mean, std, probability, monkeypatch):
    """The reference's Q carries the error of a stepped wetting front, so it is compared on such a mesh."""
    monkeypatch.setattr(siting, "assemble", lambda study: stepped_ground(study, 0.5, 0.5))
    design = pipesoil.run(pipesoil.load(site).vary(wall=f"{wall} mm", samples=100)).designs[0]
    assert design.failure.probability == pytest.approx(probability, rel=0.10)


def test_validate_shows_the_papers_table_and_disagrees_with_its_probabilities():
    comparison, trends = validate()
    rows = {(row.case, row.quantity): row for row in comparison.rows}
    assert {row.reason for row in comparison.rows} == set(comparison.reasons)
    assert rows["Poltava, 10 mm", "Stress, magnitudes added"].ours == pytest.approx(258.2, rel=0.01)
    assert rows["Kherson, 10 mm", "β, from the paper's stresses"].ours == pytest.approx(1.68, abs=0.005)
    assert all(row.ours > 5 * row.printed for row in comparison.rows if row.quantity == "Q, direct")
    assert all(row.ours < 1 and row.printed < 1 for row in trends.rows if row.reason != "hanging")
