"""What a pool does on a good day: joining, packing, caching, limits and leaving."""

import json
import signal
import subprocess

import pytest
from support.cluster import Cluster, check_reference, reference_job, send
from support.command import CHANNEL_FLOW, IMPOSSIBLE, LONG, channel, outflow, porebound
from support.paths import CASES
from support.server import wait_for


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as running:
        yield running


@pytest.mark.parametrize("call", ["pipe2", "clone", "flock"])
def test_a_pool_that_is_killed_as_it_starts_leaves_no_folder(cluster, call):
    """strace kills it as it enters that system call."""
    prefix = ["strace", "-o", "/dev/null", "-e", f"inject={call}:signal=KILL"]
    pool = cluster.add_pool(prefix=prefix, wait=False)
    assert pool.status() == -signal.SIGKILL
    cluster.wait_until_clean()


def test_a_pool_fetches_a_mesh_once_and_leaves_nothing_behind(cluster):
    pool = cluster.add_pool()
    mesh = cluster.admin.upload(CASES / "meshes/disc-1.msh")
    job = json.loads((CASES / "circular-rt0-beta1e-8.json").read_text())
    expected = json.loads((CASES / "expected/circular-rt0-beta1e-8.json").read_text())
    for _ in range(2):
        result = cluster.result(cluster.admin.submit(job, mesh={"file": mesh["id"]}))
        flows = result["bounded"]["flow"]["boundaries"]
        assert flows == pytest.approx(expected["bounded"]["flow"]["boundaries"], rel=1e-4)
    assert pool.log().count("file.fetched") == 1
    assert not list(pool.scratch.glob("*/job-*"))
    pool.signal(signal.SIGTERM)
    assert pool.status() == 0
    assert not cluster.pools() and not cluster.leftovers()


@pytest.mark.parametrize("ranks, memory, together", [(2, "8G", 2), (3, "5G", 2), (1, "8G", 1)])
def test_jobs_are_packed_into_cores_and_memory(cluster, ranks, memory, together):
    resources = {"ranks": 1, "memory": 2e9}
    jobs = [cluster.admin.submit(LONG, resources=resources) for _ in range(together + 1)]
    pool = cluster.add_pool("pool", "--memory", memory, ranks=ranks)
    cluster.freeze(together)
    assert pool.listed()["ranks_used"] == together
    assert cluster.admin.job(jobs[-1])["waiting"]["code"] == "busy"
    cluster.admin.post(f"/v1/jobs/{jobs[0]}/cancel")
    wait_for(lambda: cluster.admin.job(jobs[-1])["state"] == "running", "the last job")


def test_cancelling_ends_every_rank(cluster):
    cluster.add_pool(ranks=2)
    job = cluster.admin.submit(LONG, resources={"ranks": 2})
    cluster.catch(job, ranks=2)
    cluster.admin.post(f"/v1/jobs/{job}/cancel")
    wait_for(lambda: not cluster.solvers(), "the ranks to end")
    assert cluster.outcomes(job) == ["cancelled"]
    assert outflow(cluster.result(cluster.admin.submit(channel()))) == pytest.approx(CHANNEL_FLOW)


@pytest.mark.parametrize(
    "job, code",
    [
        (IMPOSSIBLE, "no_solution"),
        ({**LONG, "resources": {"ranks": 1, "time_limit": 0.3}}, "time_limit"),
        ({**LONG, "resources": {"ranks": 1, "memory": 6e7}}, "memory_limit"),
        (channel(resources={"memory": 4e6}), "memory_limit"),  # Ends between two measurements.
    ],
)
def test_a_jobs_own_failure_is_final_and_named(cluster, job, code):
    cluster.add_pool()
    ended = cluster.admin.run(job)
    assert (ended["state"], ended["error"]["code"], ended["attempts"]) == ("failed", code, 1)
    assert not cluster.solvers()


def test_sigterm_drains(cluster):
    pool = cluster.add_pool(ranks=2)
    job = cluster.admin.submit(reference_job())
    solvers = cluster.catch(job)
    pool.signal(signal.SIGTERM)
    wait_for(lambda: pool.listed()["state"] == "draining", "draining")
    later = cluster.admin.submit()
    send(solvers, signal.SIGCONT)
    assert pool.status() == 0
    check_reference(cluster.result(job))
    assert cluster.outcomes(job) == ["succeeded"]
    assert cluster.outcomes(later) == []


def test_a_second_signal_hands_the_jobs_back(cluster):
    pool = cluster.add_pool()
    job = cluster.admin.submit(LONG)
    cluster.catch(job)
    pool.signal(signal.SIGTERM)
    pool.signal(signal.SIGINT)
    assert pool.status() == 0
    assert cluster.outcomes(job) == ["interrupted"]
    assert cluster.admin.job(job)["state"] == "queued"
    assert not cluster.leftovers()


def test_an_idle_pool_leaves(cluster):
    job = cluster.admin.submit()
    assert cluster.add_pool("pool", "--idle-exit", "1.5s", wait=False).status() == 0
    assert cluster.outcomes(job) == ["succeeded"]
    assert not cluster.pools()


def test_a_pool_hands_back_its_job_when_its_time_is_up(cluster):
    too_long = cluster.admin.submit(resources={"time_limit": 60})
    job = cluster.admin.submit(LONG)
    assert cluster.add_pool("pool", "--time-limit", "0:02", wait=False).status() == 0
    assert (cluster.outcomes(too_long), cluster.outcomes(job)) == ([], ["interrupted"])


def test_two_users_share_a_pool_fairly(cluster):
    alice, bob = cluster.client("alice"), cluster.client("bob")
    many = [alice.submit(channel()) for _ in range(100)]
    one = bob.submit(channel())
    cluster.add_pool()
    started = bob.wait(one)["started"]
    assert sum((alice.job(job)["started"] or "never") < started for job in many) <= 1


def test_a_revoked_token_ends_the_pool_and_its_job(cluster):
    pool = cluster.add_pool()
    cluster.catch(cluster.admin.submit(LONG))
    cluster.command("token", "revoke", "pool", "--data", cluster.data)
    assert pool.status() == 2
    assert "token" in pool.log().splitlines()[-1]
    assert not cluster.leftovers()


def test_https_needs_a_trusted_certificate(tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=porebound"]
        + ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    with Cluster(tmp_path, "--tls-cert", certificate, "--tls-key", key) as cluster:
        cluster.env["XDG_STATE_HOME"] = str(tmp_path / "another-host")
        wary = cluster.add_pool("wary", wait=False)
        assert wary.status() == 2 and "--ca-file" in wary.log()
        cluster.add_pool("pool", "--ca-file", certificate)
        result = cluster.result(cluster.admin.submit(channel()))
        assert outflow(result) == pytest.approx(CHANNEL_FLOW)


def test_the_local_token_goes_to_no_other_server(cluster, tmp_path):
    with Cluster(tmp_path / "other") as other:
        done = cluster.command("worker", "--server", other.url, status=2)
    assert "--token-file" in done.stderr


@pytest.mark.parametrize(
    "option, value", [("--ranks", "0"), ("--memory", "16"), ("--idle-exit", "soon")]
)
def test_a_bad_option_is_named(option, value):
    assert f"'{value}'" in porebound("worker", option, value, status=2).stderr
