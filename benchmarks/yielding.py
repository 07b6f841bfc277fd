"""The yielding pipe beside OpenSeesPy: on synthetic pipes and soils, and for speed.

    python yielding.py [accuracy | path | continuum | speed]

For speed, each side takes the cells, steps and fibres that are quickest for it, of those that give both peak strains
within 3% of OpenSeesPy's finest. Both draw on one family of graded cells. OpenSeesPy is not charged for building its
model or for reading its results. pipesoil solves its realizations in one batch, as a sampled run would.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import product

from harness import ONE_THREAD, finish, goal, pin_to_one_core

os.environ |= ONE_THREAD

import numpy as np
import openseespy.opensees as ops
from references import opensees_collapse, settlements
from references import opensees_springs as peer

from fem.beams.beam import Ring
from fem.yielding import adaptive
from fem.yielding.cells import Sizes
from fem.yielding.movement import Cosine, Gaussian, Movement, SharpStep
from fem.yielding.pipes import Pipes, SoilSprings
from fem.yielding.response import on_cells
from fem.yielding.steel import SteelLaw
from studies.settlement.model import SettlementModel

E = 210e9
BATCH = 256


def case_of(diameter: float, wall: float, strength: float, hoop: float, cooling: float, *soil: float) -> peer.Case:
    at_rest = E * 12e-6 * cooling - 0.2 * hoop
    return peer.Case(diameter, wall, E, 0.01, float(np.sqrt(strength**2 - 0.75 * hoop**2)), at_rest, *soil)


def pipes_of(case: peer.Case) -> Pipes:
    soil = SoilSprings.given(case.axial_stiffness, case.vertical_stiffness, case.axial, case.uplift, case.bearing)
    steel = SteelLaw.bilinear(E, case.limit, case.hardening, 0.0, case.at_rest)
    return Pipes(Ring(case.diameter, case.wall, E), steel, soil)


def fitted_sizes(case: peer.Case, movement: Movement) -> Sizes:
    """Graded to suit the strains."""
    pipes = pipes_of(case)
    nodes = Sizes.first(pipes, movement).nodes(24, movement)
    for _ in range(2):
        _, strains = on_cells(pipes, movement, nodes, steps=6, fibres=24)
        sizes = Sizes.after(nodes, strains, 0.02)
        nodes = sizes.nodes(32, movement)
    return sizes


def by_peer(case: peer.Case, movement: Movement, x: np.ndarray, steps: int, fibres: int) -> tuple[np.ndarray, float]:
    """The peak strains, or NaN, and the seconds. A node on a step gives way to one on each side of it."""
    if isinstance(movement, SharpStep):
        at = int(np.flatnonzero(x == 0)[0])
        gap = min(x[at + 1], -x[at - 1]) / 3
        x = np.r_[x[:at], -gap, gap, x[at + 1 :]]
    peer.build(case, x, movement.at(x[None])[1][0], fibres)
    start = time.perf_counter()
    solved = peer.follow(steps)
    seconds = time.perf_counter() - start
    return peer.strains(case, len(x) - 1) if solved else np.full(2, np.nan), seconds


def finest(case: peer.Case, movement: Movement) -> np.ndarray:
    return by_peer(case, movement, fitted_sizes(case, movement).nodes(360, movement)[0], 30, 64)[0]


def synthetic(seed: int) -> tuple[peer.Case, Movement]:
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    diameter, strength = rng.uniform(0.2, 1.4), between(290e6, 550e6)
    capacities = (diameter * between(*limits) for limits in ((1e4, 8e4), (2e4, 2e5), (2e5, 2e6)))
    wall, hoop, cooling = diameter / rng.uniform(25, 100), strength * rng.uniform(0, 0.72), rng.uniform(-40, 40)
    case = case_of(diameter, wall, strength, hoop, cooling, between(2e6, 2e7), between(1e6, 3e7), *capacities)
    size = between(0.2, 1.5) * rng.choice([1, 1, 1, -1])
    movements = SharpStep.between(-200, 200, size), Gaussian.between(0, 200, size, between(3, 12))
    return case, (*movements, Cosine.between(0, 200, size, between(8, 30)))[seed % 3]


def accuracy() -> None:
    errors, yielded, unsolved = [], 0, []
    for seed in range(45):
        case, movement = synthetic(seed)
        own, reference = adaptive.solve(pipes_of(case), movement).final.strain[0], finest(case, movement)
        print(f"{seed}: {own.round(5)} against {reference.round(5)}", flush=True)
        if np.isnan([own, reference]).any():
            unsolved.append((seed, "pipesoil" if np.isnan(own).any() else "OpenSeesPy"))
            continue
        errors.append(np.abs(own / reference - 1).max())
        yielded += np.abs(case.at_rest + E * reference).max() > case.limit
    print(f"The steel yields in {yielded} of {len(errors)}. Median error {np.median(errors):.2%}. Unsolved: {unsolved}")
    goal("Worst error in either peak strain", max(errors), most=0.05)


def path() -> None:
    """The peaks on the way, which the limits are held against, beside our own on 400 cells in 60 steps."""
    errors = []
    for seed, size in product(range(12), (0.6, 1.6)):
        study = settlements.with_size(settlements.drawn(seed), size)
        model = SettlementModel(study)
        laid = model.laid(study.pipe.wall[0], np.random.default_rng(seed).standard_normal((100, model.dimension + 5)))
        pipes, movement = laid.pipes, laid.movement
        nodes = Sizes.first(pipes, movement).nodes(60, movement)
        for count in (90, 140, 220, 400):
            nodes = Sizes.after(nodes, on_cells(pipes, movement, nodes, 6, 24)[1], 0.004).nodes(count, movement)
        fine, own = on_cells(pipes, movement, nodes, 60, 64)[0].reached, adaptive.solve(pipes, movement).reached
        sizes = np.maximum(np.abs(fine.strain), 0.2 * np.abs(fine.strain).max(axis=1, keepdims=True))
        errors.append((np.abs(own.strain) - np.abs(fine.strain)) / sizes)
    error = np.concatenate(errors)
    print(f"{len(error)} realizations: mean error {np.nanmean(error):.2%}; {np.isnan(error[:, 0]).sum()} unsolved")
    goal("Worst error in either peak strain on the way", np.nanmax(np.abs(error)), most=0.05)


def continuum() -> None:
    """The pipe in collapsing ground."""
    for one in opensees_collapse.continuum():
        print(f"{one.name}: {one.our_seconds * 1e3:.0f} ms, against {one.their_seconds:.0f} s on halved cells")
        goal("  Gap in strain", one.strain_gap, most=0.05)
        goal("  Gap in stress", one.stress_gap, most=0.015)


Setting = tuple[int, int, int]
"""Cells, steps and fibres."""


def quickest(attempt: Callable[[Setting], tuple[np.ndarray, float]], reference: np.ndarray) -> tuple[float, Setting]:
    """A mesh counts only if the next finer one is within 3% too, so that luck does not decide."""
    found = []
    counts = (8, 10, 12, 14, 17, 20, 24, 28, 34, 40, 48, 56, 68, 80, 96, 115, 140)
    for steps, fibres in product((1, 2, 4), (8, 12, 16, 24)):
        last = None
        for count in counts:
            strains, seconds = attempt((count, steps, fibres))
            is_close = np.abs(strains / reference - 1).max() <= 0.03
            if is_close and last:
                found.append(last)
                break
            last = (seconds, (count, steps, fibres)) if is_close else None
    return min((min(attempt(setting)[1] for _ in range(5)), setting) for _, setting in sorted(found)[:6])


def compare_speed(name: str, case: peer.Case, movement: Movement) -> None:
    sizes, reference, pipes = fitted_sizes(case, movement), finest(case, movement), pipes_of(case)

    def theirs(setting: Setting) -> tuple[np.ndarray, float]:
        return by_peer(case, movement, sizes.nodes(setting[0], movement)[0], *setting[1:])

    def ours(setting: Setting) -> tuple[np.ndarray, float]:
        """Each realization has its own movement, within a tenth of the first one's."""
        copies = np.zeros(BATCH, dtype=int)
        moved = movement.only(copies)
        moved = replace(moved, settlement=moved.settlement * (1 + 0.1 * np.sin(np.arange(BATCH)))[:, None])
        start = time.perf_counter()
        nodes = sizes.only(copies).nodes(setting[0], moved)
        response, _ = on_cells(pipes.only(copies), moved, nodes, *setting[1:])
        return response.final.strain[0], (time.perf_counter() - start) / BATCH

    (_, their_setting), (_, our_setting) = quickest(theirs, reference), quickest(ours, reference)
    their_time, our_time = np.min([(theirs(their_setting)[1], ours(our_setting)[1]) for _ in range(9)], axis=0)
    copies, start = np.zeros(BATCH, dtype=int), time.perf_counter()
    adaptive.solve(pipes.only(copies), movement.only(copies))
    adapting = (time.perf_counter() - start) / BATCH
    print(
        f"{name}: OpenSeesPy {their_time * 1e3:.2f} ms with (cells, steps, fibres) = {their_setting}; pipesoil "
        f"{our_time * 1e3:.4f} ms with {our_setting}, and {adapting * 1e3:.2f} ms when it finds and checks its own"
    )
    goal("  Times faster", their_time / our_time, least=30)


def speed() -> None:
    pin_to_one_core()
    large = case_of(1.02, 0.012, 450e6, 207.5e6, 20, 8e6, 4e6, 40e3, 60e3, 400e3)
    hot = case_of(0.53, 0.008, 360e6, 192.75e6, -25, 8e6, 4e6, 20e3, 35e3, 200e3)
    compare_speed("A bowl 1.2 m deep", large, Cosine.between(0, 150, 1.2, 30))
    compare_speed("A step of 0.8 m", large, SharpStep.between(-150, 150, 0.8))
    compare_speed("A hot line in a trough", hot, Gaussian.between(0, 150, 0.5, 5))


ops.logFile(os.devnull, "-noEcho")
for part in (accuracy, path, continuum, speed):
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        part()
finish()
