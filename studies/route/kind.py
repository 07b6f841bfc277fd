"""What the front door needs to know of this kind."""

from studies.kinds import Command, Kind
from studies.route.results import RouteResult
from studies.route.run import check_sections, run
from studies.route.schema import RouteStudy

KIND = Kind(RouteStudy, commands={"run": Command(run, RouteResult)}, check=check_sections)
