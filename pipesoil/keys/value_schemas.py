"""The JSON Schema of each sort of value in a study. In doubt it accepts too much rather than too little."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from pipesoil.keys.labels import KeyLabel, all_labels
from studies.collapse.bands import PRESSURE, Bands
from studies.collapse.soaked_length import SOAKED_LENGTH, SoakedLength
from studies.inputs.attachments import File
from studies.inputs.laws import FAMILY, Distribution
from studies.inputs.values import Choice, Count, Flag, Number, Quantity, Reader, Several, Text
from studies.laboratory.options import OPTIONS, TABLE, TextByName
from studies.reliability import wrinkling

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_LAW: Schema = {"$ref": "#/definitions/law"}
_BAND: Schema = {"$ref": "#/definitions/band"}


def value_schema(reader: Reader) -> Schema:
    """With examples, and with the names that the reader takes as choices."""
    forms = _forms(reader)
    if words := _words(reader):
        forms.insert(0, {"enum": words})
    schema = forms[0] if len(forms) == 1 else {"anyOf": forms}
    return schema if words and isinstance(reader, Choice) else schema | {"examples": _examples(reader)}


def described(schema: Schema, words: KeyLabel) -> Schema:
    """Taplo shows the description of each alternative, and not that of the whole, so each has it too."""
    text = {"description": f"{words.label}. {words.description}".strip()}
    forms = {"anyOf": [form if "$ref" in form else text | form for form in schema.get("anyOf", ())]}
    return {"title": words.label} | text | schema | (forms if "anyOf" in schema else {})


def _words(reader: Reader) -> list[str]:
    if isinstance(reader, wrinkling.CompressiveCapacity):
        return list(wrinkling.NAMES)
    return ["worst"] if isinstance(reader, SoakedLength) else list(getattr(reader, "words", ()))


def _forms(reader: Reader) -> list[Schema]:
    """The ways in which the value may be written."""
    match reader:
        case Bands():
            return _one_or_several({"anyOf": [_TEXT, _BAND]}, reader.most)
        case Several():
            return _one_or_several(value_schema(reader.item), reader.most)
        case SoakedLength():
            ends = {"type": "array", "items": value_schema(SOAKED_LENGTH), "minItems": 2, "maxItems": 2}
            return [_TEXT, _LAW, _table_of({"worst_of": ends}) | {"required": ["worst_of"]}]
        case Distribution():
            return [_TEXT, _LAW]
        case Choice():
            return [spelled_as([*reader.words, *reader.aliases])]
        case Number():
            low = "minimum" if reader.ends[0] == "[" else "exclusiveMinimum"
            high = "maximum" if reader.ends[1] == "]" else "exclusiveMaximum"
            return [{"type": "number", low: reader.low, high: reader.high}]
        case Count():
            return [{"type": "integer", "minimum": reader.low, "maximum": reader.high}]
        case Flag():
            return [{"type": "boolean"}]
        case TextByName():
            return [{"type": "object", "additionalProperties": _TEXT}]
        case Text():
            # One that takes a number for its text takes a date too, for which JSON has no type.
            return [{"not": {"type": ["array", "object", "boolean"]}} if _takes(reader, 1) else _TEXT]
        case Quantity() | File():
            return [_TEXT]
    return [_TEXT if reader.sample.startswith('"') else {}]


def spelled_as(words: Iterable[str]) -> Schema:
    """Text that is one of the words, in any letter case and with a space or a hyphen for an underscore."""

    def pattern(character: str) -> str:
        if character == "_":
            return "[-_ ]+"
        return f"[{character.lower()}{character.upper()}]" if character.isalpha() else re.escape(character)

    return {"type": "string", "pattern": f"^ *({'|'.join(''.join(map(pattern, word)) for word in words)}) *$"}


def _one_or_several(item: Schema, most: int) -> list[Schema]:
    return [item, {"type": "array", "items": item, "minItems": 1, "maxItems": most}]


def _takes(reader: Reader, value: Any) -> bool:
    try:
        reader.read(value)
    except ValueError:
        return False
    return True


def _examples(reader: Reader) -> list[Any]:
    if isinstance(reader, Distribution):
        size = reader.quantity.example
        return [size, {"distribution": "lognormal", "mean": size, "cov": 0.1}]
    samples = [reader.item.sample, reader.sample] if isinstance(reader, Several) else [reader.sample]
    examples = [tomllib.loads(f"sample = {sample}")["sample"] for sample in samples]
    return [one for one in examples if not isinstance(reader, Several) or _takes(reader, one)]


def _table_of(properties: dict[str, Schema]) -> Schema:
    words = all_labels()["reading"] | all_labels()["law"]
    entries = {name: described(schema, words[name]) for name, schema in properties.items()}
    return {"type": "object", "properties": entries, "additionalProperties": False}


def law_definitions() -> dict[str, Schema]:
    """The table of a distribution; and the same with a band of pressure."""
    properties = {
        "distribution": value_schema(FAMILY),
        **dict.fromkeys(("mean", "std", "median", "min", "max", "value"), _TEXT),
        "cov": {"type": "number", "minimum": 0, "examples": [0.1]},
        "log_std": {"type": "number", "minimum": 0, "examples": [0.5]},
        "sample_size": {"type": "integer", "minimum": 3, "examples": [24]},
        "table": value_schema(TABLE),
        "stratum": {"type": ["string", "number"]},
        **{name: value_schema(reader) for name, reader in OPTIONS.items()},
    }
    band = {"type": "array", "items": value_schema(PRESSURE), "minItems": 2, "maxItems": 2}
    return {"law": _table_of(properties), "band": _table_of(properties | {"pressure": band})}
