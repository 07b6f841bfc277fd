"""`effective_width = "auto"` against the 3D model of bricks: python effective_width.py [RANDOM SITES]

No site is used to calibrate: the width comes from the product's own 3D solve of each. The sites are the two
examples, the eight corners of the checked range, and random ones inside it.
"""

import itertools
import sys

import numpy as np
from harness import finish, goal
from references import bricks
from references.sites import random_site

import pipesoil
from studies.collapse.ground.width import CHECKED, SOFTENING
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.solved_section import solve_section

REFINEMENT = 0.5

studies = [pipesoil.load(name).vary(wall=wall) for name in ("kherson", "poltava") for wall in ("10 mm", "30 mm")]
corners = itertools.product(*CHECKED.values())
studies += [random_site(100 + i, [(x, x) for x in corner]) for i, corner in enumerate(corners)]
studies += [random_site(200 + i, CHECKED.values()) for i in range(int(sys.argv[1]) if len(sys.argv) > 1 else 16)]

at_means, softened, moves = [], [], []
print("diameter, depth, length | width | 3D max, min in MPa | plane/3D of the peak; the same with moduli / 3")
for index, study in enumerate(s.vary({"model.effective_width": "auto"}) for s in studies):
    site, wall = CollapseModel(study), study.pipe.wall[0]
    for ratios, moduli in ((softened, site.moduli.means / SOFTENING), (at_means, site.moduli.means)):
        solid, plane = bricks.extremes(study, REFINEMENT, moduli)[0], solve_section(study, site.ground, wall, moduli)
        ratios.append(np.abs(plane.extremes).max() / np.abs(solid).max())
    if index % 7 == 0:
        moves.append(np.abs(bricks.extremes(study, 1.5 * REFINEMENT)[0] - solid).max() / np.abs(solid).max())
    sizes = study.pipe.diameter, sum(stratum.thickness for stratum in study.strata), study.soaking.law.mean
    print(
        "{:4.2f} {:4.1f} {:5.1f}".format(*sizes),
        f"| {plane.design.effective_width:5.2f} | {solid[0] / 1e6:5.0f} {solid[1] / 1e6:5.0f}",
        f"| {at_means[-1]:.3f} {softened[-1]:.3f}",
        flush=True,
    )
goal("Bricks a third smaller move the stress by, worst %", 100 * max(moves), most=2)
goal("Plane over 3D peak, least", min(at_means), least=0.95)
goal("Plane over 3D peak, most", max(at_means), most=1.15)
print(f"With the moduli at a third of their means, and the same width: {min(softened):.3f} to {max(softened):.3f}")
finish()
