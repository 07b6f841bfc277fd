"""A user's own module can hide one of our packages, whose names are common ones. This says so in one message."""

import sys
from importlib.util import find_spec
from pathlib import Path
from types import TracebackType

OUR_PACKAGES = ("studies", "montecarlo", "fem", "meshes")


def refuse_hidden_packages() -> None:
    """Raises ImportError if Python would take another module for one of ours. It runs none of the user's code."""
    hiding = {name: place for name in OUR_PACKAGES if (place := _in_place_of(name))}
    if not hiding:
        return
    causes = "; ".join(f'{place} hides its package "{name}"' for name, place in hiding.items())
    remedy = "it, or move it" if len(hiding) == 1 else "them, or move them"
    error = ImportError(f"pipesoil cannot start: {causes}. Rename {remedy} off Python's path.")
    _show_without_traceback(error)
    raise error


def _in_place_of(name: str) -> Path | None:
    """The file that `import name` would give, unless that is ours."""
    if name in sys.modules:
        found = getattr(sys.modules[name], "__file__", None)
    else:
        found = spec.origin if (spec := find_spec(name)) else None
    ours = Path(__file__).parents[1] / name / "__init__.py"
    if found is None or Path(found).resolve() == ours.resolve():
        return None
    return Path(found).absolute()


def _show_without_traceback(error: ImportError) -> None:
    """If nothing catches this error, print its message alone. All other errors are shown as before."""
    earlier_hook = sys.excepthook

    def hook(kind: type[BaseException], uncaught: BaseException, traceback: TracebackType | None) -> None:
        if uncaught is error:
            sys.stderr.write(f"Error: {error}\n")
        else:
            earlier_hook(kind, uncaught, traceback)

    sys.excepthook = hook
