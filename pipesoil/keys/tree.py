"""The keys that a table of a study may have, whatever a given file says."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_origin

from pydantic.fields import FieldInfo

from studies.inputs.study_tables import StudyTable, reader_of, table_of
from studies.inputs.values import Reader


@dataclass(frozen=True)
class StudyKey:
    name: str
    field: FieldInfo
    content: Reader | type[StudyTable]
    """What reads its value; or the table that it opens."""

    @property
    def is_list_of_tables(self) -> bool:
        return not isinstance(self.content, Reader) and get_origin(self.field.annotation) is tuple


def keys_of(table: type[StudyTable]) -> Iterator[StudyKey]:
    for name, field in table.model_fields.items():
        content = reader_of(field) or table_of(field)
        assert content
        yield StudyKey(name, field, content)
