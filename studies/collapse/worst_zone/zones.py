"""The zones among which the worst is sought. Lengths and positions are in m, the latter in the user's coordinates."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor, log, tan
from typing import Self

import numpy as np

from studies.collapse.ground.mesh_checks import check_model
from studies.collapse.ground.profiles import imported_section, middle_of
from studies.collapse.schema import CollapseStudy
from studies.collapse.soaked_length import SOAKED_LENGTH, WorstOf
from studies.inputs.errors import InputError
from studies.inputs.laws import Law

_SPACING, _OFFSET = 0.05, 2.0
"""Lengths lie on a lattice that is even in ln(length + 2 m), so that walls and searches share their meshes."""
STRIDE = 4
"""In steps of the lattice. The nearest stride to a peak has nine tenths of its Q."""
_SHORTEST_SCANNED = 1.0
_LONG = 60.0
"""Beyond this length Q changes slowly, and a scan of a wide range takes steps twice as long."""
_CENTRE_STEPS_IN_DEPTH = 8
_CLEAR_DEPTHS = 4
"""Of dry ground, between a zone that is moved and the end of the model."""
_SHORTER = 0.7


@dataclass(frozen=True)
class Zone:
    length: float
    centre: float | None

    def applied_to(self, study: CollapseStudy) -> CollapseStudy:
        """A zone that is sought along the pipe may come near an end of the model, which then grows to stay clear."""
        values = {"soaking.length": Law("fixed", self.length), "soaking.centre": self.centre}
        if self.centre is not None and study.model.length and is_sought_along_pipe(study):
            beside = study.greatest_depth * (tan(study.soaking.spread_angle) + _CLEAR_DEPTHS)
            values["model.length"] = max(
                study.model.length, 2 * (abs(self.centre - study.middle) + beside) + self.length
            )
        return study.derived(values)


def lattice(shortest: float, longest: float) -> tuple[float, ...]:
    """The two ends, and the lengths of the lattice between them, to three digits."""
    steps = np.arange(ceil(log(shortest + _OFFSET) / _SPACING + 0.3), floor(log(longest + _OFFSET) / _SPACING + 0.7))
    return shortest, *(float(f"{length:.3g}") for length in np.exp(steps * _SPACING) - _OFFSET), longest


def boreholes_differ(study: CollapseStudy) -> bool:
    return len({(hole.ground_level, hole.thicknesses, hole.axis_depth) for hole in study.boreholes}) > 1


def is_sought_along_pipe(study: CollapseStudy) -> bool:
    """Whether the worst zone's position is sought too."""
    return study.soaking.worst and boreholes_differ(study) and not study.soaking.fixed_centre


@dataclass(frozen=True)
class Zones:
    """A step is one of the lattice in length, or an eighth of the ground's depth along the pipe."""

    study: CollapseStudy
    lengths: tuple[float, ...]
    centre: float | None
    """That of every zone, unless they are `movable`."""
    movable: bool

    @classmethod
    def of(cls, study: CollapseStudy) -> Self:
        """Those that a study names; or, where it does not name a range, all that its model can hold."""
        soaking, movable = study.soaking, is_sought_along_pipe(study)
        centre = None if study.boreholes and soaking.worst and not soaking.fixed_centre else soaking.centre
        if isinstance(soaking.length, WorstOf) and soaking.length.worst_of:
            return cls(study, lattice(*soaking.length.worst_of), centre, movable)
        shortest, longest = SOAKED_LENGTH.low, float(f"{_longest(study, centre):.3g}")
        while not _is_held(study, Zone(longest, centre)) and longest * _SHORTER > _SHORTEST_SCANNED:
            longest = float(f"{longest * _SHORTER:.3g}")
        return cls(study, lattice(shortest, max(longest, 2 * shortest)), centre, movable)

    @property
    def longest(self) -> Zone:
        return Zone(self.lengths[-1], self.centre)

    def scanned_lengths(self, strides: int) -> list[float]:
        """So many strides apart, and the two ends. Very short zones differ little, and are left to the climb."""
        steps = min(strides, max(1, len(self.lengths) // (3 * STRIDE))) * STRIDE

        def is_scanned(length: float) -> bool:
            is_long = length > _LONG and self.lengths[0] < _LONG / 2
            return round(log(length + _OFFSET) / _SPACING) % (2 * steps if is_long else steps) == 0

        # Where Q changes slowly, the end stands for the lengths just short of it.
        left_to_the_end = 2 * STRIDE if self.lengths[-1] > 2 * _LONG else 1
        inner = filter(is_scanned, self.lengths[1:-left_to_the_end])
        lengths = [self.lengths[0], *inner, self.lengths[-1]]
        return [length for length in lengths if length >= _SHORTEST_SCANNED] if lengths[-1] > 5 else lengths

    def scanned_centres(self) -> list[float]:
        """At the boreholes and at a centre that the study gives, and no more than a few depths apart in between."""
        depth, given = self.study.greatest_depth, self.study.soaking.centre
        marks = sorted({hole.position for hole in self.study.boreholes} | ({given} if given is not None else set()))
        widest = max(2.5 * depth, (marks[-1] - marks[0]) / 12)
        centres = [marks[0]]
        for left, right in pairwise(marks):
            for centre in np.linspace(left, right, 1 + ceil((right - left) / widest))[1:].tolist():
                centres += [centre] * (centre - centres[-1] >= depth / 4)
        return centres

    def at(self, length: float, centre: float | None) -> Zone:
        """The nearest zone that is allowed."""
        length = min(self.lengths, key=lambda allowed: abs(allowed - length))
        if not self.movable:
            return Zone(length, self.centre)
        middle, reach = self.study.middle, self.reach(length)
        return Zone(
            length, round(float(np.clip(middle if centre is None else centre, middle - reach, middle + reach)), 2)
        )

    def reach(self, length: float) -> float:
        """How far from the middle a zone's centre may lie: as far as the ground varies, however short the model."""
        study = self.study
        last_borehole = max(hole.position for hole in study.boreholes) - study.middle
        return last_borehole + length / 2 + 2 * study.greatest_depth

    def longer(self, zone: Zone, steps: int) -> Zone:
        index = int(np.clip(self.lengths.index(zone.length) + steps, 0, len(self.lengths) - 1))
        return self.at(self.lengths[index], zone.centre)

    def around(self, zone: Zone, steps: int, *, moving: bool = True) -> list[Zone]:
        """Shorter and longer, and moved either way."""
        near = [self.longer(zone, -steps), self.longer(zone, steps)]
        if moving and self.movable and zone.centre is not None:
            shift = steps * self.study.greatest_depth / _CENTRE_STEPS_IN_DEPTH
            near += [self.at(zone.length, zone.centre - shift), self.at(zone.length, zone.centre + shift)]
        return near

    def with_an_edge_held(self, zone: Zone, steps: int) -> list[Zone]:
        """Shorter and longer, with either edge where it is. The zone must be movable."""
        assert zone.centre is not None
        lengths = (self.longer(zone, change).length for change in (-steps, steps))
        return [
            self.at(length, zone.centre + side * (length - zone.length) / 2) for length in lengths for side in (-1, 1)
        ]


def _longest(study: CollapseStudy, centre: float | None) -> float:
    if not study.mesh:
        return study.longest_zone(centre)
    x, y = imported_section(study).points
    offset = 0.0 if centre is None else centre - middle_of(study)
    to_nearer_end = min(x.max() - offset, offset - x.min())
    # Half of the way to the nearer end stays dry.
    return max(to_nearer_end - float(np.ptp(y)) * tan(study.soaking.spread_angle), SOAKED_LENGTH.low)


def _is_held(study: CollapseStudy, zone: Zone) -> bool:
    try:
        check_model(zone.applied_to(study))
    except InputError:
        return False
    return True
