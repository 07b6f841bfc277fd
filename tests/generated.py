"""Synthetic studies of every kind, drawn from a seed. No size is near 1 m, where a missing factor would hide."""

import numpy as np

import pipesoil


class Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def __call__(self, low, high):
        return float(f"{np.exp(self.rng.uniform(np.log(low), np.log(high))):.3g}")


def normal(mean, unit, cov):
    return {"distribution": "normal", "mean": f"{mean} {unit}", "std": f"{abs(mean) * cov} {unit}"}


def line(draw, seed):
    diameter = (draw(0.3, 0.7), draw(1.2, 1.5))[seed % 2]
    wall = round(diameter / draw(45, 70), 4)
    return {
        "pipe.diameter": f"{diameter} m",
        "pipe.wall": f"{wall} m",
        "steel.yield_strength": normal(draw(330, 400), "MPa", 0.11),
        "operation.pressure": normal(draw(2, 4), "MPa", 0.05),
        "operation.cooling": normal(draw(15, 30), "K", 0.1),
    }


def soil(draw, thickness, **saturated):
    """A stratum. It softens if `saturated` has a modulus."""
    natural = {"density": f"{draw(1450, 1600)} kg/m^3", "modulus": f"{draw(9, 16)} MPa", "poisson": draw(0.28, 0.36)}
    return {"thickness": f"{thickness} m", **natural, "saturated": {"density": "1850 kg/m^3", **saturated}}


def collapse_data(seed, variability="averaged"):
    draw = Draw(seed)
    modulus = {"distribution": "lognormal", "mean": f"{draw(2, 3)} MPa", "cov": draw(0.3, 0.45)}
    strata = [
        soil(draw, draw(0.6, 1.0)),
        soil(draw, draw(4, 6), modulus=modulus, vertical_scale=f"{draw(0.7, 2)} m"),
        soil(draw, draw(1.2, 2.5)),
    ]
    return line(draw, seed) | {
        "pipe.axis_depth": f"{draw(1.4, 2)} m",
        "soaking": {"length": f"{draw(12, 30)} m", "spread_angle": f"{draw(20, 45)} deg"},
        "model": {"length": "260 m", "effective_width": f"{draw(3, 7)} m", "refinement": 0.5},
        "model.variability": variability,
        "reliability.samples": 2,
        "strata": strata,
    }


def collapse(seed, variability="averaged"):
    return pipesoil.load("poltava").vary(collapse_data(seed, variability))


def winkler(seed):
    draw = Draw(seed)
    changes = line(draw, seed)
    diameter = float(changes["pipe.diameter"].split()[0])
    return pipesoil.load("sand-2014").vary(
        changes
        | {
            "section": {"length": f"{draw(200, 5000)} m", "load": f"{draw(35, 50) * diameter} kN/m"},
            "foundation": {"modulus": f"{draw(3, 9)} MPa", "poisson": draw(0.25, 0.35)},
            "correlation": {"model": "damped_cosine", "alpha": f"{draw(0.1, 0.5)} 1/m", "theta": "0.3 1/m"},
            "limits": None,
        }
    )


def aboveground(seed):
    draw = Draw(seed)
    changes = line(draw, seed)
    diameter = float(changes["pipe.diameter"].split()[0])
    spans = [f"{draw(36, 46) * diameter**0.5:.3f} m" for _ in range(3)]
    return pipesoil.load("long-span").vary(
        changes
        | {
            "operation.pressure": f"{draw(2, 4)} MPa",
            "line": {"spans": spans, "ends": "pinned", "expansion": "compensated", "contents_density": "860 kg/m^3"},
            "ageing": {"life": "5 years", "corrosion": f"{draw(0.05, 0.2)} mm/year"},
            "resilience": None,
        }
    )


def swamp(seed):
    draw = Draw(seed)
    changes = line(draw, seed)
    length = draw(50, 70) * float(changes["pipe.diameter"].split()[0])
    sinking = {"length": f"{length} m", "sag": f"{length / draw(250, 330)} m"}
    moduli = {"normal_modulus": f"{draw(1, 8)} N/cm^3", "shear_modulus": f"{draw(0.5, 3)} N/cm^3"}
    loads = {"operation.pressure": f"{draw(2, 4)} MPa", "operation.cooling": f"{draw(15, 30)} K"}
    optional = dict.fromkeys(("regimes", "forecast", "costs", "measures"))
    return pipesoil.load("swamp").vary(changes | loads | optional | {"sinking": sinking | moduli})


KINDS = {"collapse": collapse, "winkler": winkler, "aboveground": aboveground, "swamp": swamp}


def failure(study, changes=None):
    return pipesoil.run(study.vary(changes)).designs[0].failure


def agree(first, second, model=0.0):
    """Whether two estimates of a Q that is worth comparing differ by no more than their sampling and a model error."""
    allowed = 3.5 * np.hypot(first.cov or 0, second.cov or 0) + model + 1e-6
    return 1e-14 < first.probability < 0.5 and abs(np.log(second.probability / first.probability)) <= allowed
