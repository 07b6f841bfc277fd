"""The effective width: that with which the plane model gives the stress of the three-dimensional one.

The plane model lets a width B of soil act on the pipe, and its stress σ_dif rises with B. For each study and wall, a
bonded pipe in level ground is solved once in 3D, and in the plane at a few widths. B is then read off the ratios of the
plane stresses to the 3D ones, interpolated in logarithms.

benchmarks/effective_width.py holds it against an independent model of bricks.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import tan
from typing import Self

import numpy as np

from fem.beams.beam import Ring
from fem.ground.soaking import Layer, SoakedGround
from fem.ground.support import SoilSupport
from fem.ground.wide_ground import WideGround
from meshes.layered import build_section, plan_grid
from meshes.layered_ground import LayeredGround
from meshes.pipe_line import check_pipe
from montecarlo.blocks.workers import one_thread
from montecarlo.variables import Floats
from studies.collapse.ground.layers import layer_of, slices_of
from studies.collapse.ground.profiles import profile_of
from studies.collapse.schema import CollapseStudy
from studies.reliability.operating import ring_of

CHECKED = {"diameter": (0.3, 1.4), "depth of ground": (5.0, 30.0), "soaked length": (3.0, 100.0)}
"""The ranges, in m, over which the width has been held against the bricks."""

SOFTENING = 3
"""Failure comes with soft ground, so the width is also held against 3D with the random moduli divided by this."""

_LEAST_MARGIN, _MOST_MARGIN = 1.04, 1.11
"""The range allowed for the plane peak |σ_dif| over the 3D one, at mean moduli."""
_TRIED = np.geomspace(0.5, 64, 8)
"""Widths in pipe diameters."""
_NOTABLE_EXTREME = 0.3
"""The lesser of tension and compression counts if it is over this share of the greater."""


@dataclass(frozen=True)
class _LevelGround:
    """All that the width depends on but the pipe's ring, as the key of the caches. Lengths are in m."""

    bottoms: tuple[float, ...]
    """The depth of each layer's bottom."""
    layers: tuple[Layer, ...]
    diameter: float
    pipe_depth: float
    soaked_length: float
    spread: float
    """The tangent of the spread angle."""
    few_waves: bool
    """In the 3D solve's sum."""

    @classmethod
    def of(cls, study: CollapseStudy, *, few_waves: bool = False) -> Self:
        """The deepest column under the soaked zone, taken as level."""
        profile, radius = profile_of(study), study.pipe.diameter / 2
        parts = [part for part in slices_of(study, profile.deepest) if part.bottom > part.top + 1e-6]
        parts.sort(key=lambda part: part.top)
        return cls(
            bottoms=tuple(round(part.bottom, 6) for part in parts),
            layers=tuple(layer_of(study, part) for part in parts),
            diameter=study.pipe.diameter,
            pipe_depth=round(float(np.clip(profile.pipe_depth, radius, parts[-1].bottom - radius)), 6),
            soaked_length=study.soaking.law.expected(),
            spread=tan(study.soaking.spread_angle),
            few_waves=few_waves,
        )

    @property
    def random_moduli(self) -> Floats:
        """The means, in Pa, of the saturated moduli that vary."""
        return np.array([layer.saturated.modulus for layer in self.layers if layer.varies])


@dataclass(frozen=True)
class MatchedWidth:
    width: float
    """B in m, to three digits."""
    ratio_if_softened: float
    """The peak |σ_dif| that it gives in softened ground, over the 3D one."""


@dataclass(frozen=True, eq=False)
class _PlaneOver3D:
    """Ratios of the plane model's stress to the 3D one. Each field is (widths tried,)."""

    log_widths: Floats
    """ln(B/D), rising."""
    peak: Floats
    """Of the largest |σ_dif|."""
    worse_extreme: Floats
    """Of the tension or of the compression, whichever notable one has the lower ratio."""

    def log_width_at(self, ratios: Floats, wanted: float) -> float:
        """ln(B/D) at which one of these ratios first reaches a value, kept within the widths tried."""
        return float(np.interp(np.log(wanted), np.log(np.maximum.accumulate(ratios)), self.log_widths))


def width_of(study: CollapseStudy, wall: float) -> float:
    """B in m, for a wall in m: as given, or else matched to 3D."""
    if isinstance(study.model.effective_width, str):
        return matched_width(study, wall).width
    return study.model.effective_width


def rough_width(study: CollapseStudy, wall: float) -> float:
    """As `width_of`, from a 3D solve with fewer waves."""
    if isinstance(study.model.effective_width, str):
        return _matched(_LevelGround.of(study, few_waves=True), ring_of(study, wall)).width
    return study.model.effective_width


def matched_width(study: CollapseStudy, wall: float) -> MatchedWidth:
    """At mean moduli the peak |σ_dif| is put 4 to 11% above the 3D one.

    Within that, the width is the least that leaves neither extreme below 3D, nor the peak in softened ground.
    """
    return _matched(_LevelGround.of(study), ring_of(study, wall))


def width_range(study: CollapseStudy, wall: float) -> tuple[float, float]:
    """The least and the most, in m, that the automatic width can be, to about 1% and for a quarter of the work."""
    return _width_range(_LevelGround.of(study, few_waves=True), ring_of(study, wall))


@lru_cache(maxsize=256)
def _matched(level: _LevelGround, ring: Ring) -> MatchedWidth:
    at_means = _ratios(level, ring)
    least, most = (at_means.log_width_at(at_means.peak, margin) for margin in (_LEAST_MARGIN, _MOST_MARGIN))
    softened = at_means
    if len(level.random_moduli):
        # Only the widths that span the range allowed can matter.
        first = np.searchsorted(at_means.log_widths, least, side="right") - 1
        softened = _ratios(level, ring, SOFTENING, _TRIED[first : len(at_means.peak)])
    never_below_3d = max(at_means.log_width_at(at_means.worse_extreme, 1.0), softened.log_width_at(softened.peak, 1.0))
    log_width = np.clip(never_below_3d, least, most)
    return MatchedWidth(
        width=float(f"{np.exp(log_width) * ring.diameter:.3g}"),
        ratio_if_softened=float(np.exp(np.interp(log_width, softened.log_widths, np.log(softened.peak)))),
    )


@lru_cache(maxsize=256)
def _width_range(level: _LevelGround, ring: Ring) -> tuple[float, float]:
    with one_thread():
        ratios = _ratios(level, ring)
    peak = ratios.peak
    # A pipe that just follows the ground gains little stress from more width, and then no width is too wide.
    least = np.exp(ratios.log_width_at(peak, min(_LEAST_MARGIN, 0.98 * peak.max())))
    most = np.exp(ratios.log_width_at(peak, _MOST_MARGIN)) if peak.max() > _MOST_MARGIN else np.inf
    return float(least * ring.diameter), float(most * ring.diameter)


def _ratios(level: _LevelGround, ring: Ring, softening: float = 1, widths: Floats = _TRIED) -> _PlaneOver3D:
    """At rising `widths`, in diameters. At mean moduli they stop with the first that is past the margin allowed."""
    in_3d = _extremes(_support(level, softening).stress(ring))
    solved = []
    for stress in _plane_support(level, softening).stresses(ring, widths * ring.diameter):
        solved.append(_extremes(stress))
        if softening == 1 and solved[-1].max() > _MOST_MARGIN * in_3d.max():
            break
    in_plane = np.array(solved)  # (widths, 2)
    notable = in_3d > _NOTABLE_EXTREME * in_3d.max()
    return _PlaneOver3D(
        log_widths=np.log(widths[: len(solved)]),
        peak=in_plane.max(axis=1) / in_3d.max(),
        worse_extreme=(in_plane / in_3d)[:, notable].min(axis=1),
    )


def _extremes(stress: Floats) -> Floats:
    """The largest tension and the largest compression, (2,), both positive and at least 1 Pa so that they divide."""
    return np.maximum([stress.max(), -stress.min()], 1)


@lru_cache(maxsize=24)
def _plane(level: _LevelGround) -> SoakedGround:
    """The ground in 2D. That in 3D shares its coarse mesh, so that the mesh's error largely cancels in their ratio."""
    depth, half = level.bottoms[-1], level.soaked_length / 2
    dry_length = max(200.0, 12 * depth)
    length = level.soaked_length + 2 * depth * level.spread + dry_length
    layered = LayeredGround.level(np.array(level.bottoms), length, level.pipe_depth, (-half, half), level.spread)
    finest = min(level.diameter / 4, depth / 10)
    section = build_section(plan_grid(layered, finest, 0.5))
    check_pipe(section)
    return SoakedGround(section, level.layers)


@lru_cache(maxsize=48)
def _plane_support(level: _LevelGround, softening: float) -> SoilSupport:
    return SoilSupport.in_plane(_plane(level), level.random_moduli / softening)


@lru_cache(maxsize=1)
def _wide(level: _LevelGround) -> WideGround:
    return WideGround(_plane(level), level.diameter, few_waves=level.few_waves)


@lru_cache(maxsize=48)
def _support(level: _LevelGround, softening: float) -> SoilSupport:
    return _wide(level).support(level.random_moduli / softening)
