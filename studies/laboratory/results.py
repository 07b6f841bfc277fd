"""The result of a fit. Values are in Pa, and positions in m."""

from studies.laboratory.oedometer import Step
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

    @property
    def study(self) -> FitStudy:
        return self.study_as(FitStudy)
