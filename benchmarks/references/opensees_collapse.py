"""A yielding pipe in collapsing ground in OpenSeesPy: corotational beams of fibres, on a continuum of halved cells.

The peer shares pipesoil's mesher, soaking load and contact springs. Its soil, beams, steel, geometry and load steps are
its own.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from math import pi
from unittest.mock import patch

import numpy as np
import openseespy.opensees as ops

import pipesoil
from fem.ground.soaking import Embedding, SoakedGround
from references import opensees_model
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.of_a_zone import model_of_zone
from studies.collapse.schema import CollapseStudy

_FIBRES, _POINTS = 48, 2
_STEEL = 10**6
"""The first tag of its materials, beyond those of soil and springs."""
_RIGIDITY = 3
"""Of its contact springs, which so give by 2 mm at most before they yield. With pipesoil's 100 it does not converge."""
_CONTACT = {"model.contact": "frictional", "contact": {"axial": "40 kN/m", "uplift": "90 kN/m", "bearing": "600 kN/m"}}
CASES = {
    "Bonded, all strata soft": ({"pipe.wall": "17 mm"}, (0.65, 0.45, 0.4)),
    "Bonded, hot, over a short zone": (
        {"pipe.wall": "12 mm", "soaking.length": "15 m", "operation.cooling": "-30 K"},
        (1.0, 0.4, 1.0),
    ),
    "Contact, one stratum very soft": ({"pipe.wall": "12 mm"} | _CONTACT, (4.0, 0.15, 2.5)),
}
"""Changes to kherson-strain, and the saturated moduli of its three loess strata in MPa."""


@dataclass(frozen=True)
class Comparison:
    """Each pair is the highest and the lowest along the pipe and along the load path."""

    name: str
    our_strain: np.ndarray
    their_strain: np.ndarray
    our_stress: np.ndarray
    their_stress: np.ndarray
    our_seconds: float
    their_seconds: float

    @property
    def strain_gap(self) -> float:
        """The worse of the two, each against its own size."""
        return float(np.abs(self.our_strain / self.their_strain - 1).max())

    @property
    def stress_gap(self) -> float:
        """As a share of the largest |σ_l|."""
        return float(np.abs(self.our_stress - self.their_stress).max() / np.abs(self.their_stress).max())


def study_of(name: str) -> CollapseStudy:
    changes, moduli = CASES[name]
    soft = {f"strata[{i}].saturated.modulus": f"{modulus} MPa" for i, modulus in enumerate(moduli, 1)}
    common = {"model.effective_width": "9 m", "model.second_order": True}
    return pipesoil.load("kherson-strain").vary(common | soft | changes)


def continuum(refinement: float = 2, steps: int = 24) -> Iterator[Comparison]:
    """pipesoil as a user gets it, on its usual mesh, against the peer on a finer one."""
    for name in CASES:
        study = study_of(name)
        model, (wall,) = model_of_zone(study), study.pipe.wall
        ours, response = model.solve(wall).design, model.responses(wall).full
        assert ours.strain
        assert ours.total_stress
        start = time.perf_counter()
        response(np.zeros((10, 5)))
        between = time.perf_counter()
        strain, stress = _peer(study, assemble(study, refinement), steps)
        yield Comparison(
            name=name,
            our_strain=np.array([ours.strain.max, ours.strain.min]),
            their_strain=strain,
            our_stress=np.array([ours.total_stress.max, ours.total_stress.min]),
            their_stress=stress,
            our_seconds=(between - start) / 10,
            their_seconds=time.perf_counter() - between,
        )


def _peer(study: CollapseStudy, ground: SoakedGround, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """The extremes of the strain, with α·cooling, and of the total σ_l."""
    (wall,), steel, none = study.pipe.wall, study.steel, np.empty(0)
    pipe, thermal = embedding_of(study, ground, wall), steel.expansion * study.operation.cooling.mean
    hoop = study.operation.pressure.mean * (study.pipe.diameter - 2 * wall) / (2 * wall)
    at_rest = steel.youngs_modulus * thermal + steel.poisson * hoop - hoop / 2
    limit = (steel.yield_strength.mean**2 - 0.75 * hoop**2) ** 0.5

    moduli, _, _ = ground.cell_properties(ground.section.soaked)
    with patch("fem.solvers.contact.RIGIDITY", _RIGIDITY):
        opensees_model.build(ground, moduli, pipe, ground.displacement(ground.alone().load(none)))
    beams = _with_fibres(ground, pipe, limit, steel.hardening, at_rest)
    ops.test("NormDispIncr", 1e-6, 60)
    ops.algorithm("KrylovNewton")

    reached: list[np.ndarray] = []

    def step(size: float, halvings: int) -> None:
        ops.integrator("LoadControl", size)
        if not ops.analyze(1):
            reached.append(_outer_fibres(beams, pipe.ring.diameter / 2))
        elif halvings:
            step(size / 2, halvings - 1)
            step(size / 2, halvings - 1)
        else:
            raise RuntimeError("OpenSees found no equilibrium")

    for size in np.diff((np.arange(steps + 1) / steps) ** 1.5).tolist():
        step(size, halvings=8)
    strain, stress = np.concatenate(reached).T
    return np.array([strain.max(), strain.min()]) + thermal, np.array([stress.max(), stress.min()]) + hoop / 2


def _with_fibres(ground: SoakedGround, pipe: Embedding, limit: float, hardening: float, at_rest: float) -> range:
    """Put beams of fibres in the place of the elastic ones, and give their tags. Stress is σ_l − σ_h/2."""
    ring = pipe.ring
    ops.uniaxialMaterial("Steel01", _STEEL, limit, ring.modulus, hardening)
    ops.uniaxialMaterial("InitStressMaterial", _STEEL + 1, _STEEL, at_rest)
    ops.section("Fiber", 1)
    for height in (ring.diameter - ring.wall) / 2 * np.cos(pi * (np.arange(_FIBRES) + 0.5) / _FIBRES):
        ops.fiber(float(height), 0.0, ring.area / _FIBRES, _STEEL + 1)
    for height in (ring.diameter / 2, -ring.diameter / 2):  # Gauges, with next to no area.
        ops.fiber(height, 0.0, 1e-12, _STEEL + 1)
    ops.beamIntegration("Legendre", 1, 1, _POINTS)
    ops.geomTransf("Corotational", 2)
    first = len(ground.section.layer) + 2
    beams = range(first, first + len(ground.pipe_nodes) - 1)
    for tag in beams:
        nodes = ops.eleNodes(tag)
        ops.remove("element", tag)
        ops.element("dispBeamColumn", tag, *nodes, 2, 1)
    return beams


def _outer_fibres(beams: range, radius: float) -> np.ndarray:
    """The strain that has been added and the stress, at the top and the bottom of every section, (places, 2)."""
    found = []
    for tag in beams:
        for point in range(1, _POINTS + 1):
            axial, curvature = ops.sectionDeformation(tag, point)[:2]
            for height in (radius, -radius):
                (stress,) = ops.eleResponse(tag, "section", str(point), "fiber", str(height), "0.0", "stress")
                found.append((axial - height * curvature, stress))
    return np.array(found)
