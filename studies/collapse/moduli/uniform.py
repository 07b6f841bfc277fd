"""Saturated moduli that are one draw for each stratum: `variability = "uniform"`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from montecarlo.variables import Floats, Variable, from_normal
from studies.collapse.ground.layers import slices_of
from studies.collapse.schema import CollapseStudy

CONTRAST = 1e6
"""A modulus stays within this factor of its mean. Beyond it the ground is a fluid or a rock either way."""


@dataclass(frozen=True, eq=False)
class UniformModuli:
    """The saturated moduli of the layers that vary. The bands of one stratum share one score."""

    variables: tuple[Variable, ...]
    """The law of each layer's modulus."""
    means: Floats
    """As stated in the study, in Pa, (layers,)."""
    columns: tuple[int, ...]
    """Which score each layer takes."""

    @classmethod
    def of(cls, study: CollapseStudy) -> Self:
        varying = [part for part in slices_of(study) if part.random]
        strata = sorted({part.stratum for part in varying})
        variables = [part.modulus.variable() for part in varying]
        means = np.array([part.modulus.expected() for part in varying])
        return cls(tuple(variables), means, tuple(strata.index(part.stratum) for part in varying))

    @property
    def dimension(self) -> int:
        return len(set(self.columns))

    def at(self, scores: Floats) -> Floats:
        """E = F⁻¹(Φ(u)) in Pa, (n, layers), for each layer's law F and its stratum's score u."""
        moduli = np.empty((len(scores), len(self.variables)))
        for layer, (variable, column) in enumerate(zip(self.variables, self.columns, strict=True)):
            moduli[:, layer] = from_normal(variable, scores[:, column])
        return np.clip(moduli, self.means / CONTRAST, self.means * CONTRAST)
