"""Where studies and results find the presenter that shows them. `pipesoil` has it, and they may not import that."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from studies.inputs.presenting.foreign import DataFrame, Figure


class Presenter(Protocol):
    """Each `study` is a `Study` and each `result` a `Result`. Both classes are built on this module."""

    def study_text(self, study: Any) -> str: ...
    def study_html(self, study: Any) -> str: ...
    def result_text(self, result: Any) -> str: ...
    def result_html(self, result: Any) -> str: ...
    def rows(self, result: Any) -> list[dict[str, Any]]: ...
    def data_frame(self, result: Any) -> "DataFrame": ...
    def figures(self, result: Any) -> "dict[str, Figure]": ...
    def figure(self, result: Any, name: str) -> "Figure": ...


_registered: list[Callable[[], Presenter]] = []


def register(make: Callable[[], Presenter]) -> None:
    """`make` is called only when something is to be shown, so it may import what is slow."""
    _registered[:] = [make]


def has_presenter() -> bool:
    return bool(_registered)


def presenter() -> Presenter:
    if not _registered:
        raise RuntimeError("import pipesoil first; it is what shows studies and results")
    return _registered[0]()
