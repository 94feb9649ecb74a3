"""Runs the Playwright tests of this folder, so that tests/run covers them."""

import os
import subprocess

import pytest
from support.paths import BUILD, ROOT


def test_in_chromium():
    """All in one run, since starting Playwright and the browser takes as long as several tests."""
    if not (BUILD / "share" / "porebound" / "web" / "index.html").exists():
        pytest.skip("this build has no dashboard")
    done = subprocess.run(
        ["npm", "run", "--silent", "test:browser"],
        cwd=ROOT / "web",
        env={**os.environ, "POREBOUND_BUILD": str(BUILD)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
