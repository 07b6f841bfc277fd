"""What the other kinds of study cost, against the collapse study of `make demo`."""

import timeit
from collections.abc import Callable

import numpy as np
from harness import finish, goal, pin_to_one_core

import pipesoil
from montecarlo.blocks.workers import one_thread
from studies.aboveground.wind import climate_of
from studies.collapse.model.model import CollapseModel
from studies.inputs.study import Study
from studies.winkler.processes import RandomFoundation
from studies.winkler.run import failure_of_wall


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, setup=climate_of.cache_clear, number=1, repeat=5))


def running(study: Study) -> float:
    return seconds(lambda: pipesoil.run(study))


pin_to_one_core()
one_thread()
demo = running(pipesoil.load("poltava-averaged"))
for name in ("sand-2014", "sand-2017", "arctic", "long-span", "swamp"):
    goal(f"{name} over the demo's study", running(pipesoil.load(name)) / demo, most=1)

short, long = (
    running(pipesoil.load("arctic").vary({"line.spans": ["4 m", "5 m"], "line.repeat": n})) for n in (50, 500)
)
goal("1,000 spans over 100", long / short, most=15)

site = CollapseModel(pipesoil.load("kherson"))
full, scores = site.responses(0.01).full, np.zeros((1000, site.dimension))
sand = pipesoil.load("sand-2014")
evaluation = seconds(lambda: failure_of_wall(sand, RandomFoundation.of(sand), sand.pipe.wall[0]))
goal(
    "One Winkler evaluation over one full collapse solve",
    evaluation / (seconds(lambda: full(scores)) / len(scores)),
    most=1,
)
finish()
