"""Synthetic settlement studies of every shape, whose Q is near 1e-6, and a second way to that Q."""

from typing import Any

import numpy as np
from scipy import stats

import montecarlo
import pipesoil
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.settlement.crossing import USUAL_SLOPE, excess, last_meeting
from studies.settlement.model import SettlementModel

SHAPES = ("gaussian", "step", "cosine", "loess", "heave", "survey")


def _lognormal(mean: float, unit: str, cov: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "mean": f"{mean:.4g} {unit}", "cov": cov}


def drawn(seed: int) -> Any:
    """Every other round of shapes has smooth steel and exact capacities, so that no input can be integrated out."""
    rng, shape, is_second_round = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)], seed // len(SHAPES) % 2
    diameter, strength = rng.uniform(0.3, 1.2), rng.uniform(360, 520)
    wall = round(diameter / rng.uniform(40, 85), 4)
    changes: dict[str, Any] = {
        "pipe": {"diameter": f"{diameter:.3f} m", "wall": f"{wall} m", "axis_depth": f"{diameter / 2 + 1.1:.2f} m"},
        "steel.yield_strength.mean": f"{strength:.0f} MPa",
        "operation.pressure.mean": f"{rng.uniform(0.3, 0.55) * strength * 2 * wall / diameter:.2f} MPa",
        "operation.cooling": {"distribution": "normal", "mean": f"{rng.uniform(-25, 25):.0f} K", "std": "3 K"},
        "soil.cohesion": _lognormal(rng.uniform(2, 25), "kPa", 0.25),
        "soil.friction_angle.mean": f"{rng.uniform(18, 32):.0f} deg",
        "movement.rate": None,
    }
    if is_second_round:
        changes |= {"steel.behaviour": "ramberg_osgood", "steel.tensile_strength": f"{1.2 * strength:.0f} MPa"}
        changes |= {"limits.compressive_factor": None, "limits.tensile_strain": "0.8 %"}
    if shape == "survey":
        return pipesoil.load("survey").vary({"movement.rate": None, "movement.error": f"{3 + 3 * is_second_round} mm"})
    width = diameter * rng.uniform(5, 10) * (1 if shape == "gaussian" else 2.5)
    changes |= {"movement.shape": "cosine" if shape == "heave" else shape, "movement.upwards": shape == "heave"}
    return pipesoil.load("trough").vary(changes | {"movement.width": _lognormal(width, "m", 0.2)})


def with_size(study: Any, mean: float) -> Any:
    return study.vary({"movement.settlement": _lognormal(mean, "m", 0.25)})


def near_target(seed: int) -> Any:
    """With a random settlement whose mean is as large as a rough estimate allows."""
    study = drawn(seed)

    def excess_at(size: float) -> float:
        return excess(
            WallReliability.of(SettlementModel(with_size(study, size)).roughly(), study.pipe.wall[0], 0).judgement
        )

    size, _ = last_meeting(excess_at, 0.2, (0.001, 5), 0.3, USUAL_SLOPE)
    return with_size(study, size or 1.0)


def by_subset_simulation(study: Any, cov: float) -> montecarlo.Estimate:
    """On the same solves, with no design point, no importance sampling and nothing integrated out."""
    model, wall = SettlementModel(study), study.pipe.wall[0]
    limits = LimitStates(study, wall, model.dimension)

    def margin(scores: np.ndarray) -> np.ndarray:
        return limits.log_margins(model.effects(wall, scores, 0.0), scores).min(axis=1)

    problem = montecarlo.Problem([stats.norm()] * limits.dimension, margin)
    return montecarlo.estimate(problem, method="subset", target_cov=cov)
