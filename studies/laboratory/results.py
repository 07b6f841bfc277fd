"""The result of a fit. Values are in Pa, and positions in m."""

from math import sqrt

from studies.laboratory.oedometer.collapse import CollapsePoint, MeanCollapsibility
from studies.laboratory.oedometer.steps import Step
from studies.laboratory.profiles import Trend
from studies.laboratory.schema import FitStudy
from studies.results import Record, Result

Interval = tuple[float, float]


class LawFit(Record):
    distribution: str
    parameters: dict[str, float]
    intervals: dict[str, Interval]
    """95%, by the bootstrap."""
    chi_square: float
    degrees_of_freedom: int
    chi_square_p: float | None
    """None with too few values for any degree of freedom."""
    anderson_darling: float
    p_value: float
    """Of the Anderson-Darling test, valid for fitted parameters."""
    aic: float


class CorrelationFit(Record):
    """exp(−alpha·d)·cos(theta·d), with both per metre."""

    alpha: float
    theta: float
    scale_of_fluctuation: float
    """Twice the area under the function."""
    misfit: float


class Correlation(Record):
    along: str
    spacing: float
    lags: tuple[float, ...]
    values: tuple[float, ...]
    pairs: tuple[int, ...]
    exponential: CorrelationFit
    damped_cosine: CorrelationFit

    @property
    def resolved(self) -> bool:
        """Whether neighbours are more alike than chance would make them: r > 2/√pairs."""
        return self.values[0] > 2 / sqrt(self.pairs[0])


class GroupResult(Record):
    """Only `n` and `mean` exist for a group that cannot be fitted."""

    name: str
    state: str | None
    pressure: Interval | None
    n: int
    mean: float
    std: float | None = None
    """With n − 1."""
    cov: float | None = None
    mean_interval: Interval | None = None
    std_interval: Interval | None = None
    central_moments: tuple[float, float, float] | None = None
    """The second, third and fourth, with n."""
    skewness: float | None = None
    kurtosis: float | None = None
    """Excess: zero for a normal law."""
    log_mean: float | None = None
    log_std: float | None = None
    best: str | None = None
    """The lowest AIC."""
    fits: tuple[LawFit, ...] = ()
    correlation: Correlation | None = None
    """About the trend, if there is one."""
    trend: Trend | None = None


class Skipped(Record):
    row: int
    reason: str


class FitResult(Result):
    """The result of `fit`."""

    command: str = "fit"
    groups: tuple[GroupResult, ...]
    block: str
    """TOML to paste into a study."""
    steps: tuple[Step, ...]
    skipped: tuple[Skipped, ...]
    collapse_tests: tuple[CollapsePoint, ...] = ()
    collapsibility: tuple[MeanCollapsibility, ...] = ()

    @property
    def study(self) -> FitStudy:
        return self.study_as(FitStudy)
