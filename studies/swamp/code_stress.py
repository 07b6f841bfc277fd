"""The stress that a code is checked with. The sag is given, so there is no quantile to take."""

from collections.abc import Sequence

import numpy as np

from studies.reliability.codes.loading import DesignLoads, GroundStress
from studies.reliability.requirements.load_cases import under
from studies.swamp.schema import SwampStudy
from studies.swamp.sinking import SAGS_ON_THE_WAY, SinkingSection


def ground_stress(study: SwampStudy, wall: float, loads: Sequence[DesignLoads]) -> list[GroundStress]:
    """The worst at mid-span or at the ends, on the way to the sag."""
    sags = np.linspace(0, study.sinking.sag, SAGS_ON_THE_WAY).tolist()
    sections = (SinkingSection(under(study, one), wall) for one in loads)
    return [
        GroundStress.unsolved() if section.bows(sags[-1]) else GroundStress.envelope(_at(section, sag) for sag in sags)
        for section in sections
    ]


def _at(section: SinkingSection, sag: float) -> GroundStress:
    shape, ring = section.length.at(sag), section.ring
    if shape is None:
        return GroundStress.unsolved()
    axial = shape.tension / ring.area
    bending = ring.modulus * ring.diameter / 2 * max(abs(shape.middle), abs(shape.end))
    return GroundStress((axial + bending, axial - bending), (axial, axial))
