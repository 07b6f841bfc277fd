"""What whole commands cost.

python command_costs.py [start | demo | tables | realistic]
"""

import compileall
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
EAGER = "994cf5f"
"""The last commit at which every command imported every kind of study."""
CHECKOUT = Path(__file__).parents[1].absolute()
HARD_STUDIES = CHECKOUT / "benchmarks" / "references" / "studies"
REALISTIC = (
    ("run", "poltava-field", 3),
    ("run", "contact", 3),
    ("design", "kherson", 3),
    ("run", "many-bands", 8),
    ("run", "small-pipe-contact", 8),
    ("design", "poltava-field", 8),
    ("run", "small-pipe-field", 8),
    ("design", "contact", 8),
)
"""Each command, its study, and the least gain over the release."""


def unpacked(commit: str, folder: Path) -> Path:
    """A commit's tree. It and the checkout are compiled, as an installation would be."""
    folder.mkdir()
    tree = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=tree, check=True)
    for root in (folder, CHECKOUT):
        for package in ("pipesoil", "studies", "montecarlo", "fem", "meshes"):
            compileall.compile_dir(root / package, quiet=1)
    return folder


def start() -> None:
    """The commands that compute nothing, beside two earlier commits. Each time is the least of three."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = {commit: unpacked(commit, Path(scratch, commit)) for commit in (RELEASE, EAGER)} | {"now": CHECKOUT}
        for words in ("--help", "--version", "init", "init poltava-lab"):
            seconds = dict.fromkeys(folders, float("inf"))
            for _ in range(3):
                for name, folder in folders.items():
                    os.chdir(folder)
                    out = ["--out", tempfile.mkdtemp(dir=scratch)] * (" " in words)
                    seconds[name] = min(seconds[name], command(*words.split(), *out).seconds)
            print(f"{words}: " + ", ".join(f"{name} {time:.2f} s" for name, time in seconds.items()))
            for commit in (RELEASE, EAGER):
                goal(f"{words}, share of its time at {commit}", seconds["now"] / seconds[commit], most=0.25)
        os.chdir(CHECKOUT)


def demo() -> None:
    """The demo beside that of the first release, and `design` beside a single-wall run of the same study.

    That release's `averaged` was one draw, and its width was fixed. It had no what-ifs.
    """
    with tempfile.TemporaryDirectory() as scratch:
        release = unpacked(RELEASE, Path(scratch, RELEASE))
        bare = Path(scratch, "bare.toml")
        bare.write_text(
            pipesoil.load("poltava-averaged").vary({"reliability.what_if": False}).to_toml(), encoding="utf-8"
        )
        variants = [(release, "poltava-averaged"), (CHECKOUT, "poltava-averaged"), (CHECKOUT, str(bare))]
        seconds: list[list[float]] = [[] for _ in variants]
        for attempt in range(6):
            for i, (folder, source) in enumerate(variants):
                # `python -m` takes the packages of the folder that it starts in.
                os.chdir(folder)
                seconds[i].append(command("run", source, "--out", Path(scratch, f"run-{attempt}-{i}")).seconds)
    # The first attempt fills the system's caches.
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


def timed_in(folder: Path, verb: str, study: str) -> float:
    """The seconds of a command on the text of a study, with the packages of a folder. It prints the answer too."""
    os.chdir(folder)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "study.toml").write_text(study, "utf-8")
        seconds = command(verb, Path(scratch, "study.toml"), "--out", Path(scratch, "out")).seconds
        first = pipesoil.load_result(Path(scratch, "out")).designs[0]
    print(
        f"  {seconds:.1f} s: Q = {first.failure.probability:.3e} ({first.failure.cov:.1%}) at {first.wall * 1e3:g} mm"
    )
    return seconds


def realistic() -> None:
    """Fields, contact and many strata, on that release's own study files. It had no what-ifs, so ours are off.

    Short commands are timed up to three times, by turns, and the medians are compared.
    """
    with tempfile.TemporaryDirectory() as scratch:
        release = unpacked(RELEASE, Path(scratch, RELEASE))
        files = [*(release / "studies" / "examples").glob("*.toml"), *HARD_STUDIES.glob("*.toml")]
        texts = {file.stem: file.read_text("utf-8") for file in files}
        texts["contact"] = texts["poltava-contact"].replace('variability = "averaged"', 'variability = "uniform"')
        for verb, name, least in REALISTIC:
            ours = texts[name].replace("[reliability]", "[reliability]\nwhat_if = false")
            then, now = [], []
            while len(then) < 3 and sum(then) < 90:
                then.append(timed_in(release, verb, texts[name]))
                now.append(timed_in(CHECKOUT, verb, ours))
            goal(f"{verb} {name}, times faster", median(then) / median(now), least=least)
        os.chdir(CHECKOUT)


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
for part in (start, tables, demo, realistic):
    if part.__name__ in (sys.argv[1:] or [part.__name__]):
        part()
finish()
