import pytest
from hypothesis import settings

import pipesoil
from montecarlo.driver import one_thread
from pipesoil.cli import main

settings.register_profile("quick", max_examples=60, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")
one_thread()


@pytest.fixture(scope="session")
def kherson():
    return pipesoil.load("kherson").vary({"model.effective_width": "10 m"})


@pytest.fixture(scope="session")
def poltava():
    return pipesoil.load("poltava").vary({"model.effective_width": "10 m"})


@pytest.fixture(scope="session")
def small():
    """A coarse, short study, for tests of behaviour and not of accuracy."""
    changes = {"model.refinement": 0.5, "model.effective_width": "10 m"}
    return pipesoil.load("poltava-averaged").vary(changes, wall="17 mm", samples=1500)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and gives its status, output and error output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run
