"""The tables of a fit, with moduli in MPa."""

from collections.abc import Iterator
from math import exp, log
from typing import Any

from pipesoil.display import text
from pipesoil.display.parts import Chapter, Listing, TextTable, View
from studies.laboratory.results import FitResult, GroupResult, LawFit

_MOST_ROWS = 60
_MOST_DRAWN = 24


def _mpa(value: float | None, power: int = 1) -> str:
    return text.NONE if value is None else f"{value / 1e6**power:.4g}"


def _with_interval(value: float | None, ends: tuple[float, float] | None) -> str:
    return _mpa(value) + (f" ({_mpa(ends[0])} to {_mpa(ends[1])})" if ends else "")


def _parameters(law: LawFit) -> str:
    def one(name: str, value: float) -> str:
        low, high = law.intervals[name]
        if name in ("shape", "log_std"):
            return f"{text.words(name)} {value:.3g} ({low:.3g} to {high:.3g})"
        if name == "log_mean":
            return f"median {_with_interval(exp(value), (exp(low), exp(high)))}"
        return f"{name} {_with_interval(value, (low, high))}"

    return ", ".join(one(*entry) for entry in law.parameters.items())


def _limited(
    title: str, header: tuple[str, ...], rows: list[tuple[str, ...]], note: str = "", left: int = 1
) -> TextTable:
    more = f" The first {_MOST_ROWS} of {len(rows):,} are shown; result.json has them all." * (len(rows) > _MOST_ROWS)
    return TextTable(title, header, rows[:_MOST_ROWS], (note + more).strip(), left)


class FitView(View):
    result: FitResult

    def _fitted(self) -> list[GroupResult]:
        return [group for group in self.result.groups if group.fits]

    def headline(self) -> str:
        fitted = self._fitted()
        if not fitted:
            return f"{len(self.result.steps)} loading steps give moduli, but no group has enough of them for a fit."
        best = ", ".join(f"{group.best} for {group.name}" for group in fitted[:4])
        return f"The lowest AIC is {best}{', and so on' * (len(fitted) > 4)}."

    def listing(self) -> str:
        return self.result.block

    def _moments(self) -> TextTable:
        rows: list[tuple[str, ...]] = [
            (
                g.name,
                f"{g.n:,}",
                _with_interval(g.mean, g.mean_interval),
                _with_interval(g.std, g.std_interval),
                *(text.fixed(value, 2) for value in (g.cov, g.skewness, g.kurtosis)),
            )
            for g in self.result.groups
        ]
        header = "Group", "n", "Mean, MPa", "Std, MPa", "Variation", "Skewness", "Kurtosis"
        return _limited(
            "Statistics, with 95% bootstrap intervals", header, rows, "Kurtosis is the excess over a normal law's."
        )

    def _higher_moments(self) -> TextTable:
        rows: list[tuple[str, ...]] = [
            (g.name, *map(_mpa, g.central_moments, (2, 3, 4)), f"{g.log_mean - log(1e6):.3f}", f"{g.log_std:.3f}")
            for g in self._fitted()
            if g.central_moments and g.log_mean is not None
        ]
        return _limited(
            "Central moments, in powers of MPa", ("Group", "μ₂", "μ₃", "μ₄", "Mean of ln", "Std of ln"), rows
        )

    def _laws(self, group: GroupResult) -> TextTable:
        least = min(law.aic for law in group.fits)
        rows = [
            (
                law.distribution.title(),
                _parameters(law),
                f"{law.chi_square:.1f} ({law.degrees_of_freedom})",
                text.fixed(law.chi_square_p, 3),
                f"{law.anderson_darling:.2f}",
                f"{law.p_value:.3f}",
                f"{law.aic - least:.1f}",
            )
            for law in group.fits
        ]
        return TextTable(
            f"Laws for {group.name}", ("Law", "Parameters, MPa", "χ² (degrees)", "p", "A²", "p", "ΔAIC"), rows, left=2
        )

    def _correlation(self, group: GroupResult) -> list[TextTable]:
        found = group.correlation
        if not found:
            return []
        rows = [
            (name, f"{f.alpha:.4g}", f"{f.theta:.4g}", f"{f.scale_of_fluctuation:.3g}", f"{f.misfit:.3f}")
            for name, f in (("exp(−α·d)", found.exponential), ("exp(−α·d)·cos(θ·d)", found.damped_cosine))
        ]
        first = ", ".join(f"{value:.3f}" for value in found.values[:4])
        note = f"From {len(found.lags)} lags of {found.spacing:g} m, starting {first}. A study takes the first scale."
        header = "Function", "α, 1/m", "θ, 1/m", "Scale of fluctuation, m", "Misfit"
        return [
            TextTable(
                f"Correlation of {group.name} along {found.along}{', about its trend' if group.trend else ''}",
                header,
                rows,
                note,
            )
        ]

    def _steps(self) -> list[TextTable]:
        rows: list[tuple[str, ...]] = [
            (
                ", ".join(filter(None, (s.specimen, s.state))) or text.NONE,
                s.remark,
                "{:g} to {:g}".format(*(p / 1e3 for p in s.pressure)),
                f"{s.mv * 1e6:.3g}",
                _mpa(s.laboratory_mv, -1),
                _mpa(s.modulus),
            )
            for s in self.result.steps
        ]
        header = "Specimen", "Remark", "Pressure, kPa", "mv, m²/MN", "Laboratory's mv", "E, MPa"
        return [_limited("Loading steps", header, rows, self.result.assumptions[0], left=2)] if rows else []

    def _collapsibility(self) -> list[TextTable]:
        rows: list[tuple[str, ...]] = [
            (c.stratum, f"{c.pressure / 1e3:g}", f"{c.n:,}", text.percent(c.mean, 2), text.percent(c.std, 2))
            for c in self.result.collapsibility
        ]
        header = "Stratum", "Pressure, kPa", "n", "Mean", "Std"
        note = "The strain when soaked less that when natural, both from the start of the test."
        return [_limited("Relative collapsibility", header, rows, note)] if rows else []

    def _collapse_tests(self) -> TextTable:
        rows: list[tuple[str, ...]] = [
            (
                c.specimen or text.NONE,
                f"{c.pressure / 1e3:g}",
                text.percent(c.collapsibility, 2),
                _mpa(c.secant_modulus),
            )
            for c in self.result.collapse_tests
        ]
        header = "Specimen", "Pressure, kPa", "Collapsibility", "Soaked secant modulus, MPa"
        return _limited("Each soaked specimen", header, rows)

    def summary(self) -> list[TextTable]:
        details = [grid for group in self._fitted() for grid in (self._laws(group), *self._correlation(group))]
        return [self._moments(), *self._collapsibility(), *details, *self._steps() * (not details)]

    def chapters(self) -> Iterator[Chapter]:
        from pipesoil.views.fit import figures  # noqa: PLC0415 - slow to import

        if self.result.block:
            yield Chapter("For a study", [Listing(self.result.block), self._higher_moments()])
        if self.result.collapse_tests:
            yield Chapter("Collapse tests", [*self._collapsibility(), self._collapse_tests()])
        fitted = [(i, group) for i, group in enumerate(self.result.groups) if group.fits]
        for count, (i, group) in enumerate(fitted):
            drawn = figures.of_group(i, group, self.result.samples[f"group_{i}"]) if count < _MOST_DRAWN else []
            yield Chapter(group.name, [*drawn, self._laws(group), *self._correlation(group)])
        if self.result.steps:
            yield Chapter("Oedometer curves", self._steps())

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "group": g.name,
                "n": g.n,
                "mean_Pa": g.mean,
                "std_Pa": g.std,
                "skewness": g.skewness,
                "kurtosis": g.kurtosis,
            }
            | {"best": g.best}
            | {
                f"{law.distribution}_{key}": getattr(law, key)
                for law in g.fits
                for key in ("chi_square", "p_value", "aic")
            }
            for g in self.result.groups
        ]
