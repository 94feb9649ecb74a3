"""Disks that fail, folders that must be refused, backups, deletion and old stores."""

import errno
import hashlib
import itertools
import os
import resource
import signal
import sqlite3
import subprocess
import tarfile
import threading
from contextlib import closing
from pathlib import Path

import pytest

from support.paths import POREBOUND
from support.scripted_pool import RESULT, ScriptedPool
from support.server import PATIENCE, TINY_JOB, Client, wait_for

STORES = sorted((Path(__file__).parent / "stores").glob("format-*.tar.gz"))
STUDY = {"job": TINY_JOB, "vary": {"/formulation": ["rt0", "vms"]}}


def query(folder, sql):
    with closing(sqlite3.connect(folder / "porebound.db")) as database:
        return database.execute(sql).fetchall()


def blobs(folder):
    return list(folder.glob("blobs/*/*"))


def refusal(server, prefix=()):
    command = [*prefix, POREBOUND, "serve", "--data", server.data, "--port", "0"]
    done = subprocess.run(command, capture_output=True, text=True, env=server.env, timeout=PATIENCE)
    assert done.returncode in (1, 2) and done.stdout == ""
    return done.stderr


def with_mount(arguments, folder):
    """The start of a command that runs with a mount of its own."""
    folder.mkdir(exist_ok=True)
    script = f'mount {arguments} "$0" && exec "$@"'
    prefix = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c", script, folder]
    if subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip("This system allows no private mounts")
    return prefix


def fill(path):
    with open(path, "ab", buffering=0) as file, pytest.raises(OSError) as failure:
        while True:
            file.write(bytes(4096))
    assert failure.value.errno == errno.ENOSPC


def submit_until_refused(client):
    accepted = []
    while (response := client.request("POST", "/v1/jobs", json=TINY_JOB)).status_code == 201:
        accepted.append(response.json()["id"])
    assert (response.status_code, response.json()["code"]) == (507, "storage")
    return accepted


def test_a_full_disk_harms_nothing_and_deleting_frees_it(serve, tmp_path):
    server = serve(prefix=with_mount("-t tmpfs -o size=16m none", tmp_path / "data"))
    admin, pool = server.admin, ScriptedPool(server.admin)
    old, running = admin.submit(), admin.submit()
    pool.work(bytes(4 << 20))
    assignment = pool.claim()
    wait_for((server.seen_data / "reserve").exists)
    fill(server.seen_data / "filler")

    accepted = submit_until_refused(admin)
    assert "full" in admin.request("POST", "/v1/files", 507, data=bytes(1 << 20)).json()["detail"]
    pool.upload(assignment, bytes(1 << 20), status=507)
    assert pool.heartbeat(assignment) == []
    assert (
        len(admin.request("GET", f"/v1/jobs/{old}/artifacts/solution.vtu", 200).content) == 4 << 20
    )

    admin.delete(f"/v1/jobs/{old}")
    wait_for(lambda: not blobs(server.seen_data))
    pool.upload(assignment, bytes(1 << 20))
    pool.finish(assignment)
    assert {job["id"] for job in admin.get("/v1/jobs", limit=1000)["jobs"]} == {running, *accepted}
    assert "status=507" in server.log()


def test_work_resumes_when_writes_do(server, alice, pool, background):
    first = alice.submit()
    assignment = pool.claim()
    limits = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    refused = [background(submit_until_refused, Client(server, alice.token)) for _ in range(8)]
    assert [each.result() for each in refused] == 8 * [[]]
    pool.finish(assignment, status=507)
    assert alice.job(first)["state"] == "running"

    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limits)
    pool.finish(assignment)
    second = alice.submit()
    server.restart(signal.SIGKILL)
    listed = [(job["id"], job["state"]) for job in alice.get("/v1/jobs")["jobs"]]
    assert listed == [(second, "queued"), (first, "succeeded")]
    assert query(server.data, "PRAGMA integrity_check") == [("ok",)]


def test_a_read_only_folder_is_refused(server):
    server.stop()
    assert "Read-only" in refusal(server, with_mount('--bind -o ro "$0"', server.data))


@pytest.mark.skipif(os.geteuid() != 0, reason="Only root can give a file to another account")
@pytest.mark.parametrize("name", [".", "porebound.db", "porebound.db-wal", "blobs", "admin.token"])
def test_what_another_account_owns_is_refused(server, name):
    server.admin.upload(b"1\n")
    server.stop()
    (server.data / name).touch()
    os.chown(server.data / name, 54321, 54321)
    said = refusal(server)
    assert "another account" in said and "chown" in said
    if name == ".":  # Root may still look after that account's server.
        server.create_token("alice")


def test_our_own_loose_modes_are_tightened(server):
    server.admin.upload(b"1\n")
    server.stop()
    loose = [server.data, *(server.data / name for name in ("porebound.db", "blobs", "admin.token"))]
    for path in loose:
        path.chmod(0o777)
    server.start()
    assert [path.stat().st_mode & 0o077 for path in loose] == [0, 0, 0, 0]


def test_a_folder_that_all_accounts_share_is_refused_untouched(server):
    server.stop()
    (server.data / "someone else's").touch()
    server.data.chmod(0o1777)
    assert "All accounts share" in refusal(server)
    assert server.data.stat().st_mode & 0o7777 == 0o1777


def test_a_second_server_is_refused(server):
    assert "Another server" in refusal(server)
    server.admin.submit()
    assert "tiny" in server.command("list").stdout


def test_a_store_that_is_newer_foreign_or_incomplete_is_refused_untouched(server):
    server.admin.upload(b"1\n")
    server.stop()
    database = server.data / "porebound.db"
    for change, named in [
        ("user_version = 99", "newer version"),
        ("user_version = 1", None),
        ("application_id = 7", "another program"),
    ]:
        query(server.data, f"PRAGMA {change}")
        before = database.read_bytes()
        assert not named or named in refusal(server)
        assert database.read_bytes() == before
    database.write_bytes(
        b"Not a database, though long enough to be taken for the start of one." * 9
    )
    assert "damaged" in refusal(server)
    database.unlink()
    assert "missing" in refusal(server)
    assert len(blobs(server.data)) == 1


def test_a_backup_made_under_load_restores(serve, server, alice, pool, background, tmp_path):
    file = alice.upload(b"1\n2\n")["id"]
    done = alice.submit()
    pool.work(b"fields")
    backup = background(server.command, "backup", tmp_path / "restored" / "data")
    while not backup.done():
        job = alice.submit()
        pool.work(job.encode())
        alice.delete(f"/v1/jobs/{job}")
    backup.result()
    assert "not empty" in server.command("backup", tmp_path / "restored", status=2).stderr

    restored = serve(folder=tmp_path / "restored")
    again = Client(restored, alice.token)
    assert restored.token == server.token
    assert again.request("GET", f"/v1/files/{file}/content", 200).content == b"1\n2\n"
    assert again.get(f"/v1/jobs/{done}/result") == RESULT
    for job in again.get("/v1/jobs", state="succeeded")["jobs"]:
        content = again.request("GET", f"/v1/jobs/{job['id']}/artifacts/solution.vtu", 200).content
        assert content == (b"fields" if job["id"] == done else job["id"].encode())
    assert query(restored.data, "PRAGMA integrity_check") == [("ok",)]


def test_deleting_frees_files_and_a_crash_leaves_none_behind(server, alice, pool):
    kept, deleted = alice.submit(), alice.submit()
    pool.work(b"kept"), pool.work(b"deleted")
    alice.delete(f"/v1/jobs/{deleted}")
    wait_for(lambda: len(blobs(server.data)) == 1)
    assert alice.get("/v1/me")["storage"] == len(b"kept")

    def cut_off():
        yield os.urandom(1 << 16)
        wait_for(lambda: len(blobs(server.data)) == 2)
        server.kill()

    with pytest.raises(OSError):
        alice.upload(cut_off())
    server.start()
    assert [path.read_bytes() for path in blobs(server.data)] == [b"kept"]
    assert alice.job(kept)["state"] == "succeeded"


def test_retention_is_off_until_asked_for_and_spares_what_has_not_ended(server, alice, pool):
    alice.upload(b"1\n")
    alice.submit()
    alice.post("/v1/studies", STUDY, 201)
    unfinished = alice.post("/v1/studies", STUDY, 201)["id"]
    for _ in range(4):
        pool.work(b"fields")
    server.restart()
    assert len(alice.get("/v1/jobs")["jobs"]) == 5
    server.options += ["--retention", "0.01"]
    server.restart()
    wait_for(lambda: len(blobs(server.data)) == 1)
    assert [job["study"] for job in alice.get("/v1/jobs")["jobs"]] == [unfinished, unfinished]
    assert alice.get("/v1/files")["files"] == []


def test_the_write_ahead_log_stays_short_under_overlapping_reads(server, background):
    admin = server.admin
    stop, sizes = threading.Event(), []

    def read_without_a_gap():
        readers = [sqlite3.connect(server.data / "porebound.db") for _ in range(2)]
        for turn in itertools.takewhile(lambda _: not stop.wait(0.05), itertools.count()):
            readers[turn % 2].rollback()
            readers[turn % 2].execute("BEGIN").execute("SELECT count(*) FROM jobs").fetchall()
        for reader in readers:
            reader.close()

    reading = background(read_without_a_gap)
    study = {"job": {**TINY_JOB, "description": 200 * "long "}, "vary": {"/name": 500 * ["a"]}}
    for _ in range(30):
        admin.post("/v1/studies", study, 201)
        sizes.append((server.data / "porebound.db-wal").stat().st_size)
    stop.set()
    reading.result()
    assert min(sizes[20:]) < 20e6


def test_there_is_a_kept_store_of_each_format(server):
    ((version,),) = query(server.data, "PRAGMA user_version")
    assert len(STORES) == version


def every_row(folder, like=None):
    """The rows by table and columns, but for the admin, whom a server adds to a kept store."""
    tables = like or [
        (table, ", ".join(column[1] for column in query(folder, f"PRAGMA table_info({table})")))
        for (table,) in query(folder, "SELECT name FROM sqlite_schema WHERE type = 'table'")
        if table != "sqlite_sequence"
    ]
    return {
        (table, columns): [
            row for row in query(folder, f"SELECT {columns} FROM {table}") if "admin" not in row
        ]
        for table, columns in tables
    }


@pytest.mark.parametrize("archive", STORES, ids=lambda path: path.name)
def test_a_store_of_any_released_format_opens(serve, tmp_path, archive):
    with tarfile.open(archive) as store:
        store.extractall(tmp_path / "data")
    stored = every_row(tmp_path / "data")
    admin = serve().admin
    assert every_row(tmp_path / "data", like=stored) == stored
    assert [pool["nodes"] for pool in admin.get("/v1/workers")["workers"]] == [1]
    jobs = {job["name"]: job for job in admin.get("/v1/jobs", owner="alice")["jobs"]}
    for state in ("succeeded", "failed", "cancelled", "running", "queued"):
        assert jobs[state]["state"] == state
    path = f"/v1/jobs/{jobs['succeeded']['id']}"
    assert admin.get(f"{path}/result")["dofs"]["total"] == 88
    assert admin.request("GET", f"{path}/artifacts/solution.vtu", 200).content == b"fields"
    assert admin.request("GET", f"{path}/log", 200).text == "stage mesh\n"
    (study,) = admin.get("/v1/studies")["studies"]
    assert len(admin.get(f"/v1/studies/{study['id']}")["table"]["rows"]) == 2

    assignment = ScriptedPool(admin).claim()
    (file,) = assignment["files"]
    content = admin.request("GET", f"/v1/files/{file['id']}/content", 200).content
    assert (assignment["id"], file["id"][7:]) == (
        jobs["queued"]["id"],
        hashlib.sha256(content).hexdigest(),
    )
