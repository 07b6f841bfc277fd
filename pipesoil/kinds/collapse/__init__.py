"""Results of kind `collapse`."""

from pipesoil.kinds.collapse.design import DesignView
from pipesoil.kinds.collapse.run import RunView
from pipesoil.kinds.collapse.solve import SolveView

VIEWS = {"solve": SolveView, "run": RunView, "design": DesignView}
