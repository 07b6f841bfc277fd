"""The JSON Schema of study files, in draft 7, which is the newest that TOML editors follow."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipesoil.keys.labels import label_of
from pipesoil.keys.tree import StudyKey, keys_of
from pipesoil.keys.value_schemas import Schema, described, law_definitions, spelled_as, value_schema
from studies.inputs.study import Study
from studies.inputs.study_tables import StudyTable
from studies.inputs.values import Reader
from studies.reliability.ordering.grades import CONSTANTS
from studies.reliability.schema import Steel

_FROM_A_GRADE = (*CONSTANTS, "yield_strength")


def json_schema(schemas: Mapping[str, type[Study]], offered: Sequence[str]) -> Schema:
    """`schemas` has what is valid, by its `kind`. Only the kinds that are `offered` are suggested in an editor."""
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A pipesoil study"}
    tables = {kind: _table(kind, schema, "") for kind, schema in schemas.items()}
    if len(tables) == 1:
        return head | tables[offered[0]] | {"definitions": law_definitions()}
    kind = described({"anyOf": [{"enum": list(offered)}, spelled_as(schemas)]}, label_of("", "kind"))
    return head | {
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": kind},
        # A condition gives a mistake at its own key, where a choice among kinds would blame the whole file.
        "allOf": [
            {"if": {"required": ["kind"], "properties": {"kind": spelled_as([name])}}, "then": _reference(name)}
            for name in schemas
        ],
        # Taplo does not look into conditions for completion. This shows it the keys, and always holds.
        "anyOf": [*map(_reference, offered), {}],
        "definitions": tables | law_definitions(),
    }


def _reference(kind: str) -> Schema:
    return {"$ref": f"#/definitions/{kind}"}


def _table(kind: str, table: type[StudyTable], prefix: str) -> Schema:
    keys = list(keys_of(table))
    required = [key.name for key in keys if key.field.is_required()]
    schema: Schema = {
        "type": "object",
        "properties": {key.name: _entry(kind, key, prefix + key.name) for key in keys},
        "additionalProperties": False,
    }
    if issubclass(table, Steel):
        has_grade = {"anyOf": [{"required": ["grade"]}, {"required": ["specified_yield", "specified_tensile"]}]}
        schema |= {"if": has_grade, "else": {"required": required}}
        required = [name for name in required if name not in _FROM_A_GRADE]
    return schema | ({"required": required} if required else {})


def _entry(kind: str, key: StudyKey, path: str) -> Schema:
    words = label_of(kind, path)
    if isinstance(key.content, Reader):
        return described(value_schema(key.content) | _default(key, key.content), words)
    table = described(_table(kind, key.content, f"{path}."), words)
    return described({"type": "array", "items": table}, words) if key.is_list_of_tables else table


def _default(key: StudyKey, reader: Reader) -> Schema:
    """As a study file would give it. One that cannot be written as a single value is left out."""
    value: Any = key.field.default
    if key.field.is_required() or value in (None, ""):
        return {}
    for written in (value, reader.text(value)):
        try:
            if isinstance(written, str | int | float | tuple) and reader.read(written) == value:
                return {"default": list(written) if isinstance(written, tuple) else written}
        except ValueError:
            continue
    return {}
