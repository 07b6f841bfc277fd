"""A linear system whose matrix and load are affine in a few coefficients."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from meshes.section import Floats


class SolverError(ArithmeticError):
    """The equations have no trustworthy solution."""


@dataclass(frozen=True, eq=False)
class AffineSystem:
    """(K₀ + Σ cᵢKᵢ)·u = f₀ + Σ cᵢfᵢ, with the outputs y = C·u + y₀. K is symmetric and positive definite."""

    matrices: tuple[sparse.csr_array, ...]
    loads: Floats
    """(1 + coefficients, unknowns)."""
    outputs: sparse.csr_array
    offset: Floats

    @property
    def size(self) -> int:
        return int(self.loads.shape[1])

    def matrix(self, coefficients: Floats) -> sparse.csr_array:
        return sum((c * k for c, k in zip(coefficients, self.matrices[1:], strict=True)), self.matrices[0])


class Solver(Protocol):
    def outputs(self, coefficients: Floats) -> Floats:
        """The outputs, (n, outputs), for each row of coefficients."""
        ...


def with_constant(coefficients: Floats) -> Floats:
    """Rows of coefficients with a leading 1, the factor of K₀ and f₀."""
    return np.column_stack([np.ones(len(coefficients)), coefficients])
