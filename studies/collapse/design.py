"""The thinnest wall that meets the target; or, if none does, what would."""

from functools import partial
from itertools import count

import numpy as np

from montecarlo.blocks.sampling import Stream, generator
from montecarlo.blocks.workers import ALONE, Workers, one_thread
from montecarlo.sensitivity import sobol_indices
from montecarlo.variables import Fixed
from studies import walls
from studies.collapse.assessment import Assessment
from studies.collapse.levers import levers_of
from studies.collapse.results import DesignResult, SobolIndex
from studies.collapse.run import run
from studies.collapse.schema import CollapseStudy
from studies.collapse.site import SEARCH_SPACING, Site
from studies.collapse.solve import refuse_oversized_check
from studies.results import Progress, no_progress
from studies.sizing import choose_wall, sized
from studies.verdicts import Judgement


def design(
    study: CollapseStudy, *, workers: Workers = ALONE, progress: Progress = no_progress, check_mesh: bool = False
) -> DesignResult:
    settings, site, tried = study.reliability, Site(study, SEARCH_SPACING), count(1)
    if check_mesh:
        refuse_oversized_check(study)

    def judge(wall: float) -> Judgement:
        responses = site.responses(wall, reduced=settings.solver == "reduced")
        judgement = Assessment.of(site, responses, wall, walls.search_seed(settings.seed), workers=workers).judgement
        done = next(tried)
        progress("Walls tried", done, max(done, len(study.design.catalogue or range(8))))
        return judgement

    with one_thread():
        chosen = choose_wall(study, judge, partial(run, workers=workers, progress=progress, check_mesh=check_mesh))
        found, confirmation = chosen.found, chosen.confirmation
        assessment = confirmation._details[0].assessment
        levers = levers_of(study, assessment, workers, progress) if found.amount is None else []
        sobol = _sobol(site, assessment)
    improved = ["Improved ground keeps its natural stiffness and strength when soaked, and still gains weight."] * bool(
        levers
    )
    result = DesignResult.of(study, **sized(study, confirmation, chosen, levers, improved), sobol=sobol)
    return result._with(study, confirmation.samples, confirmation._details)


def _sobol(site: Site, assessment: Assessment) -> list[SobolIndex]:
    limits, responses = assessment.limits, assessment.responses
    model = responses.rough[1] if responses.rough else responses.usual
    inputs = [*site.inputs(), *limits.inputs.values()]
    random = [source for source in inputs if not isinstance(source.variable, Fixed)]
    if not random:
        return []
    rng, size = generator(site.study.reliability.seed, Stream.SENSITIVITY), 256 if site.study.reducible else 64
    groups = [source.columns for source in random]
    value, error = sobol_indices(lambda u: limits.margins(model(u), u).min(axis=1), groups, limits.dimension, rng, size)
    (first, total), low, high = np.clip([value, value - error, value + error], 0, 1)
    indices = (
        SobolIndex(
            name=source.name,
            first_order=first[i],
            first_order_interval=(low[0, i], high[0, i]),
            total=total[i],
            total_interval=(low[1, i], high[1, i]),
        )
        for i, source in enumerate(random)
    )
    return sorted(indices, key=lambda index: -index.total)
