"""What changes the hash of the inputs, and what does not."""

import shutil
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipesoil
from studies.inputs.attachments import Attachment
from studies.inputs.examples import EXAMPLES
from studies.inputs.laws import laws_in, with_each_law
from studies.reliability.ordering.deductions import Undersize


def reversed_keys(entry):
    if isinstance(entry, dict):
        return {key: reversed_keys(entry[key]) for key in reversed(entry)}
    return [reversed_keys(one) for one in entry] if isinstance(entry, list) else entry


def test_comments_order_defaults_and_the_report_table_do_not_count():
    study = pipesoil.load("poltava-lab")
    others = [
        pipesoil.load(reversed_keys(study.to_dict())),
        study.vary({"report": {"project": "Loop", "revision": "C", "units": "US"}}),
        study.vary({"soaking.probability": 1, "steel.density": "7.85 t/m^3"}),
    ]
    assert {other.input_hash() for other in others} == {study.input_hash()}


def test_the_order_of_roles_does_not_count():
    roles = {"a": "ignore", "b": "ignore"}
    fit = {"kind": "fit", "table": EXAMPLES / "poltava-lab.csv", "roles": roles}
    hashes = [pipesoil.load(one).input_hash() for one in (fit, reversed_keys(fit), fit | {"roles": {"a": "ignore"}})]
    assert hashes[0] == hashes[1] != hashes[2]


@settings(max_examples=6)
@given(st.integers(100, 900))
def test_units_do_not_count(mils):
    sand = pipesoil.load("sand-2017")
    walls = f"{mils / 1000} in", f"{mils * 254}e-4 mm", f"{mils * 254}e-7 m", f"{mils * 254 + 1}e-7 m"
    *same, other = (sand.vary(wall=wall).input_hash() for wall in walls)
    assert set(same) == {same[0]} != {other}


def nudged(value):
    if laws_in(value):
        return with_each_law(value, lambda law: replace(law, mean=law.mean * 1.000001 + 1e-9))
    if isinstance(value, tuple):
        return (*value[:-1], nudged(value[-1]))
    if isinstance(value, Attachment):
        return replace(value, sha256="0" * 64)
    if isinstance(value, Undersize):
        return replace(value, share=0.1)
    if isinstance(value, bool | str):
        return not value if isinstance(value, bool) else value + "x"
    return value + 1 if isinstance(value, int) else value * 1.000001 + 1e-9


@pytest.mark.parametrize("name", ["poltava-lab", "arctic", "swamp", "survey"])
def test_every_value_counts(name):
    study = pipesoil.load(name)
    keys = {key: value for key, _, value in study.keyed_values() if not key.startswith("report.")}
    hashes = {study.derived({key: nudged(value)}).input_hash() for key, value in keys.items()}
    assert len(hashes | {study.input_hash()}) == len(keys) + 1 > 20


@pytest.mark.parametrize(("name", "table"), [("poltava-lab", "poltava-lab.csv"), ("arctic", "arctic-wind.csv")])
def test_a_file_counts_by_its_bytes_and_not_by_its_place_even_below_a_route(tmp_path, name, table):
    text = (EXAMPLES / f"{name}.toml").read_text("utf-8").replace(table, "renamed.csv")
    (tmp_path / "site.toml").write_text(text + '\n[report]\nrevision = "B"', "utf-8")
    shutil.copy(EXAMPLES / table, tmp_path / "renamed.csv")

    def route(study):
        return pipesoil.load({"kind": "route", "sections": [{"study": study, "wall": "12 mm"}]}).input_hash()

    assert route(tmp_path / "site.toml") == route(name)
    with (tmp_path / "renamed.csv").open("a") as file:
        file.write("\n")
    assert route(tmp_path / "site.toml") != route(name)


def test_the_hash_of_a_stored_study_stays():
    """Signed reports quote it, so a later release must find the same."""
    study = pipesoil.load(EXAMPLES.parents[1] / "tests/data/format-1-commands/collapse-run/study.toml")
    assert study.input_hash() == "57e7bae36a804790019001e8df54a567afffcef5b906a100bed6f21bc63a3d70"
