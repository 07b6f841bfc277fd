"""The effective width: that with which the plane model gives the stress of the three-dimensional one.

It is derived for each site and wall from a small 3D solve, of a bonded pipe in level ground at mean moduli.
benchmarks/effective_width.py holds it against an independent model of bricks.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import tan

import numpy as np

from fem.beam import Ring
from fem.soaking import Embedding, Layer, SoakedGround
from fem.wide_ground import WideGround
from meshes.layered import LayeredGround, build_section, plan_grid
from studies.collapse.ground import ring_of
from studies.collapse.layers import layer_of, slices_of
from studies.collapse.profiles import profile_of
from studies.collapse.schema import CollapseStudy

CHECKED = {"diameter": (0.3, 1.4), "depth of ground": (5.0, 30.0), "soaked length": (10.0, 100.0)}
"""The ranges, in m, over which the width has been held against the bricks."""

_LEAST_MARGIN, _MOST_MARGIN = 1.04, 1.10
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
    profile, diameter = profile_of(study), study.pipe.diameter
    parts = [part for part in slices_of(study, profile.deepest) if part.bottom > part.top]
    site = _LevelSite(
        bottoms=tuple(round(part.bottom, 6) for part in parts),
        layers=tuple(replace(layer_of(study, part), varies=False) for part in parts),
        diameter=diameter,
        pipe_depth=round(float(np.clip(profile.pipe_depth, diameter / 2, parts[-1].bottom - diameter / 2)), 6),
        soaked=study.soaking.length.expected(),
        spread=tan(study.soaking.spread_angle),
    )
    return _matched(site, ring_of(study, wall))


@lru_cache(maxsize=2)
def _models(site: _LevelSite) -> tuple[SoakedGround, WideGround]:
    depth, half = site.bottoms[-1], site.soaked / 2
    length = site.soaked + 2 * depth * site.spread + max(200.0, 12 * depth)
    level = LayeredGround.level(np.array(site.bottoms), length, site.pipe_depth, (-half, half), site.spread)
    ground = SoakedGround(build_section(plan_grid(level, min(site.diameter / 4, depth / 10), 0.5)), site.layers)
    return ground, WideGround(ground, site.diameter, wave_step=0.7)


@lru_cache(maxsize=256)
def _matched(site: _LevelSite, ring: Ring) -> float:
    """A width that puts the peak |σ_dif| 4 to 10% above the 3D one, and if possible neither extreme below it."""
    ground, wide = _models(site)
    exact = wide.stress(ring)
    extremes = np.array([exact.max(), -exact.min()])
    if extremes.max() < 1:
        return 10 * ring.diameter
    found = []
    for width in _TRIED * ring.diameter:
        _, y, outputs = ground.solve(Embedding(ring, width), np.empty(0))
        found.append([y[outputs.stress].max(), -y[outputs.stress].min()])
    peak = np.max(found, axis=1) / extremes.max()
    lesser = (np.array(found) / np.maximum(extremes, 1))[:, extremes > 0.3 * extremes.max()].min(axis=1)

    def reaching(ratios: np.ndarray, wanted: float) -> float:
        return float(np.exp(np.interp(np.log(wanted), np.log(np.maximum.accumulate(ratios)), np.log(_TRIED))))

    diameters = np.clip(reaching(lesser, 1.0), reaching(peak, _LEAST_MARGIN), reaching(peak, _MOST_MARGIN))
    return float(f"{diameters * ring.diameter:.3g}")
