"""The worst zone against a fine scan of fixed zones in full, and what it adds to `design`.

    python worst_zone.py [accuracy | cost]

The highest of many noisy estimates is too high. So the scan's three highest zones are computed again with other random
numbers, and the best of those is held against the governing zone, with the same numbers.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from harness import command, computation, finish, goal, pin_to_one_core
from joblib import Parallel, delayed
from references.sites import random_site

import pipesoil
from montecarlo.blocks.workers import one_thread
from studies.collapse.model.model import CollapseModel
from studies.collapse.worst_zone.model import WorstZoneModel
from studies.collapse.worst_zone.zones import Zone
from studies.reliability.sampled.wall_reliability import WallReliability

RANGE = {"soaking.length": {"worst_of": ["2 m", "100 m"]}}
UNIFORM = {"model.variability": "uniform"}


def in_full(model: WorstZoneModel, zone: Zone, seed: int) -> float:
    with one_thread():
        case = CollapseModel(zone.applied_to(model.study))
        return WallReliability.of(case, model.study.pipe.wall[0], seed).failure.probability


def against_scan(name: str, study: Any, count: int, predictive: bool = False) -> tuple[str, float]:
    """`count` lengths span the range, and half as many more lie about the highest of them."""
    model = WorstZoneModel(study).predictive() if predictive else WorstZoneModel(study)
    with one_thread():
        governing = model.zone_of(study.pipe.wall[0])
    zones, (shortest, *_, longest) = model.zones, model.zones.lengths
    centres = np.linspace(-0.5, 0.5, 9) * study.model.length + study.middle if zones.movable else [zones.centre]

    def scan(lengths: Any, centres: Any) -> dict[Zone, float]:
        wanted = {Zone(float(length), zones.at(length, centre).centre) for length in lengths for centre in centres}
        return {zone: in_full(model, zone, seed=1) for zone in wanted}

    lengths = np.geomspace(shortest + 2, longest + 2, count) - 2
    found = scan(lengths, centres)
    top, step = max(found, key=found.__getitem__), (lengths[1] + 2) / (lengths[0] + 2)
    near = np.clip((top.length + 2) * step ** np.linspace(-1, 1, count // 2 + 2)[1:-1] - 2, shortest, longest)
    found |= scan(near, top.centre + np.array([-12, 0, 12]) if zones.movable else centres)
    highest = max(in_full(model, zone, seed=2) for zone in sorted(found, key=found.__getitem__)[-3:])
    own = in_full(model, governing, seed=2)
    return f"{name}: {governing.length:g} m, Q = {own:.2e}, {own / highest:.3f} of the scan's highest", own / highest


def small_pipe(diameter: str, wall: str, depth: str, spread: str) -> Any:
    """Its Q peaks where the automatic width does."""
    saturated = {"density": "1850 kg/m^3", "modulus": {"distribution": "lognormal", "mean": "4.5 MPa", "cov": 0.26}}
    loess = {"thickness": depth, "density": "1500 kg/m^3", "modulus": "12 MPa", "poisson": 0.33, "saturated": saturated}
    changes = {
        "pipe": {"diameter": diameter, "wall": wall, "axis_depth": "1.1 m"},
        "steel.yield_strength": {"distribution": "lognormal", "mean": "400 MPa", "cov": 0.06},
        "soaking.spread_angle": spread,
        "strata": [loess],
    }
    return pipesoil.load("poltava").vary(changes | RANGE)


def accuracy() -> None:
    def example(name: str, wall: str, changes: dict[str, Any] | None = None) -> Any:
        return pipesoil.load(name).vary(RANGE | (changes or {}), wall=wall)

    cases = [
        ("Field", example("poltava-field", "25 mm", {"model.refinement": 0.5}), 8),
        ("Boreholes", example("sloping", "30 mm", UNIFORM | {"model.refinement": 0.5}), 8),
        ("Contact", example("poltava-contact", "17 mm", UNIFORM | {"model.refinement": 0.5}), 10),
        ("Poltava, 12 mm", example("poltava-averaged", "12 mm"), 18),
        ("Poltava, 30 mm", example("poltava-averaged", "30 mm"), 18),
        ("Predictive, 50 mm", example("poltava-leak", "50 mm"), 18, True),
        ("Small pipe, 6 mm", small_pipe("219 mm", "6 mm", "4 m", "0 deg"), 30),
        ("Small pipe, 8 mm", small_pipe("325 mm", "8 mm", "5 m", "20 deg"), 30),
        ("Kherson", example("kherson", "40 mm"), 18),
    ]
    for seed in range(10):
        site = random_site(300 + seed, ((0.2, 1.42), (4, 20), (100, 100)))
        width = {"model.effective_width": "auto"} if seed % 2 else {}
        cases.append((f"Synthetic site {seed}", site.vary(RANGE | width), 18))
    ratios = []
    for line, ratio in Parallel(n_jobs=-1, return_as="generator")(delayed(against_scan)(*case) for case in cases):
        print(line, flush=True)
        ratios.append(ratio)
    goal("Q of the governing zone over the highest, least", min(ratios), least=0.95)


def cost() -> None:
    pin_to_one_core()
    cases = {"poltava-averaged": {}, "poltava": {"strata[1].saturated.modulus[0].std": "0.6 MPa"}, "sloping": {}}
    for name, changes in cases.items():
        with tempfile.TemporaryDirectory() as scratch:
            seconds, alone = [], []
            for i, length in enumerate(({}, RANGE)):
                Path(scratch, f"{i}.toml").write_text(pipesoil.load(name).vary(changes | length).to_toml(), "utf-8")
                seconds.append(command("design", Path(scratch, f"{i}.toml"), "--out", Path(scratch, str(i))).seconds)
                alone.append(computation("design", pipesoil.load(Path(scratch, f"{i}.toml"))))
        print("{}: design takes {:.1f} s at a fixed length, and {:.1f} s over the worst".format(name, *seconds))
        goal("  Times as long", seconds[1] / seconds[0], most=4)
        goal("  The same, computation alone", alone[1] / alone[0], most=4)


for part in (accuracy, cost):
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        part()
finish()
