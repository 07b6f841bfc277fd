"""The few ways in which ground of many scores can drive the pipe to an extreme."""

import numpy as np

from fem.ground.soaking import Outputs
from fem.solvers.full import FullSolver
from meshes.section import Floats, Indices
from studies.collapse.moduli.field import FieldModuli
from studies.collapse.moduli.seams import SeamModuli

_MOST = 20


def driving_directions(
    moduli: FieldModuli | SeamModuli, solver: FullSolver, outputs: Outputs, *, settlement: bool
) -> Floats:
    """Orthonormal rows, (directions, scores), that span the gradients of the outputs that can govern.

    The importance density is fitted along these alone. The other scores are drawn plainly, so a direction
    that is missed costs precision, and adds no bias.
    """
    stress = np.arange(outputs.stress.stop)
    families = [(stress, 1), (stress, -1)]
    families += [(np.arange(outputs.pipe_settlement.start, outputs.pipe_settlement.stop), 1)] * settlement

    def slopes(u: Floats, rows: Indices) -> Floats:
        return solver.gradients(moduli.at(u[None])[0], rows) @ moduli.slopes(u)

    origin = np.zeros(moduli.dimension)
    usual, found = solver.outputs(moduli.at(origin[None]))[0], []
    for rows, sign in families:
        gradients = sign * slopes(origin, rows)
        size = np.maximum(np.linalg.norm(gradients, axis=1), 1e-300)
        reach = sign * usual[rows] + 4 * size
        weight = np.exp(8 * (reach / max(np.abs(reach).max(), 1e-300) - 1))
        found.append(gradients / size[:, None] * weight[:, None])
        # The gradient turns on the way out, so the strongest peak of each half is followed there.
        stations = len(outputs.stations)
        for half in (rows % stations < stations / 2, rows % stations >= stations / 2):
            peak = np.flatnonzero(half)[reach[half].argmax()] if half.any() else int(reach.argmax())
            turned = sign * slopes(3.5 * gradients[peak] / size[peak], rows[[peak]])
            found.append(2 * weight[peak] * turned / max(np.linalg.norm(turned), 1e-300))
    _, strength, basis = np.linalg.svd(np.vstack(found), full_matrices=False)
    basis = basis[: np.clip((strength > 0.12 * strength[0]).sum(), 1, _MOST)]
    # A singular vector's sign is arbitrary. Let each point towards stiffer ground, as a modulus's own score does.
    stiffening = (moduli.slopes(origin) / moduli.means[:, None]).sum(axis=0)
    return np.asarray(basis * np.where(basis @ stiffening < 0, -1.0, 1.0)[:, None])
