"""Results of kind `aboveground`."""

from pipesoil.views.aboveground.view import AbovegroundDesignView, AbovegroundRunView

VIEWS = {"run": AbovegroundRunView, "solve": AbovegroundRunView, "design": AbovegroundDesignView}
