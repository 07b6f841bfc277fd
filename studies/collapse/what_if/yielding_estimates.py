"""The rough Q of a whole study whose steel yields. Each is sampled with the yielding pipe, and needs no correction."""

from studies.collapse.schema import CollapseStudy
from studies.collapse.what_if.estimates import QuickStudies
from studies.collapse.worst_zone.search import ZoneSearch
from studies.collapse.worst_zone.yielding_search import rough_if_soaked
from studies.collapse.worst_zone.zones import Zone
from studies.reliability.sampled.wall_reliability import WallReliability


class RoughStudies(QuickStudies):
    def _ratio(self, study: CollapseStudy, computed: WallReliability) -> float:
        return 1.0

    def _in_known_zone(self, study: CollapseStudy, wall: float) -> float:
        return rough_if_soaked(study, wall, self._width(study, wall), self.computed.workers)

    def length_scan(self, search: ZoneSearch, worst: Zone) -> dict[float, float]:
        """The curve is of first-order estimates, so its odds are scaled to the sampled Q of its worst zone."""
        sampled, first_order = search.probability(worst), search.estimate(worst).probability
        factor = (
            sampled / first_order * (1 - first_order) / (1 - sampled) if 0 < first_order < 1 and sampled < 1 else 1.0
        )
        scaled = {length: factor * q / (1 + (factor - 1) * q) for length, q in search.curve(worst.centre).items()}
        return {length: self.corrected(q, self.study, search.wall) for length, q in scaled.items()}
