"""How each result is shown. A view is imported when it is first needed, because some bring the solver with them."""

from importlib import import_module

from pipesoil.display.parts import View
from pipesoil.display.units.facts import KnownFacts
from pipesoil.display.units.view import UsView
from pipesoil.display.units.wording import UsWording
from studies.results import Result

_OWN_VIEWS = ("collapse", "settlement", "winkler", "route", "aboveground", "swamp", "fit", "sweep")
"""Each is a module of this package, with `VIEWS` by command. Any other kind is shown as `sampled` has it."""


def view_of(result: Result) -> View:
    """In the units of the study's [report] table. A fit stays in SI, like the text that it gives to paste."""
    module = result.kind if result.kind in _OWN_VIEWS else "sampled"
    view: View = import_module(f"pipesoil.views.{module}").VIEWS[result.command](result)
    if result.kind == "fit" or result.study.report.units == "si":
        return view
    return UsView(view, UsWording(KnownFacts.of(result.studies_shown(), result)))
