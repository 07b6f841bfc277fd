"""Q by Rice's crossing rate, with one strength, one pressure and one cooling for the whole section.

Every array of chances here is (3,): the low, central and high values of `GaussianProcess.exceedance`.
"""

from math import hypot

import numpy as np
from scipy import special

from montecarlo.integration.crossings import GaussianProcess
from montecarlo.integration.quadrature import TwoSidedExceedance
from montecarlo.variables import Floats
from studies.reliability.failure import Failure
from studies.reliability.operating import OperatingStress
from studies.winkler.schema import WinklerStudy

_LEVELS = np.linspace(0, 14, 701)
"""The edges of classes of the largest bending stress, in its standard deviations."""
_FINE_LEVELS = np.linspace(0, 14, 28_001)
"""For a margin that scatters less than the bending does, so that the integrand is nearly a step."""
_QUADRATURE_ERROR = 5e-3
"""A bound on the relative error of the sum over those classes."""
_UNRESOLVED = 1e-30
"""Added to the interval's upper end, for what lies beyond the last class."""
_NEGLIGIBLE_SHARE = 1e-5


def chances_of_yield(study: WinklerStudy, wall: float, moment: GaussianProcess, stress_std: float) -> Floats:
    """P(S ≥ R − |σ_op|), where S is the largest bending stress |M|/W anywhere in the section.

    R is the yield strength and σ_op the operating stress. `stress_std` is the standard deviation of M/W; all are in
    Pa. Rice's formula gives the law of S, which is cut into classes with the middles sᵢ and the chances mᵢ:

        Q = Σ mᵢ·P(R − |σ_op| ≤ sᵢ).
    """
    pressure, cooling, strength = study.operation.pressure, study.operation.cooling, study.steel.yield_strength
    stress = OperatingStress.of(study, wall)
    operating = abs(stress.axial(pressure.mean, cooling.mean))
    margin_std = hypot(stress.axial_per_pressure * pressure.std, stress.axial_per_cooling * cooling.std, strength.std)
    if margin_std == 0:
        level = max(strength.mean - operating, 0) / stress_std
        return moment.exceedance(np.array(level), study.section.length)

    levels = _LEVELS if margin_std > stress_std else _FINE_LEVELS
    class_chances = -np.diff(moment.exceedance(levels, study.section.length))  # (3, classes)
    peaks = stress_std * (levels[1:] + levels[:-1]) / 2

    if all(law.distribution in ("normal", "fixed") and not law.truncated for law in (pressure, cooling, strength)):
        # R ∓ σ_op is then normal. That closed form holds if σ_op hardly ever fails the pipe with its unusual sign.
        with_usual_sign = class_chances @ special.ndtr((peaks - strength.mean + operating) / margin_std)
        with_other_sign = class_chances @ special.ndtr((peaks - strength.mean - operating) / margin_std)
        if (with_other_sign <= _NEGLIGIBLE_SHARE * with_usual_sign).all():
            return np.asarray(with_usual_sign)
    return class_chances @ TwoSidedExceedance(stress.axial_variable(), strength.variable())(peaks, peaks)


def chances_of_either(first: Floats, second: Floats) -> Floats:
    """Of two criteria in series: at least the likelier, centrally as if independent, and at most their sum."""
    first_low, first_central, first_high = first
    second_low, second_central, second_high = second
    central = first_central + (1 - first_central) * second_central
    return np.array([max(first_low, second_low), central, first_high + second_high])


def as_failure(chances: Floats) -> Failure:
    """The central chance, in an interval from the low to the high one that is widened by the quadrature's error."""
    low, central, high = np.clip(chances, 0, 1).tolist()
    lower_end = min(low, central) * (1 - _QUADRATURE_ERROR)
    upper_end = min(1.0, max(high, central) * (1 + _QUADRATURE_ERROR) + _UNRESOLVED)
    return Failure.unsampled(central, (lower_end, upper_end), "conditional Rice")
