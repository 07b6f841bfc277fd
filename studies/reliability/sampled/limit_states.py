"""The limit states of one wall, and the random inputs of the line: its loads, its strength and its capacities."""

from functools import cached_property, lru_cache
from operator import attrgetter

import numpy as np

from fem.beams.von_mises import von_mises
from montecarlo.integration.quadrature import TwoSidedExceedance
from montecarlo.variables import Fixed, Floats, cdf, from_normal
from studies.inputs.laws import Law
from studies.reliability.effects import Effects
from studies.reliability.operating import OperatingStress
from studies.reliability.sampled.model import RandomInput, Response
from studies.reliability.sampled.schema import CAPACITY_STATES, LONGITUDINAL_ONLY, STATES, STRESS_STATES, SampledStudy

_LINEAR_BELOW = 0.1
"""The share of a capacity below which its logarithm gives way to a line, since a demand may be negative."""


def capacity_of(state: str) -> str:
    """The key of the input that a limit state is held against."""
    return "strength" if state in STRESS_STATES else f"{state}_capacity"


@lru_cache(maxsize=16)
def _tabulated_yield(operating: OperatingStress, strength: Law) -> TwoSidedExceedance:
    return TwoSidedExceedance(operating.axial_variable(), strength.variable())


class LimitStates:
    """Demand against capacity, anywhere along the pipe. The states are in series: reaching any is failure.

    In a row of scores the ground's come first, then those of pressure, cooling, strength and each further capacity.
    The latter are counted from the end of the row, so the ground's may be left off. Every method takes `effects` and
    `scores` of the same n realizations, and gives (n,) unless it says otherwise.
    """

    def __init__(self, study: SampledStudy, wall: float, ground_scores: int) -> None:
        self.states = tuple(state for state in STATES if state in study.limits.states)
        self.target = study.reliability.target
        self._steel, self._operating = study.steel, OperatingStress.of(study, wall)
        described = [
            ("pressure", "Pressure", "Pa", "operation.pressure"),
            ("cooling", "Cooling", "K", "operation.cooling"),
            ("strength", "Yield strength", "Pa", "steel.yield_strength"),
        ]
        for state in self.states:
            if state in CAPACITY_STATES:
                name = f"{state.replace('_', ' ').capitalize()} capacity"
                described.append((capacity_of(state), name, "m" if state == "settlement" else "m/m", f"limits.{state}"))
        laws = {key: attrgetter(study_key)(study) for key, _, _, study_key in described}
        if "compressive_strain" in self.states and isinstance(study.limits.compressive_strain, str):
            key = capacity_of("compressive_strain")
            laws[key] = study.compressive_capacity(wall)
            described[list(laws).index(key)] = key, "Compressive strain capacity", "m/m", "limits.compressive_factor"
        self.inputs = {
            key: RandomInput(name, unit, laws[key].variable(), (column,), key=study_key)
            for column, (key, name, unit, study_key) in enumerate(described, ground_scores)
        }
        self._means = {key: law.mean for key, law in laws.items()}
        self.dimension = ground_scores + len(described)
        """How many scores there are in all."""
        loads_integrated = self.states == LONGITUDINAL_ONLY or all(map(self._is_fixed, ("pressure", "cooling")))
        self.sampled = ground_scores if loads_integrated else ground_scores + 2
        """How many leading scores `chance` reads; it integrates over the others."""
        in_solve = list(self.inputs)[: study.loads_in_solve]
        self.solved_columns = [self.inputs[key].columns[0] for key in in_solve if not self._is_fixed(key)]
        """Those of the line's scores that the effects depend on. They cannot be integrated out."""
        if self.solved_columns:
            self.sampled = max(ground_scores + 2, self.solved_columns[-1] + 1)
        self._strength_sampled = self.sampled > ground_scores + 2

    def _is_fixed(self, key: str) -> bool:
        return isinstance(self.inputs[key].variable, Fixed)

    @property
    def random(self) -> bool:
        return not all(map(self._is_fixed, self.inputs))

    def mean(self, key: str) -> float:
        """Of one of `inputs`, in SI, before any min and max cut it."""
        return self._means[key]

    def value(self, key: str, scores: Floats) -> Floats:
        """Of one of `inputs`, in SI."""
        if self._is_fixed(key):
            return np.full(len(scores), self._means[key])
        from_the_end = self.inputs[key].columns[0] - self.dimension
        return from_normal(self.inputs[key].variable, scores[:, from_the_end])

    def operating_stress(self, scores: Floats) -> Floats:
        return self._operating.axial(self.value("pressure", scores), self.value("cooling", scores))

    def demand(self, state: str, effects: Effects, scores: Floats) -> Floats:
        """The largest value along the pipe of what a limit state restricts, in SI.

        The longitudinal stress is σ_l = σ_dif + the operating stress. Strain is mechanical: (σ_l − ν·σ_h)/E, which in
        a restrained pipe is σ_dif/E + α·cooling.
        """
        if state == "settlement":
            return effects.deepest
        differential = np.array([effects.highest, effects.lowest])
        if state.endswith("strain"):
            thermal = self._steel.expansion * self.value("cooling", scores)
            highest, lowest = differential / self._steel.youngs_modulus + thermal
            return highest if state == "tensile_strain" else -lowest
        longitudinal = differential + self.operating_stress(scores)
        if state == "longitudinal_stress":
            return np.abs(longitudinal).max(axis=0)
        return von_mises(self._operating.hoop(self.value("pressure", scores)), longitudinal).max(axis=0)

    def peak_stress(self, effects: Effects, scores: Floats) -> Floats:
        """The largest |σ_l| that the steel carries."""
        return np.abs(effects.real_extremes + self.operating_stress(scores)).max(axis=0)

    def margins(self, effects: Effects, scores: Floats) -> Floats:
        """g = (capacity − demand)/mean capacity, (n, states). The pipe fails where any is zero or less."""
        columns = []
        for state in self.states:
            key = capacity_of(state)
            columns.append((self.value(key, scores) - self.demand(state, effects, scores)) / self._means[key])
        return np.where(effects.unsolved[:, None], -1.0, np.column_stack(columns))

    def log_margins(self, effects: Effects, scores: Floats) -> Floats:
        """With the signs of `margins`, and about ln(capacity/demand): nearly linear where strain runs away."""
        columns = []
        for state in self.states:
            key = capacity_of(state)
            sizes = np.array([self.value(key, scores), self.demand(state, effects, scores)])
            capacity, demand = np.arcsinh(sizes / (_LINEAR_BELOW * self._means[key]))
            columns.append(capacity - demand)
        return np.where(effects.unsolved[:, None], -1.0, np.column_stack(columns))

    def solved_once(self, response: Response, scores: Floats, ground: Floats) -> tuple[Effects, int]:
        """The effects of every row, and the solves that they took.

        Rows share one if they have the same `ground`, (n, coordinates), and the same of whatever else enters the solve.
        """
        deciding = np.ascontiguousarray(np.hstack([ground, scores[:, self.solved_columns]]))
        numbers: dict[bytes, int] = {}
        solve_of_row = [numbers.setdefault(row.tobytes(), len(numbers)) for row in deciding]
        _, first_rows = np.unique(solve_of_row, return_index=True)
        return Effects.from_table(response(scores[first_rows]).table[:, solve_of_row]), len(numbers)

    def least_margin(self, effects: Effects, point: Floats) -> float:
        """For one row of scores."""
        return float(self.margins(effects, point[None]).min())

    @cached_property
    def _longitudinal_yield(self) -> TwoSidedExceedance:
        return _tabulated_yield(self._operating, self._steel.yield_strength)

    def chances(self, effects: Effects, scores: Floats) -> dict[str, Floats]:
        """The probability of reaching each limit state, given the sampled scores: F(demand), for the capacity's F.

        With the longitudinal stress alone, the operating stress S is integrated out as well as the strength R:
        P(max(S + σ_dif,max, −S − σ_dif,min) ≥ R). Neither is, where it has entered the solve.
        """
        effects = Effects.from_table(np.nan_to_num(effects.table))
        if self.states == LONGITUDINAL_ONLY and not self.solved_columns:
            return {"longitudinal_stress": self._longitudinal_yield(effects.highest, -effects.lowest)}
        return {state: self._chance_of(state, self.demand(state, effects, scores), scores) for state in self.states}

    def _chance_of(self, state: str, demand: Floats, scores: Floats) -> Floats:
        if state in STRESS_STATES and self._strength_sampled:
            return (demand >= self.value("strength", scores)).astype(float)
        return cdf(self.inputs[capacity_of(state)].variable, demand)

    def chance(self, effects: Effects, scores: Floats) -> Floats:
        """The probability of reaching any: 1 − Π(1 − P) over the capacities, which are independent.

        The two stresses share one strength, so only the likelier of them counts.
        """
        by_capacity: dict[str, Floats] = {}
        for state, chance in self.chances(effects, scores).items():
            key = capacity_of(state)
            by_capacity[key] = np.maximum(chance, by_capacity.get(key, 0.0))
        total = np.zeros(len(scores))
        for chance in by_capacity.values():
            total += (1 - total) * chance
        return np.where(effects.unsolved, 1.0, total)
