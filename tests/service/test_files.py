"""Uploads, and the jobs that name them."""

import hashlib
import json

import meshio
import pytest

from support.paths import CASES
from support.server import TINY_JOB, wait_for

DISC = CASES / "meshes" / "disc-1.msh"


def on_mesh(reference, group="outer"):
    return {**TINY_JOB, "mesh": {"file": reference}, "boundaries": [{"on": group, "pressure": 1e5}]}


def test_an_upload_says_what_it_holds(alice, tmp_path):
    file = alice.upload(DISC)
    triangles = meshio.read(DISC, "gmsh").cells_dict["triangle"]
    assert file["id"] == "sha256:" + hashlib.sha256(DISC.read_bytes()).hexdigest()
    assert (file["size"], file["dimension"], file["cells"]) == (
        DISC.stat().st_size,
        2,
        len(triangles),
    )
    assert [group["name"] for group in file["boundaries"]] == ["outer", "borehole"]

    path = f"/v1/files/{file['id']}"
    assert alice.get(path) == file
    assert alice.request("GET", f"{path}/content", 200).content == DISC.read_bytes()
    (tmp_path / "preview.vtu").write_bytes(alice.request("GET", f"{path}/preview", 200).content)
    assert len(meshio.read(tmp_path / "preview.vtu").cells_dict["triangle"]) == len(triangles)

    assert alice.upload(DISC, "../again.msh")["id"] == file["id"]
    assert [each["name"] for each in alice.get("/v1/files")["files"]] == ["../again.msh"]
    assert alice.get("/v1/me")["storage"] == file["size"]


def test_bad_uploads_are_refused_and_leave_nothing(server, alice):
    cut = alice.request("POST", "/v1/files?name=cut.msh", 422, data=DISC.read_bytes()[:50000])
    assert "cut.msh" in cut.json()["detail"] and str(server.data) not in cut.text
    alice.request("POST", "/v1/files", 422, data=b"")
    assert "--data-binary" in alice.request("POST", "/v1/files", 400, files={"file": b"x"}).text
    assert list(server.data.glob("blobs/*/*")) == []


def test_a_job_is_checked_against_its_mesh(alice):
    mesh = alice.upload(DISC)["id"]
    (error,) = alice.post("/v1/jobs", on_mesh(mesh, "inlet"), 422)["errors"]
    assert error["pointer"].startswith("/boundaries/0/on") and "borehole" in error["detail"]
    notes = alice.upload(b"Not a mesh at all.")["id"]
    assert alice.post("/v1/jobs", on_mesh(notes), 422)["errors"][0]["pointer"] == "/mesh/file"
    refusal = alice.request("GET", f"/v1/files/{notes}/preview", 422)
    assert str(alice.server.data) not in refusal.text


@pytest.mark.parametrize("reference", [str(DISC), "../admin.token", "sha256:../porebound.db"])
def test_a_job_cannot_name_a_path(alice, reference):
    mesh = alice.upload(DISC)["id"]
    for job in (
        on_mesh(reference),
        {**on_mesh(mesh), "permeability": {"file": reference}},
        {**on_mesh(mesh), "mesh": {"file": mesh, "includes": {"a.inc": reference}}},
    ):
        assert "POST /v1/files" in alice.post("/v1/jobs", job, 422)["detail"]
    study = {"job": on_mesh(mesh), "vary": {"/mesh/file": [mesh, reference]}}
    assert alice.post("/v1/studies", study, 422)["errors"][0]["pointer"] == "/vary/~1mesh~1file/1"


def test_a_deck_does_not_open_what_it_includes(alice, tmp_path):
    (tmp_path / "size.inc").write_text("DIMENS\n 7 11 13 /\n")
    file = alice.upload(f"GRID\nINCLUDE\n '{tmp_path}/size.inc' /\n".encode(), "deck.data")
    assert file["includes"] == [f"{tmp_path}/size.inc"] and file.get("grid") != [7, 11, 13]
    assert "INCLUDE" in alice.request("GET", f"/v1/files/{file['id']}/preview", 422).text.upper()


def test_a_deck_is_previewed_with_the_callers_own_includes(alice, bob, tmp_path):
    deck = b"DIMENS\n 2 1 1 /\nINCLUDE\n 'size.inc' /\nPERMX\n 2*100 /\n"
    sizes = alice.upload(b"DX\n 2*10 /\nDY\n 2*10 /\nDZ\n 2*1 /\nTOPS\n 2*0 /\n")["id"]
    path, query = f"/v1/files/{alice.upload(deck)['id']}/preview", {"size.inc": sizes}
    preview = alice.request("GET", path, 200, params={"includes": json.dumps(query)})
    (tmp_path / "preview.vtu").write_bytes(preview.content)
    assert meshio.read(tmp_path / "preview.vtu").points[:, 0].max() == 20
    alice.request("GET", path, 400, params={"includes": "[]"})
    bob.upload(deck)
    bob.request("GET", path, 404, params={"includes": json.dumps(query)})


def test_a_file_of_properties_is_refused_as_a_mesh(alice):
    properties = alice.upload(b"PERMX\n 8*100 /\n")["id"]
    (error,) = alice.post("/v1/jobs", on_mesh(properties), 422)["errors"]
    assert error["pointer"] == "/mesh/file" and "DIMENS" in error["detail"]


def test_a_file_is_kept_while_a_job_needs_it(alice, pool):
    file = alice.upload(DISC)
    path = f"/v1/files/{file['id']}"
    job = alice.submit(on_mesh(file["id"]))
    alice.delete(path, 409)
    pool.client.request("GET", f"{path}/content", 404)
    assignment = pool.claim()
    assert assignment["files"] == [{key: file[key] for key in ("id", "size", "name")}]
    assert pool.client.request("GET", f"{path}/content", 200).content == DISC.read_bytes()
    pool.finish(assignment, "failed")
    pool.client.request("GET", f"{path}/content", 404)

    alice.delete(path)
    assert file["id"] in alice.post(f"/v1/jobs/{job}/retry", status=409)["detail"]
    alice.upload(DISC)
    assert alice.post(f"/v1/jobs/{job}/retry")["state"] == "queued"


def test_knowing_a_hash_gives_no_access(server, alice, bob):
    mesh = alice.upload(DISC)["id"]
    bob.post("/v1/jobs", on_mesh(mesh), 422)
    server.admin.submit(on_mesh(mesh))
    bob.upload(DISC)
    bob.delete(f"/v1/files/{mesh}")
    assert alice.request("GET", f"/v1/files/{mesh}/content", 200).content == DISC.read_bytes()


@pytest.mark.parametrize("chunked", [False, True])
def test_a_stored_file_can_be_uploaded_again_at_the_storage_limit(serve, chunked):
    content = DISC.read_bytes()
    admin = serve("--max-storage", len(content) + 10).admin
    file = admin.upload(content)
    assert admin.upload(iter([content]) if chunked else content)["id"] == file["id"]
    admin.request("POST", "/v1/files", 413, data=content[:-1] + b" ")
    assert admin.get("/v1/me")["storage"] == len(content)


def test_uploading_again_restores_a_lost_file(server, alice):
    path = f"/v1/files/{alice.upload(DISC)['id']}"
    assert alice.post(f"{path}/renew?name=new.msh")["name"] == "new.msh"
    server.admin.post(f"{path}/renew", status=404)
    (blob,) = server.data.glob("blobs/*/*")
    blob.unlink()
    assert "Upload it again" in alice.post(f"{path}/renew", status=404)["detail"]
    alice.upload(DISC)
    assert alice.request("GET", f"{path}/content", 200).content == DISC.read_bytes()


def test_uploading_again_leaves_a_sound_copy_in_place(server, alice):
    """A pool or a check may have looked up its path, and not yet opened it."""
    alice.upload(DISC)
    (blob,) = server.data.glob("blobs/*/*")
    alice.upload(DISC)
    wait_for(lambda: len(list(server.data.glob("blobs/*/*"))) == 1, "the spare copy to go")
    assert blob.exists()
