"""Two jobs against one, ten times the samples, memory, and the cost of saving. Needs two idle cores."""

import filecmp
import tempfile
import time
from pathlib import Path
from unittest import mock

from harness import command, finish, goal
from references.sites import with_little_scatter

import pipesoil
from montecarlo.blocks.store import Arrays, Store
from montecarlo.blocks.workers import one_thread
from studies.collapse.model.model import CollapseModel
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.realizations import RealizationSampler

with tempfile.TemporaryDirectory() as scratch:
    long_run = "run", "kherson", "--wall", "10 mm", "--samples", 3_000_000
    one, two = (command(*long_run, "--jobs", jobs, "--out", Path(scratch, str(jobs))) for jobs in (1, 2))
    print(f"3,000,000 realizations: {one.seconds:.1f} s with one job, {two.seconds:.1f} s with two.")
    goal("Two jobs, times faster than one", one.seconds / two.seconds, least=1.6)
    same = filecmp.cmp(Path(scratch, "1/result.json"), Path(scratch, "2/result.json"), shallow=False)
    goal("Results identical", same, least=1)
    print(
        f"The same run with every block already saved: {command(*long_run, '--out', Path(scratch, '1')).seconds:.1f} s"
    )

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
        ("poltava", True, 200),
        ("kherson", True, 100),
        ("poltava-averaged", True, 50),
        ("kherson", False, 2),
        ("poltava-field", False, 1),
        ("poltava-contact", False, 1),
    ):
        study = pipesoil.load(name).vary(samples=10**6)
        site, store, computing, saving = CollapseModel(study), Store(Path(scratch)), 0.0, 0.0
        model = CollapseModel(study.vary(solver="reduced" if reduced else "full")).responses(0.017).for_realizations
        sampler = RealizationSampler([model], [LimitStates(study, 0.017, site.dimension)], study.reliability)
        for index in range(blocks):
            start = time.perf_counter()
            block, middle = sampler(index), time.perf_counter()
            store.put(sampler.name(index), block)
            computing, saving = computing + middle - start, saving + time.perf_counter() - middle
        solver, each = "reduced" if reduced else "full", 1e3 / blocks
        print(f"{name}, {solver}: {computing * each:.1f} ms a block, saved in {saving * each:.2f} ms")

    # The quickest model there is, with one wall, is where saving weighs most.
    put, spent = Store.put, []

    def timed_put(store: Store, name: str, arrays: Arrays) -> None:
        start = time.perf_counter()
        put(store, name, arrays)
        spent.append(time.perf_counter() - start)

    with mock.patch.object(Store, "put", timed_put):
        start = time.perf_counter()
        pipesoil.run(pipesoil.load("poltava").vary(wall="17 mm", samples=3_000_000), out=Path(scratch, "saved"))
    goal("Saving blocks, % of a long run", 100 * sum(spent) / (time.perf_counter() - start), most=5)
finish()
