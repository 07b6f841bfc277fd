"""Opening a run folder whose tables an earlier release read, and this one refuses.

Its result.json records the laws that were taken from them. They stand in for the tables, so that the folder opens.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from studies.inputs.laws import Law


class RecordedLaws:
    def __init__(self, inputs: Mapping[str, Any]) -> None:
        self._laws: dict[tuple[str, object], list[Law]] = {}
        self._asked: dict[tuple[str, object], list[str]] = {}
        self._collect(inputs, band=None)

    def _collect(self, value: Any, band: object) -> None:
        if isinstance(value, dict) and isinstance(value.get("table"), str) and "distribution" in value:
            law = replace(Law(**value), notes=tuple(value.get("notes", ())), reading=None)
            if law not in (laws := self._laws.setdefault((value["table"], band), [])):
                laws.append(law)
        elif isinstance(value, dict):
            own_band = tuple(value["pressure"]) if "law" in value and value.get("pressure") else None
            for entry in value.values():
                self._collect(entry, own_band)
        elif isinstance(value, list):
            for entry in value:
                self._collect(entry, None)

    def law_for(self, table: str, band: object, entry: Mapping[str, Any]) -> Law | None:
        """Entries that share a table and a band are read in the order in which they were recorded."""
        asked, written = self._asked.setdefault((table, band), []), repr(sorted(entry.items()))
        if written not in asked:
            asked.append(written)
        laws = self._laws.get((table, band), [])
        return laws[min(asked.index(written), len(laws) - 1)] if laws else None

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _RECORDED.set(self)
        try:
            yield
        finally:
            _RECORDED.reset(token)


_RECORDED: ContextVar[RecordedLaws | None] = ContextVar("recorded laws", default=None)
recorded_laws = _RECORDED.get
