"""A study's ground: its random inputs, and its models for any wall."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.soaking import SoakedGround
from montecarlo.variables import Floats, Variable
from studies.collapse.ground import assemble, slices_of
from studies.collapse.inputs import Moduli
from studies.collapse.lengths import Lengths, OverLengths
from studies.collapse.response import Response, Responses
from studies.collapse.schema import CollapseStudy
from studies.collapse.solution import Solution, solve_once

LENGTH_SPACING = 0.1
SEARCH_SPACING = 0.2
"""Enough for a search, whose outcome is confirmed at the finer spacing."""


@dataclass(frozen=True)
class Input:
    """What one score stands for."""

    name: str
    unit: str
    variable: Variable


class Site:
    """Ground scores are one for each random stratum, then one for the soaked length if that is random."""

    def __init__(self, study: CollapseStudy, length_spacing: float = LENGTH_SPACING) -> None:
        self.study, self.moduli = study, Moduli.of(study)
        length = study.soaking.length
        self.lengths = Lengths(length.variable(), self.moduli.dimension) if length.random else None
        self.dimension = self.moduli.dimension + length.random
        self._length_spacing = length_spacing

    @cached_property
    def ground(self) -> SoakedGround:
        """At the mean soaked length."""
        return assemble(self.study)

    @cached_property
    def _at_nodes(self) -> tuple[Floats, list[SoakedGround]]:
        assert self.lengths
        nodes = self.lengths.nodes(self._length_spacing)
        return nodes, [assemble(self.study, length=float(length)) for length in nodes]

    def inputs(self) -> list[Input]:
        """A stratum with several bands is represented by the one that holds most of it."""
        varying = [part for part in slices_of(self.study) if part.random]
        inputs = []
        for column in range(self.moduli.dimension):
            layers = [i for i, score in enumerate(self.moduli.score) if score == column]
            main = max(layers, key=lambda i: varying[i].bottom - varying[i].top)
            name = f"Saturated modulus, {self.study.stratum_name(varying[main].stratum)}"
            inputs.append(Input(name, "Pa", self.moduli.variables[main]))
        return inputs + ([Input("Soaked length", "m", self.lengths.variable)] if self.lengths else [])

    def values(self, scores: Floats) -> dict[str, Floats]:
        """The ground's inputs as arrays of samples.npz."""
        return {"moduli": self.moduli.at(scores)} | ({"soaked_length": self.lengths.at(scores)} if self.lengths else {})

    def responses(self, wall: float, *, reduced: bool) -> Responses:
        def on(ground: SoakedGround, reduced: bool) -> Responses:
            full = Response.exact(self.study, ground, self.moduli, wall)
            return Responses.of(full, self.study.reliability.seed, reduced=reduced)

        at_mean = on(self.ground, reduced)
        if not self.lengths:
            return at_mean
        nodes, grounds = self._at_nodes
        likely = self.lengths.likely(nodes)
        parts = [on(ground, reduced and i in likely) for i, ground in enumerate(grounds)]
        return replace(
            at_mean,
            dimension=self.dimension,
            full=OverLengths(self.lengths, nodes, [part.full for part in parts]),
            usual=OverLengths(self.lengths, nodes, [part.usual for part in parts]),
            tail=OverLengths(self.lengths, nodes, [part.tail for part in parts]),
            error=max(part.error for part in parts),
            checks=sum(part.checks for part in parts),
        )

    def solve(self, wall: float, scores: Floats | None = None, *, finer: bool = False) -> Solution:
        """One realization, or the mean values, with no condensation, reduction or interpolation."""
        row = np.zeros((1, 0)) if scores is None else scores[None]
        if self.lengths and scores is not None:
            ground = assemble(self.study, 1 + finer, length=float(self.lengths.at(row)[0]))
        else:
            ground = self._finer if finer else self.ground
        return solve_once(self.study, ground, wall, self.moduli.means if scores is None else self.moduli.at(row)[0])

    @cached_property
    def _finer(self) -> SoakedGround:
        return assemble(self.study, 2)
