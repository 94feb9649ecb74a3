"""Each fault in turn, in the middle of a solve: a rank, a pool, the server, a disk."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from support.cluster import Cluster, check_reference, reference_job, send
from support.command import LONG, channel
from support.paths import BUILD, ROOT
from support.server import wait_for
from support.stand_in import install_with_solver, write_command


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path, "--lease", 3, "--max-attempts", 2) as running:
        yield running


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_killed_rank_costs_one_attempt(cluster, ranks):
    cluster.add_pool(ranks=ranks)
    job = cluster.admin.submit(reference_job(ranks))
    first = cluster.catch(job, ranks)
    send(first[-1:], signal.SIGKILL)
    check_reference(cluster.result(job))
    assert cluster.outcomes(job) == ["interrupted", "succeeded"]
    assert not cluster.solvers()


@pytest.mark.parametrize(
    "ranks, number", [(1, signal.SIGBUS), (2, signal.SIGSEGV), (2, signal.SIGABRT), (2, signal.SIGFPE)]
)
def test_a_crash_is_final(cluster, ranks, number):
    cluster.add_pool(ranks=ranks)
    job = cluster.admin.submit(LONG, resources={"ranks": ranks})
    solvers = cluster.catch(job, ranks)
    send(solvers[-1:], number)
    send(solvers, signal.SIGCONT)
    wait_for(lambda: cluster.outcomes(job)[0] != "running", "the attempt to end")
    assert cluster.outcomes(job) == ["failed"]
    assert f"crashed ({signal.strsignal(number)})" in cluster.admin.job(job)["error"]["detail"]


def test_a_rank_that_aborts_for_want_of_its_peer_is_no_crash(cluster, tmp_path):
    """The line is UCX 1.13's, from a rank whose peer was killed in the middle of a long message."""
    script = f"""mkdir "{tmp_path}/once" 2>/dev/null || exec "$solver" "$@"
        echo "cma_ep.c:81 process_vm_readv(pid=5517 ...) returned -1: No such process" >&2
        echo '{{"event": "crash", "signal": {signal.SIGABRT:d}}}'
        kill -KILL $$"""
    cluster.add_pool(program=install_with_solver(tmp_path / "stand-in", script))
    job = cluster.admin.submit(channel())
    cluster.result(job)
    assert cluster.outcomes(job) == ["interrupted", "succeeded"]


def test_a_waiting_rank_gives_up_a_crowded_core(cluster):
    if "openmpi" in (BUILD / "share/porebound/mpi.json").read_text():
        pytest.skip("Open MPI yields by itself, which no counter shows")
    cluster.add_pool(ranks=2)
    job = cluster.admin.submit(LONG, resources={"ranks": 2})
    waiter, _ = cluster.catch(job, 2)

    def sleeps():
        status = Path(f"/proc/{waiter}/status").read_text()
        return int(re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status, re.M)[1])

    rival = subprocess.Popen(["sh", "-c", "while :; do :; done"])
    try:
        for process in (waiter, rival.pid):
            os.sched_setaffinity(process, [min(os.sched_getaffinity(0))])
        before = sleeps()
        send([waiter], signal.SIGCONT)
        wait_for(lambda: sleeps() > before + 300, "the rank to sleep between its polls")
    finally:
        rival.kill()
        rival.wait()


def shape_job(cells):
    job = json.loads((ROOT / "api/examples/aligned-reservoir.json").read_text())
    return channel(mesh={**job["mesh"], "cells": cells}, boundaries=job["boundaries"])


def test_a_killed_gmsh_costs_one_attempt(tmp_path):
    script = f'mkdir "{tmp_path}/once" 2>/dev/null && kill -KILL $$\nexec "$real" "$@"'
    with Cluster(tmp_path, env={"PATH": write_command(tmp_path / "bin", "gmsh", script)}) as cluster:
        cluster.add_pool()
        job = cluster.admin.submit(shape_job(300))
        cluster.result(job)
        assert cluster.outcomes(job) == ["interrupted", "succeeded"]
        assert "Gmsh was killed" in cluster.attempts(job)[0]["detail"]


def test_a_killed_pool_leaves_nothing_and_its_job_moves(cluster):
    doomed = cluster.add_pool("doomed", ranks=2)
    job = cluster.admin.submit(reference_job(2))
    cluster.catch(job, 2)
    doomed.signal(signal.SIGKILL)
    cluster.wait_until_clean()
    cluster.add_pool("heir", ranks=2)
    check_reference(cluster.result(job))
    record = [(attempt["worker_name"], attempt["outcome"]) for attempt in cluster.attempts(job)]
    assert record == [("doomed", "lost"), ("heir", "succeeded")]


def test_the_next_pool_clears_up_after_a_host_that_lost_power(cluster):
    pool = cluster.add_pool()
    cluster.catch(cluster.admin.submit(LONG))
    everything = [id for id in cluster.processes() if id != cluster.process.pid]
    send(everything, signal.SIGSTOP)
    send(everything, signal.SIGKILL)
    pool.status()
    (stale,) = pool.scratch.iterdir()
    cluster.add_pool(wait=False)
    wait_for(lambda: not stale.exists(), "the old folder to go")


def test_retries_are_bounded(cluster):
    cluster.add_pool()
    job = cluster.admin.submit(LONG)
    for attempt in (1, 2):
        wait_for(lambda: cluster.admin.job(job)["attempts"] == attempt, "an attempt")
        send(cluster.catch(job), signal.SIGKILL)
    error = cluster.admin.wait(job)["error"]
    assert error["code"] == "pool_lost" and "signal 9" in error["detail"]


def test_a_pool_frozen_past_its_lease_is_fenced_off(cluster):
    frozen = cluster.add_pool("frozen")
    job = cluster.admin.submit(reference_job())
    solvers = cluster.catch(job)
    frozen.signal(signal.SIGSTOP)
    send(solvers, signal.SIGCONT)  # So that it wakes with a finished result in hand.
    cluster.add_pool("heir")
    result, ended = cluster.result(job), cluster.admin.job(job)
    wait_for(lambda: not frozen.listed(), "the pool to be forgotten")
    frozen.signal(signal.SIGCONT)
    wait_for(frozen.listed, "the pool to join again")
    assert cluster.outcomes(job) == ["lost", "succeeded"]
    assert (cluster.result(job), cluster.admin.job(job)) == (result, ended)
    check_reference(result)


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_job_rides_out_a_restart_of_the_server(tmp_path, how):
    with Cluster(tmp_path) as cluster:
        pool = cluster.add_pool()
        job = cluster.admin.submit(reference_job())
        solvers = cluster.catch(job)
        cluster.stop(how)
        send(solvers, signal.SIGCONT)
        wait_for(lambda: "attempt.waiting" in pool.log(), "the solve to end")
        cluster.start()
        check_reference(cluster.result(job))
        assert cluster.outcomes(job) == ["succeeded"]
        events = cluster.admin.request("GET", f"/v1/jobs/{job}/log", 200).text
        assert events.count("output") == 1, "Each event arrives once"


class SmallDisk:
    """A pool whose scratch folder is a file system of 8 MB, in a mount namespace of its own."""

    def __init__(self, cluster):
        if subprocess.run(["unshare", "-rm", "true"], check=False).returncode:
            pytest.skip("This system allows no user namespaces")
        self.folder = cluster.scratch / "small"
        mount = 'mount -t tmpfs -o size=8m none "$0" && exec "$@"'
        prefix = ["unshare", "-rm", "sh", "-c", mount, self.folder]
        self.pool = cluster.add_pool("small", prefix=prefix)
        self.ballast = Path(f"/proc/{self.pool.process.pid}/root{self.folder}/ballast")

    def run(self, *command):
        enter = ["nsenter", "-t", str(self.pool.process.pid), "-U", "-m", "--preserve-credentials"]
        subprocess.run([*enter, *command], check=True)

    def spoil(self, fault):
        if fault == "read-only":
            self.run("mount", "--bind", "-o", "ro", self.folder, self.folder)
        else:  # With a little room left, the job starts, and only its solution does not fit.
            self.ballast.write_bytes(bytes((8 << 20) - (0 if fault == "full" else 256 << 10)))

    def mend(self, fault):
        if fault == "read-only":
            self.run("umount", self.folder)
        else:
            self.ballast.unlink()


@pytest.mark.parametrize("fault", ["full", "nearly full", "read-only"])
def test_a_pool_pauses_until_its_disk_works_again(cluster, fault):
    disk = SmallDisk(cluster)
    disk.spoil(fault)
    job = cluster.admin.submit(reference_job())
    wait_for(lambda: "pool.paused" in disk.pool.log(), "the pool to pause")
    (attempt,) = cluster.attempts(job)
    assert attempt["outcome"] == "interrupted"
    assert "The disk of the pool small is full or read-only" in attempt["detail"]
    assert cluster.admin.job(job)["state"] == "queued"
    disk.mend(fault)
    check_reference(cluster.result(job))
    assert cluster.outcomes(job) == ["interrupted", "succeeded"]


def test_a_job_too_large_for_the_disk_fails_and_holds_up_no_other(cluster):
    disk = SmallDisk(cluster)
    large = cluster.admin.submit(channel(mesh={"type": "box", "size": [2, 1], "cells": [250, 250]}))
    small = cluster.admin.submit(channel())
    wait_for(lambda: "pool.paused" in disk.pool.log() or cluster.outcomes(small), "the next job")
    assert "pool.paused" not in disk.pool.log()
    cluster.result(small)
    ended = cluster.admin.wait(large)
    assert (ended["error"]["code"], ended["attempts"]) == ("storage", 2)
    assert "do not fit the disk of the pool small" in ended["error"]["detail"]


def test_a_disk_that_fills_under_gmsh_is_not_blamed_on_the_shapes(tmp_path):
    script = 'cat /dev/zero >ballast 2>/dev/null\nexec "$real" "$@"'
    path = write_command(tmp_path / "bin", "gmsh", script)
    with Cluster(tmp_path, "--max-attempts", 1, env={"PATH": path}) as cluster:
        SmallDisk(cluster)
        error = cluster.admin.run(shape_job(300))["error"]
    assert error["code"] == "storage" and "No space left" in error["detail"]


@pytest.mark.parametrize("size", [9 << 20, (8 << 20) - 30000], ids=["too large", "fills it"])
def test_an_upload_too_large_for_the_disk_fails_its_job(cluster, size):
    SmallDisk(cluster)
    table = cluster.admin.upload((b"1e-13\n" * 1600).ljust(size), "k.csv")["id"]
    mesh = {"type": "box", "size": [2, 1], "cells": [40, 40]}
    ended = cluster.admin.run(channel(mesh=mesh, permeability={"file": table}))
    assert (ended["error"]["code"], ended["attempts"]) == ("storage", 2)
