"""`--open`, with a browser that only takes notes."""

import json
import webbrowser
from pathlib import Path

import pytest
import typer

from pipesoil.cli import app
from studies.inputs.examples import EXAMPLES


@pytest.fixture(autouse=True)
def opened(monkeypatch):
    def write_report(view, folder):
        (folder / "report.html").write_text("")

    addresses = []
    monkeypatch.setattr("pipesoil.display.report.write_report", write_report)
    monkeypatch.setattr(webbrowser, "open", lambda address: addresses.append(address) or True)
    return addresses


@pytest.mark.parametrize(
    ("arguments", "folder"),
    [
        (["solve", "sand-2017"], "results/sand-2017-solve"),
        (["run", "sand-2017", "--out", "my #1 run"], "my #1 run"),
        (["sweep", "sand-2017"], "results/sand-2017-sweep"),
        (["fit", EXAMPLES / "poltava-lab.csv"], "results/poltava-lab-fit"),
    ],
)
def test_the_report_that_was_written_is_opened(cli, opened, arguments, folder):
    assert cli(*arguments, "--open")[0] == 0
    assert opened == [Path(folder, "report.html").absolute().as_uri()]
    assert Path(folder, "report.html").is_file()


def test_every_command_that_writes_a_report_has_it():
    commands = typer.main.get_command(app).commands
    having = {name for name, command in commands.items() if any("--open" in one.opts for one in command.params)}
    assert having == {"solve", "run", "design", "fit", "sweep", "merge"}


def test_it_is_opened_only_if_asked_and_also_when_the_target_is_missed(cli, opened):
    assert (cli("run", "sand-2017")[0], opened) == (0, [])
    assert cli("run", "sand-2017", "--wall", "2 mm", "--require-target", "--open")[0] == 3
    assert len(opened) == 1


def refuse(address):
    raise webbrowser.Error


@pytest.mark.parametrize("browser", [lambda address: False, refuse])
def test_without_a_browser_the_command_says_so_and_succeeds(cli, monkeypatch, browser):
    monkeypatch.setattr(webbrowser, "open", browser)
    status, out, err = cli("run", "sand-2017", "--open", "--json")
    assert (status, json.loads(out)["kind"]) == (0, "winkler")
    assert "No browser could be started" in err


def test_a_shard_has_no_report_to_open(cli):
    status, _, err = cli("run", "poltava", "--shard", "1/2", "--open")
    assert (status, Path("results").exists()) == (2, False)
    assert "pipesoil merge" in err
