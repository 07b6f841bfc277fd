"""The options and the output that the commands share."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from pipesoil import terminal
from pipesoil.view import view_of
from studies import kinds
from studies.errors import InputError
from studies.schema import Study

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
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use in place of --jobs.")]


def whole(number: float | None) -> float | None:
    return int(number) if number is not None and number.is_integer() and abs(number) < 1e18 else number


def varied_study(name: str, removed: Sequence[str] = (), **options: Any) -> Study:
    study = kinds.load(name)
    given = {key: value for key, value in options.items() if value is not None}
    settings = getattr(study, "reliability", None)
    for key in ("samples", "seed", "sampling", "solver"):
        if key in given and not hasattr(settings, key):
            terminal.warn(f"--{key} has no effect on a study of kind {study.kind}.")
            del given[key]
    try:
        return study.vary(**dict.fromkeys(removed) | given) if given else study
    except InputError as error:
        raise InputError(error.mistakes, f"{name}, as changed by the options") from None


def print_json(document: Any) -> None:
    sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")


def present(result: Any, out: Path | None, as_json: bool, require_target: bool = False) -> None:
    view = view_of(result)
    for warning in result.warnings if as_json else view.other_warnings():
        terminal.warn(warning)
    if as_json:
        print_json(result.to_dict())
    else:
        terminal.show(view)
    if out is not None:
        terminal.say(f"Report: {out / 'report.html'}", stderr=as_json)
    if require_target and not view.meets_target():
        raise typer.Exit(3)
