"""deploy/quickstart, in a pipe and on a terminal."""

import json
import os
import re

import pytest
import requests
from support.command import Terminal, report_row
from support.installed import run
from support.paths import BUILD, CASES, ROOT


@pytest.fixture
def quickstart(tmp_path):
    """The script beside a setup that does nothing, since other tests are using this build."""
    (tmp_path / "deploy").mkdir()
    (tmp_path / "deploy/quickstart").symlink_to(ROOT / "deploy/quickstart")
    (tmp_path / "deploy/setup").symlink_to("/bin/true")
    (tmp_path / "api").symlink_to(ROOT / "api")
    return tmp_path / "deploy/quickstart"


@pytest.fixture
def env(tmp_path):
    return {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "home"), "POREBOUND_BUILD": str(BUILD)}


def test_in_a_pipe_it_prints_the_right_answer_and_stops(quickstart, env, tmp_path):
    said = run(quickstart, env=env)
    as_given, refined = said.split("Submitting api/examples/refined-reservoir.json")
    expected = json.loads((CASES / "expected/circular-rt0-beta1e-8.json").read_text())
    inflows = [-expected[stage]["flow"]["boundaries"]["outer"] for stage in ("unconstrained", "bounded")]
    assert report_row(as_given, "boundary outer") == pytest.approx(inflows, rel=1e-3)
    assert report_row(as_given, "share of all pressures") == [pytest.approx(42.8, abs=1), 0]

    *_, flow, least, greatest = report_row(refined, "boundary borehole")
    assert least <= 0.09034 <= greatest <= 1.002 * least
    assert flow == pytest.approx(0.09034, rel=0.002)
    assert "The target was met." in refined and "bounds_change_mass" not in refined
    assert "Dashboard: http://127.0.0.1:" in said and "token" not in said
    assert not list(tmp_path.glob("home/.local/*/porebound"))


def test_on_a_terminal_it_keeps_serving_and_prints_a_link_that_signs_in(quickstart, env):
    with Terminal([quickstart], env) as terminal:
        url, token = re.search(r"Dashboard: (\S+)/#token=(\S+)", terminal.read("Ctrl-C")).groups()
        answer = requests.get(f"{url}/v1/jobs", headers={"Authorization": f"Bearer {token}"})
        assert [job["state"] for job in answer.json()["jobs"]] == ["succeeded"] * 2
        assert "<script" in requests.get(url).text
        terminal.process.terminate()
        terminal.read()
