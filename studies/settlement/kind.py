"""What the front door needs to know of this kind."""

from collections.abc import Iterator

from studies.kinds import Command, Kind
from studies.reliability.sampled import notes as sampled_notes
from studies.reliability.sampled.run import run_shard
from studies.settlement import notes
from studies.settlement.design import design
from studies.settlement.ground import MovingGround
from studies.settlement.model import SettlementModel
from studies.settlement.results import SettlementDesignResult, SettlementRunResult, SettlementSolveResult
from studies.settlement.run import run
from studies.settlement.schema import SettlementStudy
from studies.settlement.solve import solve


def _check(study: SettlementStudy) -> None:
    MovingGround(study)


def _input_warnings(study: SettlementStudy) -> Iterator[str]:
    yield from notes.on_inputs(SettlementModel(study))
    yield from sampled_notes.on_inputs(study)


KIND = Kind(
    SettlementStudy,
    commands={
        "solve": Command(solve, SettlementSolveResult),
        "run": Command(run, SettlementRunResult),
        "design": Command(design, SettlementDesignResult),
    },
    check=_check,
    shard=lambda study, first, step, options: run_shard(SettlementModel(study), first, step, options),
    input_warnings=_input_warnings,
)
