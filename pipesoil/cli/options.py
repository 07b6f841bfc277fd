"""The options that the commands share. Each is declared once, alone or in a group."""

import inspect
import json
import sys
import webbrowser
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipesoil.display import terminal
from pipesoil.folders.layout import REPORT, REVISIONS
from studies.inputs.errors import InputError

if TYPE_CHECKING:
    from studies.inputs.study import Study
    from studies.results import Result

StudyName = Annotated[str, typer.Argument(metavar="STUDY", help="A study file, or the name of a bundled example.")]
Walls = Annotated[
    list[str] | None, typer.Option(metavar='"17 mm"', help="A wall in place of the study's; repeat it for more.")
]
SeedOption = Annotated[int | None, typer.Option(metavar="N", help="The seed of the random numbers.")]
Jobs = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Processes; -1 for every core. By default, as many as gain. The result is the same."
    ),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use in place of --jobs.")]
CheckMesh = Annotated[bool, typer.Option("--check-mesh", help="Solve again with every cell halved, and compare.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
RequireTarget = Annotated[
    bool,
    typer.Option("--require-target", help="Exit with status 3 unless every wall meets the target; for design, any."),
]


@dataclass(frozen=True)
class Settings:
    """The options that replace keys of a study's [reliability] table."""

    target: Annotated[float | None, typer.Option(metavar="Q", help="The failure probability to meet.")] = None
    samples: Annotated[float | None, typer.Option(metavar="N", help="Realizations, such as 10000 or 1e6.")] = None
    seed: SeedOption = None
    sampling: Annotated[
        str | None, typer.Option(metavar="random|latin_hypercube|sobol", help="How the realizations are drawn.")
    ] = None
    solver: Annotated[str | None, typer.Option(metavar="reduced|full", help="The solver for the realizations.")] = None

    def given(self) -> dict[str, Any]:
        """By their short keys in `Study.vary`."""
        given = {key: value for key, value in asdict(self).items() if value is not None}
        if self.samples is not None and self.samples.is_integer() and abs(self.samples) < 1e18:
            given["samples"] = int(self.samples)
        return given


@dataclass(frozen=True)
class Output:
    """The options that say where a result goes."""

    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder to write.")] = None
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a different result in the --out folder.")] = (
        False
    )
    as_json: Json = False
    open_report: Annotated[bool, typer.Option("--open", help="Show the report in the browser.")] = False

    def or_default(self, name: str, study: "Study", command: str, shard: list[int] | None = None) -> Path:
        """--out; or else a folder under results/ in which nothing would be lost."""
        from pipesoil.folders.workspace import default_folder  # noqa: PLC0415 - slow to import

        return self.out or default_folder(name, study, command, shard)

    def present(self, result: "Result", folder: Path | None, require_target: bool = False) -> None:
        from pipesoil.views import view_of  # noqa: PLC0415 - slow to import

        view = view_of(result)
        for warning in result.warnings if self.as_json else view.other_warnings():
            terminal.warn(warning)
        if self.as_json:
            print_json(result.to_dict())
        else:
            terminal.show(view)
        if folder is not None:
            if (folder / REVISIONS).is_dir():
                terminal.say(f"Earlier revisions are kept in {folder / REVISIONS}", stderr=self.as_json)
            terminal.say(f"Report: {folder / REPORT}", stderr=self.as_json)
            if self.open_report:
                _open_in_browser(folder / REPORT)
        if require_target and not view.meets_target():
            raise typer.Exit(3)


def _open_in_browser(report: Path) -> None:
    """The result is saved by now, so a missing browser is no failure."""
    try:
        opened = webbrowser.open(report.absolute().as_uri())
    except (webbrowser.Error, OSError):
        opened = False
    if not opened:
        terminal.warn(f"No browser could be started. Open {report.absolute()} yourself.")


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """A command as typer needs it: each parameter that is a group, such as `Settings`, becomes the group's options."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {one.name: one.annotation for one in parameters if is_dataclass(one.annotation)}
    spread: list[inspect.Parameter] = []
    for one in parameters:
        spread += inspect.signature(one.annotation).parameters.values() if one.name in groups else [one]

    @wraps(command)
    def gathering(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    signature = inspect.Signature([one.replace(kind=one.KEYWORD_ONLY) for one in spread])
    gathering.__dict__["__signature__"] = signature
    gathering.__annotations__ = {one.name: one.annotation for one in spread}
    return gathering


def varied_study(name: str, changes: Mapping[str, Any], removed: Sequence[str] = ()) -> "Study":
    """The study with the options applied. `changes` has None for one that was not given."""
    from pipesoil.folders.stored import read_study  # noqa: PLC0415 - slow to import

    study = read_study(name)
    given = {key: value for key, value in changes.items() if value is not None}
    for key in ("samples", "seed", "sampling", "solver"):
        if key in given and not hasattr(getattr(study, "reliability", None), key):
            terminal.warn(f"--{key} has no effect on a study of kind {study.kind}.")
            del given[key]
    try:
        return study.vary(**dict.fromkeys(removed) | given) if given else study
    except InputError as error:
        raise InputError(error.mistakes, f"{name}, as changed by the options") from None


def print_json(document: object) -> None:
    sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")
