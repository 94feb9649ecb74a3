"""Every route of the contract, as each kind of caller; and what becomes of tokens."""

import json
import os
import pty
import re
import stat
import subprocess

import pytest

from support.contract import OPERATIONS
from support.paths import CASES, POREBOUND
from support.scripted_pool import RESULT, ScriptedPool, attempt_path
from support.server import PATIENCE, TINY_JOB, Client

STUDY = {"job": TINY_JOB, "vary": {"/formulation": ["rt0"]}}
ATTEMPT = "/v1/jobs/{id}/attempts/{attempt}"

# What another user, a worker that does not hold the job, and the rightful caller get, for things
# that are Alice's or her pool's. Nobody and a revoked token get 401, except on the public routes.
PUBLIC = {("GET", "/"), ("GET", "/healthz"), ("GET", "/openapi.json")}
ACCESS = [
    ("POST", "/v1/jobs", TINY_JOB, 201, 403, 201),
    ("GET", "/v1/jobs", None, 200, 403, 200),
    ("POST", "/v1/validate", TINY_JOB, 200, 403, 200),
    ("POST", "/v1/preview", TINY_JOB, 200, 403, 200),
    ("GET", "/v1/files/{id}/content", None, 404, 404, 200),
    ("POST", ATTEMPT + "/progress", {"events": []}, 403, 404, 204),
    ("PUT", ATTEMPT + "/artifacts/{name}", b"fields", 403, 404, 201),
    ("POST", ATTEMPT + "/finish", {"outcome": "succeeded", "result": RESULT}, 403, 404, 204),
    ("GET", "/v1/jobs/{id}", None, 404, 403, 200),
    ("GET", "/v1/jobs/{id}/spec", None, 404, 403, 200),
    ("GET", "/v1/jobs/{id}/result", None, 404, 403, 200),
    ("GET", "/v1/jobs/{id}/log", None, 404, 403, 200),
    ("GET", "/v1/jobs/{id}/events", None, 404, 403, 200),
    ("GET", "/v1/jobs/{id}/attempts", None, 404, 403, 200),
    ("GET", "/v1/jobs/{id}/artifacts", None, 404, 403, 200),
    ("GET", "/v1/jobs/{id}/artifacts/{name}", None, 404, 403, 200),
    ("POST", "/v1/jobs/{id}/cancel", None, 404, 403, 200),
    ("POST", "/v1/jobs/{id}/retry", None, 404, 403, 409),
    ("DELETE", "/v1/jobs/{id}", None, 404, 403, 204),
    ("POST", "/v1/files", b"1\n2\n", 201, 403, 201),
    ("POST", "/v1/files/{id}/renew", None, 404, 403, 200),
    ("GET", "/v1/files", None, 200, 403, 200),
    ("GET", "/v1/files/{id}", None, 404, 403, 200),
    ("GET", "/v1/files/{id}/preview", None, 404, 403, 200),
    ("DELETE", "/v1/files/{id}", None, 404, 403, 204),
    ("POST", "/v1/studies", STUDY, 201, 403, 201),
    ("GET", "/v1/studies", None, 200, 403, 200),
    ("GET", "/v1/studies/{id}", None, 404, 403, 200),
    ("GET", "/v1/studies/{id}/spec", None, 404, 403, 200),
    ("GET", "/v1/studies/{id}/table.csv", None, 404, 403, 200),
    ("POST", "/v1/studies/{id}/cancel", None, 404, 403, 200),
    ("POST", "/v1/studies/{id}/retry", None, 404, 403, 200),
    ("DELETE", "/v1/studies/{id}", None, 404, 403, 204),
    ("GET", "/v1/workers", None, 200, 403, 200),
    ("POST", "/v1/workers", {"ranks": 1}, 403, 201, 201),
    ("POST", "/v1/workers/{id}/claim", None, 403, 404, 200),
    ("POST", "/v1/workers/{id}/heartbeat", {"jobs": []}, 403, 404, 200),
    ("DELETE", "/v1/workers/{id}", None, 403, 404, 204),
    ("GET", "/v1/queue", None, 200, 403, 200),
    ("GET", "/v1/me", None, 200, 200, 200),
    ("GET", "/v1/examples", None, 200, 403, 200),
    ("GET", "/v1/examples/file", None, 200, 403, 200),
    ("GET", "/metrics", None, 200, 200, 200),
]


def test_the_table_has_every_route():
    assert {row[:2] for row in ACCESS} | PUBLIC == set(OPERATIONS)


@pytest.mark.parametrize("as_admin", [False, True])
def test_each_caller_reaches_only_what_is_theirs(server, alice, bob, pool, as_admin):
    file = alice.upload(CASES / "meshes" / "disc-1.msh")["id"]
    job = alice.submit(mesh={"file": file}, boundaries=[{"on": "outer", "pressure": 1e5}])
    study = alice.post("/v1/studies", STUDY, 201)["id"]
    assert pool.claim()["id"] == job
    ids = {"jobs": job, "files": file, "studies": study, "workers": pool.id}
    revoked, worker = server.client("gone", "admin"), server.client("other", "worker")
    server.command("token", "revoke", "gone")
    strangers = [server.client(), revoked, Client(server, alice.token[:-1])]

    for method, pattern, body, other_user, other_worker, rightful in ACCESS:
        kind = pattern.split("/")[2 if "{" in pattern else 0]
        path = pattern.format(id=ids.get(kind), attempt=1, name="solution.vtu")
        arguments = {"data" if isinstance(body, bytes) else "json": body}
        if pattern == "/v1/examples/file":
            arguments["params"] = {"path": "circular-reservoir.json"}
        for stranger in strangers:
            assert stranger.request(method, path, 401, **arguments).headers["WWW-Authenticate"]
        for client, status in ((bob, other_user), (worker, other_worker)):
            text = client.request(method, path, status, **arguments).text
            assert "{" in pattern or not any(each in text for each in (job, file, study, "alice"))
        owner = pool.client if other_user == 403 else alice
        is_for_owner_alone = pattern.endswith("/renew")
        caller = server.admin if as_admin and not is_for_owner_alone else owner
        caller.request(method, path, rightful, **arguments)

    secrets = [client.token for client in (alice, bob, pool.client, revoked, worker, server.admin)]
    stored = [
        path for path in server.folder.rglob("*") if path.is_file() and path != server.token_file
    ]
    assert not any(secret.encode() in path.read_bytes() for path in stored for secret in secrets)


def test_no_other_site_can_act_for_a_browser(server):
    nobody, token = server.client(), server.token
    origin = {"Origin": "http://localhost:1", "Access-Control-Request-Method": "POST"}
    answers = [
        nobody.request("GET", "/healthz", 200, headers=origin),
        nobody.request("GET", "/", headers=origin),
        nobody.request("OPTIONS", "/v1/jobs", 405, headers=origin),
        nobody.request("GET", "/v1/me", 401, params={"token": token}, cookies={"token": token}),
        nobody.request("GET", "/v1/me", 401, auth=("admin", token)),
        server.admin.request("GET", "/v1/me", 200, headers=origin),
    ]
    for answer in answers:
        assert not any(re.match("access-control|set-cookie", name, re.I) for name in answer.headers)
        policy = answer.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and answer.headers["X-Content-Type-Options"] == "nosniff"
    assert token not in server.log()


def test_static_routes_stay_in_their_folders(server):
    for path in (
        "../openapi.json",
        "meshes/../../openapi.json",
        str(server.token_file),
        "",
        "meshes",
    ):
        server.admin.request("GET", "/v1/examples/file", 404, params={"path": path})
    for path in ("/schemas/..%2Fopenapi.json", "/assets/..%2F..%2Fopenapi.json", "/admin.token"):
        server.client().request("GET", path, 404)


def test_tokens_are_created_listed_and_revoked_beside_a_running_server(server, alice, background):
    second = server.client("alice")
    job = alice.submit()
    assert second.job(job)["owner"] == "alice"
    for refused in (["alice", "--admin"], ["two words"], ["12"], ["local-pool", "--worker"]):
        server.command("token", "create", *refused, status=2)
    listed = json.loads(server.command("token", "list", "--json").stdout)["tokens"]
    assert [each["name"] for each in listed] == ["admin", "alice", "alice"]

    waiting = background(alice.request, "GET", f"/v1/jobs/{job}?wait=3600")
    server.command("token", "revoke", listed[1]["id"])
    waiting.result(PATIENCE)
    alice.request("GET", "/v1/me", 401)
    assert second.get("/v1/me")["role"] == "user"
    assert "revoked" in server.command("token", "list").stdout
    server.command("token", "revoke", "nobody", status=2)


def test_a_revoked_pool_gets_no_more_jobs(server, alice, background):
    pool = ScriptedPool(server.client("node", "worker"), 2)
    alice.submit()
    assignment = pool.claim()
    claim = background(pool.client.request, "POST", f"{pool.path}/claim?wait=3600")
    server.command("token", "revoke", "node")
    alice.submit()
    assert claim.result(PATIENCE).status_code in (204, 401)
    pool.client.post(f"{attempt_path(assignment)}/finish", {"outcome": "interrupted"}, 401)


def test_the_admin_token_is_private_and_can_be_replaced(server):
    first = server.token
    server.admin.upload(b"1\n")
    for path in (
        server.data,
        *server.data.rglob("*"),
        server.folder / "state/porebound/server.json",
    ):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path
    assert server.restart().token == first
    server.command("token", "revoke", "admin")
    assert server.restart().token != first
    assert len(server.admin.get("/v1/files")["files"]) == 1


def test_the_sign_in_link_is_shown_on_a_terminal_only(server):
    server.stop()
    ours, theirs = pty.openpty()
    command = [POREBOUND, "serve", "--data", server.data, "--port", "0", "--local-ranks", "0"]
    with subprocess.Popen(
        command, stdout=theirs, stderr=subprocess.PIPE, env=server.env
    ) as process:
        os.close(theirs)
        with open(ours) as terminal:
            url, link = terminal.readline().split()[-1], terminal.readline().split()[-1]
            process.terminate()
            log = process.stderr.read().decode()
    assert link == f"{url}/#token={server.token}" and server.token not in log

    process = server.start().process
    process.terminate()
    assert process.stdout.read() == ""
