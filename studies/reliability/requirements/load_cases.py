"""The loads that a code is checked under: hottest and coldest, with and without pressure."""

from typing import TypeVar

from scipy import special

from montecarlo.variables import from_normal
from studies.inputs.laws import Law
from studies.reliability.codes.loading import DesignLoads
from studies.reliability.schema import PipeStudy

S = TypeVar("S", bound=PipeStudy)


def coolings(study: PipeStudy) -> tuple[float, float]:
    """In K, when hottest and when coldest."""
    assert study.code
    score = float(special.ndtri(study.code.quantile))
    both = study.code.cooling or from_normal(study.operation.cooling.variable(), [-score, score]).tolist()
    return min(both), max(both)


def design_loads(study: PipeStudy) -> list[DesignLoads]:
    """That with the greatest thrust comes first."""
    assert study.code
    hottest, coldest = coolings(study)
    temperatures = {", hottest": hottest, ", coldest": coldest} if hottest < coldest else {"": hottest}
    pressures = {"design pressure": study.code.design_pressure, "no pressure": 0.0}
    return [
        DesignLoads(at_pressure + at_temperature, pressure, cooling)
        for at_pressure, pressure in pressures.items()
        for at_temperature, cooling in temperatures.items()
    ]


def under(study: S, loads: DesignLoads) -> S:
    """The study with these loads, fixed."""
    fixed = {"operation.pressure": loads.pressure, "operation.cooling": loads.cooling}
    return study.derived({key: Law("fixed", value) for key, value in fixed.items()})
