"""Synthetic sites, drawn at random over the range of real ones."""

from collections.abc import Iterable
from math import radians, tan
from typing import Any

import numpy as np

import pipesoil
from montecarlo.random_fields.harmonic_average import harmonic_average, variance_ratio
from montecarlo.variables import moments


def with_little_scatter(name: str) -> Any:
    """An example with a 10 m width, and one draw for each stratum that has the scatter of its even average.

    It has few inputs and a Q near 1e-6, so its tail can be integrated exactly. It is no model of real ground.
    """
    study = pipesoil.load(name)
    changes: dict[str, Any] = {"model.variability": "uniform", "model.effective_width": "10 m"}
    for i, stratum in enumerate(study.strata):
        for band in stratum.saturated.modulus or ():
            ratio = variance_ratio(stratum.thickness, stratum.saturated.vertical_scale)
            mean, std = moments(harmonic_average(band.law.variable(), ratio))
            changes[f"strata[{i}].saturated.modulus"] = {
                "distribution": "lognormal",
                "mean": f"{mean} Pa",
                "cov": std / mean,
            }
    return study.vary(changes)


def random_site(seed: int, ranges: Iterable[tuple[float, float]] = ((0.1, 1.42), (4, 40), (5, 120))) -> Any:
    """One to five strata with up to three bands; `ranges` are of the diameter, depth and soaked length in m."""
    rng = np.random.default_rng(seed)

    def spread(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    (diameter, depth, soaked), angle = [spread(*ends) for ends in ranges], rng.uniform(0, 60)
    count, strata, top = int(rng.integers(1, 6)), [], 0.0
    for i, thickness in enumerate(0.1 + rng.dirichlet(np.full(count, 2)) * depth):
        modulus = spread(6, 30)
        stratum: dict[str, Any] = {
            "thickness": f"{thickness} m",
            "density": "1550 kg/m^3",
            "modulus": f"{modulus} MPa",
            "poisson": rng.uniform(0.25, 0.38),
        }
        if i == count // 2 or rng.random() < 0.7:
            edges = np.linspace(top, top + thickness, rng.integers(2, 5)) * 18.1
            bands = [
                {
                    "pressure": [f"{edges[k]} kPa", f"{edges[k + 1]} kPa"],
                    "distribution": "lognormal",
                    "mean": f"{modulus / spread(2, 8)} MPa",
                    "cov": rng.uniform(0.2, 0.7),
                }
                for k in range(len(edges) - 1)
            ]
            stratum["saturated"] = {"density": "1850 kg/m^3", "poisson": rng.uniform(0.3, 0.45), "modulus": bands}
        strata.append(stratum)
        top += thickness
    changes = {
        "title": f"Synthetic site {seed}",
        "pipe.diameter": f"{diameter} m",
        "pipe.wall": f"{max(diameter / spread(25, 110), 0.003)} m",
        "pipe.axis_depth": f"{min(diameter / 2 + rng.uniform(0.6, 2), depth - diameter)} m",
        "soaking.length": f"{soaked} m",
        "soaking.spread_angle": f"{angle} deg",
        "model.length": f"{soaked + 2 * top * tan(radians(angle)) + max(200, 8 * depth)} m",
        "model.effective_width": f"{spread(1, 20)} m",
        "strata": strata,
    }
    return pipesoil.load("poltava").vary(changes)
