"""The bundled sites against an independent finite-element model. See docs/validation.md."""

import numpy as np
import pytest

import pipesoil
from studies.collapse.published import validate
from studies.run_options import RunOptions

# Site, wall in mm; at mean values the pipe's settlement in mm and the extremes of σ_dif in MPa; then the mean and
# standard deviation of the peak stress in MPa, and Q.
UNIFORM = [
    ("kherson", 10, 246.6, 148.2, -248.1, 335, 91, 6.53e-2),
    ("kherson", 30, 250.3, 113.9, -157.7, 240, 67, 1.02e-2),
    ("poltava", 10, 83.99, 119.7, -130.5, 275, 73, 1.80e-2),
    ("poltava", 17, 84.15, 101.2, -104.5, 223, 62, 3.69e-3),
    ("poltava", 30, 84.73, 84.03, -82.32, 184, 51, 5.97e-4),
]


def as_the_reference(site, wall, changes=None, **short):
    return pipesoil.load(site).vary({"model.effective_width": "10 m", **(changes or {})}, wall=f"{wall} mm", **short)


@pytest.mark.parametrize(("site", "wall", "pipe", "highest", "lowest", "mean", "std", "probability"), UNIFORM)
def test_uniform_strata(site, wall, pipe, highest, lowest, mean, std, probability):
    design = pipesoil.run(as_the_reference(site, wall, samples=40_960, sampling="sobol")).designs[0]
    solved, stress = design.mean_values, design.mean_values.differential_stress
    found = [solved.pipe_settlement * 1e3, stress.max / 1e6, stress.min / 1e6]
    assert found == pytest.approx([pipe, highest, lowest], rel=0.005)
    assert design.stress.mean / 1e6 == pytest.approx(mean, rel=0.01)
    # The reference is printed to a whole MPa, which is 2% of the smallest of these.
    assert abs(design.stress.std / 1e6 - std) <= 0.03 * std + 0.5
    assert design.failure.cov < 0.02
    assert design.failure.probability == pytest.approx(probability, rel=0.05)


@pytest.mark.parametrize(
    ("site", "wall", "centre", "far"), [("kherson", 10, 335.7, 87.7), ("poltava", 17, 121.5, 35.5)]
)
def test_the_settlement_of_the_ground(site, wall, centre, far):
    ground = pipesoil.solve(as_the_reference(site, wall)).designs[0].ground_settlement
    assert np.array([ground.centre, ground.far]) * 1e3 == pytest.approx([centre, far], rel=0.02)


@pytest.mark.parametrize(
    ("site", "wall", "axis", "probability"),
    [("poltava", 20, 1.5, 1.82e-6), ("poltava", 20, 3, 4.7e-6), ("kherson", 30, 1.5, 3.9e-5)],
)
def test_ground_that_fluctuates_with_depth(site, wall, axis, probability):
    """The reference has layers of 0.3 m. One even average over each stratum gives 6.0e-7, 8.4e-7 and 3.8e-5."""
    study = as_the_reference(f"{site}-averaged", wall, {"pipe.axis_depth": f"{axis} m"}, samples=2)
    design = pipesoil.run(study).designs[0]
    assert design.failure.probability == pytest.approx(probability, rel=0.15)
    assert (design.verdict, design.solver.name) == ("fails", "reduced")
    assert design.failure.cov < 0.02


def test_validate_shows_the_papers_table_and_disagrees_with_its_probabilities():
    comparison, trends = validate(RunOptions())
    rows = {(row.case, row.quantity): row for row in comparison.rows}
    assert {row.reason for row in comparison.rows} == set(comparison.reasons)
    assert rows["Poltava, 10 mm", "Stress, magnitudes added"].ours == pytest.approx(258.2, rel=0.01)
    assert rows["Kherson, 10 mm", "β, from the paper's stresses"].ours == pytest.approx(1.68, abs=0.005)
    assert all(row.ours > 5 * row.printed for row in comparison.rows if row.quantity == "Q, direct")
    assert all(row.ours < 1 and row.printed < 1 for row in trends.rows if row.reason != "hanging")
