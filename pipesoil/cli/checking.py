"""The `check` command."""

import typer

import pipesoil
from pipesoil.cli.options import Json, StudyName, print_json
from pipesoil.display import terminal
from pipesoil.display.text import visible


def check(study: StudyName, as_json: Json = False) -> None:
    """List the study's mistakes and the warnings on its inputs, with the hash of the inputs. Solves nothing."""
    found = pipesoil.check(study)
    if as_json:
        print_json(found.to_dict())
    else:
        for mistake in found.mistakes:
            terminal.say(f"Mistake: {mistake}", "red")
        for warning in _in_its_units(found):
            terminal.say(f"Warning: {visible(warning)}", "yellow")
        counts = _counted(len(found.mistakes), "mistake")
        terminal.say(f"{study}: {counts}" + f", {_counted(len(found.warnings), 'warning')}" * bool(found) + ".", "bold")
        if found:
            terminal.say(f"Input hash: {found.input_hash}")
    if not found:
        raise typer.Exit(2)


def _in_its_units(found: "pipesoil.StudyCheck") -> list[str]:
    """The warnings, in the units of the study's [report] table."""
    from pipesoil.display.units.facts import KnownFacts  # noqa: PLC0415 - slow to import
    from pipesoil.display.units.wording import UsWording  # noqa: PLC0415 - slow to import

    if found.study is None or found.study.report.units == "si":
        return list(found.warnings)
    wording = UsWording(KnownFacts.of([found.study]))
    return [wording.sentence(warning) for warning in found.warnings]


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count != 1)}"
