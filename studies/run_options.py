"""How a command is carried out. None of it changes Q."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from montecarlo.blocks.store import Store
from montecarlo.blocks.workers import ALONE, Workers

Progress = Callable[[str, int, int], None]
"""Told the name of a stage, how much of it is done, and its size."""

CASES, SECTIONS = WHOLE_RUNS = "Cases", "Sections"
"""The stages whose every step is a run, with stages of its own."""
REALIZATIONS = "Realizations"
"""The stage whose count moves by a block at a time."""
BATCH = "Blocks of samples"
"""The blocks that are being computed, within any stage."""


def no_progress(stage: str, done: int, total: int) -> None:
    return None


@dataclass(frozen=True)
class RunOptions:
    """Every command of every kind takes these, and uses those that apply to it."""

    workers: Workers = ALONE
    progress: Progress = no_progress
    check_mesh: bool = False
    """Whether to solve again with every cell halved, and compare."""

    def with_store(self, store: Store) -> Self:
        """These options, with finished blocks saved in a store."""
        return replace(self, workers=self.workers.with_store(store))
