"""Moments, fitted laws and correlation for each group of a table."""

from collections.abc import Iterator

import numpy as np

from montecarlo.blocks.workers import one_thread
from montecarlo.fits import small_samples
from montecarlo.fits.correlation import Correlogram, fit_correlation
from montecarlo.variables import Floats
from studies.inputs.errors import InputError
from studies.laboratory.block import study_block
from studies.laboratory.groups import FEWEST, Group, Positions
from studies.laboratory.oedometer.collapse import mean_collapsibility
from studies.laboratory.options import ReadingOptions
from studies.laboratory.profiles import along_profile
from studies.laboratory.reading.measure import measure
from studies.laboratory.results import Correlation, CorrelationFit, FitResult, GroupResult, LawFit, Skipped
from studies.laboratory.schema import FitStudy

MOST_GROUPS = 200


def fit_table(study: FitStudy) -> FitResult:
    try:
        found = measure(study.table, ReadingOptions.of(study))
    except InputError as error:
        raise InputError(error.mistakes, study.table.name) from None
    groups = sorted(found.groups, key=lambda group: (group.label.casefold(), group.state or "", group.band or (0, 0)))
    unfit = [f"{group.name}: {cause}" for group in groups if (cause := group.unfit())]
    if len(unfit) == len(groups) and not (found.steps or found.collapse):
        raise InputError("; ".join(unfit[:5]), study.table.name)
    if len(groups) - len(unfit) > MOST_GROUPS:
        raise InputError(f"it has over {MOST_GROUPS} groups; check the stratum column, or set `by`", study.table.name)
    with one_thread():
        results = [_describe(group, study.seed) for group in groups]
    unfitted = [f"No law is fitted to {len(unfit)} of the {len(groups)} groups, such as {unfit[0]}."] if unfit else []
    collapsibility = mean_collapsibility(found.collapse)
    return FitResult.of(
        study,
        samples={f"group_{i}": group.values for i, group in enumerate(groups)},
        groups=results,
        readings=[found.reading],
        block=study_block(groups, results, collapsibility),
        collapse_tests=found.collapse,
        collapsibility=collapsibility,
        steps=found.steps,
        skipped=[Skipped(row=row, reason=reason) for row, reason in sorted(found.skipped.items())],
        warnings=[
            *found.reading.cautions,
            *found.warnings,
            *unfitted,
            *(w for pair in zip(groups, results, strict=True) for w in _warnings(*pair)),
        ],
        assumptions=list(_assumptions(study, curves=bool(found.steps or found.collapse))),
    )


def _describe(group: Group, seed: int) -> GroupResult:
    x, rng = np.sort(group.values), np.random.default_rng(seed)
    known = GroupResult(name=group.name, state=group.state, pressure=group.band, n=len(x), mean=x.mean())
    if group.unfit():
        return known
    second, third, fourth = (float(np.mean((x - x.mean()) ** k)) for k in (2, 3, 4))
    fits = tuple(_fit(name, x, rng) for name in small_samples.FITTED_FAMILIES)
    intervals = small_samples.bootstrap(lambda rows: (rows.mean(axis=-1), rows.std(axis=-1, ddof=1)), x, rng)
    trend, correlogram = along_profile(group)
    figures = {
        "std": x.std(ddof=1),
        "cov": x.std(ddof=1) / x.mean(),
        "mean_interval": intervals[0],
        "std_interval": intervals[1],
        "central_moments": (second, third, fourth),
        "skewness": third / second**1.5,
        "kurtosis": fourth / second**2 - 3,
        "log_mean": np.log(x).mean(),
        "log_std": np.log(x).std(ddof=1),
        "best": min(fits, key=lambda law: law.aic).distribution,
        "fits": fits,
        "correlation": _correlation(correlogram, group.profile),
        "trend": trend,
    }
    return GroupResult.model_validate(dict(known) | figures)


def _fit(name: str, x: Floats, rng: np.random.Generator) -> LawFit:
    family = small_samples.FITTED_FAMILIES[name]
    with np.errstate(all="ignore"):
        chi_square, freedom, chi_square_p = small_samples.pearson(name, x)
        statistic, p_value = small_samples.anderson_darling(name, x, rng)
        intervals = small_samples.bootstrap(family.fit, x, rng).tolist()
    return LawFit(
        distribution=name,
        parameters=dict(zip(family.names, map(float, family.fit(x)), strict=True)),
        intervals=dict(zip(family.names, intervals, strict=True)),
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        chi_square_p=chi_square_p,
        anderson_darling=statistic,
        p_value=p_value,
        aic=small_samples.aic(name, x),
    )


def _correlation(found: Correlogram | None, profile: Positions | None) -> Correlation | None:
    if found is None or profile is None:
        return None
    exponential, cosine = (
        CorrelationFit(alpha=alpha, theta=theta, scale_of_fluctuation=2 * alpha / (alpha**2 + theta**2), misfit=misfit)
        for alpha, theta, misfit in (fit_correlation(found, cosine=wavy) for wavy in (False, True))
    )
    return Correlation(
        along=profile.name,
        spacing=found.spacing,
        lags=tuple(found.lags),
        values=tuple(found.values),
        pairs=tuple(map(int, found.pairs)),
        exponential=exponential,
        damped_cosine=cosine,
    )


def _warnings(group: Group, result: GroupResult) -> Iterator[str]:
    if result.trend and group.profile:
        yield f"{group.name}: {result.trend.caution(group.profile.name)}"
    if not 1e5 <= result.mean <= 1e11:
        yield f"{group.name}: a mean of {result.mean / 1e6:.3g} MPa is unusual; check the unit and the decimal mark."
    if result.fits and max(law.p_value for law in result.fits) < 0.05:
        yield f"{group.name}: every law is rejected at 5%. The values may mix strata, or be coarsely rounded."
    if result.fits and group.profile and not result.correlation:
        yield f"{group.name}: no correlation is given, because that needs at least {FEWEST} positions along a line."
    if group.profile and (unplaced := int(np.isnan(group.profile.positions).sum())):
        yield f"{group.name}: {unplaced} values have no position, and are left out of the correlation."
    if (found := result.correlation) and not found.resolved:
        yield f"{group.name}: neighbours are not correlated, so the scale is under about {2 * found.spacing:g} m."
    elif found:
        yield f"{group.name}: neighbours are correlated, so the tests and intervals, which assume not, are too sure."


def _assumptions(study: FitStudy, *, curves: bool) -> Iterator[str]:
    if curves:
        which = "at the start of each step" if study.void_ratio == "step" else "at the start of the test"
        yield f"mv = Δe/((1 + e)·Δp) on the first loading branch, with e {which}; E = (1 − 2ν²/(1 − ν))/mv."
    else:
        yield (
            "A study needs Young's moduli. A column that is understood as mv or as a constrained modulus is converted."
        )
    yield "Laws are fitted by maximum likelihood. The exponential, gamma and Weibull laws start at zero."
    yield "The Anderson-Darling p allows for the fitted parameters. Pearson's is approximate, and weak for few values."
    yield "The block has the sample's own mean and std, and is lognormal unless gamma or Weibull is clearly better."
    yield "A law that fits a few dozen tests says little of a one-in-a-million tail; `run` shows how little."
