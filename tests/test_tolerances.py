import pytest


def test_a_tiny_probability_does_not_pass_at_zero():
    assert pytest.approx(1e-15, rel=0.1) != 0.0
    assert pytest.approx(1e-15) != 2e-15
    assert pytest.approx(1e-15, rel=0.1) == 1.05e-15
