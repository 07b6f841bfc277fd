"""How likely a steel pipe is to fail when the ground moves, and which wall is thick enough.

study = pipesoil.load("poltava-averaged")
result = pipesoil.run(study.vary(wall=["17 mm", "20 mm"]), jobs=2)
result.designs[0].failure.probability
"""

from importlib.metadata import version

from pipesoil.api import design, examples, export_mesh, fit, load, run, solve, validate
from pipesoil.batches import merge, run_shard, slurm, sweep
from pipesoil.folder import load_result, save
from studies.errors import InputError

__version__ = version("pipesoil")
__all__ = [
    "InputError",
    "design",
    "examples",
    "export_mesh",
    "fit",
    "load",
    "load_result",
    "merge",
    "run",
    "run_shard",
    "save",
    "slurm",
    "solve",
    "sweep",
    "validate",
]
