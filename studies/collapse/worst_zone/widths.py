"""A guess at the automatic width of any zone, with no 3D solve of it.

That width keeps the stress at mean values a margin above the 3D one. At one soaked length, a little beyond that of the
highest stress, the stress hardly grows with the width, so the margin takes a width up to twice the usual. In the tail
the stress does grow with it, and Q has a narrow peak there. The guess asks the plane model alone for a like margin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from montecarlo.variables import Floats
from studies.collapse.quick.estimate import peak_stress_at_means
from studies.collapse.schema import CollapseStudy

_TRIED = 1.4 ** np.array([-1.0, 0.0, 1.0, 2.5])
"""Multiples of the known width."""


@dataclass(frozen=True, eq=False)
class WidthGuess:
    known: CollapseStudy
    """With a zone whose width is known."""
    width: float
    wall: float

    @cached_property
    def _margin(self) -> float:
        narrower, own, *_ = self._log_stresses(self.known)
        return float(own - narrower)

    def _log_stresses(self, study: CollapseStudy) -> Floats:
        stresses = peak_stress_at_means(study, self.wall, self.width * _TRIED)
        return np.log(np.maximum.accumulate(np.maximum(stresses, 1.0)))

    def of(self, study: CollapseStudy) -> float:
        """In m, for the same study with another zone."""
        if study.model.effective_width != "auto" or self._margin < 1e-3:
            return self.width
        logs = self._log_stresses(study)
        return float(f"{self.width * np.exp(np.interp(logs[0] + self._margin, logs, np.log(_TRIED))):.3g}")
