"""Integrals over the operating loads of a restrained pipe."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from montecarlo.variables import Floats, cdf, from_normal, normal_nodes
from studies.pipeline import hoop_factor, restraint_factors
from studies.thrust import Thrust
from studies.verdicts import Doubt


@dataclass(frozen=True, eq=False)
class LoadCases:
    """A product rule over pressure and cooling. Each field has an entry for each node."""

    weights: Floats
    hoop: Floats
    axial: Floats
    """Stresses in Pa."""
    thrust: Floats

    @classmethod
    def of(cls, study: Any, wall: float, step: float) -> Self:
        """`step` is in standard deviations, where both loads are random. One alone is resolved more finely."""
        laws = study.operation.pressure, study.operation.cooling
        step = step if all(law.random for law in laws) else step / 10
        rules = [normal_nodes(8, step) if law.random else (np.zeros(1), np.ones(1)) for law in laws]
        weights = np.outer(rules[0][1], rules[1][1])
        kept = np.nonzero(weights > 1e-18)
        pressure, cooling = (
            from_normal(law.variable(), u)[i] for law, (u, _), i in zip(laws, rules, kept, strict=True)
        )
        per_pressure, per_cooling = restraint_factors(study.steel, study.pipe.diameter, wall)
        hoop, axial = hoop_factor(study.pipe.diameter, wall) * pressure, per_pressure * pressure + per_cooling * cooling
        return cls(weights[kept], hoop, axial, Thrust.of(study, wall).at(pressure, cooling))

    def where(self, chosen: np.ndarray) -> Self:
        return type(self)(self.weights[chosen], self.hoop[chosen], self.axial[chosen], self.thrust[chosen])

    def von_mises(self, bending: Floats | float = 0.0) -> Floats:
        """At the worse fibre, (nodes, ...): σ_e² = ¾σ_h² + (|σ_l − σ_h/2| + σ_b)²."""
        hoop, axial = self.hoop[:, None], self.axial[:, None]
        return np.sqrt(0.75 * hoop**2 + (np.abs(axial - hoop / 2) + bending) ** 2)


def hot_yield(study: Any, wall: float) -> Doubt:
    """In axial compression the von Mises stress exceeds both of its parts, so neither of them shows this."""
    cases = LoadCases.of(study, wall, 0.07)
    hot = cases.where(cases.axial < 0)
    chance = hot.weights @ cdf(study.steel.yield_strength.variable(), hot.von_mises()[:, 0])
    return Doubt("operating_stress", min(1.0, float(chance)))
