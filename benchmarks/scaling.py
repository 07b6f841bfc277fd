"""Two jobs against one on a long run, and the memory of a million realizations. Needs two idle cores."""

import filecmp
import tempfile
from pathlib import Path

from harness import command, finish, goal

with tempfile.TemporaryDirectory() as scratch:
    long_run = "run", "kherson", "--wall", "10 mm", "--samples", 3_000_000
    one, two = (command(*long_run, "--jobs", jobs, "--out", Path(scratch, str(jobs))) for jobs in (1, 2))
    print(f"3,000,000 realizations: {one.seconds:.1f} s with one job, {two.seconds:.1f} s with two.")
    goal("Two jobs, times faster than one", one.seconds / two.seconds, least=1.6)
    same = filecmp.cmp(Path(scratch, "1/result.json"), Path(scratch, "2/result.json"), shallow=False)
    goal("Results identical", same, least=1)
    million = command("run", "kherson", "--samples", 1_000_000, "--out", Path(scratch, "million"))
    goal("A million realizations of three walls, MB", million.megabytes, most=1000)
finish()
