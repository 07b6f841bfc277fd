"""Q of one wall over one zone, from the tangent, the bank and a few full solves.

What two studies share is computed once. The caches are keyed by studies from which all else has been taken out.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import log

import numpy as np

from fem.ground.soaking import Embedding, SoakedGround
from montecarlo.variables import Floats
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.layers import has_field
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.model import moduli_of
from studies.collapse.model.responses import AnyModuli, effects_from
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.uniform import UniformModuli
from studies.collapse.quick.bank import Bank
from studies.collapse.quick.tangent import Tangent
from studies.collapse.schema import CollapseStudy
from studies.inputs.laws import Law, laws_in, with_each_law
from studies.reliability.effects import Effects
from studies.reliability.operating import ring_of
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.schema import SampledStudy, SamplingSettings
from studies.reliability.schema import WallChoice

_FLOORS = np.array([[1e4], [1e4], [1e-6]])
"""Of tension and compression in Pa, and of settlement in m, so that each has a logarithm."""
_USUAL_POWER, _POWER_DOUBT = 0.9, 0.002
"""A peak goes about as this power of the tangent's. Solves whose logarithms vary by less than the second keep it so."""
_SETTLED = 1.3
"""Rounds of solves end when one moves Q by less than this factor."""
_MOST_ROUNDS = 4
_FEELERS = 3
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
    """After the first few; likewise."""


SCANNING = Effort(coarse=True, samples=512, solves=0)
ROUGH = Effort(coarse=True, samples=1024, solves=4)
CLOSE = Effort(coarse=False, samples=4096, solves=32)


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
    more_samples, more_solves = _needs_of(moduli)
    bank = _bank(laws, more_samples * effort.samples, limits.sampled, "settlement" in limits.states, seed)
    line_scores = np.pad(bank.loads, ((0, 0), (0, limits.dimension - limits.sampled)))
    linear = np.maximum(_tangent(_geometry(laws), wall, width).peaks(bank.compliances), _FLOORS)
    pipe = embedding_of(study, ground, wall, width)
    solver, outputs = ground.bonded_solver(pipe) if effort.coarse and not pipe.capacities else ground.solver(pipe)

    def terms_of(peaks: Floats) -> Floats:
        return bank.weights * limits.chance(_as_effects(peaks), line_scores)

    def corrected(terms: Floats, solves: int) -> tuple[Floats, Floats]:
        """The terms anew, and the peaks of the samples that were solved for it."""
        picked = _picks(terms, linear, solves if moduli.dimension else 1)
        solved = effects_from(solver.outputs(1 / bank.compliances[:, picked].T.astype(float)), outputs)
        peaks = np.array([solved.highest, -solved.lowest, solved.deepest])
        peaks = np.maximum(np.where(solved.unsolved, _UNSOLVED * linear[:, picked], peaks), _FLOORS)
        return terms_of(_corrected(linear, picked, peaks)), peaks

    # Contact can take the stress far from the tangent's, so the samples that count are first felt for.
    terms = terms_of(linear)
    for _ in range(_MOST_ROUNDS if pipe.capacities or pipe.force else 1):
        before = terms.mean()
        terms, peaks = corrected(terms, _FEELERS)
        if before / _SETTLED <= terms.mean() <= before * _SETTLED:
            break
    if effort.solves and moduli.dimension:
        terms, peaks = corrected(terms, more_solves * effort.solves)
    margins = limits.margins(_as_effects(peaks), np.zeros((peaks.shape[1], limits.dimension)))
    return QuickEstimate(min(1.0, float(terms.mean())), float(margins.min(axis=1).mean()))


def _needs_of(moduli: AnyModuli) -> tuple[int, int]:
    """How many times more samples, and solves, than ground of one score."""
    if isinstance(moduli, UniformModuli):
        return (1, 1) if moduli.dimension < 2 else (4, 6)
    if isinstance(moduli, FieldModuli):
        return 8, 6
    return 8 if moduli.pivots else 4, 3


def _as_effects(peaks: Floats) -> Effects:
    tension, compression, settlement = peaks
    return Effects(tension, tension, -compression, -compression, settlement, settlement, 0 * settlement)


def _picks(terms: Floats, peaks: Floats, count: int) -> np.ndarray:
    """Samples in proportion to their terms, evenly from the least stressed to the most; else the most stressed."""
    order = np.argsort(peaks[:2].max(axis=0))
    shares = np.cumsum(terms[order])
    if not shares[-1] > 0:
        return order[-count:]
    return order[np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count)]


def _corrected(linear: Floats, picked: np.ndarray, exact: Floats) -> Floats:
    """The peaks, (3, n), by a power law through those of the picked samples. Each takes one of its residuals."""
    logs = np.log(linear)
    x = logs - logs[:, picked].mean(axis=1, keepdims=True)
    x_picked, y = x[:, picked], np.log(exact)
    level = y.mean(axis=1, keepdims=True)
    power = (np.mean(x_picked * (y - level), axis=1) + _POWER_DOUBT * _USUAL_POWER) / (
        x_picked.var(axis=1) + _POWER_DOUBT
    )
    power = np.clip(power, 0, 1.5)[:, None]
    residuals = y - level - power * x_picked
    return np.exp(level + power * x + residuals[:, np.arange(linear.shape[1]) % len(picked)])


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


@lru_cache(maxsize=48)
def _ground(geometry: CollapseStudy) -> SoakedGround:
    return assemble(geometry)


@lru_cache(maxsize=48)
def _moduli(laws: CollapseStudy) -> AnyModuli:
    return moduli_of(laws, _ground(_geometry(laws)))


@lru_cache(maxsize=32)
def _limits(line: SampledStudy, wall: float) -> LimitStates:
    return LimitStates(line, wall, 0)


@lru_cache(maxsize=64)
def _tangent(geometry: CollapseStudy, wall: float, width: float) -> Tangent:
    return Tangent.of(_ground(geometry), Embedding(ring_of(geometry, wall), width), _moduli(geometry).means)


@lru_cache(maxsize=32)
def _bank(laws: CollapseStudy, count: int, loads: int, settlement: bool, seed: int) -> Bank:
    diameter = laws.pipe.diameter
    tangent = _tangent(_geometry(laws), diameter / _USUAL_RING, _USUAL_WIDTH * diameter)
    return Bank.of(_moduli(laws), tangent, count, loads, seed, settlement=settlement)
