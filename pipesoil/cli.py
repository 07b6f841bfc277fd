"""The command line. Exit status: 0 done, 1 the computation failed, 2 bad input, 3 target missed."""

import json
import os
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Annotated, Any

import typer
from numpy.linalg import LinAlgError

import pipesoil
from pipesoil import api, folder, terminal
from pipesoil.validation import show_comparison
from pipesoil.view import Grid, view_of
from studies import kinds
from studies.errors import InputError, suggestion
from studies.schema import Study

app = typer.Typer(
    help="How likely a steel pipe is to fail when the ground moves, and which wall is thick enough.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyName = Annotated[str, typer.Argument(metavar="STUDY", help="A study file, or the name of a bundled example.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder to write.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Walls = Annotated[
    list[str] | None, typer.Option(metavar='"17 mm"', help="A wall in place of the study's; repeat it for more.")
]
Samples = Annotated[float | None, typer.Option(metavar="N", help="Realizations, such as 10000 or 1e6.")]
Target = Annotated[float | None, typer.Option(metavar="Q", help="The failure probability to meet.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The seed of the random numbers.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Processes; -1 for every core. The result is the same.")]
Solver = Annotated[str | None, typer.Option(metavar="reduced|full", help="The solver for the realizations.")]
Sampling = Annotated[str | None, typer.Option(metavar="random|latin_hypercube|sobol", help="How they are drawn.")]
CheckMesh = Annotated[bool, typer.Option("--check-mesh", help="Solve again with every cell halved, and compare.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a different result in the --out folder.")]
RequireTarget = Annotated[
    bool, typer.Option("--require-target", help="Exit with status 3 unless every wall meets the target.")
]


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"pipesoil {pipesoil.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command()
def init(
    example: Annotated[str | None, typer.Argument(metavar="[EXAMPLE]", help="Leave out to list them.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write; or a file name ending in .toml.")] = Path(),
    as_json: Json = False,
) -> None:
    """List the examples, or write a commented copy of one. Never overwrites."""
    if example is None:
        titles = {name: kinds.example(name).title for name in api.examples()}
        if as_json:
            _print_json({"examples": [{"name": name, "title": title} for name, title in titles.items()]})
        else:
            terminal.show_grid(
                Grid("Examples", ("Name", "Title"), list(titles.items()), "Copy one: pipesoil init NAME", 2)
            )
        return
    if example not in api.examples():
        raise InputError(f"no such example; {suggestion(example, api.examples())}", example)
    path = out if out.suffix == ".toml" else out / f"{example}.toml"
    tables = {path.parent / name: file.data for name, file in kinds.example(example)._shelf.read.items()}
    copies = {path: (kinds.EXAMPLES / f"{example}.toml").read_bytes(), **tables}
    if taken := [place for place in copies if os.path.lexists(place)]:
        raise InputError("already exists and is left as it is; choose another place with --out", str(taken[0]))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for place, data in copies.items():
            with place.open("xb") as file:
                file.write(data)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None
    if as_json:
        _print_json({"path": str(path)})
    else:
        terminal.say(f"Wrote {path}. Edit it, then: pipesoil run {path}")


@app.command()
def solve(
    study: StudyName,
    wall: Walls = None,
    check_mesh: CheckMesh = False,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """One solve at mean values. Writes files only with --out."""
    result = api.solve(_study(study, wall=wall), check_mesh=check_mesh, out=out, overwrite=overwrite)
    _present(result, out, as_json)


@app.command()
def run(
    study: StudyName,
    wall: Walls = None,
    target: Target = None,
    samples: Samples = None,
    seed: Seed = None,
    sampling: Sampling = None,
    solver: Solver = None,
    jobs: Jobs = 1,
    check_mesh: CheckMesh = False,
    out: Out = None,
    overwrite: Overwrite = False,
    require_target: RequireTarget = False,
    as_json: Json = False,
) -> None:
    """The reliability of each wall against the target, with a report in results/STUDY or --out."""
    loaded = _study(
        study, wall=wall, target=target, samples=_count(samples), seed=seed, sampling=sampling, solver=solver
    )
    out = out or folder.default_folder(Path(study).stem, loaded, "run")
    result = api.run(loaded, jobs=jobs, progress=True, check_mesh=check_mesh, out=out, overwrite=overwrite)
    _present(result, out, as_json, require_target)


@app.command()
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
    loaded = _study(study, replaced, **choice, target=target, samples=_count(samples), seed=seed, solver=solver)
    out = out or folder.default_folder(f"{Path(study).stem}-design", loaded, "design")
    result = api.design(loaded, jobs=jobs, progress=True, check_mesh=check_mesh, out=out, overwrite=overwrite)
    _present(result, out, as_json, require_target)


@app.command()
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
    out = out or folder.default_folder(f"{table.stem}-fit", study, "fit")
    _present(api.fit(study, out=out, overwrite=overwrite), out, as_json)


@app.command()
def mesh(
    study: StudyName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .msh (Gmsh), .inp (Abaqus) or .vtu.")],
) -> None:
    """Write the study's mesh, with named strata and pipe, in a form that a study can read back."""
    api.export_mesh(study, out)
    terminal.say(f'Wrote {out}. To use it, add a [mesh] table with file = "{out.as_posix()}" and unit = "m".')


@app.command()
def validate(jobs: Jobs = 1, as_json: Json = False) -> None:
    """Recompute the published cases: the printed value, ours, and the reason for each gap."""
    comparisons = api.validate(jobs=jobs, progress=True)
    if as_json:
        _print_json({"format": 1, "comparisons": [c.model_dump(mode="json") for c in comparisons]})
        return
    for comparison in comparisons:
        show_comparison(comparison)


def _count(number: float | None) -> float | None:
    return int(number) if number is not None and number.is_integer() and abs(number) < 1e18 else number


def _study(name: str, removed: Sequence[str] = (), **options: Any) -> Study:
    study = kinds.load(name)
    given = {key: value for key, value in options.items() if value is not None}
    try:
        return study.vary(**dict.fromkeys(removed) | given) if given else study
    except InputError as error:
        raise InputError(error.mistakes, f"{name}, as changed by the options") from None


def _print_json(document: Any) -> None:
    sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")


def _present(result: Any, out: Path | None, as_json: bool, require_target: bool = False) -> None:
    view = view_of(result)
    for warning in result.warnings:
        terminal.warn(warning)
    if as_json:
        _print_json(result.to_dict())
    else:
        terminal.show(view)
    if out is not None:
        terminal.say(f"Report: {out / 'report.html'}", stderr=as_json)
    if require_target and not view.meets_target():
        raise typer.Exit(3)


def main(arguments: list[str] | None = None) -> None:
    terminal.allow_any_encoding()
    try:
        app(args=arguments, prog_name="pipesoil")
    except InputError as error:
        terminal.say(f"Error: {error}", "red", stderr=True)
        sys.exit(2)
    except (ArithmeticError, LinAlgError, MemoryError, BrokenExecutor, OSError) as error:
        terminal.say(f"The computation failed: {str(error) or 'out of memory'}", "red", stderr=True)
        sys.exit(1)
