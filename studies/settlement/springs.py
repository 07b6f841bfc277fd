"""The soil springs of each realization: those that are given, and the others from the soil.

Capacities follow appendix B of the American Lifelines Alliance guideline (2001). Each has a part from cohesion and a
part from friction, and each part is reached at the least slip that the guideline gives for clay and for sand.
"""

from collections.abc import Callable, Mapping
from math import radians

import numpy as np

from fem.ground import soil_capacity
from montecarlo.variables import Floats
from studies.inputs.units import GRAVITY
from studies.reliability.operating import ring_of
from studies.settlement.checks import SPRING_KEYS
from studies.settlement.schema import SettlementStudy

_LEAST = 10.0
"""Of a capacity in N/m, or of a stiffness in N/m². A normal law reaches below zero, far out."""
_STEEPEST_FRICTION, _LIGHTEST_SOIL = radians(60), 50.0


def springs_of(study: SettlementStudy, wall: float, values: Mapping[str, Floats]) -> dict[str, Floats]:
    """By the keys of [contact], each (n,) in SI. `values` has the ground's inputs by their keys in the study."""
    given = {key: np.maximum(values[f"contact.{key}"], _LEAST) for key in SPRING_KEYS if f"contact.{key}" in values}
    if study.soil is None:
        return given
    capacities, slips = _from_soil(study, values)
    ring = ring_of(study, wall)
    weight = GRAVITY * (study.steel.density * ring.area + study.pipe.contents * ring.bore_area)
    held = capacities | given
    derived = {
        "axial": capacities["axial"],
        "uplift": capacities["uplift"] + weight,
        "bearing": capacities["bearing"] - weight,
        "axial_stiffness": held["axial"] / slips["axial"],
        # One stiffness serves both ways, and the stiffer bends the pipe more.
        "vertical_stiffness": np.maximum(held["uplift"] / slips["uplift"], held["bearing"] / slips["bearing"]),
    }
    return {key: np.maximum(value, _LEAST) for key, value in derived.items()} | given


def _from_soil(study: SettlementStudy, values: Mapping[str, Floats]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The three gross capacities in N/m, and the slip in m at which each is reached."""
    diameter, depth = study.pipe.diameter, study.pipe.axis_depth
    assert depth
    overburden = GRAVITY * np.maximum(values["soil.density"], _LIGHTEST_SOIL) * depth
    cohesion = np.maximum(values["soil.cohesion"], 0)
    friction = np.clip(values["soil.friction_angle"], 0, _STEEPEST_FRICTION)
    depths = np.full_like(overburden, depth)
    of_cohesion: dict[str, Callable[[Floats], Floats]] = {
        "axial": lambda c: soil_capacity.axial(diameter, overburden, c, friction, study.contact.coating_factor),
        "uplift": lambda c: soil_capacity.uplift(diameter, depths, overburden, c, friction),
        "bearing": lambda c: soil_capacity.bearing(diameter, depths, overburden, c, friction),
    }
    in_sand_and_clay = {
        "axial": (0.003, 0.008),
        "uplift": (min(0.01 * depth, 0.1 * diameter), min(0.1 * depth, 0.2 * diameter)),
        "bearing": (0.1 * diameter, 0.2 * diameter),
    }
    capacities, slips = {}, {}
    for key, (in_sand, in_clay) in in_sand_and_clay.items():
        capacities[key] = np.maximum(of_cohesion[key](cohesion), _LEAST)
        # With no friction, the overburden's part of the bearing is the clay's too.
        share_of_sand = of_cohesion[key](0 * cohesion) / capacities[key] * np.minimum(friction / radians(5), 1)
        slips[key] = 1 / (share_of_sand / in_sand + (1 - share_of_sand) / in_clay)
    return capacities, slips
