"""The warnings of an aboveground study that need no solve."""

from collections.abc import Iterator

from studies.aboveground import resilience
from studies.aboveground.schema import AbovegroundStudy
from studies.aboveground.wind import climate_of
from studies.reliability.requirements import notes as requirement_notes


def on_inputs(study: AbovegroundStudy) -> Iterator[str]:
    climate = climate_of(study.wind, study.reliability.seed)
    if study.wind.gust_factor is None:
        yield (
            "No gust factor was given, so the wind speeds are taken as those of the strongest gusts. If they are "
            "ten-minute or hourly means, the peak load is about twice as high and Q is far too low: "
            "set wind.gust_factor."
        )
    if not study.steel.yield_strength.random:
        yield "The yield strength is fixed, so Q leaves out the scatter of the steel."
    if study.resilience and not len(resilience.stresses_of(study)):
        yield "There is no resilience to show: the design resistance is above the 0.997 quantile of the strength."
    if study.resilience and study.resilience.support_scatter:
        yield "The scatter of the supports enters the resilience only. Q has the movements in line.settlements."
    if climate.maxima is not None and climate.gev is None:
        yield "The GEV law has no regular fit to these maxima, so it is not compared."
    yield from climate.warnings
    yield from study.table_warnings()
    yield from requirement_notes.warnings(study)
