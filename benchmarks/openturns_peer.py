"""`method="auto"` beside OpenTURNS on the published problems: python openturns_peer.py [SEEDS]

Each entry is the median number of calls, and in how many seeds the 95% interval held the truth. OpenTURNS
works on the same limit state in standard normal space, which spares it the badly scaled variables. Its sample
sizes are set to reach about the same 5%. A run that raises an error counts as a miss.
"""

import sys
from collections.abc import Callable

import numpy as np
import openturns as ot
from joblib import Parallel, delayed
from references.problems import PUBLISHED

import montecarlo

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


def theirs(name: str, method: Callable[..., ot.ProbabilitySimulationResult], seed: int) -> tuple[int, bool]:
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


def ours(name: str, seed: int) -> tuple[int, bool]:
    found = montecarlo.estimate(PUBLISHED[name].problem(), target_cov=COV, seed=seed)
    return found.calls, found.interval[0] <= PUBLISHED[name].probability <= found.interval[1]


def entry(runs: list[tuple[int, bool]]) -> str:
    return f"{np.median([calls for calls, _ in runs]):,.0f} ({sum(covered for _, covered in runs)})"


if __name__ == "__main__":
    seeds, parallel = range(int(sys.argv[1]) if len(sys.argv) > 1 else 20), Parallel(n_jobs=-1)
    print("| Problem | auto | MultiFORM and sampling | NAIS | Cross-entropy | Subset |")
    for name, case in PUBLISHED.items():
        cells = [entry(parallel(delayed(ours)(name, seed) for seed in seeds))]
        for method in (form_then_importance, nais, cross_entropy, subset):
            # These two fit a density in every dimension, and are not meant for twenty or a hundred.
            skipped = method in (nais, cross_entropy) and len(case.laws) > 10
            cells.append("not run" if skipped else entry(parallel(delayed(theirs)(name, method, s) for s in seeds)))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
