"""The labels of the keys, and the JSON Schema."""

import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft7Validator

import pipesoil
from pipesoil.api import schema
from pipesoil.folders.stored import schemas
from pipesoil.keys.labels import all_labels, find_label, label_of
from pipesoil.keys.tree import keys_of
from studies.inputs.examples import EXAMPLES
from studies.inputs.toml_text import assign, join_key, leaves
from studies.inputs.values import Reader

DATA = Path(__file__).parents[1] / "data"
FILES = sorted([*EXAMPLES.glob("*.toml"), *DATA.glob("format-1*/**/study.toml")])


def every_key(table, prefix=""):
    for key in keys_of(table):
        yield prefix + key.name, key
        if not isinstance(key.content, Reader):
            yield from every_key(key.content, f"{prefix}{key.name}.")


KEYS = {kind: dict(every_key(table)) for kind, table in schemas().items()}


@pytest.fixture(scope="module")
def validator():
    return Draft7Validator(json.loads(json.dumps(schema())))


def entries(name, changes=()):
    data = tomllib.loads((EXAMPLES / f"{name}.toml").read_text("utf-8"))
    for key, value in dict(changes).items():
        assign(data, key, value)
    return data


def test_every_key_has_a_label_and_a_description():
    found = {(kind, key): find_label(kind, key) for kind, keys in KEYS.items() for key in keys}
    assert [key for key, words in found.items() if not (words and words.label and words.description)] == []
    assert ("collapse", "strata.saturated.collapsibility.strain") in found


def test_no_label_outlives_its_key():
    known = KEYS | {"common": {key for keys in KEYS.values() for key in keys}}
    assert [key for name in known for key in all_labels()[name] if key not in known[name]] == []


def test_a_key_of_a_users_own_kind_is_labelled_by_its_name():
    assert find_label("wave", "ground.wave_length") is None
    assert label_of("wave", "ground.wave_length").label == "Wave length"


@pytest.mark.slow
def test_the_schema_is_one_of_draft_7(validator):
    Draft7Validator.check_schema(validator.schema)


def test_every_example_and_every_stored_study_is_valid(validator):
    assert len(FILES) > 35
    for path in FILES:
        assert [error.message for error in validator.iter_errors(tomllib.loads(path.read_text("utf-8")))] == [], path


@settings(max_examples=25)
@given(st.data())
def test_a_misspelt_key_is_not(validator, data):
    study = entries(data.draw(st.sampled_from(pipesoil.examples())))
    places = {key[: i + 1] for key, _ in leaves(study) for i, part in enumerate(key) if isinstance(part, str)}
    *parents, name = data.draw(st.sampled_from(sorted(places, key=join_key)))
    table = study
    for part in parents:
        table = table[part]
    table[name + "x"] = table[name]
    assert not validator.is_valid(study)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("poltava", {"kind": "Collapse", "reliability.sampling": "Latin hypercube", "reliability.samples": 1e4}),
        ("poltava", {"steel": {"grade": "API 5L X60M"}, "pipe.diameter": "DN 600", "design.catalogue": "B36.10"}),
        ("poltava", {"soaking.length": {"worst_of": ["2 m", "50 m"]}, "strata[1].saturated.modulus": "3 MPa"}),
        ("poltava", {"soaking.length": "worst", "pipe.mill_tolerance": "1 mm", "pipe.corrosion_allowance": "1 mm"}),
        ("poltava", {"soaking.frequency": "0.02 per km-year", "reliability.target_rate": "1e-6 per km-year"}),
        ("swamp", {"steel": {"specified_yield": "355 MPa", "specified_tensile": "510 MPa"}}),
        (
            "swamp",
            {"steel.grade": "X52", "code": {"name": "ASME B31.4", "design_pressure": "9 MPa", "design_factor": 1}},
        ),
        ("arctic", {"wind.terrain": "B", "wind.decimal": "point", "line.spans": "12 m"}),
        ("survey", {"movement.chainage_column": 1}),
        ("trough", {"limits.compressive_strain": "ala integrity", "limits.compressive_factor": None}),
    ],
)
def test_what_pipesoil_accepts_is_valid(validator, name, changes):
    data = pipesoil.load(name).vary(changes).to_dict()
    assert [error.message for error in validator.iter_errors(data)] == []


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"kind": "colapse"}, "kind"),
        ({"kind": None}, ""),
        ({"sinking": {"sag": "1 m"}}, ""),
        ({"pipe.diameter": 1020}, "pipe.diameter"),
        ({"model.contact": "glued"}, "model.contact"),
        ({"steel.poisson": 0.5}, "steel.poisson"),
        ({"steel.youngs_modulus": None}, "steel"),
        ({"steel": {"specified_yield": "355 MPa"}}, "steel"),
    ],
)
def test_a_mistake_is_found_at_its_key(validator, changes, place):
    errors = validator.iter_errors(entries("poltava", changes))
    assert {join_key(tuple(error.absolute_path)) for error in errors} == {place}


def test_each_example_default_and_choice_is_one_that_its_key_takes(validator):
    checked = 0
    for kind, keys in KEYS.items():
        for key, entry in keys.items():
            described = validator.schema["definitions"][kind]
            for part in key.split("."):
                described = described.get("items", described)["properties"][part]
            assert described["description"]
            if isinstance(entry.content, Reader) and entry.name not in ("table", "file", "study"):
                choices = described.get("anyOf", [{}])[0].get("enum", [])
                assert choices or described["examples"] or entry.name in ("bands", "depths")
                for value in (*described.get("examples", ()), *choices[:3]):
                    entry.content.read(value)
                    checked += 1
                if "default" in described:
                    assert entry.content.read(described["default"]) == entry.field.default
    assert checked > 400


def test_the_command_writes_it_and_never_overwrites(cli):
    status, out, _ = cli("schema", "--kind", "swamp")
    one_kind = Draft7Validator(json.loads(out))
    assert (status, one_kind.is_valid(entries("swamp")), one_kind.is_valid(entries("arctic"))) == (0, True, False)
    assert "#:schema ./pipesoil.json" in cli("schema", "--out", "pipesoil.json")[1]
    assert cli("schema", "--kind", "swamp", "--out", "pipesoil.json")[0] == 2
    assert json.loads(Path("pipesoil.json").read_text()) == schema()
    assert "did you mean swamp" in cli("schema", "--kind", "swmp")[2]
