"""The commands that only write files."""

import json
import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer

import pipesoil
from pipesoil.batches import MAX_ARRAY_SIZE
from pipesoil.cli.options import Json, Settings, StudyName, Walls, print_json, varied_study
from pipesoil.display import terminal
from pipesoil.display.parts import TextTable
from pipesoil.folders.disk import reason_and_advice
from studies.inputs.errors import InputError, suggestion
from studies.inputs.examples import EXAMPLES, example_attachments, example_names, example_title


def init(
    example: Annotated[str | None, typer.Argument(metavar="[EXAMPLE]", help="Leave out to list them.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write; or a file name ending in .toml.")] = Path(),
    as_json: Json = False,
) -> None:
    """List the examples, or write a commented copy of one. Never overwrites."""
    if example is None:
        titles = {name: example_title(name) for name in example_names()}
        if as_json:
            print_json({"examples": [{"name": name, "title": title} for name, title in titles.items()]})
        else:
            terminal.show_table(
                TextTable("Examples", ("Name", "Title"), list(titles.items()), "Copy one: pipesoil init NAME", 2)
            )
        return
    if example not in example_names():
        raise InputError(f"no such example; {suggestion(example, example_names())}", example)
    path = out if out.suffix == ".toml" else out / f"{example}.toml"
    tables = {path.parent / name: (EXAMPLES / name).read_bytes() for name in example_attachments(example)}
    copies = {path: (EXAMPLES / f"{example}.toml").read_bytes(), **tables}
    if taken := [place for place in copies if os.path.lexists(place)]:
        raise InputError("already exists and is left as it is; choose another place with --out", str(taken[0]))
    _write_new(copies)
    if as_json:
        print_json({"path": str(path)})
    else:
        terminal.say(f"Wrote {path}. Edit it, then: pipesoil run {path}")


def _write_new(copies: dict[Path, bytes]) -> None:
    """All of the files or none, because one that is left half written would bar the next try."""
    made = []
    for place, data in copies.items():
        try:
            place.parent.mkdir(parents=True, exist_ok=True)
            with place.open("xb") as file:
                made.append(place)
                file.write(data)
        except OSError as error:
            for path in made:
                with suppress(OSError):
                    path.unlink()
            raise InputError(reason_and_advice(error), str(place)) from None


def mesh(
    study: StudyName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .msh (Gmsh), .inp (Abaqus) or .vtu.")],
) -> None:
    """Write the study's mesh, with named strata and pipe, in a form that a study can read back."""
    pipesoil.export_mesh(study, out)
    terminal.say(f'Wrote {out}. To use it, add a [mesh] table with file = "{out.as_posix()}" and unit = "m".')


def schema(
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, standard output.")] = None,
    kind: Annotated[str | None, typer.Option(metavar="NAME", help="Only this kind of study, such as collapse.")] = None,
) -> None:
    """Write a JSON Schema of study files, which gives completion in a TOML editor. Never overwrites."""
    document = pipesoil.schema(kind)
    if out is None:
        print_json(document)
        return
    if os.path.lexists(out):
        raise InputError("already exists and is left as it is; delete it, or choose another name", str(out))
    _write_new({out: (json.dumps(document, indent=2) + "\n").encode()})
    address = out.absolute().as_uri() if out.is_absolute() else f"./{quote(out.as_posix())}"
    terminal.say(f"Wrote {out}. To use it, begin a study in this folder with the line\n#:schema {address}")


def slurm(
    study: StudyName,
    shards: Annotated[int, typer.Option(metavar="N", help="Tasks to share the run among.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, on a disk that the nodes share.")],
    *,
    wall: Walls = None,
    settings: Settings,
    jobs: Annotated[int, typer.Option(metavar="N", help="Cores for each task.")] = 1,
    time: Annotated[str | None, typer.Option(metavar="1:00:00", help="Slurm's time limit for each task.")] = None,
    mem: Annotated[str | None, typer.Option(metavar="2G", help="Slurm's memory limit for each task.")] = None,
    partition: Annotated[str | None, typer.Option(metavar="NAME", help="Slurm's partition.")] = None,
    account: Annotated[str | None, typer.Option(metavar="NAME", help="Slurm's account.")] = None,
    max_array_size: Annotated[
        int, typer.Option(metavar="N", help="The site's MaxArraySize; more shards go into several arrays.")
    ] = MAX_ARRAY_SIZE,
) -> None:
    """Write a Slurm job array that runs the study in shards and merges them."""
    loaded = varied_study(study, {"wall": wall, **settings.given()})
    directives = {"time": time, "mem": mem, "partition": partition, "account": account}
    script = pipesoil.slurm(loaded, out, shards=shards, jobs=jobs, max_array_size=max_array_size, **directives)
    terminal.say(f"Wrote {out}. To submit it: bash {shlex.quote(str(script))}")
