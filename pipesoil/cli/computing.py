"""The commands that compute one study."""

from pathlib import Path
from typing import Annotated

import typer

from pipesoil import api, batches, shards, terminal, workspace
from pipesoil.cli.common import (
    CheckMesh,
    Jobs,
    Json,
    Out,
    Overwrite,
    RequireTarget,
    Samples,
    Sampling,
    Scheduler,
    Seed,
    Solver,
    StudyName,
    Target,
    Walls,
    present,
    print_json,
    varied_study,
    whole,
)
from pipesoil.validation import show_comparison
from studies.errors import InputError


def solve(
    study: StudyName,
    wall: Walls = None,
    check_mesh: CheckMesh = False,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """One solve at mean values. Writes files only with --out."""
    result = api.solve(varied_study(study, wall=wall), check_mesh=check_mesh, out=out, overwrite=overwrite)
    present(result, out, as_json)


def run(
    study: StudyName,
    wall: Walls = None,
    target: Target = None,
    samples: Samples = None,
    seed: Seed = None,
    sampling: Sampling = None,
    solver: Solver = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    shard: Annotated[str | None, typer.Option(metavar="I/N", help="Only this share of the work, for `merge`.")] = None,
    check_mesh: CheckMesh = False,
    out: Out = None,
    overwrite: Overwrite = False,
    require_target: RequireTarget = False,
    as_json: Json = False,
) -> None:
    """Each wall against the target, with a report in results/STUDY or --out. Repeat it to resume."""
    loaded = varied_study(
        study, wall=wall, target=target, samples=whole(samples), seed=seed, sampling=sampling, solver=solver
    )
    if shard is not None:
        if check_mesh or require_target:
            raise InputError("a shard has no result of its own, so it takes neither --check-mesh nor --require-target")
        number, total = part = shards.parse_shard(shard)
        out = out or workspace.default_folder(f"{Path(study).stem}-shards/{number}", loaded, "run", part)
        batches.run_shard(loaded, shard, out, jobs=jobs, scheduler=scheduler, progress=True, overwrite=overwrite)
        if as_json:
            print_json({"format": 1, "shard": number, "shards": total, "folder": str(out)})
        terminal.say(f"Shard {number}/{total} is in {out}. When all are done: pipesoil merge FOLDER...", stderr=as_json)
        return
    out = out or workspace.default_folder(Path(study).stem, loaded, "run")
    result = api.run(
        loaded, jobs=jobs, scheduler=scheduler, progress=True, check_mesh=check_mesh, out=out, overwrite=overwrite
    )
    present(result, out, as_json, require_target)


def design(
    study: StudyName,
    wall: Annotated[
        list[str] | None, typer.Option(metavar='"17 mm"', help="Choose among these walls; repeat it for each.")
    ] = None,
    min_wall: Annotated[str | None, typer.Option(metavar='"8 mm"', help="The range to search: from.")] = None,
    max_wall: Annotated[str | None, typer.Option(metavar='"40 mm"', help="The range to search: to.")] = None,
    target: Target = None,
    samples: Samples = None,
    seed: Seed = None,
    solver: Solver = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    check_mesh: CheckMesh = False,
    out: Out = None,
    overwrite: Overwrite = False,
    require_target: Annotated[
        bool, typer.Option("--require-target", help="Exit with status 3 if no wall meets the target.")
    ] = False,
    as_json: Json = False,
) -> None:
    """The thinnest wall that meets the target, or why none does and what would."""
    # A choice made here replaces the other sort of choice in the file.
    replaced = ["min_wall", "max_wall"] * bool(wall) + ["catalogue"] * bool(min_wall or max_wall)
    choice = {"catalogue": wall, "min_wall": min_wall, "max_wall": max_wall}
    loaded = varied_study(study, replaced, **choice, target=target, samples=whole(samples), seed=seed, solver=solver)
    out = out or workspace.default_folder(f"{Path(study).stem}-design", loaded, "design")
    result = api.design(
        loaded, jobs=jobs, scheduler=scheduler, progress=True, check_mesh=check_mesh, out=out, overwrite=overwrite
    )
    present(result, out, as_json, require_target)


def fit(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="Moduli or oedometer curves: CSV, xlsx or AGS4.")],
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The column of values, or its number.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="MPa", help="Of the values or pressures, if unstated.")] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="The column that names the strata.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")] = None,
    poisson: Annotated[float | None, typer.Option(metavar="0.35", help="Turns 1/mv into Young's modulus.")] = None,
    void_ratio: Annotated[str | None, typer.Option(metavar="step|initial", help="The e in 1 + e.")] = None,
    seed: Seed = None,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Statistics and distributions from test data, with a block to paste into a study."""
    reading = {"column": column, "unit": unit, "by": by, "sheet": sheet, "decimal": decimal}
    study = api.fit_study(table, {**reading, "poisson": poisson, "void_ratio": void_ratio, "seed": seed})
    out = out or workspace.default_folder(f"{table.stem}-fit", study, "fit")
    present(api.fit(study, out=out, overwrite=overwrite), out, as_json)


def validate(jobs: Jobs = 1, as_json: Json = False) -> None:
    """Recompute the published cases: the printed value, ours, and the reason for each gap."""
    comparisons = api.validate(jobs=jobs, progress=True)
    if as_json:
        print_json({"format": 1, "comparisons": [c.model_dump(mode="json") for c in comparisons]})
        return
    for comparison in comparisons:
        show_comparison(comparison)
