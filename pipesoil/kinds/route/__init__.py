"""Results of kind `route`."""

from pipesoil.kinds.route.view import RouteView

VIEWS = {"run": RouteView}
