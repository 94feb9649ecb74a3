"""The programs in docs/rest.md, run as they are written."""

import json
import math
import re
import subprocess
import sys

import meshio
import numpy
import pytest

from support.paths import ROOT
from support.server import PATIENCE

EXAMPLES = ROOT / "api" / "examples"
INTERPRETERS = {"bash": "bash", "python": sys.executable}


@pytest.fixture
def run(serve, tmp_path):
    server = serve("--local-ranks", 1)
    settings = {"POREBOUND_SERVER": server.url, "POREBOUND_TOKEN": server.token}
    env = {**server.env, **settings, "EXAMPLES": str(EXAMPLES), "no_proxy": "127.0.0.1"}

    def run_block(language, keys="", status=0):
        """Adds the keys to the program's job. Returns its answer, or else its complaint."""
        (text,) = re.findall(f"```{language}\n(.*?)```", (ROOT / "docs/rest.md").read_text(), re.S)
        done = subprocess.run(
            [INTERPRETERS[language], "-c", text.replace('"fluid"', keys + '"fluid"')],
            cwd=tmp_path,
            env=env,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        assert done.returncode == status, done.stderr
        return done.stderr if status else json.loads(done.stdout)

    return run_block


def thiem():
    """The flow out of an annulus for 100 mD, 1 cP and 10 bar, to within the mesh's error."""
    radii = numpy.linalg.norm(meshio.read(EXAMPLES / "meshes/disc.msh", "gmsh").points, axis=1)
    flow = 2 * math.pi * 9.869233e-14 / 1e-3 * 1e6 / math.log(radii.max() / radii.min())
    return pytest.approx(flow, rel=0.02)


@pytest.mark.parametrize("keys", ["", '"bounds": "none", '])
def test_the_examples(run, tmp_path, keys):
    assert run("bash", keys)["outer"] == thiem()
    assert "pressure" in meshio.read(tmp_path / "solution.vtu").cell_data
    assert run("python", keys) == thiem()


@pytest.mark.parametrize(
    ("keys", "said"),
    [('"gravty": 1, ', "/gravty"), ('"resources": {"memory": "1 MB"}, ', "memory_limit")],
)
def test_the_examples_say_why_a_job_was_refused_or_failed(run, tmp_path, keys, said):
    for language in INTERPRETERS:
        assert said in run(language, keys, status=1)
    assert not (tmp_path / "solution.vtu").exists()
