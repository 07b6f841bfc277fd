"""Results of `fit`."""

from pipesoil.kinds.fit.view import FitView

VIEWS = {"fit": FitView}
