"""The range of Q that the test data allow, for distributions whose sample size is known.

Each such distribution has two pivots, standard normal if the tests were independent: one for its mean, and one
for its spread. The ends of Q's 95% range lie 1.96 along the direction in which the pivots move the safety margin
most, and Q is estimated afresh there. Doubt about the family of the distribution is not included.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import exp, expm1, log, log1p, sqrt

import numpy as np
from scipy import special, stats

from montecarlo.blocks.workers import Workers
from montecarlo.estimates import Z95
from montecarlo.variables import Floats
from studies.collapse.assessment import Assessment
from studies.collapse.bands import Band
from studies.collapse.limits import Limits
from studies.collapse.results import DataRange
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import SEARCH_SPACING, Site
from studies.collapse.width import width_of
from studies.errors import InputError
from studies.laws import Law, Uncertain

MORE_TESTS = (2, 4, 10)


def _plausible(law: Law, pivots: Floats) -> Law:
    """σ² = (n − 1)·s²/χ² and μ = m + z·σ/√n, on the logarithm for laws that start at zero."""
    if not law.sample_size:
        return law
    n = law.sample_size
    widening = sqrt((n - 1) / stats.chi2.isf(special.ndtr(pivots[1]), n - 1))
    if law.distribution not in ("lognormal", "gamma", "weibull"):
        return replace(law, mean=law.mean + pivots[0] * law.std * widening / sqrt(n), std=law.std * widening)
    s = sqrt(log1p((law.std / law.mean) ** 2))
    mean = exp(log(law.mean) - s**2 / 2 + pivots[0] * s * widening / sqrt(n) + (s * widening) ** 2 / 2)
    return replace(law, mean=mean, std=mean * sqrt(expm1((s * widening) ** 2)))


def tested(study: CollapseStudy) -> dict[str, int]:
    """The keys whose distributions have a sample size. The bands of a stratum count as one, with the least."""
    sizes = {}
    for key, _, value in study._values():
        laws = (
            [value]
            if isinstance(value, Law)
            else [b.law for b in value if isinstance(b, Band)]
            if isinstance(value, tuple)
            else []
        )
        if known := [law.sample_size for law in laws if law.sample_size and law.random]:
            sizes[key] = min(known)
    return sizes


def _varied(study: CollapseStudy, pivots: Floats, wall: float) -> CollapseStudy:
    keys, changes = list(tested(study)), dict[str, object]({"model.effective_width": f"{width_of(study, wall):.12e} m"})
    for key, reader, value in study._values():
        if key in keys and isinstance(reader, Uncertain):
            changes[key] = _plausible(value, pivots[keys.index(key)]).scaled(1, reader.quantity.dimension.si)
        elif key in keys:
            changes[key] = [replace(b, law=_plausible(b.law, pivots[keys.index(key)])).entry() for b in value]
    return study.vary(changes)


def data_ranges(site: Site, assessment: Assessment, workers: Workers) -> Iterator[DataRange]:
    """With the tests in hand; then, as projections, with more that would give the same mean and spread."""
    study, wall, point, sizes = site.study, assessment.wall, assessment.direct.design_point, tested(site.study)
    if not sizes or point is None or site.buckles(wall):
        return

    def margin(pivots: Floats) -> float:
        varied = site.with_laws(_varied(study, pivots, wall)).along(assessment.responses.space)
        effects = varied.solve(wall, point).effects
        return float(Limits(varied.study, wall, varied.dimension).margins(effects, point[None]).min())

    def probability(pivots: Floats) -> float | None:
        try:
            varied = site.with_laws(_varied(study, pivots, wall), SEARCH_SPACING)
        except InputError:
            return None
        responses = varied.responses(wall, reduced=study.reliability.solver == "reduced")
        return Assessment.of(varied, responses, wall, study.reliability.seed, 0, workers).failure.probability

    usual, nudges = margin(np.zeros((len(sizes), 2))), 0.05 * np.eye(2 * len(sizes)).reshape(-1, len(sizes), 2)
    try:
        slope = np.reshape([margin(nudge) - usual for nudge in nudges], (-1, 2))
    except InputError:
        yield DataRange(tests=sizes, low=None, high=None, projected=False)
        return
    step = Z95 * slope / (np.linalg.norm(slope) or 1)
    ends = [probability(step), probability(-step)]
    yield DataRange(tests=sizes, low=ends[0], high=ends[1], projected=False)
    known = [q for q in (ends[0], assessment.failure.probability, ends[1]) if q is not None and 0 < q < 1]
    if len(known) == 3:
        # With k times the tests the pivots count 1/√k as much, and Φ⁻¹(Q) is close to a parabola in them.
        parabola = np.polyfit([-1, 0, 1], special.ndtri(known), 2)
        for factor in MORE_TESTS:
            low, high = special.ndtr(np.polyval(parabola, np.array([-1, 1]) / sqrt(factor)))
            yield DataRange(tests={key: n * factor for key, n in sizes.items()}, low=low, high=high, projected=True)
