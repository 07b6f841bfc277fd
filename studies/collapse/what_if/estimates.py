"""The quick Q of a whole study, whether its soaked length is fixed, random or the worst."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from montecarlo.variables import from_normal, normal_nodes
from studies.collapse.ground.width import rough_width, width_of
from studies.collapse.model.lengths import Lengths
from studies.collapse.quick.estimate import ROUGH, quick_estimate
from studies.collapse.schema import CollapseStudy, Soaking
from studies.collapse.soaked_length import SOAKED_LENGTH, WorstOf
from studies.collapse.worst_zone.search import ZoneSearch
from studies.collapse.worst_zone.widths import WidthGuess
from studies.collapse.worst_zone.yielding_search import search_for
from studies.collapse.worst_zone.zones import Zone, Zones
from studies.inputs.laws import Law
from studies.reliability.few_tests import predictive_study, sample_sizes
from studies.reliability.sampled.schema import VON_MISES_ONLY
from studies.reliability.sampled.wall_reliability import WallReliability, failure_if_still

_LENGTH_SPACING = 0.4
"""Between the lengths over which a random one is integrated, in the logarithm."""
_MOST_CORRECTION = 2.0
_LEAST_COMPARED = 1e-10
"""The quick estimate's error at a lower Q says nothing of its error near a target."""


@dataclass(frozen=True, eq=False)
class QuickStudies:
    """Studies that differ a little from one that has been computed in full, at one wall."""

    computed: WallReliability
    study: CollapseStudy
    """The one that was computed, as the user gave it."""
    _peaks: dict[Soaking, list[Zone]] = field(default_factory=dict)
    """Those of the first search of each range and spread."""
    _worst: dict[tuple[CollapseStudy, float], tuple[ZoneSearch, Zone]] = field(default_factory=dict)
    """By study and wall."""

    @cached_property
    def ratio(self) -> float:
        """The full Q over the quick one, given soaking. It is 1 where they are too small to compare."""
        return self._ratio(self.study, self.computed)

    @cached_property
    def _predictive_ratio(self) -> float:
        predictive = self.computed.predictive
        return self._ratio(predictive_study(self.study), predictive) if predictive else self.ratio

    def _ratio(self, study: CollapseStudy, computed: WallReliability) -> float:
        full, quick = computed.if_moved.probability, self.if_soaked(study, computed.wall)
        return full / quick if full > _LEAST_COMPARED and quick else 1.0

    def probability(self, study: CollapseStudy, wall: float, *, predictive: bool = False) -> float:
        """As `failure` has it. The error that the quick estimate has in the study computed is taken out."""
        return self.corrected(self.if_soaked(study, wall), study, wall, predictive=predictive)

    def corrected(self, if_soaked: float, study: CollapseStudy, wall: float, *, predictive: bool = False) -> float:
        """The ratio acts on the odds, so that a Q near 1 stays there."""
        factor = float(
            np.clip(self._predictive_ratio if predictive else self.ratio, 1 / _MOST_CORRECTION, _MOST_CORRECTION)
        )
        if_soaked = factor * if_soaked / (1 + (factor - 1) * if_soaked)
        share = study.soaking.probability
        if_dry = failure_if_still(study, wall, study.reliability.seed).probability if share < 1 else 0.0
        return share * if_soaked + (1 - share) * if_dry

    def deciding(self, study: CollapseStudy, wall: float, more_tests: int = 1) -> float:
        """The Q that `design` sizes for: the predictive one if there is one, and an elastic strain only to yield."""
        tested = bool(more_tests and sample_sizes(study))
        study = predictive_study(study, more_tests) if tested else study
        studies = [study]
        if study.limits.reads_strain and not study.yields and "von_mises" not in study.limits.states:
            studies.append(study.derived({"limits": VON_MISES_ONLY}))
        return sum(self.probability(one, wall, predictive=tested) for one in studies)

    def if_soaked(self, study: CollapseStudy, wall: float) -> float:
        if study.soaking.worst:
            search, zone = self.worst(study, wall)
            return search.probability(zone)
        return self._in_known_zone(study, wall)

    def _in_known_zone(self, study: CollapseStudy, wall: float) -> float:
        width = self._width(study, wall)
        if study.soaking.random:
            return _over_lengths(study, wall, width)
        return quick_estimate(study, wall, width, ROUGH).probability

    def _width(self, study: CollapseStudy, wall: float) -> float:
        """That of the study computed is known already."""
        same_zone = not self.study.soaking.worst and study.soaking.spread_angle == self.study.soaking.spread_angle
        return width_of(study, wall) if same_zone else rough_width(study, wall)

    def worst(self, study: CollapseStudy, wall: float) -> tuple[ZoneSearch, Zone]:
        """For a study whose length is the worst."""
        if (study, wall) not in self._worst:
            self._worst[study, wall] = self._search(study, wall)
        return self._worst[study, wall]

    def length_scan(self, search: ZoneSearch, worst: Zone) -> dict[float, float]:
        """Q, as `failure` has it, by rising length at the centre of the worst zone."""
        return {length: self.corrected(q, self.study, search.wall) for length, q in search.curve(worst.centre).items()}

    def _search(self, study: CollapseStudy, wall: float) -> tuple[ZoneSearch, Zone]:
        known = None
        if not self.study.soaking.worst:
            own = Zone(self.study.extent(), self.study.soaking.centre).applied_to(self.study)
            known = WidthGuess(own, width_of(self.study, wall), wall)
        search = search_for(Zones.of(study), wall, known)
        if study.soaking not in self._peaks:
            # Positions are climbed to from those of the first search, and not scanned again.
            starts = next(iter(self._peaks.values()), None) if search.zones.movable else None
            self._peaks[study.soaking] = search.peaks(starts)
            return search, self._peaks[study.soaking][0]
        return search, search.peaks_near(self._peaks[study.soaking])[0]

    @cached_property
    def at_any_length(self) -> CollapseStudy:
        """With the worst of all lengths that the model holds. Its position is sought too, unless it is given."""
        soaking = self.study.soaking
        is_placed = soaking.fixed_centre or (soaking.centre is not None and not soaking.worst)
        held = self.study.derived({"soaking.length": WorstOf(None), "soaking.fixed_centre": is_placed})
        longest = Zones.of(held).longest.length
        if not soaking.random:
            longest = max(longest, self.study.extent())
        return held.derived({"soaking.length": WorstOf((SOAKED_LENGTH.low, longest))})


def _over_lengths(study: CollapseStudy, wall: float, width: float) -> float:
    """The mean over a random length, of a monotone cubic through ln Q. The model keeps its length of dry ground."""
    assert study.model.length
    law, dry = study.soaking.law, study.model.length - study.soaking.law.expected()
    nodes = Lengths(law.as_fitted().variable(), 0).nodes(_LENGTH_SPACING).tolist()
    fixed = (study.derived({"soaking.length": Law("fixed", node), "model.length": dry + node}) for node in nodes)
    logs = np.log([max(quick_estimate(one, wall, width, ROUGH).probability, 1e-300) for one in fixed])
    scores, weights = normal_nodes(reach=8)
    lengths = np.clip(from_normal(law.variable(), scores), nodes[0], nodes[-1])
    return float(weights @ np.exp(PchipInterpolator(nodes, logs)(lengths)))
