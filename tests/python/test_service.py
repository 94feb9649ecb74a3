"""Finding a service, submitting to it, and being watched or interrupted while waiting."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import porebound
import pytest
from jupyter_client.manager import start_new_kernel
from support.command import CHANNEL_FLOW, LONG, Terminal, channel, outflow
from support.installed import run
from support.proxy import LOSE_ANSWER, Proxy, page
from support.server import PATIENCE, Server, wait_for

FLOW = pytest.approx(CHANNEL_FLOW)


def test_the_users_own_server_is_found_by_its_record(server, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", server.env["XDG_STATE_HOME"])
    monkeypatch.setenv("http_proxy", f"{server.url}/not-a-proxy")
    assert porebound.solve(channel()).id is None
    assert server.admin.job(porebound.solve(channel(), server=True).id)["state"] == "succeeded"
    assert porebound.Service(f"localhost:{server.port}/#token=pasted").url == server.url


def test_its_token_goes_to_no_other_server(server, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", server.env["XDG_STATE_HOME"])
    with Server(tmp_path) as other, pytest.raises(porebound.ServiceError, match="needs a token"):
        porebound.submit(channel(), server=other.url)


def test_the_record_of_a_dead_server_is_not_used(tmp_path):
    Server(tmp_path).start().kill()
    assert (tmp_path / "state/porebound/server.json").exists()
    with pytest.raises(porebound.ServiceError, match="No server of yours"):
        porebound.submit(channel())


def test_no_token_goes_to_whoever_takes_over_the_port(tmp_path):
    with Server(tmp_path) as server:
        job = porebound.submit(channel(), server=server.url, token=server.token)
    with Proxy(rule=lambda request: page(503), port=server.port) as successor:
        with pytest.raises(TimeoutError):
            job.wait(timeout=0.1)
    assert successor.requests == []
    with server:
        assert job.state == "queued"


@pytest.mark.parametrize(
    "answer", [page(404), page(404, '{"status": 404}', "application/problem+json")]
)
def test_a_wait_outlasts_a_proxys_error(server, answer):
    with Proxy(server.port) as proxy:
        job = porebound.submit(channel(), server=proxy.url, token=server.token)
        answers = [answer]
        proxy.rule = lambda request: answers.pop() if answers else None
        assert job.wait() == "succeeded" and not answers


def test_a_submission_whose_answer_is_lost_is_queued_once(server):
    faults = [LOSE_ANSWER]
    with Proxy(server.port, lambda request: faults.pop() if faults else None) as proxy:
        job = porebound.submit(channel(name="lost"), server=proxy.url, token=server.token)
    assert [found["id"] for found in server.admin.get("/v1/jobs", q="lost")["jobs"]] == [job.id]


def test_a_job_stays_with_its_server_when_the_user_starts_another(tmp_path):
    with Server(tmp_path):
        job = porebound.submit(channel())
        with Server(tmp_path / "second", env={"XDG_STATE_HOME": str(tmp_path / "state")}):
            assert job.state == "queued"


@pytest.mark.filterwarnings("error::porebound.PoreboundWarning")
def test_a_call_that_raises_leaves_no_job_behind(tmp_path):
    with Server(tmp_path) as server:
        with pytest.raises(SystemExit):
            porebound.solve(channel(), server=True, progress=sys.exit)
        with pytest.raises(porebound.PoreboundWarning):
            porebound.submit(channel(permeability=1e-5))
        assert [job["state"] for job in server.admin.get("/v1/jobs")["jobs"]] == 2 * ["cancelled"]


def test_a_wait_that_is_refused_names_its_job(tmp_path):
    def refuse(request):
        problem = '{"code": "denied", "detail": "No.", "errors": []}'
        return page(401, problem) if request.method == "GET" else None

    with Server(tmp_path) as server, Proxy(server.port, refuse) as proxy:
        with pytest.raises(porebound.ServiceError) as raised:
            porebound.solve(channel(), server=proxy.url, token=server.token)
        assert server.admin.get("/v1/jobs")["jobs"][0]["id"] in raised.value.detail


def test_the_environment_names_a_service(server, monkeypatch):
    monkeypatch.setenv("POREBOUND_SERVER", server.url)
    monkeypatch.setenv("POREBOUND_TOKEN", server.token + "\n")
    assert outflow(porebound.submit(channel()).result().data) == FLOW
    with pytest.raises(porebound.ServiceError) as raised:
        porebound.solve(channel(), token="wrong")
    assert raised.value.code == "denied"


def test_https_needs_a_trusted_certificate(tmp_path, monkeypatch):
    names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "key"]
    run("openssl", "req", "-x509", *key, "-out", "cert", *names)
    with Server(tmp_path, "--tls-cert", tmp_path / "cert", "--tls-key", tmp_path / "key") as server:
        assert porebound.submit(channel()).state == "queued"
        monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "elsewhere"))
        service = porebound.Service(server.url, server.token, ca_file="cert")
        assert porebound.submit(channel(), server=service).state == "queued"
        with pytest.raises(porebound.ServiceError, match="POREBOUND_CA_FILE"):
            porebound.submit(channel(), server=server.url, token=server.token)


def test_the_same_bytes_are_sent_once(server, tmp_path):
    sent = []

    class Watched(porebound.Service):
        def call(self, method, route, **arguments):
            sent.extend([arguments["params"]["name"]] if route == "/v1/files" else [])
            return super().call(method, route, **arguments)

    (tmp_path / "porosity.csv").write_text(8 * "0.123\n")
    for _ in range(2):
        job = channel(permeability=np.full((2, 4), 1.23e-13), porosity={"file": "porosity.csv"})
        porebound.solve(job, server=Watched(server.url, server.token))
    assert sent == ["permeability.npy", "porosity.csv"]


def test_jobs_and_studies_are_fetched_by_id(remote):
    job = porebound.submit(channel(), **remote)
    study = porebound.submit_study(channel(), {"/permeability": [1e-13, 2e-13]}, **remote)
    assert porebound.fetch(job.id, **remote).result().field("pressure").shape == (2, 4)
    flows = porebound.fetch(study.id, **remote).result().table["flow:xmax"]
    assert flows == pytest.approx([CHANNEL_FLOW, 2 * CHANNEL_FLOW])
    job.delete()
    with pytest.raises(porebound.ServiceError, match="no job or study"):
        porebound.fetch(job.id, **remote)


def test_waiting_times_out_says_why_and_rides_out_a_restart(tmp_path):
    with Server(tmp_path) as server, ThreadPoolExecutor(1) as executor:
        kept, cancelled = porebound.submit(channel()), porebound.submit(channel())
        cancelled.cancel()
        with pytest.raises(porebound.Cancelled):
            cancelled.result()
        with pytest.raises(TimeoutError, match="still queued"):
            kept.result(timeout=0)

        lines = []
        waiting = executor.submit(kept.result, PATIENCE, lines.append)
        wait_for(lambda: lines)
        server.stop()
        wait_for(lambda: "come back" in lines[-1])
        server.options += ["--local-ranks", "1"]
        server.start()
        assert outflow(waiting.result().data) == FLOW
        assert "pool" in lines[0]


def descendants(process):
    tasks = Path(f"/proc/{process}/task").glob("*/children")
    children = [int(child) for task in tasks for child in task.read_text().split()]
    return children + [later for child in children for later in descendants(child)]


def test_a_terminal_shows_progress_and_ctrl_c_cancels(each_way, request):
    script = f"""if True:
        import signal, porebound
        signal.signal(signal.SIGINT, signal.default_int_handler)
        porebound.solve({LONG!r}, **{each_way!r})"""
    with Terminal([sys.executable, "-c", script]) as terminal:
        assert "\r" in terminal.read(until="ing ")  # Preparing, or any later stage.
        started = descendants(terminal.process.pid)
        terminal.process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in terminal.read()

    if each_way:
        admin = request.getfixturevalue("server").admin
        assert admin.wait(admin.get("/v1/jobs")["jobs"][0]["id"])["state"] == "cancelled"
    else:
        assert started and not [pid for pid in started if os.path.exists(f"/proc/{pid}/exe")]


def test_a_pipe_shows_nothing(capfd):
    porebound.solve(channel())
    assert capfd.readouterr() == ("", "")


def test_a_notebook_shows_progress_and_a_summary(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    manager, client = start_new_kernel(startup_timeout=PATIENCE, stderr=subprocess.DEVNULL)
    messages = []
    try:
        code = f"import porebound\nporebound.solve({channel()!r})"
        client.execute_interactive(code, output_hook=messages.append, timeout=PATIENCE)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)

    contents = [message["content"] for message in messages]
    printed = "".join(content["text"] for content in contents if content.get("name") == "stdout")
    (shown,) = [content["data"] for content in contents if "data" in content]
    assert "Assembling" in printed and "\n" not in printed
    assert "out through xmax" in shown["text/html"]
