"""The warnings of a settlement study."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.beams.von_mises import von_mises
from studies.reliability.operating import OperatingStress
from studies.reliability.sampled.wall_reliability import WallReliability
from studies.reliability.schema import WALL, listed
from studies.settlement.ground import unused_keys
from studies.settlement.model import SettlementModel
from studies.settlement.results import SolvedPipe
from studies.settlement.schema import SettlementStudy

_MODERATE_SLOPE = 0.25
"""Up to this the beam's kinematics hold well."""
_ENDS_MATTER = 0.05
"""Of the larger peak strain."""


def on_inputs(model: SettlementModel) -> Iterator[str]:
    study, ground = model.study, model.ground
    for key in unused_keys(study):
        yield f"{key} is not used by the {study.movement.shape} shape."
    if study.movement.shape == "loess" and not study.movement.floor:
        yield "The loess shape's level floor is taken to be as long as one of its sides. Set movement.floor."
    if "settlement" in study.limits.states and (ground.size < 0 or study.movement.upwards):
        yield "The ground heaves, and limits.settlement restricts only downward movement."
    if amount := ground.against_the_mean():
        usual, other = ("heave", "settle") if ground.heaves else ("settlement", "heave")
        yield (
            f"The ground may also {other}, by {amount * 1e3:.0f} mm with the target's chance. Q allows for that, "
            f"but the fragility and the tolerable movement are for {usual} alone. For those of the other way, reverse "
            "the sign of the mean."
        )
    if ground.profile:
        yield from ground.profile.warnings(model.bending_length(min(study.pipe.wall)))
    if not ground.is_scalable:
        yield (
            "The survey shows no movement beyond its noise, so it has no shape to scale: there is no fragility curve "
            "or tolerable settlement."
        )


def on_solves(
    study: SettlementStudy, solved: Sequence[SolvedPipe | None], with_free_ends: Sequence[SolvedPipe | None]
) -> Iterator[str]:
    """Each sequence has an entry for each wall, at mean values."""
    yield from _on_slopes([one.wall for one in solved if one and one.slope > _MODERATE_SLOPE], "At mean values")
    for held, free in zip(solved, with_free_ends, strict=True):
        if held and free:
            strains = np.array([[one.strain.max, one.strain.min] for one in (held, free)])
            if np.ptp(strains, axis=0).max() > _ENDS_MATTER * np.abs(strains).max():
                yield (
                    f"At {WALL.text(held.wall)} the held ends of the {study.model.length:g} m model change the peak "
                    f"strains: {held.strain.max:.3%} and {held.strain.min:.3%}, against {free.strain.max:.3%} and "
                    f"{free.strain.min:.3%} in a long pipe. Unless it is anchored there, leave out model.length."
                )
                return


def on_elastic_steel(study: SettlementStudy, solved: Sequence[SolvedPipe]) -> Iterator[str]:
    def yields(one: SolvedPipe) -> bool:
        hoop = OperatingStress.of(study, one.wall).hoop(study.operation.pressure.expected())
        stress = von_mises(hoop, np.array([one.total_stress.max, one.total_stress.min]))
        return bool(stress.max() > study.steel.yield_strength.expected())

    if not study.yields and (walls := [one.wall for one in solved if yields(one)]):
        yield (
            f"The steel is elastic, and its stress is beyond yield ({listed(walls)}). Real strain gathers where steel "
            'yields, and may be several times as large: set steel.behaviour = "bilinear".'
        )


def on_failures(model: SettlementModel, reliabilities: Sequence[WallReliability]) -> Iterator[str]:
    walls = []
    for one in reliabilities:
        point = one.direct.design_point
        if (
            point is not None
            and np.abs(model.laid(one.wall, point[None]).solve().reached.slope).max() > _MODERATE_SLOPE
        ):
            walls.append(one.wall)
    yield from _on_slopes(walls, "At the most likely failure")


def _on_slopes(walls: Sequence[float], where: str) -> Iterator[str]:
    if walls:
        yield (
            f"{where} the pipe slopes by more than {_MODERATE_SLOPE:g} ({listed(walls)}). The beam is meant for less, "
            "so its strains are rougher than usual."
        )
