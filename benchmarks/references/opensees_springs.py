"""A yielding pipe on springs in OpenSeesPy: corotational beams of fibres, with a spring at each node."""

from dataclasses import dataclass
from math import pi

import numpy as np
import openseespy.opensees as ops

_POINTS = 2


@dataclass(frozen=True)
class Case:
    """In SI. `at_rest` is σ_l − σ_h/2 before the ground moves, and `limit` is the size of that at yield."""

    diameter: float
    wall: float
    modulus: float
    hardening: float
    limit: float
    at_rest: float
    axial_stiffness: float
    vertical_stiffness: float
    axial: float
    uplift: float
    bearing: float


def build(case: Case, x: np.ndarray, settlement: np.ndarray, fibres: int) -> None:
    """With nodes at x, where the ground has those settlements, and so many fibres in half of the ring."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    outer, bore, count = case.diameter, case.diameter - 2 * case.wall, len(x)
    area, inertia = pi / 4 * (outer**2 - bore**2), pi / 64 * (outer**4 - bore**4)
    ops.uniaxialMaterial("Steel01", 1, case.limit, case.modulus, case.hardening)
    ops.uniaxialMaterial("InitStressMaterial", 2, 1, case.at_rest)
    ops.section("Fiber", 1)
    for height in np.sqrt(2 * inertia / area) * np.cos(pi * (np.arange(fibres) + 0.5) / fibres):
        ops.fiber(float(height), 0.0, area / fibres, 2)
    ops.beamIntegration("Legendre", 1, 1, _POINTS)
    ops.geomTransf("Corotational", 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)

    lengths = np.diff(x, prepend=x[0], append=x[-1])
    for i, share in enumerate(((lengths[1:] + lengths[:-1]) / 2).tolist()):
        pipe, ground, tag = i + 1, count + i + 1, 10 + 2 * i
        ops.node(pipe, float(x[i]), 0.0)
        ops.node(ground, float(x[i]), 0.0)
        ops.fix(ground, 1, int(not settlement[i]), 1)
        if settlement[i]:
            ops.sp(ground, 2, -float(settlement[i]))
        if i in (0, count - 1):
            ops.fix(pipe, 1, 0, 1)
        along, across = case.axial_stiffness, case.vertical_stiffness
        ops.uniaxialMaterial("ElasticPP", tag, along * share, case.axial / along)
        ops.uniaxialMaterial("ElasticPP", tag + 1, across * share, case.uplift / across, -case.bearing / across)
        ops.element("zeroLength", count + i, ground, pipe, "-mat", tag, tag + 1, "-dir", 1, 2)
        if i:
            ops.element("dispBeamColumn", i, pipe - 1, pipe, 1, 1)
    # With "Transformation", each step starts with the ground moved and its springs yielded, and takes 20 times as long.
    ops.constraints("Penalty", 1e16, 1e16)
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.test("NormDispIncr", 1e-5, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def follow(steps: int) -> bool:
    """In steps that grow as pipesoil's do. One that fails is halved. False if that does not help."""

    def step(size: float, halvings: int) -> bool:
        ops.integrator("LoadControl", size)
        return not ops.analyze(1) or (halvings > 0 and step(size / 2, halvings - 1) and step(size / 2, halvings - 1))

    return all(step(size, halvings=8) for size in np.diff((np.arange(steps + 1) / steps) ** 2).tolist())


def strains(case: Case, cells: int) -> np.ndarray:
    """The greatest and the least that the movement has added at the outside of the ring."""
    places = [(cell + 1, point + 1) for cell in range(cells) for point in range(_POINTS)]
    axial, curvature = np.array([ops.sectionDeformation(*place)[:2] for place in places]).T
    bending = np.abs(curvature) * case.diameter / 2
    return np.array([(axial + bending).max(), (axial - bending).min()])
