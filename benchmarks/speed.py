"""The whole `run` command beside OpenSeesPy, on one core and the same mesh: Kherson with a 10 mm wall.

The peer has no what-ifs, so the goals are for a run without them.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from harness import command, finish, goal, pin_to_one_core
from references import opensees_model

import pipesoil
from fem.beams import beam
from fem.solvers import banded
from montecarlo.blocks.workers import one_thread
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.ground.meshing import assemble
from studies.collapse.model.responses import SectionResponse, responses_of
from studies.collapse.moduli.uniform import UniformModuli
from studies.reliability.operating import ring_of

WALL, REDUCED, FULL = 0.010, 1_000_000, 10_000

pin_to_one_core()
one_thread()
study = pipesoil.load("kherson")
ground, moduli, ring = assemble(study), UniformModuli.of(study), ring_of(study, WALL)
pipe = embedding_of(study, ground, WALL)
full = SectionResponse.exact(study, ground, moduli, WALL)
rng = np.random.default_rng(0)


def time_the_peer(count: int) -> list[float]:
    """Seconds for each of some realizations, whose stresses must also agree with ours."""
    system, _ = ground.with_pipe(pipe)
    axial, left, right = beam.strains(ground.soil.points[0, ground.pipe_nodes])
    seconds = []
    for point in moduli.at(2 * rng.standard_normal((count, moduli.dimension))):
        opensees_model.build(ground, opensees_model.cell_moduli(ground, point), pipe)
        start = time.perf_counter()  # Building the model is not charged to the peer.
        theirs = opensees_model.solve(ground, pipe)
        seconds.append(time.perf_counter() - start)
        u = ground.pipe_state(banded.solve(system.matrix(point), np.r_[1, point] @ system.loads))
        bending = np.array([left @ u, right @ u]) * ring.diameter / 2
        ours = ring.modulus * np.array([axial @ u - bending, axial @ u + bending])
        gaps.append(np.abs(ours - theirs).max() / np.abs(theirs).max())
    return seconds


gaps: list[float] = []
with tempfile.TemporaryDirectory() as scratch:
    peer = time_the_peer(20)
    bare = Path(scratch, "kherson.toml")
    bare.write_text(study.vary({"reliability.what_if": False}).to_toml(), encoding="utf-8")
    common = "run", bare, "--wall", "10 mm", "--out"
    cost = command(*common, Path(scratch, "reduced"), "--samples", REDUCED)
    reduced = cost.seconds
    explained = command("run", "kherson", *common[2:], Path(scratch, "explained"), "--samples", REDUCED).seconds
    peer += time_the_peer(20)
    direct = command(*common, Path(scratch, "full"), "--samples", FULL, "--solver", "full").seconds
    peer += time_the_peer(20)
    samples = dict(pipesoil.load_result(Path(scratch, "reduced")).samples)

each = float(np.median(peer))
print(f"{ground.unknowns:,} unknowns. OpenSeesPy: {each * 1e3:.1f} ms a realization (median of {len(peer)}).")
print(f"Reduced: {reduced:.1f} s for {REDUCED:,}. Full: {direct:.1f} s for {FULL:,}.")
print(f"With the what-ifs on: {explained:.1f} s, or {each * REDUCED / explained:,.0f} times faster.")
goal("Reduced, times faster than OpenSeesPy", each * REDUCED / reduced, least=5000)
goal("Reduced, memory in MB", cost.megabytes, most=1000)
goal("Full, times faster than OpenSeesPy", each * FULL / direct, least=8)
goal("Element stresses against OpenSeesPy, worst relative gap", max(gaps), most=1e-5)

# The run's own realizations: the 1,000 most stressed and the last 4,000, solved again in full.
rows = np.r_[np.argsort(samples["stress"][:, 0])[-1000:], -4000:0]
sigma = full.solver.outputs(samples["moduli"][rows])[:, full.outputs.stress]
operating = 0.3 * samples["pressure"][rows] * 50 + 12e-6 * 210e9 * samples["cooling"][rows]
exact = np.abs(sigma + operating[:, None]).max(axis=1)
goal(
    "Peak stress against the full solve, worst %", 100 * np.abs(samples["stress"][rows, 0] / exact - 1).max(), most=0.5
)

far = rng.standard_normal((2000, moduli.dimension))
far *= 6 / np.linalg.norm(far, axis=1, keepdims=True)
fast, slow = (
    np.abs(response.stress(far)).max(axis=1)
    for response in (responses_of(full, 1, reduced=True).for_realizations, full)
)
goal("Peak |σ_dif| six standard deviations out, worst %", 100 * np.abs(fast / slow - 1).max(), most=0.5)
finish()
