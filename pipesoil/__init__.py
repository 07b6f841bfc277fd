"""How likely a steel pipe is to fail when the ground moves, and which wall is thick enough.

study = pipesoil.load("poltava-averaged")
result = pipesoil.run(study.vary(wall=["17 mm", "20 mm"]), jobs=2)
result.designs[0].failure.probability
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from pipesoil.name_clashes import refuse_hidden_packages

# Before any of our other packages is imported.
refuse_hidden_packages()

from studies.inputs import presenting

presenting.register(lambda: import_module("pipesoil.presenter").ScriptPresenter())

# The exports bring numpy, scipy and pydantic with them, which `--help` and `init` should not wait for.
if TYPE_CHECKING:
    from pipesoil.exports import *  # noqa: F403

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("pipesoil")
        # `from pipesoil import cli` asks here first, and tools ask for names such as `__wrapped__`.
        may_be_exported = name.isidentifier() and not name.startswith("_") and not find_spec(f"pipesoil.{name}")
        if may_be_exported or name == "__all__":
            exports = import_module("pipesoil.exports")
            globals().update({one: getattr(exports, one) for one in ("__all__", *exports.__all__)})
        if name not in globals():
            raise AttributeError(f"module 'pipesoil' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), "__version__", *globals()})
