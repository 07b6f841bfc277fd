"""The one interface between a kind of study and the reliability pipeline: a model turns random inputs into effects.

Randomness enters as scores: independent standard normal numbers, a row for each realization. A model reads the
first columns of a row, which are those of its own inputs. Pressure, cooling and strength come after them, and are
the pipeline's business, unless the study has `loads_in_solve`: its model then reads them from the end of the row.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import astuple, dataclass
from functools import partial
from typing import Any, Generic, Self, TypeVar

from montecarlo.estimates import ConvergenceError
from montecarlo.estimators.subspace import NO_FIELD, Subspace
from montecarlo.variables import Floats, Variable, from_normal
from studies.reliability.doubts import Doubt
from studies.reliability.effects import Effects
from studies.reliability.effort import ROUGH, USUAL, Effort
from studies.reliability.few_tests import predictive_study
from studies.reliability.operating import Thrust
from studies.reliability.sampled.schema import SampledStudy

S = TypeVar("S", bound=SampledStudy, covariant=True)

Response = Callable[[Floats], Effects]
"""The model of one wall: from scores, (realizations, columns), to effects."""
SymptomsOf = Callable[[Floats], Floats]
"""From rows that begin with the ground's scores to a few numbers for each, (realizations, symptoms)."""


@dataclass(frozen=True)
class RandomInput:
    name: str
    unit: str
    """SI."""
    variable: Variable
    columns: tuple[int, ...]
    """The scores that it takes: one, or many for a property that fluctuates from place to place."""
    summary: Callable[[Floats], Floats] | None = None
    """Where they are many, one value for each row of scores."""
    summary_is_extreme: bool = False
    """Whether that is the worst of many values, to be set beside the median of one."""
    key: str = ""
    """That of its law in the study file."""

    def at(self, scores: Floats) -> Floats:
        """Its value in each realization: x = F⁻¹(Φ(u)), for the score u and the distribution F."""
        return self.summary(scores) if self.summary else from_normal(self.variable, scores[:, self.columns[0]])


class PipeModel(ABC, Generic[S]):
    """The mechanics of a sampled kind of study.

    A kind must give the first four methods. The others have defaults, which it may replace to save time or to say more.
    """

    follows_thrust: bool = False
    """Whether Q is to be computed with the mean operating thrust acting on bending."""
    thrust_advice: str = ""
    """What to tell a user for whom a thrust that is not followed matters."""
    buckling_remark: str = ""
    """The conditions that `stands` supposes, as the end of a sentence."""
    movement_probability: float = 1.0
    """The chance that the ground moves at all."""
    slow: bool = False
    """Whether realizations are so dear that sensitivities should take fewer of them."""
    effort: Effort = USUAL
    """Of its direct estimates. A nonlinear one is eased for searches, curves and what-ifs."""

    def __init__(self, study: S) -> None:
        self.study = study

    @abstractmethod
    def inputs(self) -> list[RandomInput]:
        """Those of the ground. Together they take every column from 0 up to `dimension`."""

    @abstractmethod
    def effects(self, wall: float, scores: Floats, thrust: float) -> Effects:
        """With no shortcut, for a wall in m and a thrust in N that acts on bending.

        Where there is no solution it gives NaN, which counts as a failure, or raises SolverError.
        """

    @abstractmethod
    def stands(self, wall: float, thrust: float) -> bool:
        """Whether the pipe has a stable shape under a thrust in N, in ground at its mean values."""

    @abstractmethod
    def assumptions(self) -> Iterable[str]:
        """What the model supposes, in sentences for the report."""

    @property
    def dimension(self) -> int:
        """How many scores the ground takes."""
        return sum(len(source.columns) for source in self.inputs())

    def input_values(self, scores: Floats) -> dict[str, Floats]:
        """The ground's inputs as arrays of samples.npz."""
        return {source.name: source.at(scores) for source in self.inputs()}

    def responses(self, wall: float) -> "Responses":
        """What the pipeline samples. A dear model gives quicker stand-ins here."""
        return Responses.exact(self.dimension, partial(self.effects, wall, thrust=self.own_thrust(wall)), self.effort)

    def doubts(self, wall: float) -> list[Doubt]:
        """Any of its own. Those of hoop stress, thrust and yield are found for every model."""
        return []

    def doubts_at_failure(self, wall: float, points: Sequence[Floats], probability: float) -> list[Doubt]:
        """Any that are judged at the most likely failures, `points`, of a Q that is given that the ground moves."""
        return []

    def with_effort(self, effort: Effort) -> Self:
        model = copy(self)
        model.effort = effort
        return model

    def for_search(self) -> Self:
        """A model that may be rougher, for a search whose outcome is confirmed with this one."""
        if not self.effort.nonlinear:
            return self
        share = self.movement_probability
        return self.with_effort(self.effort.searching(self.study.reliability.target / share) if share else ROUGH)

    def roughly(self) -> Self:
        """A model whose Q need be good only to about 15%, for curves and what-ifs that enter no verdict."""
        return self.with_effort(ROUGH) if self.effort.nonlinear else self

    def more_exact(self) -> Self:
        """The model to try next, when the stand-ins of this one have missed their check."""
        raise ConvergenceError("the model's shortcuts do not agree with its full solves")

    def with_laws(self, study: Any, wall: float) -> Self:
        """The model of a study that differs from this one's only in its distributions, for use at one wall."""
        return type(self)(study).with_effort(self.effort)

    def predictive(self) -> Self:
        """The model with the doubt from few tests in its laws.

        That is right where each input is one draw. Inputs of many scores must share one doubt among them.
        """
        return type(self)(predictive_study(self.study)).with_effort(self.effort)

    def governing(self, wall: float) -> "PipeModel[S]":
        """The model of the case that is worst for a wall, where a study leaves that to be found."""
        return self

    def along(self, space: Subspace) -> Self:
        """The model for scores that lie along the directions of `space`, as the most likely failure's do."""
        return self

    def buckles(self, wall: float) -> bool:
        """Whether the mean thrust is followed, and buckles this wall."""
        return self.follows_thrust and not self.stands(wall, Thrust.of(self.study, wall).mean)

    def own_thrust(self, wall: float) -> float:
        """The thrust in N that Q is computed with. A wall that buckles is shown without it."""
        return Thrust.of(self.study, wall).mean if self.follows_thrust and not self.buckles(wall) else 0.0

    def effects_at(self, wall: float, point: Floats) -> Effects:
        """Of one row of scores, with no shortcut and under the model's own thrust."""
        return self.effects(wall, point[None], self.own_thrust(wall))


AnyModel = PipeModel[SampledStudy]


@dataclass(frozen=True, eq=False)
class RoughResponse:
    """One that is good to a few percent. Exact solves of some of its samples take its bias out of Q."""

    response: Response
    rougher: Response | None = None
    """Where the two disagree, the first may be off too."""
    scatter: float = 0.0
    """Its usual relative error, if that is known."""


@dataclass(frozen=True, eq=False)
class SurfaceOffer:
    """A response surface that has not been built yet."""

    solves: int
    """What building and checking it takes."""
    build: Callable[[], Response | None]
    """It gives None if the surface misses its check."""


@dataclass(frozen=True, eq=False)
class Responses:
    """One wall's response at the accuracy that each use needs. Every run holds the quick ones against `full`."""

    dimension: int
    """How many scores the ground takes."""
    full: Response
    for_search: Response
    """Smooth enough to differentiate, for scores along the directions of `space`."""
    for_realizations: Response
    for_tail: Response
    """Held closer to `full`, because Q moves tens of times as much as the stress does."""
    rough: RoughResponse | None = None
    """For most tail samples, where `for_tail` is dear."""
    cheap: Response | None = None
    """Where there is no `rough`: one that only rises and falls with the effects, and may be calibrated to serve."""
    for_rough_search: Response | None = None
    """In the place of `for_search`, where only the side of a target on which Q lies is wanted."""
    dear: bool = False
    """Whether every realization takes a full solve that is slow."""
    surface: SurfaceOffer | None = None
    """For the realizations of a long run."""
    stress_along_pipe: Callable[[Floats], Floats] | None = None
    """σ_dif at every station, for a kind's figures."""
    space: Subspace = NO_FIELD
    """For ground of many scores, the few combinations of them that drive failure."""
    places: Callable[[float], Floats] | None = None
    """Where those may be too few: from a distance to unit rows, (places that may fail, variants, the same scores)."""
    symptoms: SymptomsOf | None = None
    """Of such ground under a nonlinear model: cheap signs of how hard it is on the pipe, that no direction shows."""
    suspects: Floats | None = None
    """Likewise: rows of its first scores at which the pipe may fail, though no search from the medians leads there."""
    effort: Effort = USUAL
    """Where every tail sample is dear, a wider interval is accepted."""
    basis: tuple[int, ...] = ()
    """The sizes of the nested reduced bases; empty where there are none."""
    meshes: int = 1
    """If more than one, even `full` interpolates between them, and is held against `PipeModel.effects`."""
    care: int = 1
    """How many times closer than usual the bases must agree."""
    error: float = 0.0
    checks: int = 0
    """The worst stress error, and the number of full solves compared, when the bases were built."""

    @classmethod
    def exact(cls, dimension: int, response: Response, effort: Effort = USUAL) -> Self:
        return cls(dimension, response, response, response, response, effort=effort)

    @property
    def identity(self) -> tuple[object, ...]:
        """What tells its saved blocks from those of another attempt at the same wall."""
        return self.basis, self.meshes, self.care, self.cheap is None, self.surface is None, astuple(self.effort)
