"""What whole commands cost.

python command_costs.py [demo | tables]
"""

import os
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path
from statistics import median

import numpy as np
from harness import command, computation, finish, goal, pin_to_one_core

import pipesoil
from studies.inputs.attachments import Attachment
from studies.laboratory.options import ReadingOptions
from studies.laboratory.reading.measure import measure

RELEASE = "190e613"


def demo() -> None:
    """The demo beside that of the first release, and `design` beside a single-wall run of the same study.

    That release's `averaged` was one draw, and its width was fixed. It had no what-ifs.
    """
    checkout = Path(__file__).parents[1].absolute()
    with tempfile.TemporaryDirectory() as scratch:
        tree = subprocess.run(["git", "archive", RELEASE], cwd=checkout, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", scratch], input=tree, check=True)
        bare = Path(scratch, "bare.toml")
        bare.write_text(
            pipesoil.load("poltava-averaged").vary({"reliability.what_if": False}).to_toml(), encoding="utf-8"
        )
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


def tables() -> None:
    """A table of 100,000 rows beside one of 10,000: the whole `fit` command, and reading alone."""
    whole, reading = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for rows in (10_000, 100_000):
            values, path = np.random.default_rng(0).lognormal(1, 0.5, rows), Path(scratch, f"{rows}.csv")
            lines = (f"{2 * i};Loam;{value:.2f}".replace(".", ",") for i, value in enumerate(values))
            path.write_text("\n".join(["chainage [m];stratum;E [MPa]", *lines]))
            whole.append(command("fit", path, "--out", Path(scratch, str(rows))).seconds)
            file = Attachment(path.name, "", path.read_bytes())
            reading.append(
                min(timeit.repeat(lambda file=file: measure.__wrapped__(file, ReadingOptions()), number=1, repeat=5))
            )
    print(f"100,000 rows: {whole[1]:.1f} s, of which reading is {reading[1]:.1f} s")
    goal("Whole command, times as long", whole[1] / whole[0], most=12)
    goal("Reading alone, times as long", reading[1] / reading[0], most=12)


pin_to_one_core()
for part in (tables, demo):
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        part()
finish()
