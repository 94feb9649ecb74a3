"""Every file of a run reaches the user's folder, and none of an earlier run stays there."""

import json
import os
import shutil
import subprocess

import pytest
from support.cluster import Cluster
from support.command import IMPOSSIBLE, channel, porebound, save
from support.paths import CASES, ROOT
from support.stand_in import install_with_solver

SERIES = ["series.csv", "series.pvd", "series-0000.vtu", "series-0999.vtu", "pathlines.vtu"]
SOLVED = {"result.json", "solution.vtu"}


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def leave_a_series(folder):
    folder.mkdir(exist_ok=True)
    for name in [*SERIES, "solution.vtu.123.part", "notes.txt"]:
        (folder / name).write_text("earlier")


@pytest.fixture(scope="module")
def shape_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shape")
    job = json.loads((ROOT / "api/examples/aligned-reservoir.json").read_text())
    job = channel(mesh={**job["mesh"], "cells": 300}, boundaries=job["boundaries"])
    porebound("run", save(folder, job), "-o", folder / "out")
    assert names_in(folder / "out") == {*SOLVED, "mesh.msh"}
    return job, folder / "out"


@pytest.mark.parametrize("job, status, written", [(channel(), 0, SOLVED), (IMPOSSIBLE, 1, {"error.json"})])
def test_a_run_leaves_no_earlier_output(shape_run, tmp_path, job, status, written):
    out = shutil.copytree(shape_run[1], tmp_path / "out")
    leave_a_series(out)
    porebound("run", save(tmp_path, job), "-o", out, status=status)
    assert names_in(out) == {*written, "notes.txt"}


def test_a_run_spares_its_inputs(shape_run, tmp_path):
    out = shutil.copytree(shape_run[1], tmp_path / "out")
    porebound("run", save(tmp_path, {**shape_run[0], "mesh": {"file": "out/mesh.msh"}}), "-o", out)
    assert names_in(out) == {*SOLVED, "mesh.msh"}


def test_a_run_spares_the_users_files_of_the_same_names(tmp_path):
    shutil.copy(CASES / "meshes/disc-1.msh", tmp_path / "mesh.msh")
    (tmp_path / "series.csv").write_text("day,head\n")
    for _ in range(2):
        porebound("run", save(tmp_path, channel()), "-o", tmp_path)
    assert names_in(tmp_path) == {*SOLVED, "job.json", "mesh.msh", "series.csv"}


def test_a_study_leaves_no_earlier_runs(tmp_path):
    for values in ([1e-13, 2e-13, 3e-13], [1e-13]):
        study = {"job": channel(), "vary": {"/permeability": values}}
        porebound("run", save(tmp_path, study), "-o", tmp_path / "out")
    assert names_in(tmp_path / "out/runs") == {"0"}


def writes_files(count):
    loop = f'for n in $(seq -f %04g 0 {count - 1}); do echo "$n" >"$2/series-$n.vtu"; done'
    return f'{loop}\nfor name in series.csv series.pvd new.dat; do echo $name >"$2/$name"; done\nexec "$solver" "$@"'


def test_the_service_carries_a_long_series(tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.add_pool(program=install_with_solver(tmp_path / "stand-in", writes_files(1001)))
        job = cluster.admin.submit(channel())
        (tmp_path / "out").mkdir()
        (tmp_path / "out/pathlines.vtu").write_text("earlier")
        cluster.command("get", job, "--wait", "-o", tmp_path / "out")
    steps = {f"series-{n:04}.vtu": f"{n:04}\n" for n in range(1001)}
    assert names_in(tmp_path / "out") == {*SOLVED, *steps, "series.csv", "series.pvd", "new.dat"}
    assert {name: (tmp_path / "out" / name).read_text() for name in steps} == steps


@pytest.mark.slow
def test_too_many_files_fail_the_job_once(tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.add_pool(program=install_with_solver(tmp_path / "stand-in", writes_files(2000)))
        ended = cluster.admin.run(channel())
    assert (ended["error"]["code"], ended["attempts"]) == ("too_large", 1)


def test_submit_replaces_earlier_outputs_but_not_its_inputs(shape_run, tmp_path):
    out = shutil.copytree(shape_run[1], tmp_path / "out")
    leave_a_series(out)
    with Cluster(tmp_path, "--local-ranks", 1) as cluster:
        reuse = {**shape_run[0], "mesh": {"file": "out/mesh.msh"}}
        cluster.command("submit", save(tmp_path, reuse), "-o", out)
        assert names_in(out) == {*SOLVED, "mesh.msh", "notes.txt"}
        cluster.command("submit", save(tmp_path, IMPOSSIBLE), "-o", out, status=1)
        assert names_in(out) == {"notes.txt"}


def test_each_run_has_a_temporary_folder_of_its_own(tmp_path):
    """Open MPI processes that share one race to make and remove their session folder in it."""
    script = f'touch "$TMPDIR/session" && echo "$TMPDIR" >>"{tmp_path}/seen"\nexec "$solver" "$@"'
    program = install_with_solver(tmp_path / "stand-in", script)
    study = save(tmp_path, {"job": channel(), "vary": {"/permeability": [1e-13, 2e-13]}})
    (tmp_path / "tmp").mkdir()
    environment = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    subprocess.run([program, "run", study, "-o", tmp_path / "out"], env=environment, check=True)
    assert len(set((tmp_path / "seen").read_text().splitlines())) == 2
    assert names_in(tmp_path / "tmp") == set()
