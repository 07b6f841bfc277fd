"""Newton's method for S·d + r(d) = load, where the springs' forces r are straight lines, branch by branch."""

import numpy as np
from scipy.linalg import blas, lapack

from fem.solvers.spring_law import BEARING, SpringLaw
from meshes.section import Floats, Mask

NEWTON_ITERATIONS = 60
"""The most in one load step."""
_TOLERANCE = 1e-9
"""The force that may be left out of balance, over the largest load."""

# The same for a careful path.
_CAREFUL_ITERATIONS = 400
_CAREFUL_LOOSENING = 1000
"""Its tolerance over the usual one."""
_TETHER = 1e-9
"""The share of its elastic stiffness that a yielding or open spring keeps in its tangent matrix."""
_BISECTIONS = 50


class SpringTangent:
    """Solves (S + diag a)·d = load, where each slope a is the spring's k or zero, for the few springs n that let go.

    The forces q = k·d that those no longer bear are a load on the elastic whole, whose flexibility is
    F = (S + diag k)⁻¹. So d = F·(load + q), and

        (diag(1/kₙ) − Fₙₙ)·qₙ = (F·load)ₙ

    This matrix is positive definite just when the tangent is.
    """

    def __init__(self, matrix: Floats, stiffness: Floats) -> None:
        # A transpose is the same matrix in Fortran's order, which LAPACK factors without a copy.
        root, self._unstable = lapack.dpotrf((matrix + np.diag(stiffness)).T, lower=1, overwrite_a=1)
        self._flexibility, _ = lapack.dpotri(root, lower=1, overwrite_c=1)
        """Its lower triangle."""
        self._stiffness = stiffness

    def solve(self, slope: Floats, load: Floats) -> Floats | None:
        """d, or None if the tangent is not positive definite."""
        if self._unstable:
            return None
        if_elastic: Floats = blas.dsymv(1.0, self._flexibility, load, lower=1)
        (loose,) = (slope < self._stiffness).nonzero()
        if not len(loose):
            return if_elastic
        negated = self._flexibility.T.take(loose, axis=0).take(loose, axis=1)
        negated.ravel()[:: len(loose) + 1] -= 1 / self._stiffness[loose]
        released = np.zeros(len(load))
        _, released[loose], failed = lapack.dposv(-negated.T, if_elastic[loose], lower=1, overwrite_a=1)
        return None if failed else if_elastic + blas.dsymv(1.0, self._flexibility, released, lower=1)


class LoadPaths:
    """Those of several realizations, from no slip. They share the calls to the law, and none feels another.

    `matrices` is S, (paths, springs, springs). The `law` has the springs of each path in turn.
    """

    def __init__(self, law: SpringLaw, matrices: Floats) -> None:
        self._law, self._shape = law, matrices.shape[:2]
        self._tangents = list(map(SpringTangent, matrices, law.stiffness.reshape(self._shape)))
        self._branch = np.full(len(law.stiffness), BEARING, dtype=np.intp)
        """The branch of its law on which the next iteration takes each spring to be."""
        self.slip = np.zeros(self._shape)
        self.failed: Mask = np.zeros(len(matrices), dtype=bool)
        """The paths that have found no equilibrium in some step, and go no further."""

    def step(self, loads: Floats) -> None:
        """Move to equilibrium under the next loads, (paths, springs), and keep any yield.

        On one branch r = a·d + b, so each iteration solves (S + diag a)·d = load − b.
        """
        branches, tolerance = self._law.branches(), _TOLERANCE * np.abs(loads).max(axis=1)
        slip, going = self.slip.reshape(-1), ~self.failed
        for _ in range(NEWTON_ITERATIONS):
            slope, intercept = branches.line(self._branch)
            slopes, rests = slope.reshape(self._shape), loads - intercept.reshape(self._shape)
            for path in going.nonzero()[0].tolist():
                if (solved := self._tangents[path].solve(slopes[path], rests[path])) is None:
                    going[path], self.failed[path] = False, True
                else:
                    self.slip[path] = solved
            np.copyto(self._branch, branches.towards(slip, self._branch), where=going.repeat(self._shape[1]))
            # The linear equations hold exactly, so all that is out of balance is the law's departure from its line.
            out_of_balance = self._law.force(slip) - slope * slip - intercept
            going &= ~(np.abs(out_of_balance).reshape(self._shape).max(axis=1) <= tolerance)
            if not going.any():
                break
        self.failed |= going
        self._law.yield_to(slip)


class CarefulPath:
    """One load path, from no slip. It is slower, but cannot cycle between branches. `matrix` is S."""

    def __init__(self, law: SpringLaw, matrix: Floats) -> None:
        self._law, self._matrix = law, matrix
        self._branch = np.full(len(matrix), BEARING, dtype=np.intp)
        self.slip = np.zeros(len(matrix))

    def step(self, load: Floats) -> bool:
        """As for `LoadPaths`, but going along each direction only as far as the energy falls. False if it fails."""
        branches, tolerance = self._law.branches(), _CAREFUL_LOOSENING * _TOLERANCE * np.abs(load).max()
        for _ in range(_CAREFUL_ITERATIONS):
            slope, intercept = branches.line(self._branch)
            # A weak spring to the present slip keeps the matrix definite where nothing else holds the pipe.
            tether = _TETHER * self._law.stiffness * (slope == 0)
            tangent = self._matrix + np.diag(slope + tether)
            _, target, failed = lapack.dposv(tangent.T, load - intercept + tether * self.slip, overwrite_a=1)
            if failed:
                return False
            self.slip = self._least_energy_along(target - self.slip, load)
            self._branch = branches.containing(self.slip)
            out_of_balance = self._matrix @ self.slip + self._law.force(self.slip) - load
            if np.abs(out_of_balance).max() <= tolerance:
                self._law.yield_to(self.slip)
                return True
        return False

    def _least_energy_along(self, direction: Floats, load: Floats) -> Floats:
        """The slips d + t·p of least potential energy Π for 0 < t ≤ 1, where p is the direction.

        Π is convex, so the root of dΠ/dt = pᵀ(S·d − load) + t·pᵀS·p + pᵀr(d + t·p) is found by bisection.
        """
        at_start = direction @ (self._matrix @ self.slip - load)
        growth = direction @ self._matrix @ direction

        def energy_rises(t: float) -> bool:
            of_springs = direction @ self._law.force(self.slip + t * direction)
            return bool(at_start + t * growth + of_springs > 0)

        low, high = 0.0, 1.0
        if energy_rises(high):
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                if energy_rises(middle):
                    high = middle
                else:
                    low = middle
        return self.slip + high * direction
