"""Q of one wall over one zone, from the tangent, the bank and a few full solves."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from math import log

import numpy as np

from fem.ground.soaking import Embedding
from montecarlo.variables import Fixed, Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.layers import has_field
from studies.collapse.model.responses import AnyModuli, effects_from
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.uniform import UniformModuli
from studies.collapse.quick.bank import Bank
from studies.collapse.quick.correction import corrected_mean
from studies.collapse.quick.shared import SharedGround, bare
from studies.collapse.schema import CollapseStudy
from studies.reliability.effects import Effects
from studies.reliability.operating import ring_of
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.schema import LONGITUDINAL_ONLY

_FLOORS = np.array([[1e4], [1e4], [1e-6]])
"""Of tension and compression in Pa, and of settlement in m, so that each has a logarithm."""
_UNSOLVED = 3.0
"""A sample with no solution counts as this many times the tangent's stress."""
_MOST_VARIATION = 0.1
"""A rough estimate begins with half of its usual samples, and takes four times those if it varies more than this."""
_LARGE_BANK = 1_000_000
"""In numbers. A larger one keeps its usual size."""


@dataclass(frozen=True)
class QuickEffort:
    coarse: bool
    """Whether a coarse mesh will do."""
    samples: int
    """For ground of one draw; ground of many scores takes more."""
    solves: int
    """In the first round; likewise."""
    settled: float
    """The factor within which the solves are to settle Q."""


SCANNING = QuickEffort(coarse=True, samples=512, solves=2, settled=1.8)
ROUGH = QuickEffort(coarse=True, samples=1024, solves=8, settled=1.2)
CLOSE = QuickEffort(coarse=False, samples=4096, solves=24, settled=1.05)


@dataclass(frozen=True)
class QuickEstimate:
    probability: float
    margin: float
    """The least safety margin of the samples that were solved, with the loads and capacities at their medians."""

    @property
    def severity(self) -> float:
        """It rises with Q, as ln Q does in the tail. Where Q is 0 or 1, the margin still tells two cases apart."""
        return log(max(self.probability, 1e-300)) - 1e-3 * self.margin


def quick_estimate(study: CollapseStudy, wall: float, width: float, effort: QuickEffort) -> QuickEstimate:
    """Given that a zone of the study's fixed length is soaked, for a wall and an effective width in m."""
    return _estimate(bare(study), study.reliability.seed, wall, width, effort)


@lru_cache(maxsize=4096)
def _estimate(study: CollapseStudy, seed: int, wall: float, width: float, effort: QuickEffort) -> QuickEstimate:
    # A field loses a third of its Q on the coarse mesh, which only a scan can bear.
    shared = SharedGround.of(study, coarse=effort == SCANNING if has_field(study) else effort.coarse)
    ground, moduli, limits = shared.ground, shared.moduli, LimitStates(study, wall, 0)
    more_samples, more_solves = _needs_of(moduli, limits)
    pipe = embedding_of(study, ground, wall, width)
    solver, outputs = ground.bonded_solver(pipe) if effort.coarse and not pipe.capacities else ground.solver(pipe)

    def sampled(count: int) -> tuple[Bank, Floats]:
        bank = shared.bank(count, limits, seed)
        return bank, np.maximum(shared.tangent(wall, width).peaks(bank.compliances), _FLOORS)

    usual = more_samples * effort.samples
    adapts = effort == ROUGH and usual * len(moduli.means) <= _LARGE_BANK
    bank, linear = sampled(usual // 2 if adapts else usual)
    if adapts and _is_noisy(_terms(limits, bank, linear)):
        bank, linear = sampled(4 * usual)
    terms_of = partial(_terms, limits, bank)

    def solved_peaks(samples: np.ndarray) -> Floats:
        solved = effects_from(solver.outputs(1 / bank.compliances[:, samples].T.astype(float)), outputs)
        peaks = np.array([solved.highest, -solved.lowest, solved.deepest])
        return np.maximum(np.where(solved.unsolved, _UNSOLVED * linear[:, samples], peaks), _FLOORS)

    if moduli.dimension:
        solves, places = more_solves * effort.solves, _places(moduli, bank.compliances)
        probability, peaks = corrected_mean(linear, terms_of, solved_peaks, solves, effort.settled, places)
    else:
        peaks = solved_peaks(np.zeros(1, dtype=np.intp))
        probability = float(terms_of(np.broadcast_to(peaks, linear.shape)).mean())
    margins = limits.margins(_as_effects(peaks), np.zeros((peaks.shape[1], limits.dimension)))
    return QuickEstimate(min(1.0, probability), float(margins.min(axis=1).mean()))


def peak_stresses_at_means(study: CollapseStudy, wall: float, widths: Floats) -> Iterator[float]:
    """The largest |σ_dif| of a bonded pipe with each effective width, on the coarse mesh."""
    shared = SharedGround.of(study, coarse=True)
    ground, means, ring = shared.ground, shared.moduli.means, ring_of(study, wall)
    for width in widths.tolist():
        solver, outputs = ground.bonded_solver(Embedding(ring, width))
        yield float(np.abs(solver.outputs(means[None])[0, outputs.stress]).max())


def _terms(limits: LimitStates, bank: Bank, peaks: Floats) -> Floats:
    """Each sample's part in Q, times their number."""
    line_scores = np.pad(bank.loads, ((0, 0), (0, limits.dimension - limits.sampled)))
    return bank.weights * limits.chance(_as_effects(peaks), line_scores)


def _is_noisy(terms: Floats) -> bool:
    """Whether their sum rests on too few of them."""
    return bool(np.linalg.norm(terms) > _MOST_VARIATION * terms.sum())


def _needs_of(moduli: AnyModuli, limits: LimitStates) -> tuple[int, int]:
    """How many times more samples, and solves, than ground of one score."""
    if isinstance(moduli, UniformModuli):
        samples, solves = (1, 1) if moduli.dimension < 2 else (8, 3)
    else:
        samples, solves = (8, 4) if isinstance(moduli, FieldModuli) or moduli.pivots else (4, 2)
    # A chance of failure that is nearly a step takes more samples.
    is_smooth = limits.states == LONGITUDINAL_ONLY and not isinstance(limits.inputs["strength"].variable, Fixed)
    return samples if is_smooth else max(16, 2 * samples), solves


def _places(moduli: AnyModuli, compliances: Floats) -> Floats | None:
    """ln(1/E) of one band of each stratum, (samples, strata), where there are several with one draw each."""
    if not isinstance(moduli, UniformModuli) or moduli.dimension < 2:
        return None
    _, bands = np.unique(moduli.columns, return_index=True)
    return np.log(compliances[bands].T)


def _as_effects(peaks: Floats) -> Effects:
    tension, compression, settlement = peaks
    return Effects.of_peaks(tension, compression, settlement, 0 * settlement)
