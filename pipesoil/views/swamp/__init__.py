"""Results of kind `swamp`."""

from pipesoil.views.swamp.view import SwampDesignView, SwampRunView

VIEWS = {"run": SwampRunView, "solve": SwampRunView, "design": SwampDesignView}
