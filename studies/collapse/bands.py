"""Saturated moduli that depend on pressure."""

from dataclasses import dataclass
from itertools import pairwise

from montecarlo.variables import cdf
from studies.inputs import units
from studies.inputs.errors import InputError, Mistake
from studies.inputs.laws import Law, ListedLaw
from studies.inputs.values import Quantity, Reader, Several, attempt, under
from studies.laboratory.laws import Uncertain
from studies.laboratory.reading.main_columns import MODULUS_WANTED

MODULUS = Quantity(units.STRESS, "12 MPa", 0.001, 1e6)
PRESSURE = Quantity(units.STRESS, "0.1 MPa", 0, 1000)

_LAW = Uncertain(MODULUS, other_keys=("pressure",), roles=MODULUS_WANTED.roles)
_NEGLIGIBLE = 1e-9
"""The largest chance of a modulus of zero or less that a law may have."""


@dataclass(frozen=True)
class Band(ListedLaw):
    """The law of a saturated modulus, in one range of pressure."""

    pressure: tuple[float, float] | None
    """The range of overburden that it was measured in, in Pa; None for a modulus that holds at any pressure."""

    def entry(self, law: Law) -> dict[str, object]:
        """This band with another law, as a study file would give it."""
        written = law.scaled(1, "Pa")
        entry: dict[str, object] = {}
        if self.pressure:
            entry["pressure"] = [f"{pressure:.14e} Pa" for pressure in self.pressure]
        entry.update(written if isinstance(written, dict) else {"value": written})
        return entry


def _if_not_positive(law: Law) -> list[Mistake]:
    chance = float(cdf(law.variable(), 0.0))
    message = (
        f"this {law.distribution} distribution gives a modulus of zero or less with probability "
        f'{chance:.1e}; add a lower limit such as min = "0.5 MPa", or use a lognormal'
    )
    return [Mistake("", message)] if chance > _NEGLIGIBLE else []


def _bands_of_table(entry: dict[str, object], key: str) -> tuple[Band, ...]:
    """A table that is named with no pressure gives all of its bands."""
    try:
        bands = tuple(Band(law, pressure) for pressure, law in _LAW.read_bands(entry))
    except ValueError as error:
        raise InputError(under(key, error)) from None
    if mistakes := [mistake for band in bands for mistake in _if_not_positive(band.law)]:
        raise InputError(under(key, InputError(mistakes)))
    return bands


class _OneBand(Reader):
    @property
    def sample(self) -> str:
        return '{ pressure = ["0.05 MPa", "0.1 MPa"], distribution = "lognormal", mean = "4 MPa", cov = 0.5 }'

    def text(self, value: Band) -> str:
        where = " at {} to {}".format(*map(PRESSURE.text, value.pressure)) if value.pressure else ""
        return _LAW.text(value.law) + where

    def read(self, value: object) -> Band:
        mistakes: list[Mistake] = []
        law = pressure = None
        if isinstance(value, dict) and "pressure" in value:
            pressure = attempt(Several(PRESSURE, most=2), value["pressure"], "pressure", mistakes)
            if pressure and not pressure[0] < pressure[-1]:
                mistakes.append(Mistake("pressure", 'give two rising values, such as ["0.05 MPa", "0.1 MPa"]'))
                pressure = None
        try:
            law = _LAW.read(value, pressure)
        except ValueError as error:
            mistakes += under("", error)
        mistakes += _if_not_positive(law) if law else []
        if mistakes or law is None:
            raise InputError(mistakes)
        return Band(law, pressure)


class Bands(Several):
    """One modulus, or several with their pressure bands, read in order of pressure."""

    def __init__(self) -> None:
        super().__init__(_OneBand(), most=12)

    def read(self, value: object) -> tuple[Band, ...]:
        listed = isinstance(value, list) and len(value) == 1
        only = value[0] if isinstance(value, list) and listed else value
        if isinstance(only, dict) and "table" in only and "pressure" not in only:
            bands = _bands_of_table(only, "[0]" if listed else "")
        else:
            bands = super().read(value)
        if len(bands) == 1:
            return bands
        if any(band.pressure is None for band in bands):
            raise ValueError('each of several moduli needs its band, such as pressure = ["0.05 MPa", "0.1 MPa"]')
        bands = tuple(sorted(bands, key=lambda band: band.pressure or (0, 0)))
        for (_, lower_end), (upper_start, _) in pairwise(band.pressure for band in bands if band.pressure):
            if upper_start < lower_end:
                start, end = PRESSURE.text(upper_start), PRESSURE.text(lower_end)
                raise ValueError(f"pressure bands overlap: one starts at {start}, before another ends at {end}")
        return bands
