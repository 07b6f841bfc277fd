"""The automatic width against 3D values from benchmarks/references/bricks.py, at refinement 0.85."""

import pytest

import pipesoil

CHECKS_WIDTH = True


@pytest.mark.parametrize(("site", "highest", "lowest"), [("kherson", 134.5, -227.9), ("poltava", 92.1, -96.5)])
def test_the_width_that_is_left_out_gives_the_3d_stress_on_the_safe_side(site, highest, lowest):
    design = pipesoil.solve(pipesoil.load(site).vary({"model.effective_width": None}, wall="10 mm")).designs[0]
    assert 1 < design.differential_stress.max / 1e6 / highest < 1.1
    assert 1 < design.differential_stress.min / 1e6 / lowest < 1.1
    narrower, wider, _ = (variant.peak_stress for variant in design.variants)
    assert narrower < design.peak_stress < wider


def test_a_site_outside_the_checked_range_is_warned_of(small):
    result = pipesoil.solve(small.vary({"model.effective_width": "auto", "soaking.length": "2 m"}))
    assert any("outside the range in which it was checked: soaked length 3 to 100 m" in w for w in result.warnings)


@pytest.mark.parametrize(("width", "words"), [("2 m", "Too narrow"), ("10 m", "Too wide"), ("5 m", None)])
def test_a_width_far_from_the_automatic_one_is_warned_of(poltava, width, words):
    result = pipesoil.solve(poltava.vary({"model.effective_width": width}, wall="17 mm"))
    warnings = [warning for warning in result.warnings if "effective_width" in warning]
    assert [words in warning for warning in warnings] == [True] * bool(words)
    assert any("A round zone can be worse" in assumption for assumption in result.assumptions)
