"""The limit states of one wall, and the inputs that do not enter the solve."""

from functools import cached_property

import numpy as np

from montecarlo.integration.quadrature import TwoSided, weighted_sum
from montecarlo.variables import Fixed, Floats, cdf, from_normal
from studies.collapse.response import Effects
from studies.collapse.schema import STATES, CollapseStudy
from studies.collapse.site import Input
from studies.pipeline import hoop_factor, restraint_factors

_AGAINST_YIELD = STATES[:2]


class Limits:
    """After the ground's scores come those of pressure, cooling, strength and each further capacity.

    They are counted from the end of a row, so the ground's may be left off.
    """

    def __init__(self, study: CollapseStudy, wall: float, ground: int) -> None:
        steel, diameter = study.steel, study.pipe.diameter
        self.states = tuple(state for state in STATES if state in study.limits.states)
        self._steel, self._hoop = steel, hoop_factor(diameter, wall)
        self._per_pressure, self._per_cooling = restraint_factors(steel, diameter, wall)
        laws = {
            "pressure": ("Pressure", "Pa", study.operation.pressure),
            "cooling": ("Cooling", "K", study.operation.cooling),
            "strength": ("Yield strength", "Pa", steel.yield_strength),
        }
        for state in self.states:
            if state not in _AGAINST_YIELD:
                name = state.replace("_", " ").capitalize()
                unit = "m" if state == "settlement" else "m/m"
                laws[f"{state}_capacity"] = (f"{name} capacity", unit, getattr(study.limits, state))
        self._columns = {key: ground + i for i, key in enumerate(laws)}
        self.inputs = {
            k: Input(name, unit, law.variable(), (self._columns[k],)) for k, (name, unit, law) in laws.items()
        }
        self._means = {key: law.mean for key, (_, _, law) in laws.items()}
        self.dimension = ground + len(laws)
        """All scores."""
        self._closed = self.states == STATES[:1] or all(self._is_fixed(key) for key in ("pressure", "cooling"))
        self.sampled = ground if self._closed else ground + 2
        """The leading scores that `chance` reads; it integrates over the others."""

    def _is_fixed(self, key: str) -> bool:
        return isinstance(self.inputs[key].variable, Fixed)

    @property
    def random(self) -> bool:
        return not all(map(self._is_fixed, self.inputs))

    def value(self, key: str, scores: Floats) -> Floats:
        if self._is_fixed(key):
            return np.full(len(scores), self._means[key])
        return from_normal(self.inputs[key].variable, scores[:, self._columns[key] - self.dimension])

    def operating_stress(self, scores: Floats) -> Floats:
        return self._per_pressure * self.value("pressure", scores) + self._per_cooling * self.value("cooling", scores)

    def demand(self, state: str, effects: Effects, scores: Floats) -> Floats:
        """The largest value along the pipe of what a limit state restricts.

        Strain is mechanical: (σ_l − ν·σ_h)/E, which is σ_dif/E + α·cooling in a restrained pipe.
        """
        if state == "settlement":
            return effects.deepest
        differential = np.array([effects.highest, effects.lowest])
        if state.endswith("strain"):
            strain = differential / self._steel.youngs_modulus + self._steel.expansion * self.value("cooling", scores)
            return strain[0] if state == "tensile_strain" else -strain[1]
        axial = differential + self.operating_stress(scores)
        if state == "longitudinal_stress":
            return np.abs(axial).max(axis=0)
        hoop = self._hoop * self.value("pressure", scores)
        return np.sqrt(axial**2 - axial * hoop + hoop**2).max(axis=0)

    def peak(self, effects: Effects, scores: Floats) -> Floats:
        return self.demand("longitudinal_stress", effects, scores)

    @staticmethod
    def capacity_of(state: str) -> str:
        return "strength" if state in _AGAINST_YIELD else f"{state}_capacity"

    def margins(self, effects: Effects, scores: Floats) -> Floats:
        """(n, states): capacity less demand, over the mean capacity. The pipe fails where any is zero or less."""
        keys = map(self.capacity_of, self.states)
        margins = np.column_stack(
            [
                (self.value(key, scores) - self.demand(state, effects, scores)) / self._means[key]
                for state, key in zip(self.states, keys, strict=True)
            ]
        )
        # A realization that did not converge counts as a failure.
        return np.where(effects.unsolved[:, None], -1.0, margins)

    @cached_property
    def _two_sided(self) -> TwoSided:
        pressure, cooling, strength = (self.inputs[key].variable for key in ("pressure", "cooling", "strength"))
        return TwoSided(weighted_sum(self._per_pressure, pressure, self._per_cooling, cooling), strength)

    def chances(self, effects: Effects, scores: Floats) -> dict[str, Floats]:
        """The chance of reaching each limit state, given the sampled scores."""
        effects = Effects(*np.nan_to_num(effects.table))
        if self.states == STATES[:1]:
            return {STATES[0]: self._two_sided(effects.highest, -effects.lowest)}
        return {
            state: cdf(self.inputs[self.capacity_of(state)].variable, self.demand(state, effects, scores))
            for state in self.states
        }

    def chance(self, effects: Effects, scores: Floats) -> Floats:
        """The chance of reaching any. The two stresses share one strength; other capacities are independent."""
        by_capacity: dict[str, Floats] = {}
        for state, chance in self.chances(effects, scores).items():
            key = self.capacity_of(state)
            by_capacity[key] = np.maximum(chance, by_capacity.get(key, 0.0))
        total = np.zeros(len(scores))
        for chance in by_capacity.values():
            total += (1 - total) * chance
        return np.where(effects.unsolved, 1.0, total)
