"""What `design` costs, in single-wall runs of the same study: as whole commands, and the computation alone."""

import tempfile
import timeit
from pathlib import Path

from harness import command, finish, goal, pin_to_one_core

import pipesoil

pin_to_one_core()
with tempfile.TemporaryDirectory() as scratch:
    run = command("run", "poltava-averaged", "--wall", "19 mm", "--out", Path(scratch, "run")).seconds
    design = command("design", "poltava-averaged", "--out", Path(scratch, "design")).seconds
goal("Whole command", design / run, most=5)

study = pipesoil.load("poltava-averaged").vary(wall="19 mm")
run, design = (min(timeit.repeat(lambda f=f: f(study), number=1, repeat=5)) for f in (pipesoil.run, pipesoil.design))
goal("Computation alone", design / run, most=5)
finish()
