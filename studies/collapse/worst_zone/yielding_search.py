"""The search for the worst zone of a pipe whose steel yields.

The quick estimates are elastic, and a strain capacity is reached in far softer ground than first yield, often over
another length. So the same search is led by first-order estimates, Q ≈ Σ Φ(−β), with the yielding pipe itself.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import log

import numpy as np
from scipy import special

from montecarlo.blocks.workers import ALONE, Workers
from montecarlo.estimators.coarse_search import coarse_search
from montecarlo.estimators.design_points import SEARCH_REACH
from studies.collapse.ground.layers import has_field
from studies.collapse.ground.width import rough_width, width_of
from studies.collapse.model.of_a_zone import model_of_zone
from studies.collapse.quick.estimate import QuickEstimate
from studies.collapse.quick.shared import SharedGround, forget_grounds
from studies.collapse.schema import CollapseStudy
from studies.collapse.worst_zone.search import ZoneSearch, leading
from studies.collapse.worst_zone.widths import WidthGuess
from studies.collapse.worst_zone.zones import STRIDE, Zone, Zones
from studies.reliability.sampled.direct.search_margins import SearchMargins
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.schema import LONGITUDINAL_ONLY
from studies.reliability.sampled.wall_reliability import WallReliability

DesignPoints = tuple[tuple[float, ...] | None, ...]
"""That of each limit state, or None where there is none within reach."""

_ALIKE = 0.25
"""Zones whose lengths differ by less than this in the logarithm, and their centres by this share, fail alike."""
_MAY_GOVERN = log(10)
"""How far below the highest a first-order estimate may lie, and its zone still be sampled."""


class YieldingZoneSearch(ZoneSearch):
    def __init__(self, zones: Zones, wall: float, known: WidthGuess | None = None) -> None:
        super().__init__(zones, wall, known)
        self._first_order: dict[tuple[Zone, float, bool], QuickEstimate] = {}
        self._failures: dict[Zone, DesignPoints] = {}
        """The search in each zone starts from those of the zone that is most like it."""
        self._sampled: dict[Zone, float] = {}

    def _scan(self, zone: Zone, width: float) -> QuickEstimate:
        return self._estimated(zone, width, coarse=True)

    def _rough(self, zone: Zone, width: float) -> QuickEstimate:
        return self._estimated(zone, width, coarse=True)

    def _close_severity(self, zone: Zone) -> float:
        return self._estimated(zone, width_of(zone.applied_to(self.zones.study), self.wall), coarse=False).severity

    def _for_the_grid(self) -> Zones:
        """Where along the pipe to start is left to the elastic pipe, at first yield."""
        study = self.zones.study
        states = LONGITUDINAL_ONLY + ("settlement",) * ("settlement" in study.limits.states)
        return replace(self.zones, study=study.derived({"steel.behaviour": "elastic", "limits.states": states}))

    def probability(self, zone: Zone) -> float:
        """Sampled, to about 15%."""
        if zone not in self._sampled:
            study = zone.applied_to(self.zones.study)
            self._sampled[zone] = rough_if_soaked(study, self.wall, rough_width(study, self.wall))
        return self._sampled[zone]

    def worst(self) -> Zone:
        """A first-order estimate sees one way of failing in each limit state, so peaks far apart are sampled.

        The longest zone of a random field is one of them, since it has the most places to fail.
        """
        top, peaks = super().worst(), self.peaks()
        rivals = leading([top, *peaks], self._rough_severity, _MAY_GOVERN)
        if has_field(self.zones.study):
            rivals.append(self.zones.at(self.zones.longest.length, top.centre))
        others = [zone for zone in rivals if _distance(zone, top) > _ALIKE]
        forget_grounds()
        return max([top, *others], key=self.probability) if others else top

    def peaks_near(self, starts: Sequence[Zone]) -> list[Zone]:
        """Each zone takes tens of solves, so the peaks stay where they are and only their lengths are sought again."""
        zones = [
            self.zones.at(one.length, one.centre)
            for one in (*starts, Zone(self.zones.longest.length, starts[0].centre))
        ]
        rivals = leading(zones, self._rough_severity, _MAY_GOVERN)
        tops = (self._climb(zone, self._rough_severity, (STRIDE,), moving=False) for zone in rivals)
        return leading(tops, self._rough_severity, _MAY_GOVERN)

    def _estimated(self, zone: Zone, width: float, *, coarse: bool) -> QuickEstimate:
        if (zone, width, coarse) not in self._first_order:
            study = zone.applied_to(self.zones.study)
            like = min(self._failures, key=lambda other: _distance(zone, other), default=None)
            starts = self._failures[like] if like else None
            found = _first_order(_on_mesh(study, width, coarse=coarse), self.wall, starts)
            self._first_order[zone, width, coarse], self._failures[zone] = found
        return self._first_order[zone, width, coarse]


def search_for(zones: Zones, wall: float, known: WidthGuess | None = None) -> ZoneSearch:
    """The one that suits the study's steel."""
    return (YieldingZoneSearch if zones.study.yields else ZoneSearch)(zones, wall, known)


def rough_if_soaked(study: CollapseStudy, wall: float, width: float, workers: Workers = ALONE) -> float:
    """Q to about 15%, given that a zone of known length or law is soaked, for an effective width in m."""
    model = model_of_zone(_on_mesh(study, width, coarse=False))
    return WallReliability.of(model.roughly(), wall, study.reliability.seed, workers).if_moved.probability


def _distance(one: Zone, other: Zone) -> float:
    moved = abs((one.centre or 0.0) - (other.centre or 0.0)) / max(one.length, other.length)
    return max(abs(log(one.length / other.length)), moved)


def _on_mesh(study: CollapseStudy, width: float, *, coarse: bool) -> CollapseStudy:
    """With the mesh of a quick estimate. A field keeps its own, since a coarse one loses much of its Q."""
    if not study.soaking.random:
        study = study.derived({"model": SharedGround.of(study, coarse=coarse and not has_field(study)).laws.model})
    return study.derived({"model.effective_width": width})


@lru_cache(maxsize=1024)
def _first_order(study: CollapseStudy, wall: float, starts: DesignPoints | None) -> tuple[QuickEstimate, DesignPoints]:
    """The what-ifs begin with the search that the verdict has made, and find it here."""
    responses = model_of_zone(study).responses(wall)
    limits = LimitStates(study, wall, responses.dimension)
    margins = SearchMargins(responses, limits)
    origin = np.zeros(limits.dimension - responses.space.dropped_dimensions)
    (at_origin,) = margins(origin[None])

    def design_point(state: int) -> tuple[float, ...] | None:
        start = starts[state] if starts else None
        for first in [np.array(start), origin] if start and len(start) == len(origin) else [origin]:
            found = coarse_search(lambda points: margins(points)[:, state], first, [], SEARCH_REACH)
            if found and (found.stationary or first is origin):
                return tuple(found.scores.tolist())
        return None

    points = tuple(map(design_point, range(len(at_origin))))
    distances = [np.inf if point is None else np.linalg.norm(point) for point in points]
    # Where the medians fail, the point is the nearest that does not.
    chances = special.ndtr(np.where(at_origin > 0, -1, 1) * distances)
    return QuickEstimate(min(float(chances.sum()), 1.0), float(at_origin.min())), points
