"""Slips in a new kind's model that would give a low Q in silence. They are looked for before it is sampled."""

import inspect
import uuid
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

import numpy as np

from fem.solvers.affine import SolverError
from montecarlo.blocks.sampling import Stream, generator
from montecarlo.estimates import ModelError
from studies.reliability.operating import Thrust
from studies.reliability.sampled.limit_states import LimitStates
from studies.reliability.sampled.model import AnyModel

_PROBES = 64


def check_conventions(model: AnyModel) -> None:
    """Raises ModelError if the model does not keep to what `PipeModel` and `Effects` ask of it."""
    name, wall = type(model).__name__, model.study.pipe.wall[0]
    columns = sorted(column for source in model.inputs() for column in source.columns)
    if columns != list(range(model.dimension)):
        raise ModelError(
            f"{name}.inputs must take each column from 0 to {model.dimension - 1} once, and takes {columns}"
        )

    columns_read = (
        LimitStates(model.study, wall, model.dimension).dimension if model.study.loads_in_solve else model.dimension
    )
    scores = generator(0, Stream.PLAIN).standard_normal((_PROBES, columns_read))
    effects = model.effects(wall, scores, 0.0)
    if any(np.shape(values) != (_PROBES,) for values in astuple(effects)):
        raise ModelError(f"{name}.effects must give one value of each effect for each row of scores")
    if (effects.top_highest < effects.top_lowest).any() or (effects.bottom_highest < effects.bottom_lowest).any():
        raise ModelError(f"{name}.effects gives a highest stress below the lowest; tension is positive")
    if "settlement" in model.study.limits.states and not (effects.deepest > 0).any():
        raise ModelError(
            f"{name}.effects never settles, though the study limits that; settlement is positive downwards"
        )

    thrust = Thrust.of(model.study, wall).greatest
    is_bent = (effects.highest > effects.lowest).any()
    if thrust > 0 and is_bent and model.stands(wall, thrust):
        with suppress(SolverError):
            if np.array_equal(model.effects(wall, scores, thrust).table, effects.table):
                raise ModelError(f"{name}.effects ignores the thrust, and this pipe can be in compression")


def code_of(model: AnyModel) -> str:
    """The source of the file that defines a model. Its saved blocks hold only while that stays the same.

    Where there is no file, as in a notebook, it is different each time, so that none is reused.
    """
    try:
        return Path(inspect.getsourcefile(type(model)) or "").read_text(encoding="utf-8")
    except (OSError, TypeError, ValueError):
        return uuid.uuid4().hex
