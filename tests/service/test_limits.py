"""Past a limit the refusal is quick and clear, and no client holds up another."""

import http.client
import json
import socket
import time
from contextlib import ExitStack, closing

import pytest

from support.scripted_pool import ScriptedPool
from support.server import PATIENCE, TINY_JOB, wait_for

MEGABYTE = 1 << 20


def connect(server):
    return socket.create_connection(("127.0.0.1", server.port), PATIENCE)


def start_request(server, target, length):
    """Sends the headers alone."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    connection.putrequest("POST", target)
    connection.putheader("Authorization", f"Bearer {server.token}")
    connection.putheader("Content-Length", length)
    connection.endheaders()
    return closing(connection)


def blobs(server):
    return list(server.data.glob("blobs/*/*"))


def is_closed(connection):
    try:
        return connection.recv(1) == b""
    except ConnectionResetError:
        return True


@pytest.mark.parametrize("target", ["/v1/jobs", "/v1/files"])
def test_a_body_declared_too_large_is_refused_before_it_is_sent(server, target):
    with start_request(server, target, 10**12) as connection:
        response = connection.getresponse()
        assert response.status == 413 and "limit" in json.load(response)["detail"]


def test_a_client_that_sends_its_whole_body_first_still_reads_the_refusal(server):
    with start_request(server, "/v1/jobs", 40 * MEGABYTE) as connection:
        connection.send(bytes(40 * MEGABYTE))
        assert connection.getresponse().status == 413


def test_a_body_of_no_declared_size_is_held_to_the_limit(serve):
    server = serve("--max-upload", "1M")
    server.admin.request("POST", "/v1/files", 413, data=(b"1\n" * 4096 for _ in range(200)))
    server.admin.request("POST", "/v1/jobs", 413, data=(b" " * MEGABYTE for _ in range(9)))
    assert blobs(server) == []
    assert server.admin.upload(b"1\n" * 4096 for _ in range(128))["size"] == MEGABYTE


def test_a_body_of_too_many_values_is_not_parsed(server):
    body = b"[" + b"{}," * 600000 + b"{}]"
    assert "values" in server.admin.request("POST", "/v1/jobs", 413, data=body).json()["detail"]


def test_each_user_has_limits_of_their_own(serve):
    server = serve("--max-queued", 2, "--max-storage", "1K")
    alice, bob, pool = server.client("alice"), server.client("bob"), ScriptedPool(server.admin)
    first = alice.submit()
    alice.submit()
    assert "limit is 2" in alice.post("/v1/jobs", TINY_JOB, 429)["detail"]
    alice.upload(b"1\n" * 300)
    assert "storage limit" in alice.request("POST", "/v1/files", 413, data=b"2\n" * 300).text
    pool.work(bytes(2000))
    assert "storage limit" in alice.post("/v1/jobs", TINY_JOB, 413)["detail"]
    bob.submit(), bob.upload(b"2\n" * 300)
    alice.delete(f"/v1/jobs/{first}")
    alice.submit()


def test_an_upload_streams_to_disk_and_a_stalled_one_blocks_nobody(server):
    with start_request(server, "/v1/files", 100 * MEGABYTE) as connection:
        connection.send(bytes(2 * MEGABYTE))
        wait_for(lambda: sum(path.stat().st_size for path in blobs(server)) > MEGABYTE)
        server.admin.submit()
        server.admin.upload(b"1\n")
    wait_for(lambda: len(blobs(server)) == 1, "the abandoned upload to be removed")


def test_a_stalled_download_blocks_nobody(server):
    admin, pool = server.admin, ScriptedPool(server.admin)
    job = admin.submit()
    pool.work(bytes(20 * MEGABYTE))
    url = f"{server.url}/v1/jobs/{job}/artifacts/solution.vtu"
    with admin.session.get(url, stream=True, timeout=PATIENCE) as download:
        admin.delete(f"/v1/jobs/{job}")
        wait_for(lambda: not blobs(server))
        assert download.content == bytes(20 * MEGABYTE)


def test_silent_connections_are_closed_but_long_waits_are_not(serve, background):
    server = serve("--idle-timeout", 1)
    job = server.admin.submit()
    waiting = background(server.admin.get, f"/v1/jobs/{job}", wait=2.5)
    with connect(server) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\n")
        assert is_closed(connection)
    assert waiting.result()["state"] == "queued"


def test_connections_without_a_token_make_way_for_users(serve):
    server = serve("--max-connections", 40)
    with ExitStack() as stack:
        for _ in range(30):
            stack.enter_context(connect(server))
        oldest = stack.enter_context(connect(server))
        for _ in range(60):
            stack.enter_context(connect(server))
            server.admin.get("/v1/me")
        assert is_closed(oldest)
        wait_for(lambda: is_served(server))


def is_served(server):
    try:
        return server.client().get("/healthz")
    except OSError:
        return None


def test_malformed_http_is_refused(server):
    for request in (
        b"GET /healthz HTTP/1.1\r\nHost: x\r\nPadding: " + b"x" * 70000 + b"\r\n\r\n",
        b"POST /v1/jobs HTTP/1.1\r\nHost: x\r\nContent-Length: -1\r\n\r\n",
        b"GET /v1/jobs/\xff\xfe HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer "
        + server.token.encode()
        + b"\r\n\r\n",
    ):
        with connect(server) as connection:
            connection.sendall(request)
            assert connection.recv(4096).startswith(b"HTTP/1.1 4")
    assert server.admin.get("/healthz")["status"] == "ok"


def test_a_log_is_cut_at_its_limit(server):
    admin, pool = server.admin, ScriptedPool(server.admin)
    job = admin.submit()
    pool.report(pool.claim(), *({"event": "log", "message": "x"} for _ in range(20100)))
    lines = admin.request("GET", f"/v1/jobs/{job}/log", 200).text.splitlines()
    assert len(lines) == 20000 and "cut" in lines[-1]


def test_an_event_stream_outlasts_a_short_idle_timeout(serve):
    server = serve("--idle-timeout", 1)
    job = server.admin.submit()
    url = f"{server.url}/v1/jobs/{job}/events"
    with server.admin.session.get(url, stream=True) as stream:
        time.sleep(2.5)
        pool = ScriptedPool(server.client("node", "worker"))
        assignment = pool.claim()
        pool.report(assignment, {"event": "log", "message": "after the pause"})
        lines = stream.iter_lines(chunk_size=None)
        assert any(b"after the pause" in line for line in lines)
        pool.finish(assignment)
        assert any(b'"succeeded"' in line for line in lines)
