"""Results of kind `swamp`."""

from pipesoil.kinds.swamp.view import DesignView, RunView

VIEWS = {"run": RunView, "solve": RunView, "design": DesignView}
