"""The profiles that a linear pipe would find hardest, each at a place of its own.

A profile may be smooth and deep, or rough with a sharp kink that the readings do not quite rule out. The two lie far
apart among the scores, and nothing at the one leads to the other.
"""

from collections.abc import Callable, Iterator
from math import sqrt

import numpy as np
from scipy import signal

from montecarlo.variables import TINY, Floats
from studies.settlement.survey.felt import felt_curvature, felt_stretch
from studies.settlement.survey.modes import RandomCurve
from studies.settlement.survey.profile import SurveyProfile

_DISTANCE = 5.3
"""Of each from the medians, in standard deviations: a little beyond a chance of 1e-6."""
_ROUGHNESS_SCORES = (1.0, 3.0)
_PLACES = 5
"""For each of those, and each sign."""
_ANCHORING = 3.0
"""In bending lengths."""


def suspects(profile: SurveyProfile, bending_length: float) -> Floats:
    """Rows of the profile's scores."""
    spacing, split = profile.x[1] - profile.x[0], profile.settlement.dimension
    bent = _hardest(profile.settlement, lambda rows: felt_curvature(rows, spacing, bending_length))
    stretched = _hardest(profile.along, lambda rows: felt_stretch(rows, spacing, _ANCHORING * bending_length))
    rows = [np.pad(row, (0, profile.dimension - split)) for row in bent]
    rows += [np.pad(row, (split, 0)) for row in stretched]
    return np.reshape(rows, (-1, profile.dimension))


def _hardest(curve: RandomCurve, felt: Callable[[Floats], Floats]) -> Iterator[Floats]:
    """At one roughness the effect is linear in the other scores, so its worst at each place is known."""
    for roughness in _ROUGHNESS_SCORES if curve.dimension else ():
        effects, rest = felt(curve.mean_and_gradients(roughness)), sqrt(_DISTANCE**2 - roughness**2)
        mean, gradients = effects[0], effects[1:]
        spreads = np.maximum(np.linalg.norm(gradients, axis=0), TINY)
        for sign in (1, -1):
            reach = sign * mean + rest * spreads
            peaks, _ = signal.find_peaks(reach)
            for place in peaks[np.argsort(-reach[peaks])[:_PLACES]]:
                yield np.r_[roughness, sign * rest * gradients[:, place] / spreads[place]]
