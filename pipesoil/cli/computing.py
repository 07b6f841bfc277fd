"""The commands that compute one study."""

from pathlib import Path
from typing import Annotated

import typer

import pipesoil
from pipesoil.cli.options import (
    CheckMesh,
    Jobs,
    Json,
    Output,
    RequireTarget,
    Scheduler,
    Settings,
    StudyName,
    Walls,
    print_json,
    varied_study,
)
from pipesoil.display import terminal
from studies.inputs.errors import InputError


def solve(study: StudyName, *, wall: Walls = None, check_mesh: CheckMesh = False, output: Output) -> None:
    """One solve at mean values. Writes files only with --out, or with --open to results/STUDY-solve."""
    loaded = varied_study(study, {"wall": wall})
    out = output.or_default(f"{Path(study).stem}-solve", loaded, "solve") if output.open_report else output.out
    output.present(pipesoil.solve(loaded, check_mesh=check_mesh, out=out, overwrite=output.overwrite), out)


def run(
    study: StudyName,
    *,
    wall: Walls = None,
    settings: Settings,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    shard: Annotated[str | None, typer.Option(metavar="I/N", help="Only this share of the work, for `merge`.")] = None,
    check_mesh: CheckMesh = False,
    output: Output,
    require_target: RequireTarget = False,
) -> None:
    """Each wall against the target, with a report in results/STUDY or --out. Repeat it to resume."""
    from pipesoil.batches.shards import parse_shard, run_shard  # noqa: PLC0415 - slow to import
    from pipesoil.commands import compute, run_options  # noqa: PLC0415 - slow to import

    loaded = varied_study(study, {"wall": wall, **settings.given()})
    if shard is None:
        out = output.or_default(Path(study).stem, loaded, "run")
        with run_options(jobs, scheduler, progress=True, check_mesh=check_mesh) as options:
            result = compute("run", loaded, options, out, output.overwrite)
        output.present(result, out, require_target)
        return
    if check_mesh or require_target:
        raise InputError("a shard has no result of its own, so it takes neither --check-mesh nor --require-target")
    if output.open_report:
        raise InputError("a shard has no report to open; pass --open to `pipesoil merge`")
    number, total = part = parse_shard(shard)
    out = output.or_default(f"{Path(study).stem}-shards/{number}", loaded, "run", part)
    # Other shards may be running on this machine.
    jobs = 1 if jobs is None else jobs
    run_shard(loaded, shard, out, jobs=jobs, scheduler=scheduler, progress=True, overwrite=output.overwrite)
    if output.as_json:
        print_json({"format": 1, "shard": number, "shards": total, "folder": str(out)})
    terminal.say(
        f"Shard {number}/{total} is in {out}. When all are done: pipesoil merge FOLDER...", stderr=output.as_json
    )


def design(
    study: StudyName,
    *,
    wall: Annotated[
        list[str] | None, typer.Option(metavar='"17 mm"', help="Choose among these walls; repeat it for each.")
    ] = None,
    min_wall: Annotated[str | None, typer.Option(metavar='"8 mm"', help="The range to search: from.")] = None,
    max_wall: Annotated[str | None, typer.Option(metavar='"40 mm"', help="The range to search: to.")] = None,
    settings: Settings,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    check_mesh: CheckMesh = False,
    output: Output,
    require_target: RequireTarget = False,
) -> None:
    """The thinnest wall that meets the target, or why none does and what would."""
    from pipesoil.commands import compute, run_options  # noqa: PLC0415 - slow to import

    # A choice made here replaces the other sort of choice in the file.
    replaced = ["min_wall", "max_wall"] * bool(wall) + ["catalogue"] * bool(min_wall or max_wall)
    choice = {"catalogue": wall, "min_wall": min_wall, "max_wall": max_wall}
    loaded = varied_study(study, choice | settings.given(), replaced)
    out = output.or_default(f"{Path(study).stem}-design", loaded, "design")
    with run_options(jobs, scheduler, progress=True, check_mesh=check_mesh) as options:
        result = compute("design", loaded, options, out, output.overwrite)
    output.present(result, out, require_target)


def validate(jobs: Jobs = None, as_json: Json = False) -> None:
    """Recompute the published cases: the printed value, ours, and the reason for each gap."""
    from pipesoil.views.comparisons import show_comparison  # noqa: PLC0415 - slow to import

    comparisons = pipesoil.validate(jobs=jobs, progress=True)
    if as_json:
        print_json({"format": 1, "comparisons": [c.model_dump(mode="json") for c in comparisons]})
        return
    for comparison in comparisons:
        show_comparison(comparison)
