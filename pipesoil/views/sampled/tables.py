"""Tables of a sampled result."""

from collections.abc import Sequence

from pipesoil.display import text
from pipesoil.display.parts import TextTable
from studies.reliability.failure import Failure
from studies.reliability.sampled.results import SampledDesign, SampledDesignResult, SampledRunResult

MOST_PANELS = 6


def panels(count: int, keep: int = 0) -> list[int]:
    """Which walls get a panel: all of a few, or an even choice of many with `keep` among them."""
    if count <= MOST_PANELS:
        return list(range(count))
    return sorted({keep, *(round(i * (count - 1) / (MOST_PANELS - 2)) for i in range(MOST_PANELS - 1))})


def drivers(design: SampledDesign) -> list[TextTable]:
    """The most likely failure, and the share of each limit state where there are several."""
    point, grids = design.design_point, []
    if point:
        rows = [
            (d.name, text.quantity(d.median, d.unit), text.quantity(d.value, d.unit), text.percent(d.importance))
            for d in point.drivers
        ]
        note = (
            f"It is {point.beta:.2f} standard deviations out. A separate full solve there gives "
            f"{text.mpa(point.peak_stress)} MPa, and {point.utilisation:.1%} of the capacity "
            f"in {text.words(point.limit_state)}."
        )
        note += "".join(f" It is not credible: it has {value}." for value in point.not_credible)
        title = f"The most likely failure at {text.wall(design.wall)} mm"
        grids.append(TextTable(title, ("Input", "Median", "At failure", "Importance"), rows, note))
    if len(design.limit_shares) > 1:
        shares = [(text.words(state), text.percent(share)) for state, share in design.limit_shares.items()]
        grids.append(TextTable("Limit states", ("Limit state", "Reached in this share of failures"), shares))
    return grids


def wrinkling_and_rupture(designs: Sequence[SampledDesign]) -> list[TextTable]:
    def cells(failure: Failure | None) -> tuple[str, str]:
        return (text.chance(failure.probability, 2), text.interval(failure.interval)) if failure else (text.NONE,) * 2

    rows = [
        (text.wall(d.wall), text.fixed(d.compressive_capacity, 3, 100), *cells(d.wrinkling), *cells(d.rupture))
        for d in designs
        if d.wrinkling or d.rupture
    ]
    header = "Wall, mm", "Compressive capacity, %", "Wrinkling", "Interval", "Rupture", "Interval"
    note = "Each is the chance that its strain reaches its capacity. Q is the chance of any limit state."
    return [TextTable("Wrinkling and rupture apart", header, rows, note, left=0)] * bool(rows)


def data_ranges(designs: Sequence[SampledDesign]) -> list[TextTable]:
    rows = [
        (
            "" if found.projected else text.wall(d.wall),
            " and ".join(map(str, found.tests.values())) + (", projected" if found.projected else ", as made"),
            *("unbounded" if end is None else text.chance(end, 2) for end in (found.low, found.high)),
        )
        for d in designs
        for found in d.data_range
    ]
    note = "A 95% range, from doubt about each tested mean and spread. Doubt about the law's shape would widen it."
    return [
        TextTable("The range of Q that the tests allow", ("Wall, mm", "Tests", "From", "To"), rows, note, 2)
    ] * bool(rows)


def wall_or_none(wall: float | None) -> str:
    return "none in range" if wall is None else text.wall(wall)


def more_tests(result: SampledRunResult) -> list[TextTable]:
    if not result.more_tests:
        return []
    in_hand = result.more_tests[0]
    rows = [
        (
            " and ".join(map(str, one.tests.values())) + ", as made" * (one is in_hand) if one.tests else "Without end",
            wall_or_none(one.wall),
            text.mm(in_hand.wall - one.wall) if in_hand.wall and one.wall and one is not in_hand else text.NONE,
        )
        for one in result.more_tests
    ]
    note = "Approximate, and only if the new tests give the same mean and spread. They may show a worse one."
    return [TextTable("What more tests would buy", ("Tests", "Wall, mm, about", "Saved, mm"), rows, note)]


def moments_and_fits(result: SampledRunResult) -> TextTable:
    rows = []
    for d in result.designs:
        fitted = {fit.distribution: fit.probability for fit in d.fits}
        rows.append((
            text.wall(d.wall),
            " ± ".join(text.number(value * 1e3, ".0f") for value in (d.settlement.mean, d.settlement.std)),
            " ± ".join(text.number(value / 1e6, ".0f") for value in (d.stress.mean, d.stress.std)),
            *(text.chance(fitted.get(name), 2) for name in text.FIT_NAMES),
        ))  # fmt: skip
    header = ("Wall, mm", "Settlement, mm", "Peak stress, MPa", *(f"Q, {name}" for name in text.FIT_NAMES.values()))
    if result.study.yields:
        return TextTable(f"{result.sample_count:,} realizations", header[:3], [row[:3] for row in rows], left=0)
    title = f"{result.sample_count:,} realizations, and Q from distributions fitted to their peak stress"
    return TextTable(title, header, rows, left=0)


def goodness_of_fit(result: SampledRunResult) -> list[TextTable]:
    rows = [
        (
            f"{text.wall(d.wall)} mm, {text.FIT_NAMES[fit.distribution]}",
            text.NONE if fit.chi_square is None else f"{fit.chi_square:,.0f} ({fit.degrees_of_freedom})",
            "< 0.001" if fit.p_value is not None and fit.p_value < 1e-3 else text.fixed(fit.p_value, 3),
            text.fixed(fit.ks_distance, 4),
            text.fixed(fit.beta, 2),
            text.chance(fit.probability),
            text.interval(fit.interval),
        )
        for d in result.designs
        for fit in d.fits
    ]
    header = "Wall and fit", "χ² (degrees)", "p", "KS distance", "β", "Q", "95% interval"
    note = (
        "A p below 0.05 rejects the fit. A fit that passes can still be wrong beyond the last realization. "
        "The interval covers the fitted parameters only, not the choice of distribution."
    )
    return [TextTable("Goodness of fit", header, rows, note)] if rows else []


def checks(result: SampledRunResult) -> TextTable:
    rows = [
        (
            text.wall(d.wall),
            d.failure.method,
            f"{d.failure.calls:,}",
            f"{d.counted.failures:,}",
            text.interval(d.counted.interval),
            d.solver.name,
            f"{d.solver.error:.3%} of {d.solver.checks}" if d.solver.checks else text.NONE,
        )
        for d in result.designs
    ]
    header = ("Wall, mm", "Direct method", "Solves", "Failures counted", "Q from that count", "Solver", "Worst error")
    note = (
        "The count of failures among the plain realizations is independent of the direct estimate and should "
        "bracket it. The stress error is the worst of any reduced basis or response surface, in so many full solves."
    )
    return TextTable("", header, rows, note, left=2)


def sobol(result: SampledDesignResult) -> TextTable:
    def share(value: float, ends: tuple[float, float]) -> str:
        return f"{value:.3f} ({ends[0]:.3f} to {ends[1]:.3f})"

    rows = [
        (i.name, share(i.first_order, i.first_order_interval), share(i.total, i.total_interval)) for i in result.sobol
    ]
    return TextTable("Sobol indices of the safety margin, with 95% intervals", ("Input", "Alone", "In total"), rows)
