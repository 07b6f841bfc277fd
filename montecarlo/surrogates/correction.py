"""What a cheap model gets wrong, learned from a few exact values as a smooth function of a few features."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import RBFInterpolator

from montecarlo.variables import Floats

_MOST_AXES = 4
_LEAST_SPREAD = 0.03
"""A principal axis of the features is kept if they spread along it by this share of their most."""
_SMOOTHINGS = (0.001, 0.1, 3.0, 100.0)
_FOLDS = 6


@dataclass(frozen=True, eq=False)
class LearnedCorrection:
    """A thin-plate spline over the principal axes of the features, smoothed as cross-validation finds best."""

    centre: Floats
    axes: Floats
    """(features, axes), scaled so that the coordinate along the first has unit variance."""
    spline: RBFInterpolator
    scatter: Floats
    """The weighted root mean square of what it leaves of the errors at points that it has not seen, (outputs,)."""

    @classmethod
    def of(cls, features: Floats, errors: Floats, weights: Floats) -> Self:
        """From (n, features), which must not all be the same, and (n, outputs). `weights`, (n,), say which matter."""
        centre, spread = features.mean(axis=0), features.std(axis=0)
        spread = np.where(spread > 0, spread, 1.0)
        _, sizes, directions = np.linalg.svd((features - centre) / spread, full_matrices=False)
        kept = min(_MOST_AXES, int((sizes > _LEAST_SPREAD * sizes[0]).sum()))
        axes = directions[:kept].T / spread[:, None] / sizes[0] * np.sqrt(len(features))
        places = (features - centre) @ axes

        scatters = {smoothing: _held_out_scatter(places, errors, weights, smoothing) for smoothing in _SMOOTHINGS}
        best = min(scatters, key=lambda smoothing: scatters[smoothing].sum())
        return cls(centre, axes, RBFInterpolator(places, errors, smoothing=best), scatters[best])

    def __call__(self, features: Floats) -> Floats:
        """The errors to expect, (n, outputs)."""
        return _within_known(self.spline, (features - self.centre) @ self.axes)


def _within_known(spline: RBFInterpolator, places: Floats) -> Floats:
    """Far from its points a spline may run anywhere, so it is kept within the range of their values."""
    return np.asarray(np.clip(spline(places), spline.d.min(axis=0), spline.d.max(axis=0)))


def _held_out_scatter(places: Floats, errors: Floats, weights: Floats, smoothing: float) -> Floats:
    left = np.empty_like(errors)
    for fold in range(_FOLDS):
        held_out = np.arange(len(places)) % _FOLDS == fold
        spline = RBFInterpolator(places[~held_out], errors[~held_out], smoothing=smoothing)
        left[held_out] = errors[held_out] - _within_known(spline, places[held_out])
    return np.sqrt(np.average(np.square(left), axis=0, weights=weights))
