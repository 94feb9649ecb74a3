"""The package is imported from the checkout, and sees no server or settings but a test's own."""

import os
import sys

import pytest
from support.paths import POREBOUND, ROOT
from support.server import Server

sys.path.insert(0, str(ROOT / "api" / "python"))


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("POREBOUND_")]:
        if name != "POREBOUND_TEST_DATA":
            monkeypatch.delenv(name)
    monkeypatch.setenv("POREBOUND_PROGRAM", str(POREBOUND))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "api" / "python"))
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), "--local-ranks", 1) as started:
        yield started


@pytest.fixture
def remote(server):
    return {"server": server.url, "token": server.token}


@pytest.fixture(params=["local", "service"])
def each_way(request):
    """The options of a call that solves on this machine, and then of one that uses a service."""
    return request.getfixturevalue("remote") if request.param == "service" else {}
