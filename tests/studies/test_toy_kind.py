"""What a new kind of study gets from the pipeline for a schema and a model."""

import inspect
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import pipesoil
from montecarlo.estimates import ModelError
from studies import kinds
from studies.reliability.effects import Effects
from tests import toy_kind

STUDY = """
kind = "wave"
title = "A synthetic wave"
pipe = { diameter = "800 mm", wall = ["8 mm", "16 mm"] }
operation = { pressure = "5 MPa", cooling = "30 K" }
reliability = { samples = 2048 }

[steel]
youngs_modulus = "200 GPa"
poisson = 0.3
expansion = "12e-6 1/K"
yield_strength = { distribution = "normal", mean = "450 MPa", std = "25 MPa" }

[wave]
amplitude = { distribution = "normal", mean = "80 mm", std = "15 mm", sample_size = 30 }
length = "40 m"
springs = "2 MPa"
"""


@pytest.fixture
def study(monkeypatch, cli):
    monkeypatch.setitem(kinds.REGISTERED, "wave", toy_kind.KIND)
    Path("wave.toml").write_text(STUDY)
    return pipesoil.load("wave.toml")


def exact(wall, amplitude=0.08, strength=450e6, amplitude_std=0.015):
    """The margin is linear in two normal variables."""
    inertia, wavenumber = np.pi * (0.8**4 - (0.8 - 2 * wall) ** 4) / 64, 2 * np.pi / 40
    per_amplitude = 200e9 * 0.4 * wavenumber**2 / (1 + 200e9 * inertia * wavenumber**4 / 2e6)
    operating = 0.3 * 5e6 * (0.8 - 2 * wall) / (2 * wall) + 200e9 * 12e-6 * 30
    spread = np.hypot(25e6 * strength / 450e6, amplitude_std * per_amplitude)
    return stats.norm.sf((strength - operating - amplitude * per_amplitude) / spread)


def test_it_takes_under_sixty_lines():
    assert len(Path(toy_kind.__file__).read_text("utf-8").splitlines()) < 60


def test_run_gives_the_exact_q_and_a_report(cli, study):
    status, out, _ = cli("run", "wave.toml", "--out", "out")
    thin, thick = pipesoil.load_result("out").designs
    assert status == 0
    assert [thin.failure.probability, thick.failure.probability] == pytest.approx(
        [exact(0.008), exact(0.016)], rel=0.05
    )
    assert (thin.verdict, thick.verdict) == ("fails", "meets")
    assert thick.data_range[0].low < exact(0.016) < thick.data_range[0].high
    assert "The thinnest listed wall that meets the target of 1e-6 is 16 mm" in out
    page = Path("out/report.html").read_text("utf-8")
    assert page.count("data:image/png") == 3
    assert "The ground settles in an endless wave." in page
    assert np.load("out/samples.npz")["Amplitude"].std() == pytest.approx(0.015, rel=0.1)


@pytest.fixture
def known(study):
    """With no doubt about its law."""
    return study.vary({"wave.amplitude.sample_size": None})


def test_design_finds_the_exact_wall(known, undrawn):
    result = pipesoil.design(known, out="out")
    limit = optimize.brentq(lambda wall: np.log(exact(wall) / 1e-6), 0.008, 0.016)
    assert limit <= result.wall <= limit + 3e-4
    assert {index.name for index in result.sobol} == {"Amplitude", "Yield strength"}
    assert pipesoil.load_result("out") == result


def test_where_no_wall_will_do_it_finds_the_steel_that_would(known):
    result = pipesoil.design(known.vary({"wave.amplitude.mean": "120 mm"}, catalogue=["16 mm"]))
    needed = optimize.brentq(lambda strength: np.log(exact(0.016, 0.12, strength) / 1e-6), 450e6, 900e6)
    assert result.wall is None
    assert needed <= result.levers[0].needed <= needed + 1e7


def predictive(wall, amplitude=0.08, strength=450e6):
    """The amplitude is Student's t, from its 30 tests."""
    t = np.linspace(-40, 40, 16001)
    given_amplitude = exact(wall, amplitude + 0.015 * np.sqrt(1 + 1 / 30) * t, strength, amplitude_std=0)
    return np.trapezoid(given_amplitude * stats.t.pdf(t, 29), t)


def test_design_and_its_levers_size_for_the_predictive_q(study):
    result = pipesoil.design(study)
    limit = optimize.brentq(lambda wall: np.log(predictive(wall) / 1e-6), 0.008, 0.016)
    assert limit <= result.wall <= limit + 3e-4
    assert result.designs[0].predictive.probability == pytest.approx(predictive(result.wall), rel=0.05)

    lever = pipesoil.design(study.vary({"wave.amplitude.mean": "120 mm"}, catalogue=["16 mm"])).levers[0]
    needed = optimize.brentq(lambda strength: np.log(predictive(0.016, 0.12, strength) / 1e-6), 450e6, 900e6)
    assert needed <= lever.needed <= needed + 1e7


def test_a_stopped_run_resumes(study, undrawn, monkeypatch):
    effects, blocks = toy_kind.WaveModel.effects, []

    def counted(self, wall, scores, thrust):
        if len(scores) == 1024:
            blocks.append(wall)
            if len(blocks) == stop_at:
                raise KeyboardInterrupt
        return effects(self, wall, scores, thrust)

    monkeypatch.setattr(toy_kind.WaveModel, "effects", counted)
    stop_at = None
    whole, needed = pipesoil.run(study), len(blocks)
    blocks.clear()
    stop_at = 7
    with pytest.raises(KeyboardInterrupt):
        pipesoil.run(study, out="out")
    assert pipesoil.run(study, out="out") == whole
    assert len(blocks) == needed + 1


def test_shards_give_the_same_result(study, undrawn):
    for shard in (1, 2):
        pipesoil.run_shard(study, f"{shard}/2", f"shards/{shard}")
    assert pipesoil.merge("shards", "merged") == pipesoil.run(study)


def test_its_verdict_has_the_reservations_of_every_kind(study):
    hot = study.vary({"operation.cooling": "-60 K", "wave.springs": "0.01 MPa"}, wall="16 mm")
    (design,) = pipesoil.run(hot).designs
    assert design.failure.interval[1] < 1e-6
    assert (design.verdict, design.left_out["buckling"]) == ("fails", 1)


def spoiled(monkeypatch, change):
    effects = toy_kind.WaveModel.effects
    monkeypatch.setattr(
        toy_kind.WaveModel, "effects", lambda self, wall, scores, thrust: change(effects, self, wall, scores, thrust)
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda effects, *given: replace(effects(*given), top_highest=effects(*given).top_lowest - 1),
            "below the lowest",
        ),
        (lambda effects, *given: replace(effects(*given), deepest=-effects(*given).deepest), "positive downwards"),
        (lambda effects, *given: effects(*given[:-1], 0.0), "ignores the thrust"),
        (lambda effects, *given: Effects.none(1), "one value of each effect"),
    ],
)
def test_a_slip_in_the_model_is_named(study, monkeypatch, change, words):
    spoiled(monkeypatch, change)
    limited = {"limits": {"states": "settlement", "settlement": "300 mm"}, "operation.cooling": "-20 K"}
    with pytest.raises(ModelError, match=words):
        pipesoil.run(study.vary(limited))


def test_two_inputs_cannot_share_a_score(study, monkeypatch):
    inputs = toy_kind.WaveModel.inputs
    monkeypatch.setattr(toy_kind.WaveModel, "inputs", lambda self: inputs(self) * 2)
    with pytest.raises(ModelError, match=r"takes \[0, 0\]"):
        pipesoil.run(study)


def test_any_effect_that_is_not_a_number_counts_as_a_failure(study, monkeypatch):
    def unknown_beyond(effects, *given):
        found = effects(*given)
        return replace(found, deepest=np.where(found.deepest > 0.1, np.nan, found.deepest))

    spoiled(monkeypatch, unknown_beyond)
    (design,) = pipesoil.run(study.vary(wall="16 mm")).designs
    assert design.verdict != "meets"
    assert design.failure.probability == pytest.approx(design.counted.failures / 2048, rel=0.4)


def test_blocks_of_a_model_that_was_edited_are_not_reused(study, undrawn, monkeypatch):
    before = pipesoil.run(study, out="out").designs[0].stress.mean
    spoiled(monkeypatch, lambda effects, *given: Effects.from_table(1.2 * effects(*given).table))
    Path("edited.py").write_text("# the corrected model")
    monkeypatch.setattr(inspect, "getsourcefile", lambda model: "edited.py")
    assert pipesoil.run(study, out="out").designs[0].stress.mean > 1.05 * before
