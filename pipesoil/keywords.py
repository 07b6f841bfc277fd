"""What a type checker needs to know of the public functions: their keywords, and the kind of each example."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from pipesoil.commands import Folder

CollapseExample = Literal[
    "kherson",
    "kherson-averaged",
    "kherson-strain",
    "poltava",
    "poltava-averaged",
    "poltava-contact",
    "poltava-field",
    "poltava-lab",
    "poltava-leak",
    "sloping",
]
SettlementExample = Literal["survey", "trough"]
WinklerExample = Literal["sand-2014", "sand-2017"]
AbovegroundExample = Literal["arctic", "long-span"]
SwampExample = Literal["swamp"]
RouteExample = Literal["three-sites"]


class SolveKeywords(TypedDict, total=False):
    check_mesh: bool
    out: Folder
    overwrite: bool


class RunKeywords(SolveKeywords, total=False):
    jobs: int | None
    scheduler: Any
    progress: bool


class FitKeywords(TypedDict, total=False):
    column: str | None
    unit: str | None
    by: str | None
    sheet: str | None
    decimal: str | None
    poisson: float | None
    void_ratio: str | None
    roles: Mapping[str, str] | None
    labels: Mapping[str, str] | None
    state: str | None
    missing: float | Sequence[float] | None
    ring_height: str | None
    flooded_at: str | None
    restarts: str | None
    bands: Sequence[str] | None
    pool: str | None
    depths: Sequence[str] | None
    seed: int | None
