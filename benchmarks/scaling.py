"""Two jobs against one, ten times the samples, memory, and the cost of saving. Needs two idle cores."""

import filecmp
import tempfile
import time
from contextlib import closing
from pathlib import Path

from harness import command, finish, goal
from references.sites import with_little_scatter

import pipesoil
from montecarlo.blocks.store import SeriesWriter, Store
from montecarlo.blocks.tasks import timed
from montecarlo.blocks.workers import one_thread
from studies.collapse.model.model import CollapseModel
from studies.reliability.sampled.realizations import RealizationSampler

with tempfile.TemporaryDirectory() as scratch:
    on_a_surface = "run", "kherson", "--wall", "10 mm", "--samples", 3_000_000
    one, two = (command(*on_a_surface, "--jobs", jobs, "--out", Path(scratch, f"surface-{jobs}")) for jobs in (1, 2))
    print(f"3,000,000 realizations of Kherson: {one.seconds:.1f} s with one job, {two.seconds:.1f} s with two.")

    long_run = "run", "poltava-averaged", "--wall", "17 mm", "--samples", 3_000_000
    one, two = (command(*long_run, "--jobs", jobs, "--out", Path(scratch, str(jobs))) for jobs in (1, 2))
    print(f"3,000,000 realizations of seams: {one.seconds:.1f} s with one job, {two.seconds:.1f} s with two.")
    goal("Two jobs, times faster than one", one.seconds / two.seconds, least=1.6)
    same = filecmp.cmp(Path(scratch, "1/result.json"), Path(scratch, "2/result.json"), shallow=False)
    goal("Results identical", same, least=1)
    unasked = command(*long_run, "--out", Path(scratch, "unasked"))
    print(f"With no --jobs: {unasked.seconds:.1f} s.")
    goal("No --jobs, times as long as the quicker of those", unasked.seconds / min(one.seconds, two.seconds), most=1.1)
    same = filecmp.cmp(Path(scratch, "1/result.json"), Path(scratch, "unasked/result.json"), shallow=False)
    goal("Its result identical", same, least=1)
    resumed = command(*long_run, "--jobs", 1, "--out", Path(scratch, "1"))
    print(f"The same run again, from its saved blocks: {resumed.seconds:.1f} s")

    three_draws = Path(scratch, "three-draws.toml")
    three_draws.write_text(with_little_scatter("kherson-averaged").to_toml(), encoding="utf-8")
    million, ten = (
        command("run", three_draws, "--samples", n, "--jobs", 2, "--out", Path(scratch, str(n))) for n in (10**6, 10**7)
    )
    print(f"Three walls on two jobs: {million.seconds:.0f} s for a million, {ten.seconds:.0f} s for ten million.")
    goal("Ten times the samples, times as long", ten.seconds / million.seconds, most=11)
    goal("A million realizations, MB", million.megabytes, most=1000)
    goal("Ten million, MB", ten.megabytes, most=1500)

    seams = command("run", "poltava-averaged", "--samples", 10**6, "--jobs", 2, "--out", Path(scratch, "seams"))
    print(f"The demo's four walls on two jobs: {seams.seconds:.0f} s for a million.")
    goal("A million realizations of seams, MB", seams.megabytes, most=1000)

    one_thread()
    for name, reduced, blocks in (
        ("poltava", True, 900),
        ("kherson", True, 900),
        ("poltava-averaged", True, 50),
        ("kherson", False, 2),
        ("poltava-field", False, 1),
        ("poltava-contact", False, 1),
    ):
        study = pipesoil.load(name).vary(samples=10**6, wall="17 mm", solver="reduced" if reduced else "full")
        sampler = RealizationSampler.of(study, [CollapseModel(study).responses(0.017)])
        store = Store(Path(scratch), thrifty=True).within(name, reduced)
        computing, saving = 0.0, 0.0
        with closing(SeriesWriter(store)) as writer:
            for index in range(blocks):
                block, start = timed(sampler, index), time.perf_counter()
                writer.offer(sampler.name(index), block.arrays, block.seconds)
                computing, saving = computing + block.seconds, saving + time.perf_counter() - start
        saved = len(dict(store.saved({sampler.name(index) for index in range(blocks)})))
        case = f"{name}, {'reduced' if reduced else 'full'}"
        print(f"{case}: {1e3 * computing / blocks:.2f} ms a block; {saved:,} of {blocks:,} saved")
        goal(f"{case}: saving blocks, % of computing them", 100 * saving / computing, most=5)
finish()
