import gc

import pytest
from hypothesis import settings

import pipesoil
from montecarlo.blocks.workers import one_thread
from pipesoil.cli import main

settings.register_profile("quick", max_examples=60, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")
one_thread()


def pytest_collection_finish():
    """What is imported stays to the end, so the garbage collector need not go through it again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def kherson():
    return pipesoil.load("kherson").vary({"model.effective_width": "10 m"})


@pytest.fixture(scope="session")
def poltava():
    return pipesoil.load("poltava").vary({"model.effective_width": "10 m"})


@pytest.fixture(scope="session")
def small():
    """A coarse, short study with one random modulus, for tests of behaviour and not of accuracy."""
    changes = {
        "model.refinement": 0.5,
        "model.effective_width": "10 m",
        "model.variability": "uniform",
        "strata[1].saturated.modulus[0].mean": "2.2686 MPa",
        "strata[1].saturated.modulus[0].std": "0.4634 MPa",
    }
    return pipesoil.load("poltava-averaged").vary(changes, wall="17 mm", samples=1500)


@pytest.fixture(scope="session")
def seamed():
    """The same for ground whose modulus fluctuates with depth."""
    changes = {"model.refinement": 0.5, "model.effective_width": "10 m"}
    return pipesoil.load("poltava-averaged").vary(changes, wall="17 mm", samples=200)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and gives its status, output and error output."""
    monkeypatch.chdir(tmp_path)
    # One core, because further processes would not see what a test has patched.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def no_hidden_tolerance(monkeypatch):
    """`pytest.approx` allows 1e-12 unless told otherwise, so a smaller probability would pass at zero."""
    approx = pytest.approx

    def relative(expected, rel=None, abs=None, nan_ok=False):
        if abs is None:
            rel, abs = 1e-6 if rel is None else rel, 0
        return approx(expected, rel, abs, nan_ok)

    monkeypatch.setattr(pytest, "approx", relative)


@pytest.fixture
def undrawn(monkeypatch):
    """Builds a report's figures but does not render them, for tests that are about something else."""
    monkeypatch.setattr("pipesoil.display.drawing.png", lambda figure: b"")


@pytest.fixture(autouse=True, scope="module")
def width_unchecked(request):
    """Holding a given width against the automatic one takes a 3D solve of each ground, so most modules skip it."""
    with pytest.MonkeyPatch.context() as patch:
        if not getattr(request.module, "CHECKS_WIDTH", False):
            patch.setattr("studies.collapse.notes.width_range", lambda study, wall: (0.0, float("inf")))
        yield


@pytest.fixture(autouse=True, scope="module")
def unexplained(request):
    """The what-ifs take longer than a small study itself, so most modules skip them."""
    with pytest.MonkeyPatch.context() as patch:
        if not getattr(request.module, "EXPLAINS", False):
            for command in ("run", "design"):
                patch.setattr(f"studies.collapse.{command}.explained", lambda result, progress: result)
        yield
