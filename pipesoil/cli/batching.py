"""The commands that join runs together."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from pipesoil.cli.options import Jobs, Output, RequireTarget, Scheduler, Settings, Walls
from studies.inputs.errors import InputError


def merge(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="The shards' folders, or one that holds them.")
    ],
    *,
    jobs: Jobs = None,
    output: Output,
    require_target: RequireTarget = False,
) -> None:
    """Join the shards of a run into one result, in results/merged or --out."""
    from pipesoil.batches import shards  # noqa: PLC0415 - slow to import

    out = output.out or output.or_default("merged", shards.whole_set(folders)[0], "run")
    output.present(
        shards.merge(folders, out, jobs=jobs, progress=True, overwrite=output.overwrite), out, require_target
    )


def sweep(
    studies: Annotated[list[str], typer.Argument(metavar="STUDY...", help="One study for each site.")],
    *,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar='"KEY=VALUE"', help='Such as "soaking.length=30 m"; repeat it for each value.'),
    ] = None,
    wall: Walls = None,
    settings: Settings,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    output: Output,
    require_target: RequireTarget = False,
) -> None:
    """Run each study at every combination of values, with one table and one chart. Repeat it to resume."""
    from pipesoil.batches import sweeps  # noqa: PLC0415 - slow to import

    grid: dict[str, list[Any]] = {"wall": wall} if wall else {}
    for setting in vary or ():
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals and value):
            raise InputError(f'--vary "{setting}" is not KEY=VALUE; write it like --vary "soaking.length=30 m"')
        grid.setdefault("wall" if key == "pipe.wall" else key, []).append(_value(value))
    grid |= {key: [value] for key, value in settings.given().items()}
    out = output.out or output.or_default(f"{Path(studies[0]).stem}-sweep", sweeps.cases_of(studies, grid)[0], "sweep")
    result = sweeps.sweep(
        studies, grid, jobs=jobs, scheduler=scheduler, progress=True, out=out, overwrite=output.overwrite
    )
    output.present(result, out, require_target)


def _value(text: str) -> Any:
    """As TOML if it is that, such as 0.3 or a table; else as text, so that a quantity needs no inner quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
