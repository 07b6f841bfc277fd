"""The function that a search for design points sees."""

from montecarlo.variables import Fixed, Floats
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import Responses


class SearchMargins:
    """The safety margins at points of the search space, where ground of many scores has only its driving directions.

    Points that differ only in what does not enter the solve share one.
    """

    def __init__(self, responses: Responses, limits: LimitStates) -> None:
        self._responses, self._limits = responses, limits
        self.solves = 0

    def __call__(self, points: Floats) -> Floats:
        """(points, states)."""
        space = self._responses.space
        scores = space.scores(points)
        ground = points[:, : self._responses.dimension - space.dropped_dimensions]
        effects, solves = self._limits.solved_once(self._responses.for_search, scores, ground)
        self.solves += solves
        margins = self._limits.log_margins if self._responses.effort.nonlinear else self._limits.margins
        return margins(effects, scores)

    def varying(self, dimension: int) -> list[bool]:
        """Which coordinates are those of random inputs. The ground's all are."""
        of_the_line = [not isinstance(source.variable, Fixed) for source in self._limits.inputs.values()]
        return [True] * (dimension - len(of_the_line)) + of_the_line
