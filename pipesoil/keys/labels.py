"""The label and the description of each key. They are written in labels.toml."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class KeyLabel(NamedTuple):
    label: str
    description: str


@cache
def all_labels() -> dict[str, dict[str, KeyLabel]]:
    """By the sections of labels.toml, and then by key."""
    sections = tomllib.loads(files(__package__).joinpath("labels.toml").read_text("utf-8"))
    return {name: {key: KeyLabel(*words) for key, words in section.items()} for name, section in sections.items()}


def find_label(kind: str, key: str) -> KeyLabel | None:
    """Of a key such as "strata[1].modulus", or of a table. A kind's own words go before those that all kinds share."""
    labels, key = all_labels(), re.sub(r"\[\d+\]", "", key)
    table, _, name = key.rpartition(".")
    own = labels.get(kind, {})
    names_a_table = f"{table}.table".lstrip(".") in own
    return own.get(key) or labels["common"].get(key) or (labels["reading"].get(name) if names_a_table else None)


def label_of(kind: str, key: str) -> KeyLabel:
    """A key of a kind that was registered in a script is labelled by its own name."""
    name = re.sub(r"\[\d+\]", "", key).rpartition(".")[2]
    return find_label(kind, key) or KeyLabel(name.replace("_", " ").capitalize(), "")
