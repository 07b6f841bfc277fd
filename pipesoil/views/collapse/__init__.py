"""Results of kind `collapse`."""

from pipesoil.views.collapse.run import CollapseDesignView, CollapseRunView
from pipesoil.views.collapse.solve import CollapseSolveView

VIEWS = {"solve": CollapseSolveView, "run": CollapseRunView, "design": CollapseDesignView}
