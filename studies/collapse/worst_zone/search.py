"""The search for the zone with the highest Q, by quick estimates.

The peak over the soaked length is narrow, and there may be a second at great lengths. So the whole range is scanned,
every peak that may matter is climbed, and the highest are then compared and climbed with more care.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from math import log

import numpy as np
from scipy import ndimage

from studies.collapse.ground.width import rough_width, width_of
from studies.collapse.quick.estimate import CLOSE, ROUGH, SCANNING, QuickEstimate, quick_estimate
from studies.collapse.worst_zone.widths import WidthGuess
from studies.collapse.worst_zone.zones import STRIDE, Zone, Zones, boreholes_differ
from studies.inputs.laws import PredictiveLaw
from studies.reliability.schema import WallChoice

Severity = Callable[[Zone], float]

_SCAN_STRIDES, _GRID_STRIDES = 2, 3
"""Between the lengths of a scan: at one centre, and at many."""
_MAY_MATTER, _MAY_GOVERN, _TOO_NEAR_TO_TELL = log(10), log(1.6), log(1.15)
"""How far below the highest a zone may seem and still be followed: after the scan, a rough and a close estimate."""
_MOST_PEAKS = 4
_USUAL_RING = 60
"""D/t of the pipe that the positions are scanned for."""
_UNEVEN = 1.12
"""Widths of neighbouring zones that differ by more than this factor lie on the peak of the automatic width."""
_WIDE = 1.15
"""So does a width that is this many times the usual one."""
_NEAR_THE_TOP = log(4)
"""That peak is climbed if the zone with the widest guess is no further than this below the highest."""
_MISLEADING = log(1.5)
"""A guessed width that moves Q by more than this is not trusted near by."""
_LITTLE_GAIN, _SHARP_FALL = log(1.1), log(1.5)
"""In Q, over two steps of the lattice."""
_GUESS_ERROR = 1.6
"""On that peak, the guess may be too narrow by this factor."""


class ZoneSearch:
    """For one wall, in m. Every Q is given that the zone is soaked."""

    def __init__(self, zones: Zones, wall: float, known: WidthGuess | None = None) -> None:
        """`known` saves the 3D solve that the scan's widths are guessed from."""
        self.zones, self.wall = zones, wall
        if known is None or zones.study.model.effective_width != "auto":
            longest = zones.longest.applied_to(zones.study)
            known = WidthGuess(longest, rough_width(longest, wall), wall)
        self._guess = known
        self._widths: dict[Zone, float] = {}
        self._scanned: dict[Zone, QuickEstimate] = {}
        self._estimates: dict[Zone, QuickEstimate] = {}

    def _guessed_width(self, zone: Zone) -> float:
        if zone not in self._widths:
            self._widths[zone] = self._guess.of(zone.applied_to(self.zones.study))
        return self._widths[zone]

    def _scan(self, zone: Zone, width: float) -> QuickEstimate:
        """The doubt from few tests reaches ground so soft that a scan's few solves would not do."""
        study = self.zones.study
        laws = (band.law for stratum in study.strata for band in stratum.saturated.modulus or ())
        effort = ROUGH if any(isinstance(law, PredictiveLaw) for law in laws) else SCANNING
        return quick_estimate(zone.applied_to(study), self.wall, width, effort)

    def scanned_severity(self, zone: Zone) -> float:
        if zone not in self._scanned:
            self._scanned[zone] = self._scan(zone, self._guessed_width(zone))
        return self._scanned[zone].severity

    def estimate(self, zone: Zone) -> QuickEstimate:
        self._estimates[zone] = self._rough(zone, rough_width(zone.applied_to(self.zones.study), self.wall))
        return self._estimates[zone]

    def _rough(self, zone: Zone, width: float) -> QuickEstimate:
        return quick_estimate(zone.applied_to(self.zones.study), self.wall, width, ROUGH)

    def probability(self, zone: Zone) -> float:
        """For a what-if."""
        return self.estimate(zone).probability

    def _for_the_grid(self) -> Zones:
        """Those whose scan over positions and lengths says where to start."""
        return self.zones

    def _rough_severity(self, zone: Zone) -> float:
        return self.estimate(zone).severity

    def _close_severity(self, zone: Zone) -> float:
        study = zone.applied_to(self.zones.study)
        return quick_estimate(study, self.wall, width_of(study, self.wall), CLOSE).severity

    def _along_length(self, centre: float | None) -> list[Zone]:
        return [self.zones.at(length, centre) for length in self.zones.scanned_lengths(_SCAN_STRIDES)]

    def curve(self, centre: float | None) -> dict[float, float]:
        """Q by rising length, for a figure: the best that is known of each zone tried at this centre."""
        line = self._along_length(centre)
        for zone in line:
            self.scanned_severity(zone)
        known = (self._scanned | self._estimates).items()
        return dict(
            sorted((zone.length, one.probability) for zone, one in known if zone in line or zone.centre == centre)
        )

    def peaks(self, starts: Sequence[Zone] | None = None) -> list[Zone]:
        """Those that may matter, highest first. Movable zones are climbed to from `starts`, or else from a grid."""
        if starts is None:
            starts = _grid_peaks(_for_any_wall(self._for_the_grid())) if self.zones.movable else []
        tops = self._climbed(starts)
        line = self._along_length(tops[0].centre if tops else self.zones.centre)
        tops = self._climbed([*tops, *_local_maxima([line], self.scanned_severity)])
        found = [self._over_wide_widths(zone) for zone in tops]

        widest = self._climb(max(line, key=self._guessed_width), self._guessed_width, (STRIDE,), moving=False)
        if self._has_uneven_widths(widest):
            highest = max(map(self._rough_severity, found))
            could_govern = self._scan(widest, _GUESS_ERROR * self._guessed_width(widest)).severity > highest
            if could_govern and self._rough_severity(widest) > highest - _NEAR_THE_TOP:
                found.append(self._climb_roughly(widest))
        if boreholes_differ(self.zones.study):
            # Over a pocket of soft ground the guess does not show the peak of the automatic width at all.
            found += self._beyond(max(found, key=self._rough_severity))
        return leading(found, self._rough_severity, _MAY_MATTER)

    def _has_uneven_widths(self, zone: Zone) -> bool:
        widths = [self._guessed_width(one) for one in (zone, *self.zones.around(zone, STRIDE, moving=False))]
        return max(widths) > _UNEVEN * min(widths)

    def peaks_near(self, starts: Sequence[Zone]) -> list[Zone]:
        """With no scan, for a wall or a study that is much like one whose peaks are `starts`."""
        tops = self._climbed([*starts, self.zones.at(self.zones.longest.length, starts[0].centre)])
        highest_before = self.zones.at(starts[0].length, starts[0].centre)
        return leading(map(self._over_wide_widths, [highest_before, *tops]), self._rough_severity, _MAY_MATTER)

    def _climbed(self, starts: Iterable[Zone]) -> list[Zone]:
        steps = (2 * STRIDE, STRIDE) if self.zones.movable else (STRIDE,)
        allowed = (self.zones.at(zone.length, zone.centre) for zone in starts)
        promising = leading(allowed, self.scanned_severity, _MAY_MATTER + 1)
        tops = (self._climb(zone, self.scanned_severity, steps) for zone in promising)
        return leading(tops, self.scanned_severity, _MAY_MATTER)

    def _is_wide(self, zone: Zone) -> bool:
        """Whether it lies on the peak of the automatic width."""
        usual = np.median([self._guessed_width(one) for one in self._along_length(zone.centre)])
        own = rough_width(zone.applied_to(self.zones.study), self.wall)
        return bool(max(own, self._guessed_width(zone)) >= _WIDE * usual)

    def _over_wide_widths(self, zone: Zone) -> Zone:
        """Where the guess does not do, the climb goes on with each zone's own width."""
        has_misled = abs(self._rough_severity(zone) - self.scanned_severity(zone)) > _MISLEADING
        is_guessed = self.zones.study.model.effective_width == "auto"
        return self._climb_roughly(zone) if is_guessed and (has_misled or self._is_wide(zone)) else zone

    def _beyond(self, zone: Zone) -> list[Zone]:
        """The tops of any peak of the automatic width that lies just beyond a zone, unseen by the guess."""
        longer = (self.zones.longer(zone, strides * STRIDE) for strides in (1, 2))
        least = self._rough_severity(zone) - _NEAR_THE_TOP
        return [self._climb_roughly(one) for one in longer if self._is_wide(one) and self._rough_severity(one) > least]

    def _climb_roughly(self, zone: Zone) -> Zone:
        """Along the length. Each zone takes a 3D solve, so no step is taken that could gain little."""
        severity = self._rough_severity
        for steps in (-2, 2):
            while severity(further := self.zones.longer(zone, steps)) > severity(zone) + _LITTLE_GAIN:
                zone = further
        lower, higher = sorted(self.zones.around(zone, 2, moving=False), key=severity)
        is_sharp = severity(lower) < severity(zone) - _SHARP_FALL
        return self._climb(zone, severity, (1,), moving=False) if is_sharp else max(zone, higher, key=severity)

    def roughly_worst(self) -> Zone:
        """Its Q is within some tens of percent of the highest."""
        return self.peaks()[0]

    def worst(self) -> Zone:
        """Its Q is within a few percent of the highest."""
        peaks, closely = self.peaks(), self._close_severity
        # Where Q hardly changes with the length, the scan's peak says little.
        seen = leading(self._along_length(peaks[0].centre), self.scanned_severity, _MAY_GOVERN)
        rivals = leading([*peaks, *seen, *self._beyond(peaks[0])], self._rough_severity, _MAY_GOVERN)
        leaders = leading(rivals, closely, _MAY_GOVERN if self.zones.movable else _TOO_NEAR_TO_TELL)
        top = max((self._climb(zone, closely, (2,)) for zone in leaders), key=closely)
        if self.zones.movable:
            top = self._along_ridge(top)
        return self._on_jagged_top(top) if self._is_wide(top) else self._at_vertex(top)

    def _climb(self, zone: Zone, severity: Severity, steps: Iterable[int], *, moving: bool = True) -> Zone:
        """To the highest neighbour until there is none, with ever smaller steps."""
        for step in steps:
            while (higher := max([zone, *self.zones.around(zone, step, moving=moving)], key=severity)) != zone:
                zone = higher
        return zone

    def _along_ridge(self, zone: Zone) -> Zone:
        """Where an edge of the zone meets a pocket of soft ground, Q rises only if length and centre move together."""
        while True:
            beside = [one for one in self.zones.around(zone, 1) if one.length == zone.length]
            higher = max([zone, *self.zones.with_an_edge_held(zone, 2), *beside], key=self._close_severity)
            if higher == zone:
                return zone
            zone = higher

    def _at_vertex(self, zone: Zone) -> Zone:
        """One step on, if a parabola through the zone and those two steps shorter and longer has its top there."""
        shorter, longer = self.zones.around(zone, 2, moving=False)
        if zone in (shorter, longer):
            return zone
        to_shorter, to_longer = (self._close_severity(zone) - self._close_severity(one) for one in (shorter, longer))
        return self.zones.longer(zone, round((to_shorter - to_longer) / max(to_shorter + to_longer, 1e-12)))

    def _on_jagged_top(self, zone: Zone) -> Zone:
        """The peak of the automatic width has corners and steps, so every length near it is tried, and then between."""
        tried = {self.zones.longer(zone, steps) for steps in range(-3, 4)}
        for _ in range(2):
            ordered = sorted(tried, key=lambda one: one.length)
            place = ordered.index(top := max(ordered, key=self._close_severity))
            beside = ordered[max(place - 1, 0) : place + 2]
            tried |= {Zone(round((top.length + one.length) / 2, 3), top.centre) for one in beside}
        return max(sorted(tried, key=lambda one: one.length), key=self._close_severity)


def leading(zones: Iterable[Zone], severity: Severity, within: float, most: int = _MOST_PEAKS) -> list[Zone]:
    ranked = sorted(dict.fromkeys(zones), key=severity, reverse=True)[:most]
    return [zone for zone in ranked if severity(zone) >= severity(ranked[0]) - within]


def _local_maxima(grid: Sequence[Sequence[Zone]], severity: Severity) -> list[Zone]:
    values = np.array([[severity(zone) for zone in row] for row in grid])
    is_peak = values >= ndimage.maximum_filter(values, size=3, mode="nearest")
    return [grid[row][column] for row, column in zip(*np.nonzero(is_peak), strict=True)]


def _for_any_wall(zones: Zones) -> Zones:
    study = zones.study.derived({"pipe.wall": (), "design": WallChoice()})
    return Zones(study, zones.lengths, zones.centre, zones.movable)


@lru_cache(maxsize=8)
def _grid_peaks(zones: Zones) -> list[Zone]:
    """Over all positions and lengths, for one usual wall; every wall climbs on from there."""
    pipe = zones.study.pipe
    search = ZoneSearch(zones, pipe.deductions.nominal(pipe.diameter / _USUAL_RING))
    lengths = zones.scanned_lengths(_GRID_STRIDES)
    grid = [[zones.at(length, centre) for length in lengths] for centre in zones.scanned_centres()]
    return leading(_local_maxima(grid, search.scanned_severity), search.scanned_severity, np.inf, 2 * _MOST_PEAKS)
