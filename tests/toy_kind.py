"""A whole kind of study: a pipe on springs, in ground that settles as δ·cos(λ·x) with a random amplitude δ."""

from typing import Annotated

import numpy as np

from studies.inputs import units
from studies.inputs.laws import Law
from studies.inputs.study_tables import StudyTable
from studies.inputs.values import Quantity
from studies.laboratory.laws import Uncertain
from studies.reliability.effects import Effects
from studies.reliability.operating import ring_of
from studies.reliability.sampled.kind import sampled_kind
from studies.reliability.sampled.model import PipeModel, RandomInput
from studies.reliability.sampled.schema import SampledStudy


class Wave(StudyTable):
    amplitude: Annotated[Law, Uncertain(Quantity(units.LENGTH, "50 mm", 0, 1e4))]
    length: Annotated[float, Quantity(units.LENGTH, "40 m", 1, 1e4)]
    springs: Annotated[float, Quantity(units.STRESS, "2 MPa", 1e-3, 1e3)]


class WaveStudy(SampledStudy):
    wave: Wave


class WaveModel(PipeModel[WaveStudy]):
    def inputs(self):
        return [RandomInput("Amplitude", "m", self.study.wave.amplitude.variable(), columns=(0,))]

    def effects(self, wall, scores, thrust):
        """EI·w⁗ + P·w″ + k·w = k·δ·cos(λ·x), so the pipe's amplitude is k·δ/(EI·λ⁴ − P·λ² + k)."""
        ring, k, wavenumber = ring_of(self.study, wall), self.study.wave.springs, 2 * np.pi / self.study.wave.length
        stiffness = ring.modulus * ring.inertia * wavenumber**4 - thrust * wavenumber**2 + k
        settlement = np.outer(k * self.inputs()[0].at(scores) / stiffness, [1, -1])  # In a trough and on a crest.
        bottom = ring.modulus * ring.diameter / 2 * wavenumber**2 * settlement
        return Effects.along_pipe(top=-bottom, bottom=bottom, settlement=settlement)

    def stands(self, wall, thrust):
        ring = ring_of(self.study, wall)
        return thrust < 2 * np.sqrt(self.study.wave.springs * ring.modulus * ring.inertia)

    def assumptions(self):
        return ["The ground settles in an endless wave."]


KIND = sampled_kind(WaveStudy, WaveModel)
