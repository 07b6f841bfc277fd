"""An independent model of ground whose modulus fluctuates with depth, for level sites with normal loads and strength.

It shares the finite elements with the product and nothing else. The score of ln E runs as a Markov chain on a 3 cm
grid. The mesh has layers of about 0.3 m, each with the harmonic mean of its grid. Q comes from importance sampling.
"""

from math import ceil, hypot, tan
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.linalg import block_diag

from fem.beams.beam import Ring
from fem.ground.soaking import Embedding, SoakedGround
from fem.solvers.reduced import build_reduced_solver
from meshes.layered import build_section, plan_grid
from meshes.layered_ground import LayeredGround
from studies.collapse.ground.layers import layer_of, slices_of
from studies.collapse.ground.meshing import finest_cell


class LayeredModel:
    def __init__(self, study: Any, layer_height: float = 0.3) -> None:
        self.study, self.wall, bottoms, layers, self.laws, points = study, study.pipe.wall[0], [], [], [], {}
        for part in slices_of(study):
            count = ceil((part.bottom - part.top) / layer_height - 0.4) or 1 if part.random else 1
            edges = np.linspace(part.top, part.bottom, count + 1)
            bottoms += list(edges[1:])
            layers += [layer_of(study, part)] * count
            if part.random:
                grid = np.linspace(part.top, part.bottom, 10 * count + 1)
                points.setdefault(part.stratum, []).extend((grid[1:] + grid[:-1]) / 2)
                self.laws.append((part.modulus.variable(), count))
        scales = {i: study.strata[i].saturated.vertical_scale for i in points}
        correlations = [np.exp(-2 * np.abs(np.subtract.outer(z, z)) / scales[i]) for i, z in points.items()]
        values, vectors = np.linalg.eigh(block_diag(*correlations))
        self.root = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
        half, spread = study.soaking.length.mean / 2, tan(study.soaking.spread_angle)
        level = LayeredGround.level(np.array(bottoms), study.model.length, study.pipe.axis_depth, (-half, half), spread)
        ground = SoakedGround(build_section(plan_grid(level, finest_cell(study))), layers)
        ring = Ring(study.pipe.diameter, self.wall, study.steel.youngs_modulus)
        self.solver, self.key = ground.solver(Embedding(ring, study.model.effective_width))

    def moduli(self, u: np.ndarray) -> np.ndarray:
        scores, table = np.split(u @ self.root.T, np.cumsum([10 * n for _, n in self.laws])[:-1], axis=1), []
        grid = np.linspace(-8, 8, 1601)
        for (law, count), z in zip(self.laws, scores, strict=True):
            logs = np.log(np.where(grid < 0, law.ppf(special.ndtr(grid)), law.isf(special.ndtr(-grid))))
            table.append(1 / np.exp(-np.interp(z, grid, logs)).reshape(len(u), count, 10).mean(axis=2))
        return np.hstack(table)

    def chance(self, outputs: np.ndarray) -> np.ndarray:
        steel, (pressure, cooling) = self.study.steel, dict(self.study.operation).values()
        per_pressure = steel.poisson * (self.study.pipe.diameter - 2 * self.wall) / (2 * self.wall)
        per_cooling, stress = steel.expansion * steel.youngs_modulus, outputs[:, self.key.stress]
        mean = per_pressure * pressure.mean + per_cooling * cooling.mean
        z, weights = np.polynomial.hermite_e.hermegauss(30)
        operating = mean + hypot(per_pressure * pressure.std, per_cooling * cooling.std) * z
        peak = np.maximum(stress.max(axis=1)[:, None] + operating, -stress.min(axis=1)[:, None] - operating)
        return special.ndtr((peak - steel.yield_strength.mean) / steel.yield_strength.std) @ weights / weights.sum()

    def probability(
        self, rng: np.random.Generator, chains: int = 1200, sweeps: int = 5, count: int = 16_000
    ) -> tuple[float, float]:
        """Q and its variation. Chains find the failing grounds, by Crank-Nicolson steps on φ·chanceᵗ as t rises to 1.

        Then the smoothest modes are sampled from a normal law a little wider than the chains'.
        """
        u = rng.standard_normal((chains, len(self.root)))
        softer = -self.root.sum(axis=0) / np.linalg.norm(self.root.sum(axis=0))

        def snapshots(count: int) -> tuple[np.ndarray, np.ndarray]:
            plain = rng.standard_normal((count, len(softer)))
            return self.moduli(1.15 * plain + 5 * rng.random((count, 1)) * softer), np.ones(count)

        def error(rough: np.ndarray, exact: np.ndarray) -> np.ndarray:
            stress = exact[:, self.key.stress]
            return np.abs(rough[:, self.key.stress] - stress).max(axis=1) / np.abs(stress).max(axis=1)

        quick = build_reduced_solver(self.solver, snapshots, error, 0.05, 300).solver.rungs[-3]

        def log_chance(u: np.ndarray, solver: Any = quick) -> np.ndarray:
            return np.log(np.maximum(self.chance(solver.outputs(self.moduli(u))), 1e-300))

        logs, power = log_chance(u), 0.0
        while power < 1:
            step = next(
                s for s in (1 - power) * 0.8 ** np.arange(99) if np.exp(s * logs).std() < np.exp(s * logs).mean()
            )
            weights, power = np.exp(step * logs), power + step + 1e-12
            rows = rng.choice(chains, chains, p=weights / weights.sum())
            u, logs = u[rows], logs[rows]
            for _ in range(sweeps):
                tried = 0.87 * u + np.sqrt(1 - 0.87**2) * rng.standard_normal(u.shape)
                new = log_chance(tried)
                moves = np.log(rng.random(chains)) < power * (new - logs)
                u[moves], logs[moves] = tried[moves], new[moves]
        modes = min(24, len(softer))
        values, axes = np.linalg.eigh(np.cov(u[:, :modes].T))
        density = stats.multivariate_normal(u[:, :modes].mean(axis=0), (axes * 1.1 * np.maximum(values, 1)) @ axes.T)
        u = rng.standard_normal((count, len(softer)))
        u[:, :modes] = density.rvs(count, rng)
        logs = log_chance(u)
        terms = np.exp(logs + stats.norm.logpdf(u[:, :modes]).sum(axis=1) - density.logpdf(u[:, :modes]))
        # Full solves of some of the failing grounds take out the error of the quick solver.
        rows = rng.choice(count, 200, p=terms / terms.sum())
        return terms.mean() * np.exp(log_chance(u[rows], self.solver) - logs[rows]).mean(), stats.sem(
            terms
        ) / terms.mean()
