"""The effective width: that with which the plane model gives the stress of the three-dimensional one.

It is derived for each site and wall from a small 3D solve, of a bonded pipe in level ground.
benchmarks/effective_width.py holds it against an independent model of bricks.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import tan

import numpy as np

from fem.beams.beam import Ring
from fem.ground.soaking import Embedding, Layer, SoakedGround
from fem.ground.wide_ground import WideGround
from meshes.layered import build_section, plan_grid
from meshes.layered_ground import LayeredGround
from montecarlo.blocks.workers import one_thread
from studies.collapse.ground.layers import layer_of, slices_of
from studies.collapse.ground.profiles import profile_of
from studies.collapse.schema import CollapseStudy
from studies.reliability.operating import ring_of

CHECKED = {"diameter": (0.3, 1.4), "depth of ground": (5.0, 30.0), "soaked length": (10.0, 100.0)}
"""The ranges, in m, over which the width has been held against the bricks."""

SOFTENING = 3
"""Failure comes with soft ground, so the width is also held against 3D with the random moduli divided by this."""

_LEAST_MARGIN, _MOST_MARGIN = 1.04, 1.11
_TRIED = np.geomspace(0.5, 64, 8)
"""Widths in pipe diameters."""


@dataclass(frozen=True)
class _LevelSite:
    bottoms: tuple[float, ...]
    layers: tuple[Layer, ...]
    diameter: float
    pipe_depth: float
    soaked: float
    spread: float


def width_of(study: CollapseStudy, wall: float) -> float:
    if not isinstance(study.model.effective_width, str):
        return study.model.effective_width
    return matched_width(study, wall)[0]


def matched_width(study: CollapseStudy, wall: float) -> tuple[float, float]:
    """The width, and the peak |σ_dif| that it gives in softened ground as a share of the 3D one."""
    return _matched(_level_site(study), ring_of(study, wall))


@lru_cache(maxsize=256)
def _width_range(site: _LevelSite, ring: Ring) -> tuple[float, float]:
    with one_thread():
        peak = _ratios(site, ring, 1)[0]
    # A pipe that just follows the ground gains little stress from more width, and then no width is too wide.
    least = np.exp(_reaching(peak, min(_LEAST_MARGIN, 0.98 * peak.max())))
    most = np.exp(_reaching(peak, _MOST_MARGIN)) if peak.max() > _MOST_MARGIN else np.inf
    return float(least * ring.diameter), float(most * ring.diameter)


def width_range(study: CollapseStudy, wall: float) -> tuple[float, float]:
    """The range in which the automatic width lies, for half of the work of finding it."""
    return _width_range(_level_site(study), ring_of(study, wall))


def _level_site(study: CollapseStudy) -> _LevelSite:
    profile, diameter = profile_of(study), study.pipe.diameter
    parts = sorted((p for p in slices_of(study, profile.deepest) if p.bottom > p.top + 1e-6), key=lambda p: p.top)
    return _LevelSite(
        bottoms=tuple(round(part.bottom, 6) for part in parts),
        layers=tuple(layer_of(study, part) for part in parts),
        diameter=diameter,
        pipe_depth=round(float(np.clip(profile.pipe_depth, diameter / 2, parts[-1].bottom - diameter / 2)), 6),
        soaked=study.soaking.length.expected(),
        spread=tan(study.soaking.spread_angle),
    )


@lru_cache(maxsize=8)
def _models(site: _LevelSite, softening: float) -> tuple[SoakedGround, WideGround]:
    depth, half = site.bottoms[-1], site.soaked / 2
    length = site.soaked + 2 * depth * site.spread + max(200.0, 12 * depth)
    level = LayeredGround.level(np.array(site.bottoms), length, site.pipe_depth, (-half, half), site.spread)
    softened = (replace(x.saturated, modulus=x.saturated.modulus / (softening if x.varies else 1)) for x in site.layers)
    layers = [Layer(layer.natural, wet) for layer, wet in zip(site.layers, softened, strict=True)]
    ground = SoakedGround(build_section(plan_grid(level, min(site.diameter / 4, depth / 10), 0.5)), layers)
    return ground, WideGround(ground, site.diameter, wave_step=0.7)


def _ratios(site: _LevelSite, ring: Ring, softening: float) -> tuple[np.ndarray, np.ndarray]:
    """Plane over 3D at each width tried: of the peak |σ_dif|, and of whichever notable extreme fares worse."""
    ground, wide = _models(site, softening)
    exact = wide.stress(ring)
    extremes, found = np.maximum([exact.max(), -exact.min()], 1), []
    for width in _TRIED * ring.diameter:
        _, y, outputs = ground.solve(Embedding(ring, width), np.empty(0))
        found.append(np.maximum([y[outputs.stress].max(), -y[outputs.stress].min()], 1))
    lesser = (np.array(found) / extremes)[:, extremes > 0.3 * extremes.max()].min(axis=1)
    return np.max(found, axis=1) / extremes.max(), lesser


def _reaching(ratios: np.ndarray, wanted: float) -> float:
    """The logarithm of the width, in diameters, at which the ratios reach a value."""
    return float(np.interp(np.log(wanted), np.log(np.maximum.accumulate(ratios)), np.log(_TRIED)))


@lru_cache(maxsize=256)
def _matched(site: _LevelSite, ring: Ring) -> tuple[float, float]:
    """At mean moduli the peak |σ_dif| is put 4 to 11% above the 3D one. Within that, the width is the least that
    leaves neither extreme below 3D, nor the peak in softened ground.
    """
    peak, lesser = _ratios(site, ring, 1)
    soft = _ratios(site, ring, SOFTENING)[0] if any(layer.varies for layer in site.layers) else peak
    safe = max(_reaching(lesser, 1.0), _reaching(soft, 1.0))
    chosen = np.clip(safe, _reaching(peak, _LEAST_MARGIN), _reaching(peak, _MOST_MARGIN))
    return float(f"{np.exp(chosen) * ring.diameter:.3g}"), float(
        np.exp(np.interp(chosen, np.log(_TRIED), np.log(soft)))
    )
