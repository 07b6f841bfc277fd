"""Contact beside OpenSeesPy on one core and the same mesh: agreement, and time per realization.

The peer is timed in the fewest load steps with which it converges. Neither is timed for building its model.
"""

import time

import numpy as np
from harness import finish, goal, pin_to_one_core
from references import opensees_model

import pipesoil
from fem.beams import beam
from montecarlo.blocks.workers import one_thread
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.model.model import CollapseModel

pin_to_one_core()
one_thread()
WALL, rng = 0.01, np.random.default_rng(0)
capacities = {"axial": "30 kN/m", "uplift": "40 kN/m", "bearing": "400 kN/m"}
studies = {
    "Poltava, frictional": pipesoil.load("poltava-contact"),
    "Poltava, frictionless": pipesoil.load("poltava-contact").vary({"model.contact": "frictionless"}),
    "Kherson, frictional": pipesoil.load("kherson-averaged").vary(
        {"model.contact": "frictional", "contact": capacities}
    ),
}
for name, study in studies.items():
    site = CollapseModel(study)
    ground, pipe, model = site.ground, embedding_of(study, site.ground, WALL), site.responses(WALL).full
    system, _ = ground.with_pipe(pipe)
    axial, left, right = beam.strains(ground.axis)
    gaps, theirs, ours = [], [], []
    model(np.zeros((50, site.dimension)))
    stiffer = (site.moduli.slopes(np.zeros(site.dimension)) / site.moduli.means[:, None]).sum(axis=0)
    for u in rng.standard_normal((5, site.dimension)) - np.outer(
        np.linspace(0, 2, 5), stiffer / np.linalg.norm(stiffer)
    ):
        moduli = site.moduli.at(u[None])[0]
        load, stress = ground.displacement(system.load(moduli)), None
        for steps in (1, 2, 4, 8, 16, 32, 64):
            opensees_model.build(ground, opensees_model.cell_moduli(ground, moduli), pipe, load)
            start = time.perf_counter()
            if (stress := opensees_model.solve(ground, pipe, steps)) is not None:
                theirs.append(time.perf_counter() - start)
                break
        state = ground.pipe_state(ground.solve(pipe, moduli)[0])
        bending = np.array([left @ state, right @ state]) * pipe.ring.diameter / 2
        mine = pipe.ring.modulus * np.array([axial @ state - bending, axial @ state + bending])
        gaps.append(np.abs(mine - stress).max() / np.abs(stress).max())
        start = time.perf_counter()
        model(np.tile(u, (50, 1)))
        ours.append((time.perf_counter() - start) / 50)
    print(f"{name}: OpenSeesPy {np.mean(theirs) * 1e3:.0f} ms, ours {np.mean(ours) * 1e3:.1f} ms a realization")
    goal("  Stress against OpenSeesPy, worst %", 100 * max(gaps), most=3)
    goal("  Times faster", np.mean(theirs) / np.mean(ours), least=30)
finish()
