"""The keys of a study that a fit gives, as text to paste."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from studies.laboratory.groups import Group, study_bands
from studies.laboratory.laws import family_for
from studies.laboratory.meanings.states import NATURAL, SOAKED
from studies.laboratory.oedometer.collapse import MeanCollapsibility
from studies.laboratory.results import GroupResult


def study_block(
    groups: Sequence[Group], results: Sequence[GroupResult], collapsibility: Sequence[MeanCollapsibility]
) -> str:
    """For each stratum, the keys of its [strata.saturated] table. Natural moduli are given only in a comment."""
    result_of, lines = dict(zip(groups, results, strict=True)), []
    for label in dict.fromkeys(group.label for group in groups):
        name = re.sub(r"[\x00-\x1f\x7f]", " ", label)
        own = [group for group in groups if group.label == label]
        if natural := [group.values for group in own if group.state == NATURAL and result_of[group].fits]:
            mean = np.concatenate(natural).mean()
            lines += [f'# {name}, natural, for its [[strata]] table: modulus = "{mean / 1e6:.4g} MPa"', ""]
        state = SOAKED if any(group.state == SOAKED for group in own) else None
        fitted = [group for group in own if group.state == state and result_of[group].fits]
        strains = [point for point in collapsibility if point.stratum == label]
        if fitted or strains:
            lines.append(f"# {name}: for its [strata.saturated] table")
        if fitted and state is None:
            lines.append("# The table does not say that these tests were soaked. Use them only if they were.")
        if fitted:
            lines += _modulus(fitted) + _scale(fitted, result_of)
        if strains:
            lines += _collapsibility(strains)
        if fitted or strains:
            lines.append("")
    return "\n".join(lines)


def _modulus(groups: Sequence[Group]) -> list[str]:
    lines = ["modulus = ["]
    for group, band in zip(groups, study_bands(groups), strict=True):
        pressure = f'pressure = ["{band[0] / 1e6:.6g} MPa", "{band[1] / 1e6:.6g} MPa"], ' if band else ""
        moments = f'mean = "{group.values.mean() / 1e6:.5g} MPa", std = "{group.values.std(ddof=1) / 1e6:.5g} MPa"'
        law = f'distribution = "{family_for(group.values)}", {moments}, sample_size = {len(group.values)}'
        lines.append(f"  {{ {pressure}{law} }},")
    return [*lines, "]"]


def _scale(groups: Sequence[Group], result_of: Mapping[Group, GroupResult]) -> list[str]:
    """The longest scale of fluctuation that the groups show, which is the cautious one."""
    correlations = (result_of[group].correlation for group in groups)
    scales = [found.exponential.scale_of_fluctuation for found in correlations if found and found.resolved]
    profile = groups[0].profile
    if not scales or profile is None:
        return []
    return [f'{"vertical" if profile.vertical else "horizontal"}_scale = "{max(scales):.3g} m"']


def _collapsibility(points: Sequence[MeanCollapsibility]) -> list[str]:
    """Swelling counts as no collapse."""
    entries = (
        f'  {{ pressure = "{p.pressure / 1e6:.6g} MPa", strain = "{100 * max(p.mean, 0):.3g} %" }},' for p in points
    )
    return ["collapsibility = [", *entries, "]"]
