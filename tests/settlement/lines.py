"""Studies that several tests of the settlement kind share."""

import pipesoil
from studies import kinds

LINE = """
kind = "settlement"

[pipe]
diameter = "1020 mm"
wall = "12 mm"

[steel]
youngs_modulus = "210 GPa"
poisson = 0.3
expansion = "12e-6 1/K"
yield_strength = "450 MPa"
behaviour = "bilinear"
hardening = 0.01

[operation]
pressure = "5 MPa"
cooling = "20 K"

[movement]
shape = "cosine"
settlement = "1.2 m"
width = "30 m"

[contact]
axial = "40 kN/m"
uplift = "60 kN/m"
bearing = "400 kN/m"
axial_stiffness = "8000 kN/m^2"
vertical_stiffness = "4000 kN/m^2"

[reliability]
samples = 64
what_if = false
"""


def line(changes=None, **short):
    return kinds.loads(LINE).vary(changes, **short)


def lognormal(mean, cov):
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


def strain_limits(tensile="1 %", compressive="ALA operable", **more):
    states = ["tensile_strain", "compressive_strain"]
    return {"limits": {"states": states, "tensile_strain": tensile, "compressive_strain": compressive, **more}}


def solved(changes=None):
    return pipesoil.solve(line(changes)).designs[0]


def warned(result, words):
    return any(words in warning for warning in result.warnings)
