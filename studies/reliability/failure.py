"""A failure probability as every result gives it."""

from typing import Literal, Self

from pydantic import Field

from montecarlo.estimates import Estimate, reliability_index
from studies.results import Record

Verdict = Literal["meets", "fails", "undecided"]


class Failure(Record):
    """Q, the probability that the pipe fails, with its uncertainty and how it was found."""

    probability: float
    beta: float | None
    """−Φ⁻¹(probability); None where the probability is 0 or 1."""
    interval: tuple[float, float]
    """95% where Q is sampled; else the bounds that the assumptions describe. It leaves out the model's error."""
    cov: float | None
    """The standard error of Q over Q. It is 0 where nothing is sampled, and None when no failure was found."""
    method: str
    calls: int
    diagnostics: dict[str, float] = Field(default_factory=dict)

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        return cls(**{name: getattr(estimate, name) for name in cls.model_fields})

    @classmethod
    def unsampled(cls, probability: float, interval: tuple[float, float], method: str, calls: int = 1) -> Self:
        beta = reliability_index(probability)
        return cls(probability=probability, beta=beta, interval=interval, cov=0.0, method=method, calls=calls)

    def blended(self, share: float, otherwise: "Failure") -> "Failure":
        """Q = s·Q₁ + (1 − s)·Q₂, when this case has the chance s = `share` and the other has the rest.

        The ends of the intervals mix in the same way, and the standard errors add, which holds for any dependence.
        """

        def mix(mine: float, theirs: float) -> float:
            return min(1.0, share * mine + (1 - share) * theirs)

        probability = mix(self.probability, otherwise.probability)
        errors = share * self.probability * (self.cov or 0), (1 - share) * otherwise.probability * (otherwise.cov or 0)
        changes = {
            "probability": probability,
            "beta": reliability_index(probability),
            "interval": tuple(map(mix, self.interval, otherwise.interval)),
            "cov": sum(errors) / probability if probability else None,
            "calls": self.calls + otherwise.calls,
        }
        return self.model_copy(update=changes)

    def verdict(self, target: float) -> Verdict:
        """By the whole interval: it is undecided while that holds the target."""
        low, high = self.interval
        return "meets" if high <= target else "fails" if low > target else "undecided"
