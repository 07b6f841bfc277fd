"""Results of kind `aboveground`."""

from pipesoil.kinds.aboveground.view import DesignView, RunView

VIEWS = {"run": RunView, "solve": RunView, "design": DesignView}
