"""Kills the server, pools and ranks at random moments under a stream of jobs.

The seed fixes the choices and the pauses, not how they fall among the processes' own steps.
POREBOUND_CHAOS_SEED tries another.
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
from support.server import Client, wait_for

SEED = int(os.environ.get("POREBOUND_CHAOS_SEED", 1))
IN_FLIGHT = 6


def insist(action):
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
        answer = insist(lambda: self.client.request("POST", "/v1/jobs", json=job, headers=key))
        assert answer.ok, answer.text
        self.jobs.append(answer.json()["id"])

    def peek(self, job):
        path = f"/v1/jobs/{job}/artifacts/solution.vtu"
        answer = insist(lambda: self.client.request("GET", path))
        if answer.ok:
            self.served[job] = hashlib.sha256(answer.content).hexdigest()

    def run(self):
        while not self.enough.wait(0.1):
            while len(self.jobs) - len(self.served) < IN_FLIGHT:
                self.submit()
            for job in set(self.jobs) - set(self.served):
                self.peek(job)


def local_pool(cluster):
    """Its supervisors and its cleaner are its own children, so the server has just this one."""
    for entry in os.listdir("/proc"):
        try:
            with open(f"/proc/{int(entry)}/stat") as stat:
                if int(stat.read().rpartition(")")[2].split()[1]) == cluster.process.pid:
                    return [int(entry)]
        except (ValueError, OSError):
            continue
    return []


def kill_one(cluster, pools, victim, chance):
    if victim == "server":
        cluster.restart(signal.SIGKILL)
    elif victim == "local pool":
        send(wait_for(lambda: local_pool(cluster), "the local pool"), signal.SIGKILL)
    elif victim == "rank":
        solvers = wait_for(cluster.solvers, "a rank")
        send([solvers[int(chance * len(solvers))]], signal.SIGKILL)
    else:
        pools[victim].signal(signal.SIGKILL)
        pools[victim].status()
        pools[victim] = cluster.add_pool(victim, ranks=2, wait=False)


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


@pytest.mark.parametrize("kills", [16, pytest.param(200, marks=pytest.mark.slow)])
def test_no_job_is_lost(tmp_path, kills):
    dice = random.Random(SEED)
    victims = ["server", "rank", "remote", "local pool", "server", "rank", "remote", "rank"]
    victims *= kills // len(victims)
    dice.shuffle(victims)
    with Cluster(tmp_path, "--local-ranks", 1, "--lease", 2, "--max-attempts", 1000) as cluster:
        pools = {"remote": cluster.add_pool("remote", ranks=2)}
        user = User(cluster)
        with ThreadPoolExecutor() as threads:
            stream = threads.submit(user.run)
            try:
                for victim in victims:
                    time.sleep(dice.uniform(0, 0.8))
                    kill_one(cluster, pools, victim, dice.random())
            finally:
                user.enough.set()
            stream.result()

        retries = sum(
            check_job(cluster, number, job, user.served.get(job))
            for number, job in enumerate(user.jobs, 1)
        )
        assert retries > 0, "No kill hit a job"
        assert cluster.admin.get("/v1/queue")["counts"]["succeeded"] == len(user.jobs)
    cluster.wait_until_clean()
    with closing(sqlite3.connect(cluster.data / "porebound.db")) as store:
        assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    print(f"{len(user.jobs)} jobs, {retries} attempts cut short, kills: {dict(Counter(victims))}")
