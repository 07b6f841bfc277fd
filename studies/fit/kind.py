"""What the front door needs to know of this kind."""

from studies.fit.fit import fit
from studies.fit.results import FitResult
from studies.fit.schema import FitStudy
from studies.kinds import Kind

KIND = Kind(study=FitStudy, commands={"fit": (fit, FitResult)}, validate=lambda **_: [])
