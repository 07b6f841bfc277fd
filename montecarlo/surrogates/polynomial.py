"""A response surface: many smooth outputs as polynomials in a few scores, within a ball around the origin."""

import itertools
from dataclasses import dataclass
from functools import reduce
from math import comb, sqrt
from typing import Self

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray
from scipy import linalg, special

from montecarlo.variables import Floats

_LEAST_SINGULAR_VALUE = 1e-5
"""Over the largest. Combinations of outputs that vary less are dropped."""
_ROWS_AT_ONCE = 1024
"""Every product has this one shape, so that a row's rounding does not depend on how many rows come with it."""


@dataclass(frozen=True)
class Ball:
    dimension: int
    radius: float

    @classmethod
    def leaving_out(cls, share: float, dimension: int) -> Self:
        """That beyond which this share of standard normal scores lies."""
        return cls(dimension, sqrt(special.chdtri(dimension, share)))

    def holds(self, scores: Floats) -> NDArray[np.bool_]:
        return np.einsum("ij,ij->i", scores, scores) <= self.radius**2

    def points(self, count: int, rng: np.random.Generator) -> Floats:
        """(count, dimension), crowded towards the edge, where a polynomial strays most."""
        angles = np.pi * (np.arange(count) + rng.random(count)) / count
        if self.dimension == 1:
            return self.radius * np.cos(angles)[:, None]
        directions = rng.standard_normal((count, self.dimension))
        distances = self.radius * np.sqrt(np.sin(angles / 2))
        return directions * (distances / np.linalg.norm(directions, axis=1))[:, None]


def term_count(dimension: int, degree: int) -> int:
    return comb(dimension + degree, degree)


@dataclass(frozen=True, eq=False)
class PolynomialSurface:
    """y = T(u/radius) @ coefficients @ shapes, with T the products of Chebyshev polynomials up to a total degree."""

    ball: Ball
    degrees: NDArray[np.intp]
    """Of each term in each score, (dimension, terms)."""
    coefficients: NDArray[np.float32]
    """(terms, shapes). Single precision halves the time, and is still far closer than any fit."""
    shapes: NDArray[np.float32]
    """The few combinations of outputs that make up all others, (shapes, outputs)."""

    @classmethod
    def fitted(cls, ball: Ball, degree: int, scores: Floats, outputs: Floats, sizes: Floats) -> Self:
        """By least squares to `outputs`, (n, outputs). The errors of a row count in proportion to 1/its size, (n,)."""
        every = itertools.product(range(degree + 1), repeat=ball.dimension)
        degrees = np.array([one for one in every if sum(one) <= degree]).T
        relative = outputs / sizes[:, None]
        units = np.abs(relative).max(axis=0).clip(np.finfo(float).tiny)
        _, singular_values, shapes = linalg.svd(relative / units, full_matrices=False)
        shapes = shapes[singular_values >= _LEAST_SINGULAR_VALUE * singular_values[0]]
        terms = _terms(degrees, scores / ball.radius) / sizes[:, None]
        coefficients = linalg.lstsq(terms, relative / units @ shapes.T, lapack_driver="gelsy")[0]
        return cls(ball, degrees, coefficients.astype(np.float32), (shapes * units).astype(np.float32))

    def __call__(self, scores: Floats) -> np.ndarray:
        """(n, outputs), for scores within the ball. Each output is contiguous, which is quickest for their extremes."""
        places = np.pad(scores / self.ball.radius, ((0, -len(scores) % _ROWS_AT_ONCE), (0, 0))).astype(np.float32)
        batches = np.split(places, len(places) // _ROWS_AT_ONCE)
        outputs = [self.shapes.T @ (self.coefficients.T @ _terms(self.degrees, batch).T) for batch in batches]
        return (outputs[0] if len(outputs) == 1 else np.hstack(outputs)).T[: len(scores)]


def _terms(degrees: NDArray[np.intp], places: np.ndarray) -> np.ndarray:
    """(n, terms)."""
    factors = (chebvander(place, own.max()).T[own] for place, own in zip(places.T, degrees, strict=True))
    return reduce(np.multiply, factors).T
