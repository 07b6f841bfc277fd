"""The search for the zone with the highest Q, by quick estimates.

The peak over the soaked length is narrow, and there may be a second at great lengths. So the whole range is scanned,
every peak that may matter is climbed, and the highest are then compared and climbed with more care.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import log

import numpy as np
from scipy import ndimage

from studies.collapse.ground.width import rough_width, width_of
from studies.collapse.quick.estimate import CLOSE, ROUGH, SCANNING, Effort, QuickEstimate, quick_estimate
from studies.collapse.worst_zone.zones import STRIDE, Zone, Zones
from studies.inputs.laws import PredictiveLaw
from studies.reliability.schema import WallChoice

Severity = Callable[[Zone], float]

_SCAN_STRIDES = 3
"""Between the lengths of a scan."""
_MAY_MATTER, _MAY_GOVERN, _TOO_NEAR_TO_TELL = log(10), log(1.6), log(1.15)
"""How far below the highest a zone may seem and still be followed: after the scan, a rough and a close estimate."""
_MOST_PEAKS = 4
_USUAL_LENGTH, _USUAL_RING = 10.0, 60
"""The soaked length whose width a scan takes, and D/t of the pipe that the positions are scanned for."""


@dataclass(frozen=True)
class ZoneSearch:
    """For one wall, in m. Every Q is given that the zone is soaked."""

    zones: Zones
    wall: float
    scan_width: float
    """The automatic width takes a 3D solve of each zone, so the scan makes do with one, in m."""
    estimates: dict[Zone, QuickEstimate] = field(default_factory=dict)
    """Those better than the scan's."""

    @classmethod
    def of(cls, zones: Zones, wall: float, scan_width: float | None = None) -> "ZoneSearch":
        usual = zones.at(_USUAL_LENGTH, zones.centre).applied_to(zones.study)
        return cls(zones, wall, scan_width or rough_width(usual, wall))

    def scanned(self, zone: Zone) -> QuickEstimate:
        """The doubt from few tests reaches ground so soft that a scan's few solves would not do."""
        study = self.zones.study
        laws = (band.law for stratum in study.strata for band in stratum.saturated.modulus or ())
        effort = ROUGH if any(isinstance(law, PredictiveLaw) for law in laws) else SCANNING
        return quick_estimate(zone.applied_to(study), self.wall, self.scan_width, effort)

    def estimate(self, zone: Zone, effort: Effort = ROUGH) -> QuickEstimate:
        study = zone.applied_to(self.zones.study)
        self.estimates[zone] = quick_estimate(study, self.wall, rough_width(study, self.wall), effort)
        return self.estimates[zone]

    def _scanned_severity(self, zone: Zone) -> float:
        return self.scanned(zone).severity

    def _along_length(self, centre: float | None) -> list[Zone]:
        return [self.zones.at(length, centre) for length in self.zones.scanned_lengths(_SCAN_STRIDES)]

    def curve(self, centre: float | None) -> dict[float, float]:
        """Q by rising length, for a figure: the best that is known of each zone tried at about this centre."""
        known = {zone: self.scanned(zone) for zone in self._along_length(centre)}
        known |= {zone: one for zone, one in self.estimates.items() if zone.centre == centre}
        return dict(sorted((zone.length, one.probability) for zone, one in known.items()))

    def peaks(self, starts: Sequence[Zone] | None = None) -> list[Zone]:
        """Those that may matter, highest first. They are climbed from `starts`, or else from a scan of all zones."""
        if starts is None:
            starts = _grid_peaks(_for_any_wall(self.zones)) if self.zones.movable else []
            line = self._along_length(starts[0].centre if starts else self.zones.centre)
            starts = [*starts, *_local_maxima([line], self._scanned_severity)]
        allowed = (self.zones.at(zone.length, zone.centre) for zone in starts)
        steps = (2 * STRIDE, STRIDE) if self.zones.movable else (STRIDE,)
        promising = _leading(allowed, self._scanned_severity, _MAY_MATTER + 1)
        climbed = (self._climb(zone, self._scanned_severity, steps) for zone in promising)
        return _leading(climbed, self._scanned_severity, _MAY_MATTER)

    def roughly_worst(self, starts: Sequence[Zone] | None = None) -> Zone:
        """Its Q is within some tens of percent of the highest."""
        return max(map(self._onwards, self.peaks(starts)), key=self._rough_severity)

    def _rough_severity(self, zone: Zone) -> float:
        return self.estimate(zone).severity

    def _onwards(self, zone: Zone) -> Zone:
        """The automatic width is greatest a little beyond a peak of the scan, and so may move it to a longer zone."""
        while self.zones.study.model.effective_width == "auto":
            longer = self.zones.longer(zone, STRIDE)
            if self._rough_severity(longer) <= self._rough_severity(zone):
                break
            zone = longer
        return zone

    def worst(self) -> Zone:
        """Its Q is within a few percent of the highest."""

        def closely(zone: Zone) -> float:
            return self.estimate(zone, CLOSE).severity

        def with_own_width(zone: Zone) -> float:
            study = zone.applied_to(self.zones.study)
            return quick_estimate(study, self.wall, width_of(study, self.wall), CLOSE).severity

        # The automatic width has peaks of its own, which the scan does not see.
        peaks = [self._onwards(peak) for peak in self.peaks()]
        seen = _leading(self._along_length(peaks[0].centre), self._scanned_severity, _MAY_MATTER)
        rivals = _leading([*peaks, *seen], self._rough_severity, _MAY_GOVERN)
        tops = {self._climb(zone, closely, (2,)): None for zone in _leading(rivals, closely, _TOO_NEAR_TO_TELL)}
        finalists = _leading(tops, closely, _TOO_NEAR_TO_TELL)
        top = max(finalists, key=with_own_width) if len(finalists) > 1 else finalists[0]
        return self._at_vertex(top, closely)

    def _climb(self, zone: Zone, severity: Severity, steps: Iterable[int]) -> Zone:
        """To the highest neighbour until there is none, with ever smaller steps."""
        for step in steps:
            while (higher := max([zone, *self.zones.around(zone, step)], key=severity)) != zone:
                zone = higher
        return zone

    def _at_vertex(self, zone: Zone, severity: Severity) -> Zone:
        """One step on, if a parabola through the zone and those two steps shorter and longer has its top there."""
        shorter, longer = self.zones.longer(zone, -2), self.zones.longer(zone, 2)
        if zone in (shorter, longer):
            return zone
        fall_to_shorter, fall_to_longer = severity(zone) - severity(shorter), severity(zone) - severity(longer)
        steps = (fall_to_shorter - fall_to_longer) / max(fall_to_shorter + fall_to_longer, 1e-12)
        return self.zones.longer(zone, round(steps))


def _leading(zones: Iterable[Zone], severity: Severity, within: float, most: int = _MOST_PEAKS) -> list[Zone]:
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
    search = ZoneSearch.of(zones, zones.study.pipe.diameter / _USUAL_RING)
    lengths = zones.scanned_lengths(_SCAN_STRIDES)
    grid = [[zones.at(length, centre) for length in lengths] for centre in zones.scanned_centres()]

    def severity(zone: Zone) -> float:
        return search.scanned(zone).severity

    return _leading(_local_maxima(grid, severity), severity, within=np.inf, most=2 * _MOST_PEAKS)
