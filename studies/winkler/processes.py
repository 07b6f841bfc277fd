"""Settlement and bending along the pipe, as stationary Gaussian processes.

After Pichugin, Zyma and Vynnykov (2014), the pipe is an endless beam on springs:

    EI·w'''' + P·w'' + c·w = r(x).

w is the settlement in m, P a thrust in N and c the springs' stiffness in N/m². The load r, in N/m, stands for the
unevenness of the ground. It has the standard deviation β₀·q, for the mean load q and the heterogeneity β₀, and the
correlation exp(−α·d)·cos(θ·d) at a distance d. If S_r is its spectrum, that of the settlement is

    S_w(ω) = S_r(ω)/(EI·ω⁴ − P·ω² + c)²,

and that of the bending moment is (EI)²·ω⁴·S_w(ω).
"""

from dataclasses import dataclass
from typing import Self

from fem.beams.foundation import response_moments, subgrade_stiffness
from montecarlo.integration.crossings import GaussianProcess
from studies.reliability.operating import ring_of
from studies.winkler.schema import WinklerStudy


@dataclass(frozen=True)
class RandomFoundation:
    """The springs and the load's correlation: as given, or derived from the soil's modulus and from a profile."""

    stiffness: float
    """c, the force per length of pipe and per settlement, in N/m²."""
    alpha: float
    """α, the decay of the correlation, in 1/m."""
    theta: float
    """θ, the frequency of its cosine, in rad/m."""

    @classmethod
    def of(cls, study: WinklerStudy) -> Self:
        soil = study.foundation
        stiffness = soil.stiffness or subgrade_stiffness(soil.modulus or 0, soil.poisson or 0, study.pipe.diameter)
        alpha, theta = study.correlation.parameters()
        return cls(stiffness, alpha, theta)


@dataclass(frozen=True)
class PipeProcesses:
    """The departures from the mean along the pipe. An even load on even springs does not bend it."""

    settlement: GaussianProcess
    """In m."""
    bending: GaussianProcess
    """The moment M in N·m, or the stress M/W in Pa if that was asked for."""


def processes_of(
    study: WinklerStudy, ground: RandomFoundation, wall: float, thrust: float = 0.0, *, as_stress: bool = False
) -> PipeProcesses:
    """For a wall in m and a thrust in N. The papers' model has no thrust."""
    ring = ring_of(study, wall)
    rigidity = ring.modulus * ring.inertia
    bending_per_curvature = rigidity / ring.section_modulus if as_stress else rigidity
    load_variance = (study.section.heterogeneity * study.section.load) ** 2
    of_settlement, of_curvature = response_moments(rigidity, ground.stiffness, ground.alpha, ground.theta, thrust)
    return PipeProcesses(
        settlement=GaussianProcess(*(load_variance * of_settlement).tolist()),
        bending=GaussianProcess(*(load_variance * bending_per_curvature**2 * of_curvature).tolist()),
    )
