"""The [code] table."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

from studies.inputs import units
from studies.inputs.errors import Mistake, shown, suggestion
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.values import Choice, Number, Quantity, Reader, Several

B31_8, B31_4, SP_36 = NAMES = ("B31.8", "B31.4", "SP 36")

_OF_ASME = {"design_factor": None, "joint_factor": 1.0, "longitudinal_factor": 0.9, "combined_factor": 0.9}
FACTORS: dict[str, dict[str, float | None]] = {
    B31_8: {**_OF_ASME, "temperature_factor": 1.0},
    B31_4: {**_OF_ASME, "expansion_factor": 0.9},
    SP_36: {"n": None, "m": None, "k1": None, "kn": None, "yield_divisor": 0.9},
}
"""Those that each code takes, with their defaults. One that has none must be typed."""

_ASKED_FOR = {
    "design_factor": "the design factor F of your location, such as design_factor = 0.72",
    "n": "the load factor on pressure, such as n = 1.1",
    "m": "the factor of working conditions, such as m = 0.825",
    "k1": "the material factor on tensile strength, such as k1 = 1.4",
    "kn": "the factor of responsibility, from the same edition as m, such as kn = 1.155",
}
_BY_LETTERS = {"b318": B31_8, "b314": B31_4, "sp36": SP_36, "сп36": SP_36}

Share = Annotated[float, Number(0.9, 0, 1, "(]")]
Margin = Annotated[float, Number(1.1, 1, 3)]


class CodeName(Reader):
    words = NAMES
    sample = f'"{B31_8}"'

    def read(self, value: Any) -> str:
        letters = re.sub(r"^asme|13330(?:2012)?$", "", re.sub(r"[\W_]", "", str(value).lower()))
        if not isinstance(value, str) or letters not in _BY_LETTERS:
            raise ValueError(f"{shown(value)} is not a known code; {suggestion(value, NAMES)}")
        return _BY_LETTERS[letters]


class DesignCode(StudyTable):
    """The code that each wall is checked after, with its loads and its factors."""

    name: Annotated[str, CodeName()]
    design_pressure: Annotated[float, Quantity(units.STRESS, "7 MPa", 0, 500)]
    cooling: (
        Annotated[tuple[float, ...], Several(Quantity(units.TEMPERATURE_CHANGE, "-30 K", -1000, 1000), 2)] | None
    ) = None
    """Since tie-in, when hottest and when coldest. By default both come from operation.cooling, at `quantile`."""
    quantile: Annotated[float, Number(0.95, 0.5, 0.999)] = 0.95
    """Of the stress from the ground, given that it moves."""
    criterion: Annotated[str, Choice("shear", "von_mises", tresca="shear")] | None = None
    """How the ASME codes combine the stresses. By default it is shear, which is the stricter."""
    poisson: Annotated[float, Number(0.3, 0, 0.5)] | None = None
    """The share of the hoop stress that acts along the pipe. By default it is 0.3 in B31.8, and else the steel's."""
    design_factor: Annotated[float, Number(0.72, 0, 1, "(]")] | None = None
    """F, on the hoop stress."""
    joint_factor: Share | None = None
    """E_j, of the pipe's seam."""
    temperature_factor: Share | None = None
    """T of B31.8. It is 1 up to 121 °C."""
    longitudinal_factor: Share | None = None
    """The share of the specified yield strength that the longitudinal stress may reach."""
    combined_factor: Share | None = None
    """Likewise, of the combined stress."""
    expansion_factor: Share | None = None
    """Likewise, of the thermal stress alone in B31.4."""
    n: Margin | None = None
    """SP 36's load factor on pressure."""
    m: Annotated[float, Number(0.825, 0, 1, "(]")] | None = None
    """Its factor of working conditions."""
    k1: Margin | None = None
    """Its material factor on the tensile strength."""
    kn: Margin | None = None
    """Its factor of responsibility."""
    yield_divisor: Annotated[float, Number(0.9, 0.5, 3)] | None = None
    """The 0.9 in its limit on stress, m·R2n/(0.9·kn)."""

    def factor(self, key: str) -> float:
        value: float | None = getattr(self, key) or FACTORS[self.name][key]
        assert value is not None
        return value


def code_conflicts(draft: Draft) -> Iterator[Mistake]:
    name = draft["code.name"]
    if name is None:
        return
    own = [*FACTORS[name], *["criterion"] * (name != SP_36)]
    for key, default in FACTORS[name].items():
        if default is None and draft.raw(f"code.{key}") is None:
            yield Mistake(f"code.{key}", f"is missing, and {name} needs it; add {_ASKED_FOR[key]}")
    others = {"criterion", *(key for factors in FACTORS.values() for key in factors)} - set(own)
    for key in sorted(draft.given("code", *others) or ()):
        yield Mistake(f"code.{key}", f"would have no effect in {name}, which takes {', '.join(own)}")
    for key in ("specified_yield", "specified_tensile")[: 1 + (name == SP_36)]:
        if draft.raw(f"steel.{key}") is None and draft.raw("steel.grade") is None:
            message = f'is missing, and {name} is checked against it; add it, or a grade such as grade = "X60"'
            yield Mistake(f"steel.{key}", message)
    both, cooling = draft["code.cooling"], draft["operation.cooling"]
    if both and cooling and not min(both) - 1e-9 <= cooling.expected() <= max(both) + 1e-9:
        yield Mistake(
            "code.cooling",
            f"must span the {'mean ' * cooling.random}operating cooling, {cooling.expected():.4g} K. Give it when "
            "hottest and when coldest, as the tie-in temperature less that of the line: a rise is negative",
        )
    design, operating = draft["code.design_pressure"], draft["operation.pressure"]
    if design is not None and operating and design < operating.expected() * (1 - 1e-9):
        yield Mistake(
            "code.design_pressure",
            f"{design / 1e6:.4g} MPa is below the {'mean ' * operating.random}operating pressure, "
            f"{operating.expected() / 1e6:.4g} MPa",
        )
