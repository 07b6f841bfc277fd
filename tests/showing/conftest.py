import pytest

import pipesoil


@pytest.fixture(scope="session")
def sand():
    return pipesoil.load("sand-2014").vary(wall=["9.6 mm", "0.5 in"])


@pytest.fixture(scope="session")
def si_run(sand):
    return pipesoil.run(sand)


@pytest.fixture(scope="session")
def us_run(sand):
    return pipesoil.run(sand.vary({"report.units": "US"}))
