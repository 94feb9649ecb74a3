"""Kills the server, pools, allocations and ranks at random moments under a stream of jobs, while a
proxy in front of the server and Slurm's commands misbehave.

The seed fixes the choices and the pauses, not how they fall among the processes' own steps.
POREBOUND_CHAOS_SEED tries another, and POREBOUND_CHAOS_KILLS sets the length of the long form.
"""

import hashlib
import os
import random
import signal
import sqlite3
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import meshio
import pytest
import requests
from support.cluster import Cluster, send
from support.command import CHANNEL_FLOW, channel, outflow
from support.proxy import DROP, LOSE_ANSWER, Proxy, page
from support.server import Client, wait_for
from support.slurm import Slurm
from support.stand_in import write_command

SEED = int(os.environ.get("POREBOUND_CHAOS_SEED", 1))
MANY_KILLS = int(os.environ.get("POREBOUND_CHAOS_KILLS", 200))
IN_FLIGHT = 6
PROXY_FAULTS = [page(404), page(413), page(502), page(200), page(200, "OK", "text/plain"), DROP, LOSE_ANSWER]

# What a command does in place of its work, one time in seven each.
SLURM_FAULTS = {
    "sbatch": ["exit 1", '"$real" "$@" >/dev/null; exit 1', "echo 999999"],
    "squeue": ["exit 1", "exit 0", '"$real" "$@" | sed "s/|CANCELLED|/|COMPLETING|/"'],
    "scancel": ["exit 1", "exit 0"],
}


def with_retries(action):
    """Repeats a request for as long as the server is away."""

    def attempt():
        try:
            return [action()]
        except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            return None

    return wait_for(attempt, "the server")[0]


class User:
    """Keeps the queue fed, and asks for each job's solution before it is due."""

    def __init__(self, cluster):
        self.client = Client(cluster, cluster.token)
        self.random = random.Random(SEED)
        self.jobs = []  # The nth has n times the channel's permeability, and so n times its flow.
        self.served = {}
        self.enough = threading.Event()

    def submit(self):
        number, cells = len(self.jobs) + 1, self.random.choice([4, 30, 60])
        job = channel(
            permeability=number * 1e-13,
            mesh={"type": "box", "size": [2, 1], "cells": [cells, cells]},
            resources={"ranks": 2 if number % 8 == 0 else 1},
        )
        key = {"Idempotency-Key": f"job-{number}"}
        answer = with_retries(lambda: self.client.request("POST", "/v1/jobs", json=job, headers=key))
        assert answer.ok, answer.text
        self.jobs.append(answer.json()["id"])

    def peek(self, job):
        path = f"/v1/jobs/{job}/artifacts/solution.vtu"
        answer = with_retries(lambda: self.client.request("GET", path))
        # urllib3 before version 2 does not notice a body that a kill has cut short.
        if answer.ok and answer.headers.get("Content-Length") == str(len(answer.content)):
            self.served[job] = hashlib.sha256(answer.content).hexdigest()

    def run(self):
        while not self.enough.wait(0.1):
            while len(self.jobs) - len(self.served) < IN_FLIGHT:
                self.submit()
            for job in set(self.jobs) - set(self.served):
                self.peek(job)


def flaky_rule(faults):
    """Spoils one request in ten, and counts them."""
    dice = random.Random(SEED)

    def rule(request):
        if dice.random() < 0.1:
            faults["proxy"] += 1
            return dice.choice(PROXY_FAULTS)
        return None

    return rule


def write_flaky_slurm(folder):
    """Returns the PATH. The process id stands in for a throw of the dice."""
    for name, faults in SLURM_FAULTS.items():
        cases = [f'{n}) echo >>"{folder}/faults"; {fault};;' for n, fault in enumerate(faults)]
        script = ["case $(($$ % 7)) in", *cases, '*) exec "$real" "$@";;', "esac"]
        path = write_command(folder, name, "\n".join(script))
    return path


def local_pool(cluster):
    """The server's child; its supervisors and its cleaner are its own."""
    for entry in os.listdir("/proc"):
        try:
            with open(f"/proc/{int(entry)}/stat") as stat:
                name, _, fields = stat.read().rpartition(")")
            if int(fields.split()[1]) == cluster.process.pid and name.endswith("porebound-pool"):
                return [int(entry)]
        except (ValueError, OSError, IndexError):
            continue
    return []


def kill_one(cluster, slurm, pools, victim, chance):
    """Returns the victim, which is a rank if there is no allocation to cancel."""
    if victim == "server":
        cluster.restart(signal.SIGKILL)
    elif victim == "local pool":
        send(wait_for(lambda: local_pool(cluster), "the local pool"), signal.SIGKILL)
    elif victim == "remote":
        pools["remote"].signal(signal.SIGKILL)
        pools["remote"].status()
        pools["remote"] = pools["start"]()
    elif victim == "allocation" and (jobs := slurm.jobs()):
        slurm.run("scancel", "--quiet", *jobs)
    else:
        solvers = wait_for(cluster.solvers, "a rank")
        send([solvers[int(chance * len(solvers))]], signal.SIGKILL)
        return "rank"
    return victim


def check_job(cluster, number, job, served):
    result = cluster.result(job)
    assert outflow(result) == pytest.approx(number * CHANNEL_FLOW, rel=1e-6)
    *earlier, last = cluster.outcomes(job)
    assert last == "succeeded" and set(earlier) <= {"lost", "interrupted"}
    solution = cluster.admin.request("GET", f"/v1/jobs/{job}/artifacts/solution.vtu", 200).content
    assert served in (None, hashlib.sha256(solution).hexdigest())
    (cluster.folder / "solution.vtu").write_bytes(solution)
    speed = meshio.read(cluster.folder / "solution.vtu").cell_data["velocity"][0][:, 0]
    assert len(speed) == result["mesh"]["cells"]
    assert speed.min() == pytest.approx(number * CHANNEL_FLOW, rel=1e-4)
    return len(earlier)


def run_chaos(cluster, slurm, proxy, kills):
    """Returns the user, and how often each kind of victim was hit."""
    dice = random.Random(SEED)
    victims = ["server", "rank", "remote", "local pool", "server", "rank", "remote", "allocation"]
    victims *= kills // len(victims)
    dice.shuffle(victims)
    pools = {"start": lambda: cluster.add_pool("remote", "--server", proxy.url, ranks=2, wait=False)}
    pools["remote"] = pools["start"]()
    user, hits = User(cluster), Counter()
    with ThreadPoolExecutor() as threads:
        stream = threads.submit(user.run)
        try:
            for victim in victims:
                time.sleep(dice.uniform(0, 0.6))
                hits[kill_one(cluster, slurm, pools, victim, dice.random())] += 1
        finally:
            user.enough.set()
        stream.result()
    return user, hits


LONG_FORM = pytest.param(MANY_KILLS, marks=[pytest.mark.slow, pytest.mark.timeout(5 * MANY_KILLS)])


@pytest.mark.parametrize("kills", [16, LONG_FORM])
def test_no_job_is_lost(tmp_path, kills):
    faults = Counter()
    with Slurm() as slurm, Proxy(rule=flaky_rule(faults)) as proxy:
        options = ["--local-ranks", 1, "--lease", 2, "--max-attempts", 1000, "--slurm-ranks", 2]
        options += ["--slurm-url", proxy.url, "--slurm-interval", 0.2, "--slurm-idle-exit", 1]
        variables = slurm.variables | {"PATH": write_flaky_slurm(tmp_path / "bin")}
        with Cluster(tmp_path / "cluster", *options, env=variables) as cluster:
            proxy.target_port = cluster.port
            user, hits = run_chaos(cluster, slurm, proxy, kills)
            retries = sum(
                check_job(cluster, number, job, user.served.get(job))
                for number, job in enumerate(user.jobs, 1)
            )
            assert retries > 0, "No kill hit a job"
            assert cluster.admin.get("/v1/queue")["counts"]["succeeded"] == len(user.jobs)
            wait_for(lambda: not slurm.jobs(), "the allocations to end")
            wait_for(lambda: not list(cluster.folder.glob("state/**/token")), "their tokens to go")
        cluster.wait_until_clean()
    assert not list(cluster.data.glob("*.part"))
    with closing(sqlite3.connect(cluster.data / "porebound.db")) as store:
        assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    faults["Slurm"] = sum(path.stat().st_size for path in tmp_path.glob("bin/faults"))
    assert faults["proxy"] > 0 and (faults["Slurm"] > 0 or kills < 100)
    print(f"{len(user.jobs)} jobs, {retries} attempts cut short, {dict(hits)}, faults {dict(faults)}")
