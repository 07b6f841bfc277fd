"""Each what-if against a full run with that change, and what they add to a run's time.

python what_ifs.py [accuracy | cost]
"""

import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from harness import command, computation, finish, goal, pin_to_one_core
from joblib import Parallel, delayed
from references.sites import random_site

import pipesoil
from montecarlo.blocks.workers import one_thread
from studies.collapse.worst_zone.model import model_of
from studies.collapse.worst_zone.zones import Zone
from studies.reliability.sampled.wall_reliability import WallReliability

NEAR = 100
"""A full Q within this factor of the target is near it."""


def in_full(study: Any) -> float:
    with one_thread():
        return WallReliability.of(model_of(study), study.pipe.wall[0], seed=2).failure.probability


def changed(study: Any, what_if: Any, worst_centre: float | None) -> Any:
    if what_if.key == "soaking.length":
        worst = study.vary({what_if.key: "worst"})
        if worst_centre is not None and not study.soaking.worst:
            return Zone(what_if.value, worst_centre).applied_to(worst)
        return worst if study.soaking.worst else study.vary({what_if.key: f"{what_if.value} m"})
    unit = "rad" if what_if.key.endswith("angle") else "m"
    return study.vary({what_if.key: what_if.value if isinstance(what_if.value, str) else f"{what_if.value} {unit}"})


def ratios_of(name: str, study: Any) -> tuple[str, list[tuple[float, float]]]:
    """The full Q of each what-if, and the approximate one over it."""
    design = pipesoil.run(study.vary(samples=2)).designs[0]
    full = [in_full(changed(study, one, design.worst_centre)) for one in design.what_if]
    pairs = [(q, one.probability / q) for one, q in zip(design.what_if, full, strict=True) if q]
    return f"{name}: Q = {design.failure.probability:.1e}; " + " ".join(f"{ratio:.2f}" for _, ratio in pairs), pairs


def near_target(seed: int) -> Any:
    """A synthetic site, with the steel that its mean stress calls for.

    Odd ones are `averaged`, unless they have over two random strata: their full runs then take a quarter of an hour.
    """
    site = random_site(400 + seed, ((0.2, 1.42), (4, 20), (5, 100))).vary({"model.effective_width": "auto"})
    scales = [f"strata[{i}].saturated.vertical_scale" for i, one in enumerate(site.strata) if one.saturated.modulus]
    if is_averaged := seed % 2 and len(scales) <= 2:
        site = site.vary(dict.fromkeys(scales, "1 m") | {"model.variability": "averaged"})
    strength = pipesoil.solve(site).designs[0].peak_stress * (3 if is_averaged else 6)
    return site.vary({"steel.yield_strength": {"distribution": "normal", "mean": f"{strength} Pa", "cov": 0.07}})


def accuracy() -> None:
    def example(name: str, wall: str, changes: dict[str, Any] | None = None) -> Any:
        return pipesoil.load(name).vary(changes, wall=wall)

    coarse = {"model.refinement": 0.5}
    lengths = {"distribution": "lognormal", "mean": "20 m", "cov": 0.3}
    cases = {
        "Field": example("poltava-field", "14 mm", coarse),
        "Contact": example("poltava-contact", "12 mm", coarse),
        "Boreholes": example("sloping", "17 mm", coarse),
        "Random length": example("poltava", "50 mm", coarse | {"soaking.length": lengths}),
        "Worst length": example("poltava-leak", "28 mm"),
        "Poltava": example("poltava-averaged", "14 mm"),
        "Poltava, one draw": example("poltava", "50 mm"),
        "Kherson": example("kherson-averaged", "45 mm"),
    } | {f"Synthetic site {seed}": near_target(seed) for seed in range(8)}
    pairs = []
    for line, own in Parallel(n_jobs=-1, return_as="generator")(delayed(ratios_of)(*case) for case in cases.items()):
        print(line, flush=True)
        pairs += own
    near = [ratio for q, ratio in pairs if 1e-6 / NEAR < q < 1e-6 * NEAR]
    ratios = [ratio for _, ratio in pairs]
    print(f"{len(near)} of {len(pairs)} are near the target. All lie from {min(ratios):.2f} to {max(ratios):.2f}.")
    goal("Near the target, approximate over full, least", min(near), least=1 / 1.5)
    goal("The same, most", max(near), most=1.5)


def cost() -> None:
    pin_to_one_core()
    cases = {
        "The demo": pipesoil.load("poltava-averaged"),
        "Its 17 mm wall alone": pipesoil.load("poltava-averaged").vary(wall="17 mm"),
        "One draw, one wall": pipesoil.load("poltava").vary(wall="17 mm"),
        "Boreholes, one wall": pipesoil.load("sloping").vary(wall="17 mm"),
        "The same with one draw, and no centre given": pipesoil.load("sloping").vary(
            {"model.variability": "uniform", "soaking": {"length": "50 m", "spread_angle": "40 deg"}}, wall="17 mm"
        ),
    }
    for name, study in cases.items():
        with tempfile.TemporaryDirectory() as scratch:
            files = [Path(scratch, f"{wanted}.toml") for wanted in (False, True)]
            for wanted, file in zip((False, True), files, strict=True):
                file.write_text(study.vary({"reliability.what_if": wanted}).to_toml(), "utf-8")
            whole = [[command("run", file, "--out", f"{file}-{i}").seconds for file in files] for i in range(5)]
            alone = [computation("run", pipesoil.load(file)) for file in files]
        off, on = map(median, zip(*whole, strict=True))
        print(
            f"{name}: {off:.1f} s without and {on:.1f} s with; {alone[0]:.1f} and {alone[1]:.1f} s of computation alone"
        )
        goal("  Added to the command", on / off - 1, most=0.5)
        goal("  Added to the computation alone", alone[1] / alone[0] - 1, most=0.5)


for part in (accuracy, cost):
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        part()
finish()
