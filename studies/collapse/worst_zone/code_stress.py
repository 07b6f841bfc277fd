"""The stress from soaked ground that a code is checked with. Its worst zone need not be that of Q."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from montecarlo.blocks.workers import Workers
from montecarlo.variables import Floats
from studies.collapse.model.model import CollapseModel
from studies.collapse.schema import CollapseStudy
from studies.collapse.worst_zone.model import WorstZoneModel, model_of
from studies.collapse.worst_zone.zones import STRIDE, Zone
from studies.reliability.codes.loading import DesignLoads, GroundStress
from studies.reliability.requirements.requirements import Requirements
from studies.reliability.sampled.required.ground_stress import at_quantile, with_elastic_steel
from studies.reliability.sampled.required.requirements import requirements_of


def requirements(workers: Workers) -> Requirements[CollapseStudy]:
    return replace(requirements_of(model_of, workers), ground=_ground_stress)


def _solved(model: CollapseModel, wall: float, point: Floats) -> GroundStress:
    stress = model.solve(wall, point).stress
    axial = stress.mean(axis=0)
    return GroundStress((stress.max(), stress.min()), (axial.max(), axial.min()))


def _ground_stress(study: CollapseStudy, wall: float, loads: Sequence[DesignLoads]) -> list[GroundStress]:
    """Where the zone is sought, the stress is climbed from that with the highest Q. Every zone tried counts."""
    if not study.soaking.worst:
        return at_quantile(model_of, _solved, study, wall, loads)
    elastic: CollapseStudy = with_elastic_steel(study)
    whole, tried = WorstZoneModel(elastic), []

    @cache
    def severity(zone: Zone) -> float:
        tried.append(at_quantile(model_of, _solved, zone.applied_to(elastic), wall, loads))
        return float(np.nan_to_num(np.abs(GroundStress.envelope(tried[-1]).fibre).max(), nan=np.inf))

    zone = whole.for_search().zone_of(wall)
    for steps in (STRIDE, 1):
        while (higher := max([zone, *whole.zones.around(zone, steps)], key=severity)) != zone:
            zone = higher
    return [GroundStress.envelope(under_loads) for under_loads in zip(*tried, strict=True)]
