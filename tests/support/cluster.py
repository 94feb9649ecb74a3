"""A server with real pools, and ways to catch their solvers in the act."""

import json
import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from support.paths import CASES, POREBOUND
from support.server import PATIENCE, Server, wait_for

# The paper's cases, by ranks: quick, yet long enough to be caught while they run. Two ranks start
# more slowly, and crawl on a busy machine, so theirs is the lighter.
REFERENCES = {1: "square-vms-eps1e-3.json", 2: "square-rt0-eps1e-2.json"}


def reference_job(ranks=1):
    return {**json.loads((CASES / REFERENCES[ranks]).read_text()), "resources": {"ranks": ranks}}


def check_reference(result):
    expected = json.loads((CASES / "expected" / REFERENCES[result["ranks"]]).read_text())["bounded"]
    pressure, flow = expected["pressure"], expected["flow"]
    assert result["bounded"]["pressure"] == pytest.approx(pressure, abs=1e-4 * pressure["max"])
    assert result["bounded"]["flow"]["boundaries"] == pytest.approx(flow["boundaries"], rel=1e-3)


def send(processes, number):
    for process in processes:
        with suppress(ProcessLookupError):
            os.kill(process, number)


class Pool:
    """`porebound worker`, with its own token, log and scratch folder."""

    def __init__(self, cluster, name, *options, prefix=(), program=POREBOUND):
        self.cluster, self.name = cluster, name
        self.scratch = cluster.scratch / name
        self.scratch.mkdir(exist_ok=True)
        self.log_path = cluster.folder / f"{name}.log"
        command = [*prefix, program, "worker", "--server", cluster.url, "--name", name]
        command += ["--token-file", cluster.token_file_of(name), "--scratch", self.scratch]
        command += options
        with open(self.log_path, "ab") as log:
            self.process = subprocess.Popen(
                list(map(str, command)), stdin=subprocess.DEVNULL, stderr=log, env=cluster.env
            )

    def log(self):
        return self.log_path.read_text()

    def listed(self):
        """What the server says of it, or None."""
        return next((pool for pool in self.cluster.pools() if pool["name"] == self.name), None)

    def signal(self, number):
        self.process.send_signal(number)

    def status(self):
        return self.process.wait(PATIENCE)


class Cluster(Server):
    """Everything runs in or names `folder`, which is how its processes are told from others."""

    def __init__(self, folder, *options, env=None):
        self.scratch = Path(folder) / "scratch"
        self.scratch.mkdir(parents=True, exist_ok=True)
        super().__init__(folder, *options, env={"TMPDIR": str(self.scratch), **(env or {})})
        self.started = []

    def __exit__(self, failure, *_):
        for pool in self.started:
            pool.signal(signal.SIGCONT)
            pool.signal(signal.SIGTERM)
            pool.signal(signal.SIGINT)
        send(self.solvers(), signal.SIGCONT)
        for pool in self.started:
            pool.status()
        if failure:
            print(self.log()[-6000:], *(pool.log()[-3000:] for pool in self.started), sep="\n")
        self.stop()

    def token_file_of(self, name):
        path = self.folder / f"{name}.token"
        if not path.exists():
            path.write_text(self.create_token(name, "worker") + "\n")
        return path

    def add_pool(self, name="pool", *options, ranks=1, wait=True, **how):
        pool = Pool(self, name, "--ranks", ranks, *options, **how)
        self.started.append(pool)
        if wait:
            wait_for(pool.listed, f"{name} to join")
        return pool

    def pools(self):
        return self.admin.get("/v1/workers")["workers"]

    def attempts(self, job):
        return self.admin.get(f"/v1/jobs/{job}/attempts")["attempts"]

    def outcomes(self, job):
        return [attempt["outcome"] for attempt in self.attempts(job)]

    def result(self, job):
        ended = self.admin.wait(job)
        assert ended["state"] == "succeeded", ended
        return self.admin.get(f"/v1/jobs/{job}/result")

    def processes(self):
        """The command line of each living process that names the folder, by its id."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                line = (entry / "cmdline").read_text(errors="replace")
                if f"{self.folder}/" in line:
                    found[int(entry.name)] = line.split("\0")
        return found

    def solvers(self):
        return [id for id, line in self.processes().items() if line[0].endswith("porebound-solver")]

    def freeze(self, count):
        """Freezes solvers as they appear, until there are this many."""

        def enough():
            solvers = self.solvers()
            send(solvers, signal.SIGSTOP)
            return len(solvers) == count

        wait_for(enough, f"{count} solvers")

    def catch(self, job, ranks=1):
        """Freezes the job's ranks in the middle of their work, and returns their ids."""
        deadline = time.monotonic() + PATIENCE
        while len(solvers := self.solvers()) < ranks:
            assert time.monotonic() < deadline, f"No solver started: {self.admin.job(job)}"
            time.sleep(0.005)
        while True:
            send(solvers, signal.SIGSTOP)
            seen = self.admin.job(job)
            assert seen["state"] == "running" and time.monotonic() < deadline, seen
            if (seen["progress"] or {}).get("attempt") == seen["attempts"]:
                return solvers
            send(solvers, signal.SIGCONT)
            time.sleep(0.01)

    def leftovers(self):
        """Processes other than the server, and scratch folders."""
        others = [line for line in self.processes().values() if "serve" not in line]
        return others + list(self.scratch.glob("**/porebound-pool@*"))

    def wait_until_clean(self):
        wait_for(lambda: not self.leftovers(), "processes and scratch folders to go")
