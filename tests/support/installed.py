"""Checks that every kind of installation must pass."""

import json
import subprocess
from pathlib import Path

import pytest
from support.command import CHANNEL_FLOW, channel
from support.paths import CASES
from support.server import Server


def run(*command, **options):
    """Returns the output of a command that must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_main_job(prefix, folder, ranks=1, **options):
    """Solves the installed circular reservoir in a bare environment, and returns the result."""
    job = prefix / "share/porebound/examples/circular-reservoir.json"
    command = [prefix / "bin/porebound", "run", job, "-o", "out", "-n", str(ranks), "--json"]
    bare = {"PATH": "/usr/bin:/bin", "HOME": str(folder)}
    result = json.loads(run(*command, cwd=folder, env=bare, **options))
    reference = json.loads((CASES / "expected/circular-rt0-beta1e-8.json").read_text())
    assert result["ranks"] == ranks
    assert result["bounded"]["flow"]["boundaries"] == pytest.approx(
        reference["bounded"]["flow"]["boundaries"], rel=1e-3
    )
    assert (folder / "out/solution.vtu").stat().st_size > 0
    return result


def check_python_package(python, folder, **env):
    """Solves with an array here and through a service, and returns where the package is."""
    script = f"""if True:
        import sys, numpy, porebound
        job = {channel()!r} | {{"permeability": numpy.full((2, 4), 1e-13)}}
        for options in ({{}}, {{"server": sys.argv[1], "token": sys.argv[2]}}):
            print(porebound.solve(job, **options).field("velocity")[1, 3, 0])
        assert not {{"matplotlib", "pandas", "scipy", "meshio"}} & set(sys.modules)
        print(porebound.__file__)"""
    bare = {"PATH": "/usr/bin:/bin", "HOME": str(folder), **env}
    with Server(folder, "--local-ranks", 1) as server:
        printed = run(python, "-B", "-c", script, server.url, server.token, cwd=folder, env=bare)
    *velocities, place = printed.splitlines()
    assert [float(velocity) for velocity in velocities] == pytest.approx(2 * [CHANNEL_FLOW])
    return Path(place)
