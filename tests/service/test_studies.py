"""Studies over REST."""

import csv
import io

from support.server import PATIENCE, TINY_JOB

STUDY = {
    "name": "sweep",
    "job": TINY_JOB,
    "vary": {"/name": ["=1+1", "b"], "/formulation": ["rt0", "vms"]},
}


def test_a_study_shows_its_progress_and_retries_its_failures(alice, pool, background):
    response = alice.request("POST", "/v1/studies", 201, json=STUDY)
    path = response.headers["Location"]
    assert (response.json()["state"], response.json()["total"]) == ("queued", 4)
    ended = background(alice.get, path, wait=3600)
    pool.work()
    failing = pool.claim()
    assert (failing["spec"]["name"], failing["spec"]["formulation"]) == ("=1+1", "vms")
    pool.finish(failing, "failed")
    progress = alice.get(path, runs="false")
    assert progress["state"] == "running" and "runs" not in progress
    assert [progress["counts"][state] for state in ("queued", "succeeded", "failed")] == [2, 1, 1]
    pool.work(), pool.work()

    study = ended.result(PATIENCE)
    assert study["state"] == "failed" and study["finished"]
    assert [run["result"] is None for run in study["runs"]] == [False, True, False, False]
    assert study["runs"][1]["values"] == {"/name": "=1+1", "/formulation": "vms"}
    assert alice.post(f"{path}/retry")["counts"]["queued"] == 1
    assert pool.work() == failing["id"]
    assert alice.get("/v1/studies")["studies"][0]["state"] == "succeeded"

    table = alice.request("GET", f"{path}/table.csv", 200).content.decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(table)))
    assert len(rows) == 5 and not any(cell.startswith("=") for row in rows for cell in row)
    assert alice.get(f"{path}/spec") == STUDY


def test_a_study_is_queued_whole_or_not_at_all(serve):
    admin = serve("--max-queued", 5).admin
    bad = {"job": TINY_JOB, "vary": {"/fluid/viscosity": [1e-3, -1]}}
    assert (
        admin.post("/v1/studies", bad, 422)["errors"][0]["pointer"] == "/vary/~1fluid~1viscosity/1"
    )
    assert admin.post("/v1/validate", STUDY)["runs"] == 4
    key = {"headers": {"Idempotency-Key": "once"}}
    first = admin.post("/v1/studies", STUDY, 201, **key)
    assert admin.post("/v1/studies", STUDY, 201, **key)["id"] == first["id"]
    admin.post("/v1/studies", STUDY, 429)
    assert len(admin.get("/v1/studies")["studies"]) == 1
    assert admin.get("/v1/queue")["counts"]["queued"] == 4


def test_a_study_is_cancelled_and_deleted_as_one(alice, pool):
    study = alice.post("/v1/studies", STUDY, 201)["id"]
    done = pool.work(b"fields")
    running = pool.claim()
    cancelled = alice.post(f"/v1/studies/{study}/cancel")
    assert (cancelled["state"], cancelled["counts"]["cancelled"]) == ("cancelled", 3)
    assert pool.heartbeat(running)[0]["id"] == running["id"]
    names = [job["name"] for job in alice.get("/v1/jobs", study=study)["jobs"]]
    assert names == ["sweep #3", "sweep #2", "sweep #1", "sweep #0"]
    alice.delete(f"/v1/jobs/{done}", 409)
    alice.delete(f"/v1/jobs/{study}", 404)
    alice.delete(f"/v1/studies/{study}")
    assert set(alice.get("/v1/queue")["all"].values()) == {0}
    assert alice.get("/v1/me")["storage"] == 0


def test_runs_of_a_scaling_study_have_a_pool_to_themselves(alice, bob, join):
    pool = join(4)
    bob.submit()
    other = pool.claim()
    alice.post("/v1/studies", {"job": TINY_JOB, "vary": {"/resources/ranks": [1, 2]}}, 201)
    assert pool.claim() is None
    pool.finish(other)
    run = pool.claim()
    assert (run["ranks"], run["cores"], run["exclusive"]) == (1, 4, True)
    bob.submit()
    assert pool.claim() is None


def test_a_large_study_does_not_hold_up_another_user(alice, bob, pool):
    vary = {"/permeability": [1e-12 * (1 + index) for index in range(1000)]}
    assert alice.post("/v1/studies", {"job": TINY_JOB, "vary": vary}, 201)["total"] == 1000
    pool.work()
    assert bob.submit() == pool.work()


def test_a_folded_list_has_one_run_of_each_study(alice):
    before = alice.submit()
    study = alice.post("/v1/studies", STUDY, 201)["id"]
    after = alice.submit()

    first = alice.get("/v1/jobs", fold="true", limit=2)
    assert [job["study"] or job["id"] for job in first["jobs"]] == [after, study]
    assert first["studies"][study]["counts"]["queued"] == 4
    rest = alice.get("/v1/jobs", fold="true", cursor=first["next"])
    assert ([job["id"] for job in rest["jobs"]], rest["studies"]) == ([before], {})
    assert len(alice.get("/v1/jobs")["jobs"]) == 6
