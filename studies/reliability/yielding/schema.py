"""The keys that let a study's steel yield."""

from collections.abc import Iterator
from typing import Annotated, Any

from studies.inputs import units
from studies.inputs.errors import Mistake
from studies.inputs.study_tables import Draft
from studies.inputs.values import Choice, Number, Quantity
from studies.reliability.sampled.schema import SampledStudy
from studies.reliability.schema import STRENGTH, Steel

STRONGEST_SMOOTH = 0.0045
"""Of σ_y/E. A Ramberg-Osgood curve passes through the yield strength at 0.5% strain, which must be partly plastic."""


class YieldingSteel(Steel):
    behaviour: Annotated[str, Choice("elastic", "bilinear", "ramberg_osgood")] = "elastic"
    hardening: Annotated[float, Number(0.01, 1e-4, 0.5)] = 0.01
    """Of bilinear steel: the slope beyond yield, over Young's modulus."""
    tensile_strength: Annotated[float, Quantity(units.STRESS, "535 MPa", 0.1, 1e7)] | None = None
    """That of steel with the mean yield strength. Stronger and weaker steel keep the ratio of the two."""

    def strongest(self) -> float:
        limit = super().strongest()
        smooth = self.behaviour == "ramberg_osgood"
        return min(limit, 0.99 * STRONGEST_SMOOTH * self.youngs_modulus) if smooth else limit

    def stronger(self, factor: float) -> dict[str, Any]:
        changes = super().stronger(factor)
        if self.tensile_strength:
            changes["steel.tensile_strength"] = f"{self.tensile_strength * factor:.14e} Pa"
        return changes


class YieldingStudy(SampledStudy):
    """A sampled study whose model can follow steel beyond yield."""

    steel: YieldingSteel

    @property
    def yields(self) -> bool:
        return self.steel.behaviour != "elastic"

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        yield from _strengths(draft)


def _strengths(draft: Draft) -> Iterator[Mistake]:
    strength, tensile = draft["steel.yield_strength"], draft["steel.tensile_strength"]
    if strength and tensile and tensile <= (mean := max(strength.mean, strength.expected())):
        yield Mistake(
            "steel.tensile_strength",
            f"{tensile / 1e6:.4g} MPa is not above the {'mean ' * strength.random}yield strength, "
            f"{mean / 1e6:.4g} MPa; give the tensile strength of that same steel",
        )
    if draft["steel.behaviour"] != "ramberg_osgood":
        return
    if draft.raw("steel.tensile_strength") is None:
        yield Mistake("steel.tensile_strength", 'is missing, and "ramberg_osgood" needs it; add one such as "535 MPa"')
    if modulus := draft["steel.youngs_modulus"]:
        if strength and strength.mean > STRONGEST_SMOOTH * modulus:
            most = STRENGTH.text(float(f"{STRONGEST_SMOOTH * modulus:.3g}"))
            message = f'is over {most}, too high for a curve that yields at 0.5% strain; use behaviour = "bilinear"'
            yield Mistake("steel.yield_strength", message)
        if tensile and tensile > 3 * STRONGEST_SMOOTH * modulus:
            yield Mistake("steel.tensile_strength", "is far above that of any line pipe; check its unit")
