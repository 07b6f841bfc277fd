"""The study file of kind `swamp`."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from montecarlo.variables import cdf
from studies.inputs import units
from studies.inputs.errors import Mistake
from studies.inputs.laws import Law
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.values import Choice, Count, Flag, Number, Quantity, Several, Text
from studies.laboratory.laws import Uncertain
from studies.reliability.schema import YEAR, GoalWithPeriod, PipeStudy, Seed

TIME = Quantity(units.TIME, "10 years", 1e-4, 1e4)
Rate = Annotated[float, Quantity(units.RATE, "0.017 1/year", 0, 1e3)]
Depth = Annotated[float, Quantity(units.LENGTH, "50 cm", 0, 5000)]
Factor = Annotated[float, Number(0.85, 0, 1, "(]")]
Money = Annotated[float, Number(1000, 0, 1e15)]
Subgrade = Annotated[float, Quantity(units.SUBGRADE, "5 N/cm^3", 1e-3, 1e9)]

_LENGTH_OVER_SAG = 10
"""A length must be at least this many times its sag, for beam theory to hold."""


class Sinking(StudyTable):
    """[sinking]: the length that has lost its support, and the soil under its neighbours."""

    length: Annotated[float, Quantity(units.LENGTH, "100 m", 1, 5000)]
    sag: Depth
    normal_modulus: Subgrade
    """The soil's pressure per movement across the pipe."""
    shear_modulus: Subgrade
    """Its shear stress per movement along the pipe."""
    scale_factor: Factor = 1.0
    homogeneity_factor: Factor = 1.0
    """The pipe's strength is the specimen's times this and the scale factor."""
    specimen_volume: Annotated[float, Quantity(units.VOLUME, "20 cm^3", 1e-3, 1e12)] | None = None
    """If given, Q is scaled from this volume of steel to that of the length."""
    held: Annotated[bool, Flag()] = False
    """Whether something keeps the middle of the length at its sag, and from moving sideways."""

    @property
    def deepest_sag(self) -> float:
        """The largest that beam theory allows, in m."""
        return self.length / _LENGTH_OVER_SAG


class Regime(StudyTable):
    """[regimes.normal] or [regimes.overloaded]: how long it lasts, and how often the pipe fails in it."""

    stay: Annotated[Law, Uncertain(TIME)]
    failure_rate: Rate | None = None
    times_to_failure: Annotated[tuple[float, ...], Several(TIME, most=5000)] | None = None
    """The time spent in this regime before each recorded failure."""


class Regimes(StudyTable):
    normal: Regime
    overloaded: Regime


class Forecast(StudyTable):
    """[forecast]: one inspection at an `age`, to be carried forward to the age `horizon`."""

    counts: Annotated[tuple[int, ...], Several(Count(135, 0, 10**9), most=3)]
    """Sections found normal, overloaded and failed."""
    age: Annotated[float, TIME]
    horizon: Annotated[float, TIME]
    step: Annotated[float, TIME] = YEAR / 4
    direct_failure: Annotated[float, Number(0, 0, 1)] | None = None
    """q₁₃: the chance per step that a normal section fails without first being overloaded."""
    direct_ratio: Annotated[float, Number(0.1, 0, 1e6)] | None = None
    """q₁₃/q₂₃: that chance over an overloaded section's."""


class Costs(StudyTable):
    """[costs]: how often a dangerous settlement comes and what a failure costs, in any one currency."""

    settlement_rate: Rate
    interval_cov: Annotated[float, Number(1, 0.1, 3)] = 1.0
    """Of the gamma-distributed time between dangerous settlements; 1 makes them a Poisson process."""
    horizon: Annotated[float, Quantity(units.TIME, "30 years", 1, 200)]
    discount_rate: Annotated[float, Number(0.05, 0, 1)]
    """Per year."""
    failure_cost: Money
    base_cost: Money = 0.0


class Measure(StudyTable):
    """One of [[measures]]: what it costs, and the sag that it still allows."""

    name: Annotated[str, Text("Anchors")]
    cost: Money
    sag: Depth


class SwampReliability(GoalWithPeriod):
    seed: Seed = 1


class SwampStudy(PipeStudy):
    """A pipeline on unstable ground: regimes, a forecast, a sinking section, and the cost of measures."""

    kind: Annotated[str, Choice("swamp")]
    sinking: Sinking
    regimes: Regimes | None = None
    forecast: Forecast | None = None
    costs: Costs | None = None
    measures: Annotated[tuple[Measure, ...], Field(max_length=100)] = ()
    reliability: SwampReliability = SwampReliability()

    def extent(self) -> float:
        return self.sinking.length

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        yield from _sinking_conflicts(draft)
        yield from _regime_conflicts(draft, "regimes.normal")
        yield from _regime_conflicts(draft, "regimes.overloaded")
        yield from _forecast_conflicts(draft)
        yield from _cost_conflicts(draft)


def _sinking_conflicts(draft: Draft) -> Iterator[Mistake]:
    for key in ("operation.pressure", "operation.cooling"):
        if draft[key] and draft[key].random:
            yield Mistake(key, "must be a fixed quantity in a swamp study, where it acts on the shape of the sag")
    deepest = (draft["sinking.length"] or float("inf")) / _LENGTH_OVER_SAG
    for key in ("sinking.sag", *(f"{row}.sag" for row in draft.rows("measures"))):
        if (draft[key] or 0) > deepest:
            yield Mistake(key, "is over a tenth of sinking.length, which is beyond beam theory")


def _regime_conflicts(draft: Draft, regime: str) -> Iterator[Mistake]:
    sources_of_rate = draft.given(regime, "failure_rate", "times_to_failure") or set()
    if draft.raw(regime) is not None and len(sources_of_rate) != 1:
        yield Mistake(regime, 'give either failure_rate = "0.017 1/year" or a list of times_to_failure')
    if 0 < len(draft[f"{regime}.times_to_failure"] or ()) < 5:
        yield Mistake(f"{regime}.times_to_failure", "needs at least five records for an interval")
    if (stay := draft[f"{regime}.stay"]) and cdf(stay.variable(), 0.0) > 1e-3:
        yield Mistake(f"{regime}.stay", 'can be negative; add min = "0 years", or use another distribution')


def _forecast_conflicts(draft: Draft) -> Iterator[Mistake]:
    if (counts := draft["forecast.counts"]) and (len(counts) != 3 or not sum(counts)):
        yield Mistake("forecast.counts", "give the sections found normal, overloaded and failed, as [135, 36, 9]")
    given = draft.given("forecast", "direct_failure", "direct_ratio")
    if given is not None and len(given) != 1:
        yield Mistake("forecast", "two counts cannot fix three chances; give either direct_failure or direct_ratio")
    for key in ("forecast.age", "forecast.horizon"):
        steps = draft[key] / draft["forecast.step"] if draft[key] and draft["forecast.step"] else 1
        if abs(steps - round(steps)) > 1e-6 or not 1 <= round(steps) <= 100_000:
            yield Mistake(key, "must be a whole number of steps, from 1 to 100,000")


def _cost_conflicts(draft: Draft) -> Iterator[Mistake]:
    if draft.raw("measures") and draft.raw("costs") is None:
        yield Mistake("costs", "is missing, and the measures need it; write a [costs] table")
    if (draft["costs.settlement_rate"] or 0) * (draft["costs.horizon"] or 0) > 1000:
        yield Mistake("costs.settlement_rate", "makes over 1,000 settlements within the horizon; check its unit")


SCHEMA = SwampStudy
