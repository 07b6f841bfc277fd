"""Results of kind `winkler`."""

from pipesoil.kinds.winkler.view import DesignView, RunView

VIEWS = {"run": RunView, "solve": RunView, "design": DesignView}
