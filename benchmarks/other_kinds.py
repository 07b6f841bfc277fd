"""What the other kinds of study cost, against the collapse study of `make demo`."""

import timeit
from collections.abc import Callable

from harness import finish, goal, pin_to_one_core

import pipesoil
from studies.aboveground.wind import climate_of
from studies.schema import Study
from studies.winkler.run import Ground, evaluate


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, setup=climate_of.cache_clear, number=1, repeat=5))


def running(study: Study) -> float:
    return seconds(lambda: pipesoil.run(study))


pin_to_one_core()
demo = running(pipesoil.load("poltava-averaged"))
for name in ("sand-2014", "sand-2017", "arctic", "long-span", "swamp"):
    goal(f"{name} over the demo's study", running(pipesoil.load(name)) / demo, most=1)

short, long = (
    running(pipesoil.load("arctic").vary({"line.spans": ["4 m", "5 m"], "line.repeat": n})) for n in (50, 500)
)
goal("1,000 spans over 100", long / short, most=15)

kherson = pipesoil.load("kherson").vary({"reliability.solver": "full"}, wall="10 mm")
few, many = (running(kherson.vary(samples=n)) for n in (200, 1200))
sand = pipesoil.load("sand-2014")
evaluation = seconds(lambda: evaluate(sand, Ground.of(sand), sand.pipe.wall[0]))
goal("One Winkler evaluation over one full collapse solve", evaluation / ((many - few) / 1000), most=1)
finish()
