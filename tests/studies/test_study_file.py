import pickle
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

import pipesoil
from pipesoil import InputError
from studies.kinds import loads

MODULUS = "strata[1].saturated.modulus"
BAND = {"pressure": ["0.1 MPa", "0.2 MPa"], "value": "3 MPa"}


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("pipe.diameter", 1020, '"1020 mm"'),
        ("pipe.diameter", "1020 MPa", "not a unit of length"),
        ("pipe.diameter", "-1020 mm", "positive"),
        ("pipe.diameter", None, "is missing"),
        ("pipe.diamter", "1 m", "did you mean diameter"),
        ("pipe.wall", "600 mm", "less than the radius"),
        ("pipe.wall", [], "give 1 to 50"),
        ("pipe.axis_depth", "0.2 m", "out of the ground"),
        ("pipe.axis_depth", "9 m", "below the strata"),
        ("steel.poisson", float("nan"), "out of range"),
        ("steel.poisson", True, "not a number"),
        ("strata[1].poisson", 0.5, 'below 0.5, such as 0.3 (in "Sandy loam")'),
        ("strata[1].saturated.poison", 0.3, "did you mean poisson"),
        ("soaking.length", "290 m", "make model.length about"),
        ("soaking", None, "[soaking]"),
        ("strata", [], "[[strata]]"),
        ("strata", [{}] * 51, "limit is 50"),
        ("model.refinement", 16, "limit is 20,000"),
        ("model.variability", "average", "did you mean averaged"),
        ("reliability.target", 1, "below 1"),
        ("reliability.samples", 10**9, "50,000,000"),
        ("reliability.seed", -1, "whole number"),
        ("operation.pressure", {"distribution": "normal", "mean": "4 MPa"}, "std or cov"),
        ("operation.pressure", {"distribution": "normal", "mean": "4 MPa", "cov": 0.1, "std": "1 MPa"}, "std or cov"),
        ("operation.pressure", {"distribution": "normal", "mean": "4 MPa", "cov": 0.1, "min": "40 MPa"}, "cut away"),
        ("operation.cooling", {"distribution": "lognormal", "mean": "-4 K", "cov": 0.1}, "must be positive"),
        (MODULUS, {"distribution": "normal", "mean": "3 MPa", "cov": 0.5}, "add a lower limit"),
        (MODULUS, [BAND, BAND], "overlap"),
        (MODULUS, [BAND, "3 MPa"], "needs its band"),
    ],
)
def test_a_mistake_names_its_key_and_its_fix(poltava, key, value, words):
    with pytest.raises(InputError) as caught:
        pipesoil.solve(poltava.vary({key: value}))
    (mistake,) = caught.value.mistakes
    assert mistake.key.startswith(key)
    assert words in mistake.message


def test_all_mistakes_are_listed_at_once(poltava):
    changes = {"pipe.wall": "600 mm", "pipe.colour": "red", "steel.expansion": 1.2e-5, "model.variability": "averaged"}
    with pytest.raises(InputError) as caught:
        poltava.vary(changes)
    keys = {mistake.key for mistake in caught.value.mistakes}
    assert keys == {"pipe.wall", "pipe.colour", "steel.expansion", "strata[1].saturated.vertical_scale"}
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


JUNK = st.recursive(
    st.one_of(
        st.booleans(), st.integers(-(2**63), 2**63 - 1), st.floats(), st.sampled_from(["", "3 m", "2 MPa", "normal"])
    ),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["mean", "cov", "distribution", "pressure"]), inner)
    ),
    max_leaves=4,
)


@given(place=st.integers(0, 200), value=JUNK)
def test_any_value_anywhere_is_accepted_or_is_an_input_error(small, place, value):
    keys = [key for key, _ in small.entries()] + ["pipe", "strata", "strata[1]", "strata[1].saturated", "model"]
    try:
        varied = small.vary({keys[place % len(keys)]: value})
    except InputError as error:
        mistakes = error.mistakes
    else:
        assert type(small).from_text(varied.to_toml()) == varied
        return
    assert all(mistake.key and mistake.message for mistake in mistakes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_as_windows_saves_it_is_the_same_study(poltava, tmp_path, encoding, newline):
    study = poltava.vary(title="Полтава")
    (tmp_path / "site.toml").write_bytes(study.to_toml().replace("\n", newline).encode(encoding))
    assert pipesoil.load(tmp_path / "site.toml") == study


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"#" * 1_000_001, "limit of 1 MB"),
        ('\ntitle = "Полтава"'.encode("cp1251"), "line 2 is not UTF-8"),
        (b"wall = 17 mm", "straight quotes"),
        (b"", "kind: is missing"),
        (b'format = 2\nkind = "collapse"', "upgrade pipesoil"),
        (b"a = " + b"[" * 5000, "limit of 16 levels"),
        (b"\na" + b".a" * 400_000 + b" = 1", "line 2 goes deeper than the limit of 16"),
        (b"[" + b'"a".' * 5000 + b"a]", "limit of 16 levels"),
        (b"a = " + b"{a.a.a.a = " * 10 + b"1" + b"}" * 10, "limit of 16 levels"),
        (b'a = "' + b'\\"' * 100_000, "not valid TOML"),
        ("wall = “17 mm”".encode(), "U+201C (left double quotation mark)"),
        ('wall = "17 mm”'.encode(), "U+201D"),
        ("seed = −1\n".encode(), "U+2212 (minus sign)"),
    ],
    ids=range(13),
)
def test_unreadable_files_say_why(tmp_path, content, words):
    (tmp_path / "site.toml").write_bytes(content)
    with pytest.raises(InputError, match=re.escape(words)):
        pipesoil.load(tmp_path / "site.toml")


@pytest.mark.parametrize("space", ["\u00a0", "\u2009", "\u202f", " \u200b", "\ufeff "])
def test_any_space_may_stand_between_tokens_and_quoted_text_is_kept(poltava, space):
    title = f"km{space}12 # {'[.' * 20} 'a' \"b\""
    clean = poltava.vary(title=title)
    study = loads(clean.to_toml().replace(" = ", f"{space}={space}"))
    assert study == clean
    varied = study.vary(wall="3/4 in")
    assert (varied.title, varied.pipe.wall) == (title, (0.01905,))
    assert "# from the vertical" in varied.to_toml()


def test_vary_refuses_what_is_too_long_or_too_deep(poltava):
    endless = []
    endless.append(endless)
    for changes in ({"a." * 5000 + "a": 1}, {"a." * 20 + "a": 1}, {f"strata[{'9' * 5000}]": 1}, {"title": endless}):
        with pytest.raises(InputError, match="than the limit of"):
            poltava.vary(changes)


def test_ways_of_giving_a_distribution_agree(poltava):
    def law(**table):
        return poltava.vary({"steel.yield_strength": table}).steel.yield_strength

    by_median = law(distribution="lognormal", median="500 MPa", log_std=0.1).variable()
    assert by_median.ppf([0.5, 0.841344746]) == pytest.approx([500e6, 552.585e6], rel=1e-6)
    assert law(distribution="normal", mean="49 kN/cm2", cov=0.1) == poltava.steel.yield_strength
    assert law(distribution="uniform", min="400 MPa", max="500 MPa").variable().support() == pytest.approx((4e8, 5e8))
    assert not law(distribution="gumbel", mean="490 MPa", std="0 MPa").random


def test_a_study_is_immutable_and_a_varied_copy_keeps_its_comments(poltava):
    with pytest.raises(ValidationError):
        poltava.pipe.diameter = 2.0
    varied = poltava.vary({"strata[1].thickness": "5 m"}, wall="12 mm")
    assert (varied.pipe.wall, varied.strata[1].thickness, poltava.strata[1].thickness) == ((0.012,), 5, 6.2)
    assert "# from the vertical" in varied.to_toml()
    assert loads(varied.to_toml()) == varied == pickle.loads(pickle.dumps(varied))
