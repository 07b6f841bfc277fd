"""A guess at the automatic width of any zone, with no 3D solve of it.

That width keeps the stress at mean values a margin above the 3D one. At one soaked length, a little beyond that of the
highest stress, the stress hardly grows with the width, so the margin takes a width up to twice the usual. In the tail
the stress does grow with it, and Q has a narrow peak there. The guess asks the plane model alone for a like margin.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice
from math import log

import numpy as np

from studies.collapse.quick.estimate import peak_stresses_at_means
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
        narrower, own = islice(self._log_stresses(self.known), 2)
        return own - narrower

    def _log_stresses(self, study: CollapseStudy) -> Iterator[float]:
        """They never fall, and each is solved only when it is asked for."""
        stresses = peak_stresses_at_means(study, self.wall, self.width * _TRIED)
        return accumulate((log(max(stress, 1.0)) for stress in stresses), max)

    def of(self, study: CollapseStudy) -> float:
        """In m, for the same study with another zone."""
        if study.model.effective_width != "auto" or self._margin < 1e-3:
            return self.width
        logs: list[float] = []
        for value in self._log_stresses(study):
            logs.append(value)
            if value > logs[0] + self._margin:
                break
        log_factor = np.interp(logs[0] + self._margin, logs, np.log(_TRIED[: len(logs)]))
        return float(f"{self.width * np.exp(log_factor):.3g}")
