"""Q of one wall over one zone, from the tangent, the bank and a few full solves.

What two studies share is computed once. The caches are keyed by studies from which all else has been taken out.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import log

import numpy as np

from fem.ground.soaking import Embedding, SoakedGround
from montecarlo.variables import Fixed, Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.layers import has_field
from studies.collapse.ground.meshing import assemble, cell_count
from studies.collapse.model.model import moduli_of
from studies.collapse.model.responses import AnyModuli, effects_from
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.uniform import UniformModuli
from studies.collapse.quick.bank import Bank
from studies.collapse.quick.correction import corrected_mean
from studies.collapse.quick.tangent import Tangent
from studies.collapse.schema import CollapseStudy
from studies.inputs.laws import Law, laws_in, with_each_law
from studies.reliability.effects import Effects
from studies.reliability.operating import ring_of
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.schema import LONGITUDINAL_ONLY, SampledStudy, SamplingSettings
from studies.reliability.schema import WallChoice

_FLOORS = np.array([[1e4], [1e4], [1e-6]])
"""Of tension and compression in Pa, and of settlement in m, so that each has a logarithm."""
_SMALL_MESH, _SMALL_BANK = 400, 1_000_000
"""In cells, and in numbers."""
_UNSOLVED = 3.0
"""A sample with no solution counts as this many times the tangent's stress."""
_USUAL_RING, _USUAL_WIDTH = 60, 6
"""D/t and B/D of the pipe that the bank is made for."""


@dataclass(frozen=True)
class Effort:
    coarse: bool
    """Whether the cells are twice the usual size. A user's mesh is always taken as it is."""
    samples: int
    """For ground of one draw; ground of many scores takes more."""
    solves: int
    """In the first round; likewise."""
    settled: float
    """The factor within which the solves are to settle Q."""


SCANNING = Effort(coarse=True, samples=512, solves=2, settled=1.8)
ROUGH = Effort(coarse=True, samples=1024, solves=8, settled=1.2)
CLOSE = Effort(coarse=False, samples=4096, solves=24, settled=1.05)


@dataclass(frozen=True)
class QuickEstimate:
    probability: float
    margin: float
    """The least safety margin of the samples that were solved, with the loads and capacities at their medians."""

    @property
    def severity(self) -> float:
        """It rises with Q, as ln Q does in the tail. Where Q is 0 or 1, the margin still tells two cases apart."""
        return log(max(self.probability, 1e-300)) - 1e-3 * self.margin


def quick_estimate(study: CollapseStudy, wall: float, width: float, effort: Effort) -> QuickEstimate:
    """Given that a zone of the study's fixed length is soaked, for a wall and an effective width in m."""
    return _estimate(_without(study, {}), study.reliability.seed, wall, width, effort)


@lru_cache(maxsize=4096)
def _estimate(study: CollapseStudy, seed: int, wall: float, width: float, effort: Effort) -> QuickEstimate:
    laws = _ground_laws(study, effort)
    ground, moduli, limits = _ground(_geometry(laws)), _moduli(laws), _limits(_line_laws(study), wall)
    more_samples, more_solves = _needs_of(moduli, limits)
    count = more_samples * effort.samples
    banks = _large_banks if count * len(moduli.means) > _SMALL_BANK else _small_banks
    bank = banks(laws, count, limits.sampled, "settlement" in limits.states, seed)
    line_scores = np.pad(bank.loads, ((0, 0), (0, limits.dimension - limits.sampled)))
    linear = np.maximum(_tangent(_geometry(laws), wall, width).peaks(bank.compliances), _FLOORS)
    pipe = embedding_of(study, ground, wall, width)
    solver, outputs = ground.bonded_solver(pipe) if effort.coarse and not pipe.capacities else ground.solver(pipe)

    def terms_of(peaks: Floats) -> Floats:
        return bank.weights * limits.chance(_as_effects(peaks), line_scores)

    def solved_peaks(samples: np.ndarray) -> Floats:
        solved = effects_from(solver.outputs(1 / bank.compliances[:, samples].T.astype(float)), outputs)
        peaks = np.array([solved.highest, -solved.lowest, solved.deepest])
        return np.maximum(np.where(solved.unsolved, _UNSOLVED * linear[:, samples], peaks), _FLOORS)

    if moduli.dimension:
        probability, peaks = corrected_mean(linear, terms_of, solved_peaks, more_solves * effort.solves, effort.settled)
    else:
        peaks = solved_peaks(np.zeros(1, dtype=np.intp))
        probability = float(terms_of(np.broadcast_to(peaks, linear.shape)).mean())
    margins = limits.margins(_as_effects(peaks), np.zeros((peaks.shape[1], limits.dimension)))
    return QuickEstimate(min(1.0, probability), float(margins.min(axis=1).mean()))


def peak_stress_at_means(study: CollapseStudy, wall: float, widths: Floats) -> Floats:
    """The largest |σ_dif| of a bonded pipe with each effective width, on the coarse mesh."""
    geometry = _geometry(_ground_laws(study, SCANNING))
    ground, means = _ground(geometry), _moduli(geometry).means
    solvers = (ground.bonded_solver(Embedding(ring_of(study, wall), width)) for width in widths.tolist())
    return np.array([np.abs(solver.outputs(means[None])[0, outputs.stress]).max() for solver, outputs in solvers])


def _needs_of(moduli: AnyModuli, limits: LimitStates) -> tuple[int, int]:
    """How many times more samples, and solves, than ground of one score."""
    if isinstance(moduli, UniformModuli):
        samples, solves = (1, 1) if moduli.dimension < 2 else (8, 3)
    else:
        samples, solves = (8, 4) if isinstance(moduli, FieldModuli) or moduli.pivots else (4, 2)
    # A chance of failure that is nearly a step takes more samples.
    is_smooth = limits.states == LONGITUDINAL_ONLY and not isinstance(limits.inputs["strength"].variable, Fixed)
    return samples if is_smooth else max(16, 2 * samples), solves


def _as_effects(peaks: Floats) -> Effects:
    tension, compression, settlement = peaks
    return Effects(tension, tension, -compression, -compression, settlement, settlement, 0 * settlement)


def _without(study: CollapseStudy, values: dict[str, object]) -> CollapseStudy:
    """The study less what no estimate depends on, and with some more values."""
    unused = {"title": "", "pipe.wall": (), "design": WallChoice(), "reliability": SamplingSettings()}
    return study.derived(unused | values)


def _ground_laws(study: CollapseStudy, effort: Effort) -> CollapseStudy:
    """All that the moduli depend on."""
    refinement = study.model.refinement
    # A field loses a third of its Q on the coarse mesh.
    if effort is SCANNING or (effort.coarse and not has_field(study)):
        refinement = 1.0 if study.mesh else min(refinement, 0.5)
    of_the_line = dict.fromkeys(("steel.yield_strength", "operation", "limits"))
    return _without(study, of_the_line | {"model.refinement": refinement})


@lru_cache(maxsize=512)
def _geometry(laws: CollapseStudy) -> CollapseStudy:
    """All that the mesh and its matrices depend on: of a random modulus, only its mean."""

    def placeholder(law: Law) -> Law:
        return Law("lognormal", law.expected(), law.expected() / 2) if law.random else law

    values: dict[str, object] = {}
    for key, _, value in laws.keyed_values():
        if key.startswith("strata") and laws_in(value):
            values[key] = with_each_law(value, placeholder)
        elif key.endswith("vertical_scale") and not has_field(laws):
            values[key] = 1.0
    return laws.derived(values)


def _line_laws(study: CollapseStudy) -> SampledStudy:
    """All that the limit states depend on."""
    return _without(study, dict.fromkeys(("soaking", "model", "contact", "mesh", "strata", "boreholes")))


_small_grounds, _large_grounds = lru_cache(maxsize=48)(assemble), lru_cache(maxsize=8)(assemble)


def _ground(geometry: CollapseStudy) -> SoakedGround:
    """Fewer large ones are kept, to bound the memory."""
    return (_large_grounds if _is_large(geometry) else _small_grounds)(geometry)


@lru_cache(maxsize=512)
def _is_large(geometry: CollapseStudy) -> bool:
    return cell_count(geometry) > _SMALL_MESH


@lru_cache(maxsize=48)
def _moduli(laws: CollapseStudy) -> AnyModuli:
    return moduli_of(laws, _ground(_geometry(laws)))


@lru_cache(maxsize=32)
def _limits(line: SampledStudy, wall: float) -> LimitStates:
    return LimitStates(line, wall, 0)


@lru_cache(maxsize=64)
def _tangent(geometry: CollapseStudy, wall: float, width: float) -> Tangent:
    return Tangent.of(_ground(geometry), Embedding(ring_of(geometry, wall), width), _moduli(geometry).means)


def _new_bank(laws: CollapseStudy, count: int, loads: int, settlement: bool, seed: int) -> Bank:
    diameter = laws.pipe.diameter
    tangent = _tangent(_geometry(laws), diameter / _USUAL_RING, _USUAL_WIDTH * diameter)
    return Bank.of(_moduli(laws), tangent, count, loads, seed, settlement=settlement)


_small_banks, _large_banks = lru_cache(maxsize=32)(_new_bank), lru_cache(maxsize=4)(_new_bank)
