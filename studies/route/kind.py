"""What the front door needs to know of this kind."""

from studies.kinds import Kind
from studies.route.run import RouteResult, run
from studies.route.schema import RouteStudy

KIND = Kind(study=RouteStudy, commands={"run": (run, RouteResult)}, validate=lambda **_: [])
