"""The default mesh, the reduced solver and the direct estimate on synthetic sites unlike the examples."""

import numpy as np
from harness import finish, goal
from references.sites import random_site

import pipesoil
from montecarlo.blocks.workers import one_thread
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.solved_section import solve_section
from studies.collapse.moduli.uniform import UniformModuli

one_thread()
mesh_errors, solver_errors, covs, scores = [], [], [], []
for seed in range(30):
    study = random_site(seed)
    grounds, means = (assemble(study), assemble(study, 2.5)), UniformModuli.of(study).means
    for moduli in (means, means / 4):
        default, fine = (solve_section(study, g, study.pipe.wall[0], moduli).extremes for g in grounds)
        mesh_errors.append(np.abs(default - fine).max() / np.abs(fine).max())

    # A strength at which counting can check the direct estimate.
    study = study.vary(samples=20_000)
    strength = np.quantile(pipesoil.run(study.vary(samples=1000)).samples["stress"], 0.99)
    law = {"distribution": "normal", "mean": f"{strength} Pa", "cov": 0.1}
    design = pipesoil.run(study.vary({"steel.yield_strength": law})).designs[0]
    expected = design.failure.probability * 20_000
    scores.append((design.counted.failures - expected) / np.sqrt(expected + (design.failure.cov * expected) ** 2))
    solver_errors.append(design.solver.error)
    covs.append(design.failure.cov)

print(f"Median stress error of the default mesh: {np.median(mesh_errors):.2%}")
goal("Worst stress error of the default mesh, %", 100 * max(mesh_errors), most=2)
goal("Worst error of the reduced solver, %", 100 * max(solver_errors), most=0.5)
goal("Worst variation of the direct estimate, %", 100 * max(covs), most=2)
goal("Direct estimate against counting, worst gap in standard errors", np.abs(scores).max(), most=3.5)
finish()
