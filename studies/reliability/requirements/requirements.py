"""Holding a wall against all that its study asks besides Q. Each that it misses is a reservation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import nan
from typing import Any, Generic, TypeVar

from montecarlo.estimates import ConvergenceError
from studies.reliability.codes.asme import AsmeChecks
from studies.reliability.codes.loading import CheckedPipe, DesignLoads, GroundStress, LoadCase
from studies.reliability.codes.results import CodeCheck, doubts_from
from studies.reliability.codes.schema import SP_36
from studies.reliability.codes.sp36 import Sp36Checks
from studies.reliability.doubts import Doubt
from studies.reliability.operating import steel_mass
from studies.reliability.requirements.load_cases import design_loads
from studies.reliability.requirements.rate import failure_rate
from studies.reliability.schema import PipeStudy
from studies.reliability.verdicts import Judgement

S = TypeVar("S", bound=PipeStudy)

_THINNEST = 1e-6
"""In m. A wall that has corroded through is checked as this, and fails."""


@dataclass(frozen=True)
class Requirements(Generic[S]):
    """A kind of study supplies the two functions. Each takes a study and a nominal wall in m."""

    ground: Callable[[S, float, Sequence[DesignLoads]], Sequence[GroundStress]]
    """The stress that the ground adds to elastic steel at the code's quantile, under each of the loads."""
    judge: Callable[[S, float], Judgement]
    """Q with its doubts."""

    def code_checks(self, study: S, wall: float) -> tuple[CodeCheck, ...]:
        if not study.code:
            return ()
        steel, loads = study.steel, design_loads(study)
        pipe = CheckedPipe(
            diameter=study.pipe.diameter,
            wall=max(study.solved_wall(wall), _THINNEST),
            modulus=steel.youngs_modulus,
            poisson=steel.poisson,
            expansion=steel.expansion,
            least_yield=steel.specified_yield or nan,
            least_tensile=steel.specified_tensile or nan,
            restrained=study.restrained,
        )
        cases = list(map(LoadCase, loads, self.ground(study, wall, loads))) if pipe.restrained else []
        checks = Sp36Checks if study.code.name == SP_36 else AsmeChecks
        return tuple(checks(study.code, pipe).of(cases))

    def of_wall(self, study: S, wall: float) -> dict[str, Any]:
        """The fields of `OfWall` besides the wall itself."""
        return {"solved_wall": study.solved_wall(wall), "code_checks": self.code_checks(study, wall)}

    def held(self, study: S, wall: float, judgement: Judgement) -> Judgement:
        """The judgement of Q with the requirements added."""
        fields: dict[str, Any] = self.of_wall(study, wall) | {"steel_mass": steel_mass(study, wall)}
        doubts = doubts_from(fields["code_checks"])
        if study.frequency:
            fields["rate"], of_rate = failure_rate(judgement, study.frequency, study.target_rate)
            doubts += of_rate
        if study.pipe.deductions and judgement.verdict == "meets" and not doubts:
            doubts.append(self._of_the_whole_wall(study, wall))
        return replace(judgement, doubts=(*judgement.doubts, *doubts), of_design=fields)

    def _of_the_whole_wall(self, study: S, wall: float) -> Doubt:
        """More steel is not always safer: it is stiffer, heavier, and pushes harder when it is hot."""
        try:
            whole = self.judge(study.with_whole_wall(), wall)
        except ConvergenceError:
            return Doubt("whole_wall", 1.0, "Its estimate did not converge.")
        if study.frequency and (missed := failure_rate(whole, study.frequency, study.target_rate)[1]):
            return replace(missed[0], detail=f"{missed[0].detail} That is of the whole nominal wall, as it is laid.")
        return Doubt("whole_wall", whole.at_worst.interval[1], " ".join(whole.reservations))
