"""The ground's movement as a smooth random profile, conditioned on the readings of a survey."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from montecarlo.variables import Floats
from studies.settlement.survey import notes
from studies.settlement.survey.choice import refuse
from studies.settlement.survey.ends import LEVEL_AFTER, levelling_length
from studies.settlement.survey.felt import felt_curvature, felt_stretch
from studies.settlement.survey.modes import WIDENING, RandomCurve
from studies.settlement.survey.reading import SurveyReadings, read_survey
from studies.settlement.survey.roughness import FittedCurve
from studies.settlement.survey.schema import SurveyKeys, survey_keys_of
from studies.settlement.survey.spline import PIECES

_FINEST_GRID, _MOST_POINTS = 0.1, 20_000
"""In m, and on the grid."""
_BENDING_LENGTHS, _ANCHOR_LENGTH = (1.5, 6.0), 10.0
"""In m: those of the pipes whose strains the random shapes must keep."""
_NEGLIGIBLE_CURVATURE, _NEGLIGIBLE_STRAIN, _NEGLIGIBLE_MOVEMENT = 5e-6, 1e-6, 2e-4
"""Standard deviations, in 1/m, m/m and m. In a 610 mm pipe the first two are 0.3 and 0.2 MPa."""
_RADIUS_SHARE, _ANCHOR_SHARE = 0.1, 5.0
"""A usual pipe's radius and anchor length, over its bending length."""
_FAR_TAIL = 4.0
"""The standard deviations at which places are compared, to find where the strain may peak."""
_ROUGH_SCORE = 1.0
"""The score of the roughness at which they are compared, since failures come more often from rough ground."""
_NEW_SHARE = 0.3
"""A direction is added for a strain if this share of its standard deviation is still unexplained."""


@dataclass(frozen=True, eq=False)
class SurveyProfile:
    """Settlement is positive downwards, and movement along the pipe towards higher chainages. All is in m.

    Each has a score for its roughness, and is linear in its other scores. Those of the settlement come first.
    """

    x: Floats
    """A uniform grid of chainages. At its ends the ground is level."""
    settlement: RandomCurve
    along: RandomCurve
    vertical_fit: FittedCurve
    horizontal_fit: FittedCurve | None
    is_mirrored: bool

    @staticmethod
    def of(keys: SurveyKeys) -> "SurveyProfile":
        """Raises InputError as `read_survey` does. Do not change the result, since it is cached."""
        return _cached(survey_keys_of(keys))

    @classmethod
    def given(cls, readings: SurveyReadings) -> "SurveyProfile":
        is_mirrored = readings.axis is not None
        vertical = _fitted(readings, readings.settlement, readings.error, 1)
        horizontal = None if readings.along is None else _fitted(readings, readings.along, readings.along_error, -1)
        x = _grid([vertical, horizontal] if horizontal else [vertical])
        spacing = x[1] - x[0]

        def bending(shapes: Floats) -> list[tuple[Floats, float]]:
            curvatures = [felt_curvature(shapes, spacing, length) for length in _BENDING_LENGTHS]
            return [(shapes, _NEGLIGIBLE_MOVEMENT), *((each, _NEGLIGIBLE_CURVATURE) for each in curvatures)]

        def stretching(shapes: Floats) -> list[tuple[Floats, float]]:
            return [(felt_stretch(shapes, spacing, _ANCHOR_LENGTH), _NEGLIGIBLE_STRAIN)]

        settlement = RandomCurve.of(vertical, x, bending, int(is_mirrored))
        along = RandomCurve.of(horizontal, x, stretching, -int(is_mirrored)) if horizontal else RandomCurve.nil(x)
        return cls(x, settlement, along, vertical, horizontal, is_mirrored)

    @property
    def dimension(self) -> int:
        """The number of independent standard normal scores."""
        return self.settlement.dimension + self.along.dimension

    @property
    def peak(self) -> float:
        """The largest settlement of the best estimate; negative for heave."""
        return float(self.settlement.best[np.abs(self.settlement.best).argmax()])

    @property
    def spread(self) -> Floats:
        """The standard deviation of the settlement on the grid, about the best estimate."""
        return self.settlement.spread

    @property
    def error(self) -> float:
        """The standard deviation of a reading of settlement; their root mean square if they differ."""
        return float(np.sqrt(np.mean(self.vertical_fit.error**2)))

    @property
    def sloping_ends(self) -> list[float]:
        """The chainages at which the survey ends while the ground still slopes or stretches."""
        return sorted({end for curve, _, _ in self._fits() for end in notes.sloping_ends(curve)})

    def at(self, scores: Floats) -> tuple[Floats, Floats]:
        """The movement along the pipe and the settlement, each (n, grid), from the first columns of (n, scores)."""
        vertical, horizontal = np.hsplit(scores[:, : self.dimension], [self.settlement.dimension])
        return self.along.at(horizontal), self.settlement.at(vertical)

    def directions(self, bending_length: float, most: int = 10) -> Floats:
        """Orthonormal rows, (directions, dimension), that drive the strain of a pipe with this 1/λ where it may peak.

        Places are taken in the order of the strain that they could reach by what the directions so far leave out. Each
        adds the gradients of its bending strain and its axial strain. A movement's first direction is followed by the
        score of its roughness. There is always one direction at least.
        """
        spacing, radius = self.x[1] - self.x[0], _RADIUS_SHARE * bending_length
        vertical, horizontal = (curve.mean_and_gradients(_ROUGH_SCORE) for curve in (self.settlement, self.along))
        bending = radius * felt_curvature(vertical, spacing, bending_length)
        axial = felt_stretch(horizontal, spacing, _ANCHOR_SHARE * bending_length)
        best, left = np.abs(bending[0]) + np.abs(axial[0]), [bending[1:], axial[1:]]
        whole = np.array([np.linalg.norm(gradients, axis=0) for gradients in left])
        rows: list[Floats] = []
        roughness_columns, parts_seen = (0, self.settlement.dimension), set()
        while len(rows) < most:
            spreads = np.array([np.linalg.norm(gradients, axis=0) for gradients in left])
            spreads *= spreads > _NEW_SHARE * whole
            reach = (best + _FAR_TAIL * np.hypot(*spreads)) * spreads.any(axis=0)
            # A place that cannot reach half of the best estimate's peak will not govern.
            if reach.max() <= (best.max() / 2 if rows else 0):
                break
            place = reach.argmax()
            part = int(spreads[:, place].argmax())
            unit = left[part][:, place] / spreads[part, place]
            left[part] -= np.outer(unit, unit @ left[part])
            column = roughness_columns[part]
            rows.append(np.pad(unit, (column + 1, self.dimension - column - 1 - len(unit))))
            if part not in parts_seen:
                parts_seen.add(part)
                rows.append(np.eye(1, self.dimension, column)[0])
        return np.array(rows[:most]).reshape(-1, self.dimension)

    def hidden_step(self, bending_length: float) -> float:
        """The largest step that could hide between readings too sparse for a pipe with this 1/λ; 0 if none are."""
        return max((gap.step for gap in notes.sparse_gaps(self.vertical_fit, bending_length)), default=0.0)

    def warnings(self, bending_length: float) -> list[str]:
        """The cautions of the table's reading are not among them."""
        warnings = notes.step_warning(notes.sparse_gaps(self.vertical_fit, bending_length), bending_length)
        for curve, name, key in self._fits():
            warnings += notes.end_warnings(curve, name)
            warnings += notes.error_warnings(curve, name, key)
            warnings += notes.lone_reading_warnings(curve, name)
        if self.horizontal_fit and self._moves_outwards():
            warnings.append(
                "The ground moves away from the deepest settlement, though it usually moves towards it. Horizontal "
                "movement was taken as positive towards higher chainages; the other sign swaps tension and compression."
            )
        return warnings

    def assumptions(self) -> list[str]:
        sentences = [
            "The ground is a smooth random profile conditioned on the survey. The readings are movements of the ground "
            f"at the pipe since it was laid, with independent normal errors of {self.error * 1e3:.2g} mm.",
            "The profile's roughness varies along the pipe. It is estimated from the readings, and the doubt about it "
            f"is sampled. The profile's scatter is widened {WIDENING:g} times, for the error of smoothing at a sharp "
            "bend. A feature within the readings' noise, or wholly between two of them, is not seen.",
            "Beyond the first and the last reading the ground levels off, and does not come back.",
        ]
        if self.horizontal_fit:
            error = np.sqrt(np.mean(self.horizontal_fit.error**2))
            sentences.append(
                "Horizontal readings are along the pipe and positive towards higher chainages. Their errors of "
                f"{error * 1e3:.2g} mm are independent of those of the settlement."
            )
        else:
            sentences.append("The survey has no horizontal readings, so the ground is taken to move only vertically.")
        if self.is_mirrored:
            sentences.append(f"The trough is symmetric about the chainage {(self.x[0] + self.x[-1]) / 2:.6g} m.")
        return sentences

    def _fits(self) -> list[tuple[FittedCurve, str, str]]:
        """Each with its name, and the key for its error."""
        fits = [(self.vertical_fit, "settlement", "error")]
        return (
            [*fits, (self.horizontal_fit, "horizontal movement", "horizontal_error")] if self.horizontal_fit else fits
        )

    def _moves_outwards(self) -> bool:
        """Ground over a loss of volume moves down the slope of its trough."""
        along, slope = self.along.best - np.median(self.along.best), np.gradient(self.settlement.best)
        is_sizeable = min(np.abs(along).max(), self.peak) > 3 * self.error
        return bool(is_sizeable and along @ slope < -0.5 * np.linalg.norm(along) * np.linalg.norm(slope))


@lru_cache(maxsize=8)
def _cached(keys: SurveyKeys) -> SurveyProfile:
    readings = read_survey(keys)
    try:
        return SurveyProfile.given(readings)
    except np.linalg.LinAlgError:
        refuse("table", "no profile can be fitted, since the spacings or the errors differ too widely; check them")


def _fitted(readings: SurveyReadings, values: Floats, error: Floats | None, parity: int) -> FittedCurve:
    """`parity` is the sign of a reading's mirror image."""
    taken = np.flatnonzero(~np.isnan(values))
    x, y = readings.chainage[taken], values[taken]
    if readings.axis is not None:
        x, y, taken = np.r_[x, 2 * readings.axis - x], np.r_[y, parity * y], np.r_[taken, taken]
    order = np.argsort(x, kind="stable")
    return FittedCurve.of(x[order], y[order], None if error is None else error[taken[order]])


def _grid(curves: list[FittedCurve]) -> Floats:
    """As fine as the shortest piece of the splines, where that is within the limits."""
    start = min(curve.x[0] - LEVEL_AFTER * levelling_length(curve) for curve in curves)
    end = max(curve.x[-1] + LEVEL_AFTER * levelling_length(curve) for curve in curves)
    closest = min(float(np.diff(curve.spline.basis.edges).min()) for curve in curves)
    count = min(int(np.ceil((end - start) / max(closest / PIECES, _FINEST_GRID) - 1e-6)), _MOST_POINTS)
    if (end - start) / count > max(closest, 0.5):
        refuse("table", f"the survey is too long to follow readings {closest:.2g} m apart; study it in stretches")
    return np.linspace(start, end, count + 1)
