"""Values at the most likely failure that a law allows and the real world does not.

Q then rests on the far tail of a law that was fitted near its middle. A law with a limit on that side is believed.
"""

from collections.abc import Iterator, Sequence

from studies.reliability.sampled.results import InputAtFailure
from studies.reliability.sampled.schema import SampledStudy

_WEAKEST_STEEL = 0.8
"""Of the mean yield strength. The specified minimum, below which a heat is rejected, is seldom a smaller share."""
_HIGHEST_PRESSURE = 1.25
"""Of the mean pressure. Relief and control seldom allow more."""
_SOFTEST_STRATUM = 0.05
"""Of the median modulus."""


def not_credible(study: SampledStudy, drivers: Sequence[InputAtFailure]) -> Iterator[str]:
    """Each is the end of a sentence that opens "The most likely failure is not credible: it has"."""
    strength, pressure = study.steel.yield_strength, study.operation.pressure
    for driver in drivers:
        value = f"{driver.value / 1e6:.3g} MPa"
        if driver.key == "steel.yield_strength" and strength.min is None:
            if driver.value < _WEAKEST_STEEL * strength.mean:
                yield (
                    f"steel at {value} against a mean of {strength.mean / 1e6:.3g}, which no mill would ship. If "
                    "certificates show a least strength, give it as the law's min"
                )
        elif driver.key == "operation.pressure" and pressure.max is None:
            if driver.value > _HIGHEST_PRESSURE * pressure.mean:
                yield (
                    f"a pressure of {value} against a mean of {pressure.mean / 1e6:.3g}, which relief should prevent. "
                    "If it does, give its setting as the law's max"
                )
        elif driver.key.endswith(".modulus") and driver.value < _SOFTEST_STRATUM * driver.median:
            yield (
                f"a modulus of {value} against a median of {driver.median / 1e6:.3g} ({driver.name}), which is far "
                "softer than any test is likely to have shown"
            )
