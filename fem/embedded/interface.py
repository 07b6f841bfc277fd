"""The linear soil as the pipe feels it: a dense stiffness at the pipe's nodes, and their movement with no pipe.

The soil's displacements s at the pipe are in the order of the contact springs: across the pipe at every node, then
along it at every node between its ends. Forces r on the soil there, per metre of width, give

    S·(s − λ·g) = r

for the share λ of the soaking and the free field g.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from fem.ground.outputs import padded
from fem.ground.soaking import SoakedGround
from fem.solvers.affine import AffineSystem, SolverError
from fem.solvers.banded import Cholesky, by_first_row
from fem.solvers.full import FullSolver
from meshes.section import Floats


@dataclass(frozen=True, eq=False)
class CondensedSoil:
    """Of one realization."""

    stiffness: Floats
    """S in N/m², (springs, springs)."""
    free_field: Floats
    """g in m."""
    factor: Cholesky
    load: Floats
    """K and f, from which the rest of the soil's state follows."""


class SoilInterface:
    """It depends on no pipe, so all walls share it.

    The forces −r are the border of the soil's system, K·u + C·(−r) = f. Eliminating u, as `SlipBorder` does, leaves
    the flexibility S⁻¹ = CᵀK⁻¹C and g = CᵀK⁻¹f.
    """

    def __init__(self, ground: SoakedGround, *, reused: bool = True) -> None:
        """For a few realizations, which is not `reused`, condensing beforehand would cost more than it saves."""
        self._full = full = FullSolver(_loaded_at_pipe(ground), condensed=reused)
        constant_term, size = full.system.matrices[0], full.size
        self._coupling, self._places = by_first_row(constant_term[:size, size:])
        """C in the order that is quickest to solve, and the place of each spring in it."""
        # What has been condensed away for good is in the border's own matrix and load, with a minus sign.
        self._fixed_flexibility = -constant_term[size:, size:].toarray()
        self._fixed_movement = -full.system.loads[0, size:]

    def condensed(self, coefficients: Floats) -> CondensedSoil:
        """Raises SolverError if a modulus is so extreme that the soil cannot be solved."""
        factor, load = self._full.factor(coefficients)
        product = factor.flexibility(load, self._coupling)
        flexibility = product[1:, 1:][self._places][:, self._places] + self._fixed_flexibility
        root, failed = lapack.dpotrf(flexibility.T, overwrite_a=1)
        if failed:
            raise SolverError("the soil's flexibility is not positive definite: a modulus is extreme")
        stiffness, _ = lapack.dpotri(root)
        stiffness += np.triu(stiffness, 1).T
        return CondensedSoil(stiffness.T, product[0, 1:][self._places] + self._fixed_movement, factor, load)

    def layer_strains(self, soil: CondensedSoil, forces: Floats) -> Floats:
        """The compression of each layer under the centre of the zone, from the whole soaking and the forces r."""
        system = self._full.system
        in_order = np.empty_like(forces)
        in_order[self._places] = forces
        state = soil.factor.solve(soil.load + self._coupling @ in_order)
        return np.asarray(system.outputs @ np.append(state, -forces) + system.offset)


def _loaded_at_pipe(ground: SoakedGround) -> AffineSystem:
    """The soil alone, with the forces at the pipe as its border."""
    system, coupling = ground.alone(), ground.from_springs()
    border = coupling.shape[1]
    size, (constant, *varying) = system.size + border, system.matrices
    constant = sparse.block_array([[constant, coupling], [coupling.T, None]], format="csr")
    return replace(
        system,
        matrices=(constant, *(padded(matrix, (size, size)) for matrix in varying)),
        loads=np.pad(system.loads, ((0, 0), (0, border))),
        outputs=padded(system.outputs, (len(system.offset), size)),
        border=border,
    )
