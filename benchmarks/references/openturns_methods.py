"""Four methods of OpenTURNS on the published problems.

They work on the same limit state in standard normal space, which spares them the badly scaled variables. Their sample
sizes are set to reach about 5%. A run that raises an error counts as a miss.
"""

from collections.abc import Callable

import numpy as np
import openturns as ot

from references.problems import PUBLISHED

COV = 0.05
MOST_CALLS = 2_000_000


def form_then_importance(event: ot.ThresholdEvent, dimension: int) -> ot.ProbabilitySimulationResult:
    """Up to four design points from MultiFORM, then sampling from unit normals on them."""
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([0.1 + 0.01 * i for i in range(dimension)])
    search = ot.MultiFORM(solver, event)
    search.setMaximumDesignPointsNumber(4)
    search.run()
    points = search.getResult().getFORMResultCollection()
    parts = [ot.Normal(point.getStandardSpaceDesignPoint(), [1.0] * dimension) for point in points]
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.ImportanceSamplingExperiment(ot.Mixture(parts)))
    algorithm.setMaximumCoefficientOfVariation(COV)
    return finished(algorithm, 200_000)


def finished(algorithm: ot.EventSimulation, samples: int) -> ot.ProbabilitySimulationResult:
    algorithm.setBlockSize(100)
    algorithm.setMaximumOuterSampling(samples // 100)
    algorithm.run()
    return algorithm.getResult()


def nais(event: ot.ThresholdEvent, dimension: int) -> ot.ProbabilitySimulationResult:
    return finished(ot.NAIS(event, 0.2), 2000)


def cross_entropy(event: ot.ThresholdEvent, dimension: int) -> ot.ProbabilitySimulationResult:
    return finished(ot.StandardSpaceCrossEntropyImportanceSampling(event, 0.2), 3000)


def subset(event: ot.ThresholdEvent, dimension: int) -> ot.ProbabilitySimulationResult:
    return finished(ot.SubsetSampling(event), 50_000)


def attempt(name: str, method: Callable[..., ot.ProbabilitySimulationResult], seed: int) -> tuple[int, bool]:
    """The number of calls, and whether the 95% interval holds the truth."""
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    ot.RandomGenerator.SetSeed(seed)
    case, calls = PUBLISHED[name], [0]
    problem, dimension = case.problem(), len(case.laws)

    def g(u: ot.Sample) -> np.ndarray:
        calls[0] += len(u)
        if calls[0] > MOST_CALLS:
            raise RuntimeError("too many calls")
        with np.errstate(all="ignore"):
            return case.g(problem.values(np.array(u)).T)[:, None]

    output = ot.CompositeRandomVector(
        ot.PythonFunction(dimension, 1, func_sample=g), ot.RandomVector(ot.Normal(dimension))
    )
    try:
        result = method(ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0), dimension)
        return calls[0], abs(result.getProbabilityEstimate() - case.probability) <= result.getConfidenceLength(0.95) / 2
    except (RuntimeError, TypeError, ValueError):
        return calls[0], False
