"""The study file of kind `winkler`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar

from montecarlo.fits.correlation import fit_correlation
from studies.inputs import units
from studies.inputs.attachments import Attachment
from studies.inputs.errors import InputError, Mistake
from studies.inputs.study_tables import Draft, StudyTable
from studies.inputs.tables.reading import TableReading
from studies.inputs.values import Choice, Number, Quantity
from studies.laboratory.groups import FEWEST
from studies.laboratory.options import OPTIONS, TABLE, Pairs, ReadingOptions
from studies.laboratory.profiles import along_profile
from studies.laboratory.reading.measure import Measurements, measure
from studies.reliability.schema import GoalWithPeriod, PipeStudy, Poisson


class LoadedLength(StudyTable):
    """[section]: the length that Q is for, and the load on it."""

    length: Annotated[float, Quantity(units.LENGTH, "6036 m", 0.001, 1e8)]
    load: Annotated[float, Quantity(units.LINE_LOAD, "35 kN/m", 1e-6, 1e6)]
    """The mean weight of pipe, contents and backfill."""
    heterogeneity: Annotated[float, Number(1, 1e-6, 10)] = 1.0
    """β₀: the load's standard deviation over its mean."""


class Foundation(StudyTable):
    """[foundation]: the springs' stiffness per length of pipe, or else the soil's modulus and Poisson's ratio."""

    stiffness: Annotated[float, Quantity(units.STRESS, "1347 kN/m^2", 0.001, 1e9)] | None = None
    modulus: Annotated[float, Quantity(units.STRESS, "8 MPa", 0.001, 1e6)] | None = None
    poisson: Poisson | None = None


class LoadCorrelation(StudyTable):
    """[correlation]: that of the load at a distance d is exp(−α·d), times cos(θ·d) for the damped cosine."""

    model: Annotated[str, Choice("exponential", "damped_cosine")]
    alpha: Annotated[float, Quantity(units.WAVENUMBER, "0.046 1/m", 1e-9, 1e3)] | None = None
    theta: Annotated[float, Quantity(units.WAVENUMBER, "0.64 1/m", 0, 1e3)] | None = None
    table: Annotated[Attachment, TABLE] | None = None
    """A profile of moduli along the route, to fit α and θ to."""
    column: Annotated[str, OPTIONS["column"]] | None = None
    unit: Annotated[str, OPTIONS["unit"]] | None = None
    sheet: Annotated[str, OPTIONS["sheet"]] | None = None
    decimal: Annotated[str, OPTIONS["decimal"]] | None = None
    roles: Annotated[Pairs, OPTIONS["roles"]] | None = None
    labels: Annotated[Pairs, OPTIONS["labels"]] | None = None
    state: Annotated[str, OPTIONS["state"]] | None = None
    missing: Annotated[tuple[float, ...], OPTIONS["missing"]] | None = None

    def profile(self) -> Measurements | None:
        options = ReadingOptions.of(self)
        if not self.table and options.given():
            raise InputError(f"`{options.given()[0]}` would have no effect without a table; leave it out")
        return measure(self.table, options) if self.table else None

    def parameters(self) -> tuple[float, float]:
        """α and θ, per metre: as given, or fitted to the profile. Raises InputError if that cannot be done."""
        profile = self.profile()
        if profile is None:
            return self.alpha or 0.0, self.theta or 0.0
        group, *others = profile.groups
        found = None if others else along_profile(group)[1]
        if found is None:
            raise InputError(
                f"it must hold one profile: moduli that vary, at {FEWEST} or more chainages with their unit"
            )
        fit = fit_correlation(found, cosine=self.model == "damped_cosine")
        return fit.decay, fit.frequency


class SettlementLimit(StudyTable):
    """[limits]: how far the settlement may depart from its mean."""

    settlement: Annotated[float, Quantity(units.LENGTH, "100 mm", 0.01, 1e6)] | None = None


class WinklerStudy(PipeStudy):
    """A pipe in ordinary ground: a beam on an elastic foundation under a load that is a random function."""

    kind: Annotated[str, Choice("winkler")]
    section: LoadedLength
    foundation: Foundation
    correlation: LoadCorrelation
    limits: SettlementLimit = SettlementLimit()
    reliability: GoalWithPeriod = GoalWithPeriod()

    length_key: ClassVar[str] = "section.length"

    def extent(self) -> float:
        return self.section.length

    @classmethod
    def conflicts(cls, draft: Draft) -> Iterator[Mistake]:
        yield from super().conflicts(draft)
        given = draft.given("foundation", "stiffness", "modulus", "poisson")
        if given not in (None, {"stiffness"}, {"modulus", "poisson"}):
            yield Mistake("foundation", 'give either stiffness = "1347 kN/m^2", or the soil\'s modulus and poisson')
        wanted = {"alpha", "theta"} if draft["correlation.model"] == "damped_cosine" else {"alpha"}
        if draft.given("correlation", "alpha", "theta", "table") not in (None, wanted, {"table"}):
            yield Mistake(
                "correlation", f'this model takes {" and ".join(sorted(wanted))}, such as "0.046 1/m", or else a table'
            )

    def table_readings(self) -> list[TableReading]:
        profile = self.correlation.profile()
        if profile is None:
            return super().table_readings()
        group, reading = profile.groups[0], profile.reading
        if (trend := along_profile(group)[0]) and group.profile:
            reading = replace(
                reading, cautions=(*reading.cautions, f"{group.name}: {trend.caution(group.profile.name)}")
            )
        return [*super().table_readings(), reading]

    def whole_study_mistakes(self) -> Iterator[Mistake]:
        try:
            self.correlation.parameters()
        except InputError as error:
            yield Mistake("correlation.table", str(error))


SCHEMA = WinklerStudy
