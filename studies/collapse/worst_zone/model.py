"""The model of a study that leaves its soaked zone to be found. Each wall gets the model of its own worst zone."""

from collections.abc import Iterator
from copy import copy
from typing import Self

from montecarlo.variables import Floats
from studies.collapse.assumptions import of_the_search
from studies.collapse.ground.mesh_checks import check_model
from studies.collapse.model.model import CollapseModel
from studies.collapse.model.of_a_zone import model_of_zone
from studies.collapse.schema import CollapseStudy
from studies.collapse.worst_zone.yielding_search import search_for
from studies.collapse.worst_zone.zones import Zone, Zones
from studies.reliability.effects import Effects
from studies.reliability.few_tests import predictive_study
from studies.reliability.sampled.model import PipeModel, RandomInput

_FAR_FROM_TARGET = 5
"""In a search for the wall, a Q further than this factor from the target needs its zone only roughly."""


class WorstZoneModel(PipeModel[CollapseStudy]):
    """Where it must speak for all walls, as in the inputs of samples.npz, it gives the first wall's zone."""

    buckling_remark = ", in the longest soaked zone at mean values"

    def __init__(self, study: CollapseStudy) -> None:
        super().__init__(study)
        self.zones = Zones.of(study)
        check_model(self.zones.longest.applied_to(study))
        self.follows_thrust = study.model.second_order
        self.movement_probability = study.soaking.probability
        self._searching, self._rough, self._more_exact = False, False, 0
        self._governing: dict[float, Zone] = {}
        self._models: dict[Zone, CollapseModel] = {}

    def zone_of(self, wall: float) -> Zone:
        if wall not in self._governing:
            search = search_for(self.zones, wall)
            rough = search.roughly_worst()
            excess = self.movement_probability * search.estimate(rough).probability / self.study.reliability.target
            will_do = self._searching and not 1 / _FAR_FROM_TARGET < excess < _FAR_FROM_TARGET
            self._governing[wall] = rough if will_do else search.worst()
        return self._governing[wall]

    def _model_of(self, zone: Zone) -> CollapseModel:
        if zone not in self._models:
            self._models[zone] = model_of_zone(zone.applied_to(self.study))
        return self._models[zone]

    def governing(self, wall: float) -> CollapseModel:
        model = self._model_of(self.zone_of(wall))
        for _ in range(self._more_exact):
            model = model.more_exact()
        if self._rough:
            return model.roughly()
        return model.for_search() if self._searching and self.study.yields else model

    def stands(self, wall: float, thrust: float) -> bool:
        """The soil holds a pipe least in the longest zone, whichever bends it most."""
        if thrust <= 0:
            return True
        zone = self.zone_of(wall)
        longest = self.zones.at(self.zones.longest.length, zone.centre)
        return all(self._model_of(one).stands(wall, thrust) for one in (longest, zone))

    def effects(self, wall: float, scores: Floats, thrust: float) -> Effects:
        return self.governing(wall).effects(wall, scores, thrust)

    def inputs(self) -> list[RandomInput]:
        return self.governing(self.study.pipe.wall[0]).inputs()

    def input_values(self, scores: Floats) -> dict[str, Floats]:
        return self.governing(self.study.pipe.wall[0]).input_values(scores)

    def assumptions(self) -> Iterator[str]:
        yield from self.governing(self.study.pipe.wall[0]).assumptions()
        lengths = self.zones.lengths
        yield of_the_search(lengths[0], lengths[-1], along_pipe=self.zones.movable, yields=self.study.yields)

    def for_search(self) -> Self:
        model = copy(self)
        model._searching, model._governing = True, {}  # noqa: SLF001 - a copy of itself
        return model

    def roughly(self) -> Self:
        model = self.for_search()
        model._rough = True  # noqa: SLF001 - a copy of itself
        return model

    def more_exact(self) -> Self:
        model = copy(self)
        model._more_exact += 1  # noqa: SLF001 - a copy of itself
        return model

    def with_laws(self, study: CollapseStudy, wall: float) -> Self:
        return self._of(study)

    def predictive(self) -> Self:
        """Its worst zone is sought afresh: softer ground fails a pipe over another length."""
        return self._of(predictive_study(self.study))

    def _of(self, study: CollapseStudy) -> Self:
        model = type(self)(study)
        model._searching, model._more_exact = self._searching, self._more_exact  # noqa: SLF001 - its own class
        model._rough = self._rough  # noqa: SLF001 - its own class
        return model


def model_of(study: CollapseStudy) -> CollapseModel | WorstZoneModel:
    """Raises InputError if the ground cannot be meshed."""
    return WorstZoneModel(study) if study.soaking.worst else model_of_zone(study)


def largest_case(study: CollapseStudy) -> CollapseStudy:
    """The study itself, or that of its longest zone, for checks of size."""
    return Zones.of(study).longest.applied_to(study) if study.soaking.worst else study


def first_case(study: CollapseStudy) -> CollapseStudy:
    """The study itself, or that of its first wall's worst zone."""
    return WorstZoneModel(study).zone_of(study.pipe.wall[0]).applied_to(study) if study.soaking.worst else study
