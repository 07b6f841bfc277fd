"""What a user's type checker, and so their editor, knows of the public functions."""

import inspect
from typing import Any, get_args, get_type_hints

import pytest
from mypy import api as mypy

import pipesoil
from pipesoil import keywords
from studies.inputs.examples import EXAMPLES

SCRIPT = """
from pathlib import Path
from typing import assert_type

import montecarlo
import pipesoil

result = pipesoil.run(pipesoil.load("site.toml").vary(wall="17 mm"), jobs=2)
assert_type(result.designs[0].failure.probability, float)
assert_type(result.designs[0].failure.interval, tuple[float, float])
assert_type(result.study.pipe.diameter, float)
assert_type(pipesoil.design(Path("site.toml"), out="out").wall, float | None)
assert_type(pipesoil.solve("site.toml").designs[0].wall, float)

assert_type(pipesoil.load("site.toml").pipe.wall, tuple[float, ...])

site = pipesoil.load("site.toml", pipesoil.CollapseStudy)
assert_type(site.strata[0].modulus, float)
assert_type(pipesoil.solve(site).designs[0].peak_stress, float)
assert_type(pipesoil.run(site.vary(seed=2)).designs[0].stress.mean, float)
assert_type(pipesoil.design("kherson").designs[0].mean_values.effective_width, float)
assert_type(pipesoil.run("swamp").designs[0].tolerable_sag, float | None)
assert_type(pipesoil.run(pipesoil.load("route.toml", pipesoil.RouteStudy)).sections[0].share, float)

assert_type(pipesoil.fit("tests.csv", unit="MPa").groups[0].mean, float)
assert_type(pipesoil.sweep(["a.toml", "b.toml"], {"wall": ["9 mm"]}).rows[0].failure, pipesoil.Failure)
assert_type(pipesoil.merge("shards", "merged").designs[0].failure.probability, float)
assert_type(pipesoil.load_result("out", pipesoil.DesignResult).levers[0].needed, float | None)
assert_type(pipesoil.load_result("out").warnings, tuple[str, ...])
assert_type(pipesoil.validate()[0].rows[0].ours, float | None)
assert_type(montecarlo.estimate(montecarlo.Problem([], lambda x: x[:, 0])).probability, float)

# Each of these is a mistake. If the checker missed it, it would report the comment as needless.
result.designs[0].failure.probabilty  # type: ignore[attr-defined]
pipesoil.run(site, job=2)  # type: ignore[call-overload]
pipesoil.run("three-sites").designs  # type: ignore[attr-defined]
"""


@pytest.mark.slow
def test_a_users_scripts_pass_a_strict_type_checker(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MYPYPATH", str(EXAMPLES.parents[1]))
    (tmp_path / "script.py").write_text(SCRIPT)
    for example in EXAMPLES.glob("scripts/*.py"):
        (tmp_path / example.name).write_bytes(example.read_bytes())
    report, errors, status = mypy.run(["--strict", "--follow-imports=silent", "--no-incremental", "."])
    assert (status, errors) == (0, ""), report
    assert "3 source files" in report


@pytest.mark.parametrize("name", [name for name in pipesoil.__all__ if inspect.isfunction(getattr(pipesoil, name))])
def test_no_public_function_returns_any(name):
    assert get_type_hints(getattr(pipesoil, name))["return"] is not Any


def test_the_checker_is_told_the_true_kind_of_every_example():
    told = {
        name: getattr(pipesoil, alias.replace("Example", "Study"))
        for alias in dir(keywords)
        if alias.endswith("Example")
        for name in get_args(getattr(keywords, alias))
    }
    assert told == {name: type(pipesoil.load(name)) for name in pipesoil.examples()}


@pytest.mark.parametrize(
    ("function", "told"),
    [("solve", keywords.SolveKeywords), ("run", keywords.RunKeywords), ("design", keywords.RunKeywords)],
)
def test_the_checker_is_told_the_true_keywords(function, told):
    assert set(inspect.signature(getattr(pipesoil, function)).parameters) == {"study", *told.__annotations__}


def test_a_class_that_was_named_is_checked(tmp_path, undrawn):
    with pytest.raises(pipesoil.InputError, match="is of kind swamp, so it is not a CollapseStudy"):
        pipesoil.load("swamp", pipesoil.CollapseStudy)
    result = pipesoil.run("sand-2017", out=tmp_path)
    assert type(result) is pipesoil.WinklerRunResult
    assert pipesoil.load_result(tmp_path, pipesoil.RunResult) == result
    with pytest.raises(pipesoil.InputError, match="holds a WinklerRunResult, and not a DesignResult"):
        pipesoil.load_result(tmp_path, pipesoil.DesignResult)
