"""The demo beside that of the first release, and `design` beside a single-wall run of the same study.

That release's `averaged` was one draw, and its width was fixed. It had no what-ifs.
"""

import os
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from harness import command, computation, finish, goal, pin_to_one_core

import pipesoil

RELEASE = "190e613"

pin_to_one_core()
checkout = Path(__file__).parents[1].absolute()
with tempfile.TemporaryDirectory() as scratch:
    tree = subprocess.run(["git", "archive", RELEASE], cwd=checkout, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", scratch], input=tree, check=True)
    bare = Path(scratch, "bare.toml")
    bare.write_text(pipesoil.load("poltava-averaged").vary({"reliability.what_if": False}).to_toml(), encoding="utf-8")
    variants = [(Path(scratch), "poltava-averaged"), (checkout, "poltava-averaged"), (checkout, str(bare))]
    seconds: list[list[float]] = [[] for _ in variants]
    for attempt in range(6):
        for i, (folder, source) in enumerate(variants):
            # `python -m` takes the packages of the folder that it starts in.
            os.chdir(folder)
            seconds[i].append(command("run", source, "--out", Path(scratch, f"run-{attempt}-{i}")).seconds)
# The first attempt compiles the sources.
then, now, unexplained = (median(times[1:]) for times in seconds)
print(f"{then:.1f} s at {RELEASE}, and {now:.1f} s now, or {unexplained:.1f} s without what-ifs")
goal("The demo, times as long", now / then, most=2)
goal("The same without what-ifs", unexplained / then, most=2)

with tempfile.TemporaryDirectory() as scratch:
    run = command("run", "poltava-averaged", "--wall", "19 mm", "--out", Path(scratch, "run")).seconds
    design = command("design", "poltava-averaged", "--out", Path(scratch, "design")).seconds
goal("Design over run, whole command", design / run, most=5)
study = pipesoil.load("poltava-averaged").vary(wall="19 mm")
goal("The same, computation alone", computation("design", study) / computation("run", study), most=5)
finish()
