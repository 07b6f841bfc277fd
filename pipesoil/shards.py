"""Telling whether some folders are the shards of one run, and gathering their blocks."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from pipesoil.cluster import MOST_SHARDS
from pipesoil.workspace import State
from studies import kinds
from studies.errors import InputError
from studies.results import versions
from studies.schema import Study


def parse_shard(text: str) -> list[int]:
    match = re.fullmatch(r"\s*(\d{1,6})\s*/\s*(\d{1,6})\s*", str(text))
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= MOST_SHARDS:
        raise InputError(f'shard: "{text}" is not allowed; write I/N, such as 2/8, with 1 <= I <= N <= {MOST_SHARDS}')
    return [int(match[1]), int(match[2])]


def _is_shard(folder: Path) -> bool:
    return bool((state := State.read(folder)) and state.shard)


def whole_set(given: Sequence[Path]) -> tuple[Study, list[Path]]:
    """The study and the folders of its shards. A folder of shard folders stands for all of them."""
    folders = []
    for folder in given:
        inside = [folder] if _is_shard(folder) else sorted(filter(_is_shard, folder.glob("*")))
        if not inside:
            raise InputError("is not the folder of a shard, and holds none", str(folder))
        folders += inside
    states = {i: state for i, folder in enumerate(folders) if (state := State.read(folder))}
    if not states:
        raise InputError("name the folders of the shards to merge")
    first, seen = states[0], dict[int, Path]()
    for i, state in states.items():
        (number, total), (_, expected) = state.shard or (0, 0), first.shard or (0, 0)
        if state.inputs != first.inputs or total != expected:
            raise InputError(
                f"is a shard of another study, seed, sample count or split than {folders[0]}", str(folders[i])
            )
        if state.versions != versions():
            raise InputError(f"was computed with other versions of the packages: {state.versions}", str(folders[i]))
        if number in seen:
            raise InputError(f"shard {number}/{total} is given twice: also as {seen[number]}", str(folders[i]))
        seen[number] = folders[i]
    done = {state.shard[0] for state in states.values() if state.finished and state.shard}
    if missing := [f"{n}/{total}" + " (unfinished)" * (n in seen) for n in range(1, total + 1) if n not in done]:
        more = f" and {len(missing) - 50} more" * (len(missing) > 50)
        raise InputError(f"missing shards: {', '.join(missing[:50])}{more}; run them, then merge again")
    study = kinds.load(folders[0] / "study.toml")
    if study.model_dump(mode="json") != first.inputs:
        raise InputError("its study.toml was changed after the shard was computed", str(folders[0]))
    return study, folders


def gather(folders: Sequence[Path], into: Path) -> None:
    """Copies are checked when they are read, so one that is cut short is simply computed again."""
    for folder in folders:
        for block in (folder / "blocks").glob("*.block"):
            shutil.copyfile(block, into / block.name)
