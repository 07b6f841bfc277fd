"""What `pipesoil` exports. It is imported when the first of these names is used."""

from pipesoil.api import design, examples, export_mesh, fit, load, run, schema, solve, validate
from pipesoil.batches.shards import merge, run_shard
from pipesoil.batches.slurm import slurm
from pipesoil.batches.sweeps import sweep
from pipesoil.checking import StudyCheck, check
from pipesoil.folders.files import load_result, save
from studies.aboveground.results import (
    AbovegroundDesign,
    AbovegroundDesignResult,
    AbovegroundRunResult,
    AbovegroundSolveResult,
)
from studies.aboveground.schema import AbovegroundStudy
from studies.collapse.results import CollapseDesign, CollapseDesignResult, CollapseRunResult, CollapseSolveResult
from studies.collapse.schema import CollapseStudy
from studies.comparison import Comparison
from studies.inputs.errors import InputError
from studies.inputs.study import Study
from studies.laboratory.results import FitResult
from studies.laboratory.schema import FitStudy
from studies.reliability.codes.results import CodeCheck
from studies.reliability.failure import Failure
from studies.reliability.requirements.results import FailureRate
from studies.reliability.results import Design, DesignResult, Lever, RunResult, SolveResult
from studies.reliability.sampled.results import SampledDesignResult, SampledRunResult
from studies.reliability.schema import PipeStudy
from studies.reliability.sweep import SweepResult, SweepStudy
from studies.results import Result
from studies.route.results import RouteResult
from studies.route.schema import RouteStudy
from studies.settlement.results import (
    SettlementDesign,
    SettlementDesignResult,
    SettlementRunResult,
    SettlementSolveResult,
)
from studies.settlement.schema import SettlementStudy
from studies.swamp.results import SwampDesign, SwampDesignResult, SwampRunResult, SwampSolveResult
from studies.swamp.schema import SwampStudy
from studies.winkler.results import WinklerDesign, WinklerDesignResult, WinklerRunResult, WinklerSolveResult
from studies.winkler.schema import WinklerStudy

__all__ = [
    "AbovegroundDesign",
    "AbovegroundDesignResult",
    "AbovegroundRunResult",
    "AbovegroundSolveResult",
    "AbovegroundStudy",
    "CodeCheck",
    "CollapseDesign",
    "CollapseDesignResult",
    "CollapseRunResult",
    "CollapseSolveResult",
    "CollapseStudy",
    "Comparison",
    "Design",
    "DesignResult",
    "Failure",
    "FailureRate",
    "FitResult",
    "FitStudy",
    "InputError",
    "Lever",
    "PipeStudy",
    "Result",
    "RouteResult",
    "RouteStudy",
    "RunResult",
    "SampledDesignResult",
    "SampledRunResult",
    "SettlementDesign",
    "SettlementDesignResult",
    "SettlementRunResult",
    "SettlementSolveResult",
    "SettlementStudy",
    "SolveResult",
    "Study",
    "StudyCheck",
    "SwampDesign",
    "SwampDesignResult",
    "SwampRunResult",
    "SwampSolveResult",
    "SwampStudy",
    "SweepResult",
    "SweepStudy",
    "WinklerDesign",
    "WinklerDesignResult",
    "WinklerRunResult",
    "WinklerSolveResult",
    "WinklerStudy",
    "check",
    "design",
    "examples",
    "export_mesh",
    "fit",
    "load",
    "load_result",
    "merge",
    "run",
    "run_shard",
    "save",
    "schema",
    "slurm",
    "solve",
    "sweep",
    "validate",
]
