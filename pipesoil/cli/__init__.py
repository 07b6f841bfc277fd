"""The command line. Exit status: 0 done, 1 the computation failed, 2 bad input, 3 target missed.

Each command imports what it computes with when it starts, so that `--help`, `--version` and `init` answer at once.
"""

import gc
import sys
from concurrent.futures import BrokenExecutor
from typing import Annotated

import typer

import pipesoil
from pipesoil.cli import batching, checking, computing, fitting, writing
from pipesoil.cli.options import with_groups_spread
from pipesoil.display import terminal
from pipesoil.folders.disk import reason_and_advice
from studies.inputs.errors import InputError

_COLLECTOR_THRESHOLDS = 2000, 20, 15

app = typer.Typer(
    help="How likely a steel pipe is to fail when the ground moves, and which wall is thick enough.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for _command in (
    writing.init,
    checking.check,
    computing.solve,
    computing.run,
    computing.design,
    fitting.fit,
    batching.sweep,
    batching.merge,
    writing.slurm,
    writing.mesh,
    writing.schema,
    computing.validate,
):
    app.command()(with_groups_spread(_command))


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"pipesoil {pipesoil.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


def _failures() -> tuple[type[Exception], ...]:
    """The errors that end a command with status 1."""
    # If numpy was never imported, it has raised nothing.
    of_numpy = [sys.modules["numpy.linalg"].LinAlgError] if "numpy.linalg" in sys.modules else []
    return ArithmeticError, MemoryError, BrokenExecutor, OSError, *of_numpy


def _failure(error: Exception) -> str:
    # A file that cannot be read is bad input, so one that fails here was being written.
    if isinstance(error, OSError) and error.filename:
        return f"Error: {error.filename}: {reason_and_advice(error)}"
    return f"The computation failed: {str(error) or 'out of memory'}"


def main(arguments: list[str] | None = None) -> None:
    terminal.allow_any_encoding()
    try:
        app(args=arguments, prog_name="pipesoil")
    except InputError as error:
        terminal.say(f"Error: {error}", "red", stderr=True)
        sys.exit(2)
    except _failures() as error:
        terminal.say(_failure(error), "red", stderr=True)
        if isinstance(error, MemoryError | BrokenExecutor | OSError):
            terminal.say("Finished work is saved; the same command resumes it.", stderr=True)
        sys.exit(1)


def program() -> None:
    """`main` in a process of its own, where the garbage collector can be spared work that frees nothing.

    Nearly all that lives long is what was imported. The collector would go through it again whenever it had grown by
    a quarter, and several times at the exit. Young objects are still collected.
    """
    gc.set_threshold(*_COLLECTOR_THRESHOLDS)
    try:
        main()
    finally:
        gc.freeze()
