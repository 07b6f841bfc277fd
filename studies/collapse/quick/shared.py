"""What quick estimates share: meshes, moduli, tangents and banks, each computed once.

The caches are keyed by studies from which all that does not matter has been taken out.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from fem.ground.soaking import Embedding, SoakedGround
from studies.collapse.ground.layers import has_field
from studies.collapse.ground.meshing import assemble, cell_count
from studies.collapse.model.model import moduli_of
from studies.collapse.model.responses import AnyModuli
from studies.collapse.model.tangent import Tangent
from studies.collapse.quick.bank import Bank
from studies.collapse.schema import CollapseStudy
from studies.inputs.laws import Law, laws_in, with_each_law
from studies.reliability.operating import ring_of
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.schema import SamplingSettings
from studies.reliability.schema import WallChoice

_SMALL_MESH, _SMALL_BANK = 400, 1_000_000
"""In cells, and in numbers. Fewer are kept of larger ones, to bound the memory."""
_USUAL_RING, _USUAL_WIDTH = 60, 6
"""D/t and B/D of the pipe that a bank is made for."""


def bare(study: CollapseStudy) -> CollapseStudy:
    """The study less what no estimate depends on."""
    return study.derived({"title": "", "pipe.wall": (), "design": WallChoice(), "reliability": SamplingSettings()})


@dataclass(frozen=True)
class SharedGround:
    laws: CollapseStudy
    """All that the moduli depend on."""

    @classmethod
    def of(cls, study: CollapseStudy, *, coarse: bool) -> Self:
        """A `coarse` mesh has cells of twice the usual size. A user's mesh can only be left unrefined."""
        refinement = study.model.refinement
        if coarse:
            refinement = 1.0 if study.mesh else min(refinement, 0.5)
        of_the_line = dict.fromkeys(("steel.yield_strength", "operation", "limits"))
        shared = cls(bare(study).derived(of_the_line | {"model.refinement": refinement}))
        if has_field(study) and not len(shared.ground.varying_cells):
            # This zone misses every random stratum, so there is no field.
            return cls(shared.laws.derived({"model.variability": "uniform"}))
        return shared

    @property
    def ground(self) -> SoakedGround:
        return _ground(_geometry(self.laws))

    @property
    def moduli(self) -> AnyModuli:
        return _moduli(self.laws)

    def tangent(self, wall: float, width: float) -> Tangent:
        return _tangent(_geometry(self.laws), wall, width)

    def bank(self, count: int, limits: LimitStates, seed: int) -> Bank:
        """`limits` has no scores of the ground."""
        banks = _large_banks if count * len(self.moduli.means) > _SMALL_BANK else _small_banks
        return banks(self, count, limits.sampled, "settlement" in limits.states, seed)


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


_small_grounds, _large_grounds = lru_cache(maxsize=48)(assemble), lru_cache(maxsize=8)(assemble)


def _ground(geometry: CollapseStudy) -> SoakedGround:
    return (_large_grounds if _is_large(geometry) else _small_grounds)(geometry)


@lru_cache(maxsize=512)
def _is_large(geometry: CollapseStudy) -> bool:
    return cell_count(geometry) > _SMALL_MESH


@lru_cache(maxsize=48)
def _moduli(laws: CollapseStudy) -> AnyModuli:
    return moduli_of(laws, _ground(_geometry(laws)))


@lru_cache(maxsize=64)
def _tangent(geometry: CollapseStudy, wall: float, width: float) -> Tangent:
    return Tangent.of(_ground(geometry), Embedding(ring_of(geometry, wall), width), _moduli(geometry).means)


def _new_bank(shared: SharedGround, count: int, loads: int, settlement: bool, seed: int) -> Bank:
    pipe = shared.laws.pipe
    tangent = shared.tangent(pipe.deductions.nominal(pipe.diameter / _USUAL_RING), _USUAL_WIDTH * pipe.diameter)
    return Bank.of(shared.moduli, tangent, count, loads, seed, settlement=settlement)


_small_banks, _large_banks = lru_cache(maxsize=32)(_new_bank), lru_cache(maxsize=4)(_new_bank)


def forget_grounds() -> None:
    """Free those of a search, before work that needs the memory."""
    for cached in (_small_grounds, _large_grounds, _moduli, _tangent, _small_banks, _large_banks):
        cached.cache_clear()
