"""The commands that join runs together."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from pipesoil import batches, shards, workspace
from pipesoil.cli.common import (
    Jobs,
    Json,
    Out,
    Overwrite,
    RequireTarget,
    Samples,
    Scheduler,
    Seed,
    Solver,
    Walls,
    present,
    whole,
)
from studies.errors import InputError


def merge(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="The shards' folders, or one that holds them.")
    ],
    jobs: Jobs = 1,
    out: Out = None,
    overwrite: Overwrite = False,
    require_target: RequireTarget = False,
    as_json: Json = False,
) -> None:
    """Join the shards of a run into one result, in results/merged or --out."""
    out = out or workspace.default_folder("merged", shards.whole_set(folders)[0], "run")
    present(batches.merge(folders, out, jobs=jobs, progress=True, overwrite=overwrite), out, as_json, require_target)


def sweep(
    studies: Annotated[list[str], typer.Argument(metavar="STUDY...", help="One study for each site.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar='"KEY=VALUE"', help='Such as "soaking.length=30 m"; repeat it for each value.'),
    ] = None,
    wall: Walls = None,
    samples: Samples = None,
    seed: Seed = None,
    solver: Solver = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Overwrite = False,
    require_target: RequireTarget = False,
    as_json: Json = False,
) -> None:
    """Run each study at every combination of values, with one table and one chart. Repeat it to resume."""
    grid: dict[str, list[Any]] = {"wall": wall} if wall else {}
    for setting in vary or ():
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals and value):
            raise InputError(f'--vary "{setting}" is not KEY=VALUE; write it like --vary "soaking.length=30 m"')
        grid.setdefault("wall" if key == "pipe.wall" else key, []).append(_value(value))
    fixed = {"samples": whole(samples), "seed": seed, "solver": solver}
    grid |= {key: [value] for key, value in fixed.items() if value is not None}
    out = out or workspace.default_folder(f"{Path(studies[0]).stem}-sweep", batches.cases_of(studies, grid)[0], "sweep")
    result = batches.sweep(studies, grid, jobs=jobs, scheduler=scheduler, progress=True, out=out, overwrite=overwrite)
    present(result, out, as_json, require_target)


def _value(text: str) -> Any:
    """As TOML if it is that, such as 0.3 or a table; else as text, so that a quantity needs no inner quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
