"""The hash that ties a signed report to its inputs.

It is taken over the values as they were read, so it does not depend on how they were written. A value that equals its
default is left out, so that a key which a later release adds leaves the hashes of earlier studies as they are.
"""

import hashlib
import json
import re
from dataclasses import fields, is_dataclass
from typing import Any

from studies.inputs.attachments import Attachment
from studies.inputs.laws import Law
from studies.inputs.study_tables import StudyTable

_DIGITS = 11
"""Significant ones. Converting a unit, or summing a table on another machine, may change the last few of sixteen."""

_CHECKSUM = re.compile(r"SHA-256 ([0-9a-f]+)\)$")


def hash_of_inputs(study: StudyTable) -> str:
    """SHA-256, in hexadecimal, of all but the [report] tables. A file that is named counts by its bytes."""
    known: dict[int, str] = {}

    def of_table(table: StudyTable) -> str:
        """A route may name one study thousands of times, so each is hashed once."""
        if id(table) not in known:
            entries = {}
            for name, field in type(table).model_fields.items():
                value = plain(getattr(table, name))
                if name != "report" and (field.is_required() or value != plain(field.default)):
                    entries[name] = value
            known[id(table)] = hashlib.sha256(json.dumps(entries, sort_keys=True).encode()).hexdigest()
        return known[id(table)]

    def plain(value: Any) -> Any:
        if isinstance(value, StudyTable):
            return of_table(value)
        if isinstance(value, Attachment):
            return value.sha256
        if isinstance(value, Law):
            numbers = value.mean, value.std, value.min, value.max, value.sample_size
            return [value.distribution, plain(numbers), _CHECKSUM.findall(value.table or "")]
        if is_dataclass(value):
            return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
        if isinstance(value, tuple):
            return dict(value) if _is_text_by_name(value) else [plain(entry) for entry in value]
        return f"{value + 0.0:.{_DIGITS - 1}e}" if isinstance(value, float) else value

    return of_table(study)


def _is_text_by_name(value: tuple[Any, ...]) -> bool:
    """Whether these are pairs from a table such as `roles`, whose order means nothing."""
    return bool(value) and all(isinstance(pair, tuple) and list(map(type, pair)) == [str, str] for pair in value)
