"""What the front door needs to know of this kind."""

from studies.kinds import Command, Kind
from studies.reliability.requirements import notes as requirement_notes
from studies.swamp.published import validate
from studies.swamp.results import SwampDesignResult, SwampRunResult, SwampSolveResult
from studies.swamp.run import design, run
from studies.swamp.schema import SwampStudy

KIND = Kind(
    SwampStudy,
    commands={
        "run": Command(lambda study, _: run(study), SwampRunResult),
        "solve": Command(lambda study, _: run(study, SwampSolveResult), SwampSolveResult),
        "design": Command(lambda study, _: design(study), SwampDesignResult),
    },
    validate=lambda _: validate(),
    input_warnings=lambda study: (*study.table_warnings(), *requirement_notes.warnings(study)),
)
