"""What the front door needs to know of this kind."""

from studies.kinds import Command, Kind
from studies.reliability.sampled.run import run_shard
from studies.settlement.design import design
from studies.settlement.ground import MovingGround
from studies.settlement.model import SettlementModel
from studies.settlement.results import SettlementDesignResult, SettlementRunResult, SettlementSolveResult
from studies.settlement.run import run
from studies.settlement.schema import SettlementStudy
from studies.settlement.solve import solve


def _check(study: SettlementStudy) -> None:
    MovingGround(study)


KIND = Kind(
    SettlementStudy,
    commands={
        "solve": Command(solve, SettlementSolveResult),
        "run": Command(run, SettlementRunResult),
        "design": Command(design, SettlementDesignResult),
    },
    check=_check,
    shard=lambda study, first, step, options: run_shard(SettlementModel(study), first, step, options),
)
