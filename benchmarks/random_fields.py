"""Random fields on poltava-field: the generator beside GSTools, the mesh, the tail, and speed beside OpenSeesPy."""

import tempfile
import time

import gstools
import numpy as np
from harness import command, finish, goal, pin_to_one_core
from references import opensees_model

import pipesoil
from meshes.topology import centroids
from montecarlo.blocks.workers import one_thread
from montecarlo.random_fields.local_averages import covariance_of_averages, karhunen_loeve_modes
from studies.collapse.ground.embedding import embedding_of
from studies.collapse.model.model import CollapseModel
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
model(np.zeros((20, site.dimension)))  # Neither side is timed for its set-up.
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

# Both make the same number of unit Gaussian fields, at the middles of the cells, with their set-up counted.
FIELDS, SCALES, POINT = 200, np.array([20.0, 1.0]), 1e-3
points = centroids(ground.section.points, ground.section.cells[:, ground.varying_cells])
start = time.perf_counter()
generator = gstools.SRF(gstools.Exponential(dim=2, len_scale=SCALES / 2))
generator.set_pos(points)
their_fields = np.array([generator(seed=seed, store=False) for seed in range(FIELDS)])
peer = (time.perf_counter() - start) / FIELDS
start = time.perf_counter()
widths = np.full(points.shape[1], POINT)
along, down = (covariance_of_averages(at, widths, scale) for at, scale in zip(points, SCALES, strict=True))
our_fields = rng.standard_normal((FIELDS, len(widths))) @ karhunen_loeve_modes(along * down).T
mine = (time.perf_counter() - start) / FIELDS
print(f"A field at {len(widths)} points: GSTools {peer * 1e3:.1f} ms, ours {mine * 1e3:.3f} ms")
goal("Standard deviation, ours over GSTools'", our_fields.std() / their_fields.std(), least=0.95, most=1.05)
goal("Karhunen-Loève, times faster than GSTools", peer / mine, least=1)
finish()
