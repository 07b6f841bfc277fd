"""A table of 100,000 rows beside one of 10,000: the whole `fit` command, and reading alone."""

import tempfile
import timeit
from pathlib import Path

import numpy as np
from harness import command, finish, goal, pin_to_one_core

from studies.inputs.attachments import Attachment
from studies.laboratory.options import ReadingOptions
from studies.laboratory.reading.measure import measure

pin_to_one_core()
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
finish()
