"""Results of `fit`."""

from pipesoil.views.fit.view import FitView

VIEWS = {"fit": FitView}
