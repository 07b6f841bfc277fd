"""The `fit` command, and its options for what a table leaves open."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from pipesoil.cli.options import Output, SeedOption
from studies.inputs.errors import InputError


def _text(metavar: str, help_text: str) -> Any:
    return typer.Option(metavar=metavar, help=help_text)


@dataclass(frozen=True)
class TableOptions:
    """Each is the key of the same name beside `table` in a study; `role` and `label` are the entries of a key."""

    column: Annotated[str | None, _text("NAME", "The column of values, or its number.")] = None
    unit: Annotated[str | None, _text("MPa", "Of the values or pressures, if unstated.")] = None
    by: Annotated[str | None, _text("NAME", "The column, or the AGS4 heading, that names the strata.")] = None
    sheet: Annotated[str | None, _text("NAME", "The sheet of a workbook.")] = None
    decimal: Annotated[str | None, _text("point|comma", "The decimal mark.")] = None
    role: Annotated[
        list[str] | None, _text('"HEADING=ROLE"', 'What a column holds, such as "s=soaked settlement [mm]". Repeat it.')
    ] = None
    label: Annotated[
        list[str] | None, _text('"LABEL=STATE"', "What a label means: soaked, natural or ignore. Repeat it.")
    ] = None
    state: Annotated[str | None, _text("soaked|natural", "The state to take, and that of tests which do not say.")] = (
        None
    )
    missing: Annotated[list[float] | None, _text("999", "A number that stands for no value. Repeat it.")] = None
    poisson: Annotated[float | None, _text("0.35", "Turns 1/mv into Young's modulus.")] = None
    void_ratio: Annotated[str | None, _text("step|initial", "The e in 1 + e.")] = None
    ring_height: Annotated[str | None, _text('"25 mm"', "Turns settlements into strains.")] = None
    flooded_at: Annotated[str | None, _text('"200 kPa"|never', "The load under which specimens were flooded.")] = None
    restarts: Annotated[str | None, _text("specimens|reloading", "What a return to the first load is.")] = None
    bands: Annotated[list[str] | None, _text('"100 kPa"', "An edge of the common pressure bands. Repeat it.")] = None
    pool: Annotated[str | None, _text("geology|soil|description|all", "Which specimens count as one stratum.")] = None
    depths: Annotated[list[str] | None, _text('"4 m"', "An edge of the depth ranges to pool by. Repeat it.")] = None

    def as_keys(self) -> dict[str, Any]:
        keys = {key: value if value != [] else None for key, value in asdict(self).items()}
        for option in ("role", "label"):
            entries = [entry.rpartition("=") for entry in keys.pop(option) or ()]
            if not all(name.strip() and text.strip() for name, _, text in entries):
                raise InputError(f'--{option} takes a name, "=" and what it means; see pipesoil fit --help')
            keys[f"{option}s"] = {name.strip(): text.strip() for name, _, text in entries} or None
        return keys


def fit(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="Moduli or oedometer readings: text, a workbook or AGS4.")
    ],
    *,
    reading: TableOptions,
    seed: SeedOption = None,
    output: Output,
) -> None:
    """Statistics and distributions from test data, with a block to paste into a study."""
    from pipesoil import api  # noqa: PLC0415 - slow to import

    request = api.fit_request(table, reading.as_keys() | {"seed": seed})
    out = output.or_default(f"{table.stem}-fit", request, "fit")
    output.present(api.fit(request, out=out, overwrite=output.overwrite), out)
