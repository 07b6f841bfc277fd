"""Which specimens of an AGS4 file count as one stratum."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from studies.inputs.errors import InputError, suggestion
from studies.inputs.units import LENGTH
from studies.laboratory.account import Account
from studies.laboratory.options import how_to_give
from studies.laboratory.reading.ags_file import AgsRecord
from studies.laboratory.reading.row_labels import depth_range

_SOILS = (
    "clay|silt|sand|gravel|peat|loess|loam|chalk|marl|cobbles|boulders|topsoil|mudstone|siltstone|sandstone|"
    "shale|limestone"
)
_CODES = ("GEOL_GEOL", "GEOL_FORM", "GEOL_STAT")


@dataclass(frozen=True)
class Origin:
    """Where a specimen comes from."""

    depth: float | None
    layer: AgsRecord | None
    """Its record in GEOL."""
    general: AgsRecord | None
    """Its record in CONG."""

    @classmethod
    def of(cls, increment: AgsRecord, general: AgsRecord | None, geology: Sequence[AgsRecord]) -> Self:
        depth = increment.number("SPEC_DPTH", LENGTH, "m")
        depth = increment.number("SAMP_TOP", LENGTH, "m") if depth is None else depth
        in_borehole = (layer for layer in geology if layer.text("LOCA_ID") == increment.text("LOCA_ID"))
        holding = (
            layer
            for layer in in_borehole
            if depth is not None
            and (layer.number("GEOL_TOP", LENGTH, "m") or 0) <= depth < (layer.number("GEOL_BASE", LENGTH, "m") or 0)
        )
        return cls(depth, next(holding, None), general)

    def text(self, heading: str) -> str:
        return next(filter(None, (record.text(heading) for record in (self.layer, self.general) if record)), "")

    @property
    def description(self) -> str:
        return textwrap.shorten(self.text("GEOL_DESC") or self.text("SPEC_DESC"), 60, placeholder=" …")

    @property
    def soil(self) -> str:
        return principal_soil(self.text("GEOL_DESC")) or principal_soil(self.text("SPEC_DESC")) or self.description


def principal_soil(description: str) -> str:
    """The soil that a description is of, such as Clay for "Firm sandy CLAY with gravel"; "" if it names none.

    By the logging convention of BS 5930 it stands in capitals in the first sentence, before any "with". Where all or
    none of that is in capitals, any soil named there counts. Made ground is kept apart from natural soil.
    """
    if re.match(r"\s*(made\s*ground|fill)\b", description, flags=re.I):
        return "Made ground"
    sentence = re.split(r"\.(?!\d)|[;\[(]", description.lstrip("[( "))[0]
    sentence = re.split(r"(?<![a-z])with\b", sentence, flags=re.I)[0]
    in_capitals = [] if sentence.isupper() else re.findall(rf"(?<![A-Z])({_SOILS.upper()})(?![A-Z])", sentence)
    named = in_capitals or re.findall(rf"\b({_SOILS})\b", sentence, flags=re.I)
    return " and ".join(dict.fromkeys(name.lower() for name in named)).capitalize()


def pools_of(origins: Sequence[Origin], account: Account) -> list[str | None]:
    """The name of each specimen's pool; None for one that lies outside the depths asked for."""
    options = account.options
    if options.depths:
        edges = account.uses("depths").depths or ()
        names = _by_kind(origins, account) if options.pool or options.by else [""] * len(origins)
        account.did("Specimens are pooled by the ranges of depth that you gave.")
        ranges = ["" if origin.depth is None else depth_range(origin.depth, edges) for origin in origins]
        return [", ".join(filter(None, (name, own))) if own else None for name, own in zip(names, ranges, strict=True)]
    return list(_by_kind(origins, account))


def _by_kind(origins: Sequence[Origin], account: Account) -> list[str]:
    heading = account.uses("by").by
    if heading:
        known = {
            key for origin in origins for record in (origin.layer, origin.general) if record for key in record.cells
        }
        if not any(origin.text(heading.upper()) for origin in origins):
            raise InputError(
                f'`by`: no specimen has a "{heading}" in GEOL or CONG; {suggestion(heading, sorted(known))}'
            )
        return _reported([origin.text(heading.upper()) for origin in origins], f"by {heading.upper()}", account)

    pool = account.uses("pool").pool
    code = next((key for key in _CODES if all(origin.text(key) for origin in origins)), None)
    if pool == "geology" and code is None:
        raise InputError(
            f"not every specimen has a geology code ({', '.join(_CODES)}); use {how_to_give('pool', 'soil')}"
        )
    if pool == "all":
        return _reported([""] * len(origins), "all together", account)
    if pool == "description":
        return _reported([origin.description for origin in origins], "by the whole description of their layer", account)
    if code and pool != "soil":
        return _reported([origin.text(code) for origin in origins], f"by geology code ({code})", account)
    return _reported(
        [origin.soil for origin in origins], "by the principal soil in the description of their layer", account
    )


def _reported(names: list[str], how: str, account: Account) -> list[str]:
    spellings: dict[str, str] = {}
    names = [spellings.setdefault(name.casefold(), name) for name in names]
    counts = ", ".join(f"{name or 'unnamed'} ({names.count(name)})" for name in dict.fromkeys(names))
    account.did(f"The {len(names)} specimens are pooled {how}: {counts}. `pool`, `by` and `depths` choose otherwise.")
    return names
