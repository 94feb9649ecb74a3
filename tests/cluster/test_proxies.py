"""What stands between a client and its server: proxies, and whoever takes over the port."""

import json
import signal
import subprocess
import time

import pytest
from support.cluster import Cluster, check_reference, reference_job, send
from support.command import CHANNEL_FLOW, channel, outflow, save
from support.paths import CASES, POREBOUND
from support.proxy import Proxy, page
from support.server import PATIENCE, wait_for
from support.stand_in import install_with_solver

GATEWAY_PROBLEM = json.dumps({"status": 404, "code": "no_route", "detail": "No such upstream."})


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path, "--lease", "1h") as running:
        yield running


@pytest.fixture
def proxy(cluster):
    with Proxy(cluster.port) as running:
        yield running


def on_disc():
    mesh = {"file": str(CASES / "meshes/disc-1.msh")}
    return channel(mesh=mesh, boundaries=[{"on": "outer", "pressure": 1e5}])


@pytest.mark.parametrize(
    "answer",
    [page(404), page(200), page(404, GATEWAY_PROBLEM, "application/problem+json")],
    ids=["404", "200", "a gateway's problem"],
)
def test_a_proxys_error_stops_no_solve(tmp_path, answer):
    with Cluster(tmp_path, "--lease", 30) as cluster, Proxy(cluster.port) as proxy:
        pool = cluster.add_pool("pool", "--server", proxy.url)
        job = cluster.admin.submit(reference_job())
        solvers = cluster.catch(job)
        proxy.rule = lambda request: answer
        cluster.restart()  # Ends the long polls, so that they meet the proxy's error too.
        send(solvers, signal.SIGCONT)
        wait_for(lambda: "attempt.waiting" in pool.log() or "attempt.ended" in pool.log())
        proxy.rule = lambda request: None
        check_reference(cluster.result(job))
        assert cluster.outcomes(job) == ["succeeded"] and pool.log().count("pool.joined") == 1


@pytest.mark.parametrize("route", ["/v1/workers", "/artifacts/"])
def test_a_proxys_ok_is_not_taken_for_the_servers(cluster, proxy, route):
    answers = [page(200, "Back soon", "text/plain")]
    proxy.rule = lambda request: answers.pop() if answers and route in request.path else None
    pool = cluster.add_pool("pool", "--server", proxy.url, wait=False)
    wait_for(lambda: pool.listed() or pool.process.poll() is not None, "the pool to join")
    assert pool.listed()
    job = cluster.admin.submit(channel())
    cluster.result(job)
    cluster.admin.request("GET", f"/v1/jobs/{job}/artifacts/solution.vtu", 200)
    assert not answers


@pytest.mark.parametrize("route", ["/artifacts/", pytest.param("/finish", marks=pytest.mark.slow)])
def test_a_proxys_limit_on_size_costs_one_solve(cluster, proxy, route):
    proxy.rule = lambda request: page(413) if route in request.path and request.size > 900 else None
    cluster.add_pool("pool", "--server", proxy.url)
    ended = cluster.admin.run(channel())
    assert (ended["state"], ended["error"]["code"], ended["attempts"]) == ("failed", "too_large", 1)
    assert "proxy" in ended["error"]["detail"]


def test_a_result_past_the_servers_limit_costs_one_solve(cluster, tmp_path):
    script = """printf '{"notes": "%09000000d"}' 0 >"$2/result.json\""""
    cluster.add_pool(program=install_with_solver(tmp_path / "stand-in", script))
    ended = cluster.admin.run(channel())
    assert (ended["state"], ended["error"]["code"], ended["attempts"]) == ("failed", "too_large", 1)


def test_a_body_of_over_eight_million_bytes_arrives(cluster, tmp_path):
    study = {"job": channel(), "vary": {"/description": 4000 * [2020 * "x"]}}
    path = save(tmp_path, study)
    assert 8_000_000 < path.stat().st_size < 8 << 20
    assert json.loads(cluster.command("submit", path, "--json").stdout)["total"] == 4000


def test_a_stored_file_is_sent_again_only_if_the_server_lost_it(cluster, proxy, tmp_path):
    def uploads():
        proxy.requests.clear()
        options = ["--server", proxy.url, "--token-file", cluster.token_file]
        cluster.command("submit", save(tmp_path, on_disc()), *options)
        return sum(request.size > 10000 for request in proxy.requests)

    assert [uploads(), uploads()] == [1, 0]
    (blob,) = cluster.data.glob("blobs/*/*")
    blob.write_bytes(blob.read_bytes()[::-1])
    assert [uploads(), uploads()] == [1, 0]


def test_a_job_whose_upload_was_lost_says_how_to_mend_it(cluster, tmp_path):
    job = cluster.command("submit", save(tmp_path, on_disc())).stdout.strip()
    (blob,) = cluster.data.glob("blobs/*/*")
    blob.unlink()
    cluster.add_pool()
    ended = cluster.admin.wait(job)
    assert ended["attempts"] == 1 and "Upload it again" in ended["error"]["detail"]
    cluster.admin.upload(CASES / "meshes/disc-1.msh")
    cluster.admin.post(f"/v1/jobs/{job}/retry")
    assert cluster.result(job)["mesh"]["dimension"] == 2


@pytest.mark.slow
def test_the_client_waits_while_the_server_reads_an_upload(cluster, proxy, tmp_path):
    proxy.rule = lambda request: time.sleep(125 if request.size > 10000 else 0)
    command = [POREBOUND, "submit", save(tmp_path, on_disc()), "--server", proxy.url]
    subprocess.run([*command, "--token-file", cluster.token_file], env=cluster.env, check=True)


@pytest.mark.parametrize("how, is_named", [(signal.SIGTERM, False), (signal.SIGKILL, False), (signal.SIGTERM, True)])
def test_no_token_goes_to_whoever_takes_over_the_port(cluster, tmp_path, how, is_named):
    address = ["--server", cluster.url, "--token-file", cluster.token_file] if is_named else []
    job = cluster.admin.submit(channel())
    pool_log = tmp_path / "own-pool.log"
    with open(pool_log, "w") as log:
        # This pool is too small for the job, and has the admin's token from the record.
        pool = subprocess.Popen([POREBOUND, "worker", "--memory", "1M", *address], env=cluster.env, stderr=log)
    waiter = subprocess.Popen(
        [POREBOUND, "status", job, "--wait", *address], env=cluster.env, stderr=subprocess.PIPE, text=True
    )
    try:
        wait_for(cluster.pools, "the pool")
        assert "Queued" in waiter.stderr.readline()
        cluster.stop(how)
        with Proxy(rule=lambda request: page(503), port=cluster.port) as successor:
            wait_for(lambda: "server.away" in pool_log.read_text(), "the pool to notice")
            time.sleep(1.5)  # Both try again at least once a second.
        assert successor.requests == []

        cluster.start()
        cluster.add_pool()
        assert waiter.wait(PATIENCE) == 0
    finally:
        for process in (pool, waiter):
            process.kill()
            process.communicate()


def test_a_server_on_this_host_is_reached_without_the_proxy(tmp_path):
    with Proxy(rule=lambda request: page(502)) as proxy:
        variables = {"http_proxy": proxy.url, "ALL_PROXY": proxy.url, "no_proxy": "", "NO_PROXY": ""}
        with Cluster(tmp_path, "--host", "127.0.0.2", "--local-ranks", 1, env=variables) as cluster:
            wait_for(lambda: cluster.pools() or proxy.requests, "the local pool")
            assert proxy.requests == []
            done = cluster.command("submit", save(tmp_path, channel()), "--wait", "--json")
        assert outflow(json.loads(done.stdout)["result"]) == pytest.approx(CHANNEL_FLOW)
        assert proxy.requests == []
