"""Why our Q is lower than the reference model's: a wetting front that steps from cell to cell.

On a grid of rectangles the slanted front is a staircase, which adds 1 to 2% to the peak stress and 10 to 40%
to Q. Such a grid reproduces the reference. Refined, it moves towards the mesh that follows the front.
"""

from itertools import pairwise
from math import tan
from unittest import mock

import numpy as np

import pipesoil
from fem.soaking import SoakedGround
from meshes.grading import graded, join
from meshes.section import Section
from studies.collapse import site as siting
from studies.collapse.ground import assemble
from studies.collapse.layers import layers_of, slices_of
from studies.collapse.schema import CollapseStudy
from studies.collapse.solution import solve_once

# Site, wall in mm, mean and standard deviation of the peak stress in MPa, direct Q.
REFERENCE = [
    ("kherson", 10, 337, 91, 6.8e-2),
    ("kherson", 30, 242, 68, 1.06e-2),
    ("kherson-averaged", 30, 240, 30, 4.4e-5),
    ("poltava", 10, 278, 75, 2.05e-2),
    ("poltava", 30, 186, 52, 6.8e-4),
    ("poltava-averaged", 17, 229, 26, 3.1e-6),
    ("poltava-averaged", 20, 216, 25, 7.9e-7),
]


def stepped_ground(study: CollapseStudy, width: float, height: float) -> SoakedGround:
    """Rectangles of about this size for 45 m from the centre; each is soaked if its centroid is."""
    bottoms = [part.bottom for part in slices_of(study)]
    lines = sorted([0, study.pipe.axis_depth, *bottoms])
    far = graded(45, study.model.length / 2, lambda x: width + 0.25 * (x - 45))
    x = join([np.linspace(0, 45, round(45 / width) + 1), far])
    z = join([np.linspace(a, b, max(1, round((b - a) / height)) + 1) for a, b in pairwise(lines)])
    v = np.arange(len(x) * len(z)).reshape(len(x), -1)
    points = np.array([np.repeat(x, len(z)), -np.tile(z, len(x))])
    cells = np.array([corner.ravel() for corner in (v[:-1, 1:], v[1:, 1:], v[1:, :-1], v[:-1, :-1])])
    along, up = points[:, cells].mean(axis=1)
    section = Section(
        points=points,
        cells=cells,
        layer=np.searchsorted(bottoms, -up),
        soaked=along < study.soaking.length.mean / 2 - up * tan(study.soaking.spread_angle),
        pipe=v[:, np.searchsorted(z, study.pipe.axis_depth)],
        sweep=np.repeat(np.arange(len(x), dtype=float), len(z)),
        mirrored=True,
    )
    return SoakedGround(section, layers_of(study))


def main() -> None:
    print("Peak tension at Poltava, 17 mm, with the loess at 1.5 MPa, near its most likely failure:")
    poltava = pipesoil.load("poltava")
    meshes = {f"stepped, {h} m": lambda h=h: stepped_ground(poltava, h, h) for h in (0.5, 0.25, 0.125)}
    meshes |= {f"following, refinement {r}": lambda r=r: assemble(poltava, r) for r in (1, 2, 4)}
    for name, build in meshes.items():
        ground = build()
        tension = solve_once(poltava, ground, 0.017, np.array([1.5e6])).extremes[0]
        print(f"  {name:26} {ground.unknowns:8,} unknowns  {tension / 1e6:.1f} MPa", flush=True)

    print("Peak stress in MPa and direct Q: reference | stepped, 0.5 m | default mesh | refinement 2")
    for site, wall, mean, std, probability in REFERENCE:
        study = pipesoil.load(site).vary(wall=f"{wall} mm", samples=102_400, sampling="sobol")
        with mock.patch.object(siting, "assemble", lambda study: stepped_ground(study, 0.5, 0.5)):
            results = [pipesoil.run(study)]
        results += [pipesoil.run(study), pipesoil.run(study.vary({"model.refinement": 2}))]
        ours = (
            f"{d.stress.mean / 1e6:.1f} ± {d.stress.std / 1e6:.1f}, {d.failure.probability:.2e}"
            for d in (result.designs[0] for result in results)
        )
        print(f"  {site}, {wall} mm: {mean} ± {std}, {probability:.2e} | {' | '.join(ours)}", flush=True)


if __name__ == "__main__":
    main()
