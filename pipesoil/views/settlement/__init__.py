"""Results of kind `settlement`."""

from pipesoil.views.settlement.view import SettlementDesignView, SettlementRunView, SettlementSolveView

VIEWS = {"solve": SettlementSolveView, "run": SettlementRunView, "design": SettlementDesignView}
