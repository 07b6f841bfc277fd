"""Results of `sweep`."""

from pipesoil.kinds.sweep.view import SweepView

VIEWS = {"sweep": SweepView}
