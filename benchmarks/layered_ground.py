"""`averaged` against an independent layered model, and against `field` with an endless horizontal scale."""

from typing import Any

import numpy as np
from harness import finish, goal
from joblib import Parallel, delayed
from references.layered_model import LayeredModel
from references.sites import random_site

import pipesoil
from montecarlo.blocks.workers import one_thread

WET = "strata[1].saturated"
poltava = pipesoil.load("poltava-averaged").vary({"model.effective_width": "10 m"}, wall="20 mm", samples=100)
thin_band = [
    {"pressure": ["0 kPa", "95.67 kPa"], "value": "6 MPa"},
    {"pressure": ["95.67 kPa", "200 kPa"], "distribution": "lognormal", "mean": "1.2 MPa", "cov": 0.53},
]


def fluctuating(study: Any, scale: str) -> Any:
    random = [i for i, stratum in enumerate(study.strata) if stratum.saturated.modulus]
    return study.vary(
        {"model.variability": "averaged"} | {f"strata[{i}].saturated.vertical_scale": scale for i in random}
    )


def in_the_tail(study: Any) -> Any:
    """With a steel that is strong enough to put Q far out, whatever the site."""
    stress = np.quantile(pipesoil.run(study.vary(samples=300)).samples["stress"], 0.9)
    return study.vary({"steel.yield_strength": {"distribution": "normal", "mean": f"{2 * stress} Pa", "cov": 0.08}})


LEVEL = {
    "Poltava, 20 mm": poltava,
    "Axis at 3 m": poltava.vary({"pipe.axis_depth": "3 m"}),
    "Scale 0.25 m": poltava.vary({f"{WET}.vertical_scale": "0.25 m"}),
    "Scale 4 m": poltava.vary({f"{WET}.vertical_scale": "4 m"}),
    "Soaked length 10 m": poltava.vary({"soaking.length": "10 m"}),
    "A thin random band": poltava.vary({f"{WET}.modulus": thin_band}),
    "Variation 1.0": poltava.vary({f"{WET}.modulus": {"distribution": "lognormal", "mean": "5 MPa", "cov": 1.0}}),
    "A gamma law": poltava.vary({f"{WET}.modulus": {"distribution": "gamma", "mean": "2.79 MPa", "cov": 0.4}}),
    "Kherson, 30 mm": pipesoil.load("kherson-averaged").vary({"model.effective_width": "10 m"}, wall="30 mm"),
}
SYNTHETIC = {f"Synthetic site {seed}": (seed, scale) for seed, scale in enumerate(("0.5 m", "1 m", "2 m", "1 m"))}
sloping = pipesoil.load("sloping").vary({"model.effective_width": "6 m"}, wall="17 mm", samples=100)


def reference(model: LayeredModel) -> tuple[float, float]:
    """Q and its variation. Over 4%, the chains have not mixed, and the estimate is made anew with longer ones."""
    probability, cov = model.probability(np.random.default_rng(1))
    if cov <= 0.04:
        return probability, cov
    return model.probability(np.random.default_rng(2), chains=2400, sweeps=20, count=64_000)


def against_layers(name: str) -> tuple[float, float, float]:
    with one_thread():
        if name in SYNTHETIC:
            seed, scale = SYNTHETIC[name]
            study = in_the_tail(fluctuating(random_site(seed, ((0.3, 1.42), (5, 12), (8, 80))), scale))
        else:
            study = LEVEL[name]
        ours = pipesoil.run(study.vary(samples=100)).designs[0].failure.probability
        return ours, *reference(LayeredModel(study))


def against_field(study: Any) -> tuple[float, float, float]:
    endless = study.vary({"model.variability": "field", f"{WET}.horizontal_scale": "1e9 m"})
    ours, field = (pipesoil.run(s).designs[0].failure for s in (study, endless))
    return ours.probability, field.probability, field.cov


fields = {f"Field: {name}": LEVEL[name] for name in ("Poltava, 20 mm", "Scale 0.25 m", "A thin random band")}
fields["Field: sloping"] = sloping
tasks = [*map(delayed(against_layers), LEVEL | SYNTHETIC), *map(delayed(against_field), fields.values())]
for name, (ours, other, cov) in zip(
    LEVEL | SYNTHETIC | fields, Parallel(-1, return_as="generator")(tasks), strict=True
):
    goal(f"{name}: {ours:.2e} over {other:.2e} ± {cov:.0%}", ours / other, least=0.85, most=1.15)
finish()
