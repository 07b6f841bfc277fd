"""Random fields on poltava-field: the generator beside GSTools, the mesh, the tail, and speed beside OpenSeesPy."""

import tempfile
import time

import gstools
import numpy as np
from harness import command, finish, goal, pin_to_one_core
from references import opensees_model

import pipesoil
from montecarlo.blocks.workers import one_thread
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.model.model import CollapseModel
from studies.collapse.moduli.field import FieldModuli
from studies.reliability.sampled.limit_states import LimitStates

pin_to_one_core()
one_thread()
WALL, rng, study = 0.015, np.random.default_rng(0), pipesoil.load("poltava-field").vary(wall="15 mm")

with tempfile.TemporaryDirectory() as scratch:
    cost = command("run", "poltava-field", "--wall", "15 mm", "--out", scratch)
    failure = pipesoil.load_result(scratch).designs[0].failure
print(f"Q = {failure.probability:.2e} at 15 mm, in {cost.seconds:.0f} s for the whole command")
goal("Variation, %", 100 * failure.cov, most=10)
goal("Solves", failure.calls, most=20_000)
goal("Memory, MB", cost.megabytes, most=2000)

site = CollapseModel(study)
ground, pipe, model = site.ground, embedding_of(study, site.ground, WALL), site.responses(WALL).full
theirs, ours, gaps = [], [], []
for u in rng.standard_normal((20, 1, site.dimension)):
    opensees_model.build(ground, opensees_model.cell_moduli(ground, site.moduli.at(u)[0]), pipe)
    start = time.perf_counter()
    stress = opensees_model.solve(ground, pipe)
    theirs.append(time.perf_counter() - start)
    start = time.perf_counter()
    effects = model(np.repeat(u, 20, axis=0))
    ours.append((time.perf_counter() - start) / 20)
    gaps.append(abs(effects.highest[0] / stress.max() - 1))
print(f"{ground.unknowns:,} unknowns: OpenSeesPy {np.median(theirs) * 1e3:.0f} ms, ours {np.median(ours) * 1e3:.1f} ms")
goal("Times faster", np.median(theirs) / np.median(ours), least=8)
goal("Peak tension against OpenSeesPy's element ends, worst %", 100 * max(gaps), most=3)


def mean_stress(site: CollapseModel, count: int) -> tuple[float, float]:
    """With its standard error. Each draw is paired with its opposite, which cancels most of the scatter."""
    limits, model = LimitStates(site.study, WALL, site.dimension), site.responses(WALL).full
    u = rng.standard_normal((count, limits.dimension))
    pairs = (limits.peak_stress(model(u), u) + limits.peak_stress(model(-u), -u)) / 2
    return pairs.mean(), pairs.std() / np.sqrt(count)


(coarse, a), (fine, b) = mean_stress(site, 2000), mean_stress(CollapseModel(study.vary({"model.refinement": 2})), 600)
print(
    f"Mean peak stress: {coarse / 1e6:.1f} ± {a / 1e6:.1f} MPa, and {fine / 1e6:.1f} ± {b / 1e6:.1f} with cells halved"
)
goal("Moved by, %", 100 * abs(coarse / fine - 1), most=2)

# GSTools gives point values, so a local average takes 3 x 3 points.
cells = ground.section.cells[:, ground.varying_cells]
corners = ground.section.points[:, cells]
t = (np.arange(3) + 0.5) / 3
shape = np.array([np.outer(p, q).ravel() for p, q in ((1 - t, 1 - t), (t, 1 - t), (t, t), (1 - t, t))])
points = np.einsum("dkc,kp->dcp", corners, shape).reshape(2, -1)
generator = gstools.SRF(gstools.Exponential(dim=2, len_scale=[10, 0.5]))
start = time.perf_counter()
for seed in range(20):
    generator(points, seed=seed)
peer = (time.perf_counter() - start) / 20
start = time.perf_counter()
FieldModuli.of(study, ground).at(rng.standard_normal((2000, site.dimension)))
mine = (time.perf_counter() - start) / 2000
print(f"A field of {cells.shape[1]} cells: GSTools {peer * 1e3:.0f} ms; ours {mine * 1e3:.3f} ms, set-up included")
goal("Karhunen-Loève, times faster than GSTools", peer / mine, least=1)
finish()
