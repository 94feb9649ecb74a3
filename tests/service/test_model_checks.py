"""Mistakes in a job's files and selections show when it is submitted, under the files' names."""

import io

import meshio
import numpy as np
import pytest

from support.paths import CASES
from support.properties import GRID_DECK
from support.server import TINY_JOB
from support.solve import box

JOB = {**TINY_JOB, "mesh": box([4, 3], [4, 3])}


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_an_array_says_what_it_holds(alice):
    file = alice.upload(npy(np.ones((3, 4), ">f4")), "k.npy")
    assert (file["kind"], file["shape"], file["dtype"]) == ("npy", [3, 4], ">f4")
    as_mesh = {**JOB, "mesh": {"file": file["id"]}}
    assert "not a mesh" in alice.post("/v1/jobs", as_mesh, 422)["detail"]
    cut = alice.request("POST", "/v1/files?name=cut.npy", 422, data=npy(np.ones(9))[:-8])
    assert "cut.npy: The file ends after 8" in cut.json()["detail"]


@pytest.mark.parametrize(
    ("key", "content", "said"),
    [
        ("permeability", b"k_mD\n1\n2\n3\n", "3 rows of numbers, but the mesh has 12 cells"),
        ("permeability", npy(np.ones((4, 3))), "transpose"),
        ("mesh", GRID_DECK.encode() + b"INCLUDE\n 'PERM.INC' /\n", "INCLUDE 'PERM.INC'"),
    ],
    ids=["table", "array", "include"],
)
def test_a_mistake_in_a_file_is_refused_at_once(server, alice, key, content, said):
    job = {**JOB, key: {"file": alice.upload(content, "mine.dat")["id"]}}
    refusal = alice.post("/v1/jobs", job, 422)
    assert refusal["errors"][0]["pointer"] == f"/{key}/file"
    assert "mine.dat" in refusal["detail"] and said in refusal["detail"]
    assert "sha256" not in refusal["detail"] and str(server.data) not in refusal["detail"]
    assert list(server.data.glob("scratch/*")) == []


def test_a_grid_with_no_permeability_is_refused_at_once(alice):
    job = {**JOB, "mesh": {"file": alice.upload(GRID_DECK.encode())["id"]}}
    alice.submit(job)
    del job["permeability"]
    assert "PERMX" in alice.post("/v1/jobs", job, 422)["detail"]


def test_a_files_warnings_come_with_every_answer(alice):
    table = alice.upload(b"1e-7,2e-7,3e-7,4e-7\n" * 3, "k.csv")["id"]
    for _ in range(2):
        answer = alice.post("/v1/jobs", {**JOB, "permeability": {"file": table}}, 201)
        assert codes(answer) == ["rows_from_top", "unlikely_value"]


def test_runs_that_differ_only_in_their_numbers_share_one_check(alice):
    job = {**JOB, "permeability": {"file": alice.upload(npy(np.full(12, 1e-12)))["id"]}}
    study = {"job": job, "vary": {"/boundaries/0/pressure": list(range(1000, 1500))}}
    assert codes(alice.post("/v1/studies", study, 201)) == []


def test_a_study_of_many_files_is_checked_only_so_far(alice):
    good = [alice.upload(npy(np.full(12, n * 1e-13)))["id"] for n in range(1, 22)]
    bad = alice.upload(npy(np.ones(5)), "short.npy")["id"]
    job = {**JOB, "permeability": {"file": bad}}
    late = {"job": job, "vary": {"/permeability/file": [*good, bad]}}
    assert codes(alice.post("/v1/studies", late, 201)) == ["checked_later"]
    early = {"job": job, "vary": {"/permeability/file": [good[0], bad]}}
    assert "short.npy" in alice.post("/v1/studies", early, 422)["detail"]


def test_a_large_model_is_checked_by_the_solver_which_names_its_file(serve):
    admin = serve("--local-ranks", 1).admin
    table = admin.upload(b"k_mD\n1\n2\n", "field 7.csv")["id"]
    job = {**JOB, "mesh": box([4, 3], [800, 700]), "permeability": {"file": table}}
    job["resources"] = {"memory": "1 GB"}
    answer = admin.post("/v1/jobs", job, 201)
    assert codes(answer) == ["checked_later"]
    ended = admin.get(f"/v1/jobs/{answer['id']}", wait=100)
    assert ended["error"]["detail"].startswith("field 7.csv: The table has 2 rows")


WELL = {"name": "w", "radius": 0.01, "pressure": 1e5}


def test_a_selection_of_nothing_is_refused_at_once(alice):
    boundaries = [*JOB["boundaries"], {"where": "x > 40", "flux": 0}]
    refusal = alice.post("/v1/jobs", {**JOB, "boundaries": boundaries}, 422)
    assert refusal["errors"][0]["pointer"].startswith("/boundaries/2")


def test_a_well_that_misses_the_active_cells_is_refused_at_once(alice):
    values = np.full((3, 4), 1e-12)
    values[2, 1] = np.nan
    job = {**JOB, "permeability": {"file": alice.upload(npy(values))["id"]}}
    alice.submit({**job, "wells": [{**WELL, "at": [1.5, 0.5]}]})
    for point in ([1.5, 2.5], [9, 9]):
        refusal = alice.post("/v1/jobs", {**job, "wells": [{**WELL, "at": point}]}, 422)
        assert refusal["errors"][0]["pointer"].startswith("/wells/0")


def test_every_run_of_a_study_on_a_small_box_is_checked(alice):
    job = {**JOB, "boundaries": [*JOB["boundaries"], {"where": "y < 0.1", "flux": 0}]}
    selections = [f"y < {0.1 + n / 1000}" for n in range(500)]
    study = {"job": job, "vary": {"/boundaries/2/where": [*selections, "y < -1"]}}
    (error,) = alice.post("/v1/studies", study, 422)["errors"]
    assert error["pointer"] == "/vary/~1boundaries~12~1where/500"


def test_a_job_that_passed_does_not_excuse_one_that_differs(alice):
    job = {**JOB, "mesh": {"file": alice.upload(GRID_DECK.encode())["id"]}}
    alice.submit({**job, "probes": {"p": [5, 5, -1001]}})
    alice.post("/v1/jobs", {**job, "probes": {"p": [5, 5, 1001]}}, 422)


def test_a_legacy_vtk_file_says_what_it_holds(alice):
    file = alice.upload(CASES.parent / "fuzz" / "seeds" / "vtk" / "image-51-binary.vtk")
    assert (file["kind"], file["dimension"], file["cells"]) == ("vtk", 3, 4)
    assert "k mD" in [array["name"] for array in file["arrays"]]


def test_a_format_that_is_not_read_is_named_with_its_remedy(alice):
    file = alice.upload(b'<?xml version="1.0"?>\n<Xdmf Version="3.0"/>\n', "m.xdmf")["id"]
    detail = alice.post("/v1/jobs", {**JOB, "mesh": {"file": file}}, 422)["detail"]
    assert "m.xdmf" in detail and "meshio convert" in detail


def estimate(client, mesh, formulation, **changes):
    boundaries = [{"on": "all", "pressure": 1e5}]
    job = {**JOB, "mesh": mesh, "formulation": formulation, "boundaries": boundaries, **changes}
    return client.post("/v1/validate", job)["estimate"]


@pytest.mark.parametrize(("formulation", "parts"), [("rt0", 6), ("tpfa", 1), ("mimetic", 1)])
def test_the_estimate_counts_the_cells_that_are_solved(alice, formulation, parts):
    grid = {"file": alice.upload((GRID_DECK + "ACTNUM\n0 5*1 /\n").encode())["id"]}
    assert estimate(alice, box([1, 1, 1], [200, 100, 50]), formulation)["cells"] == parts * 1e6
    assert estimate(alice, grid, formulation)["cells"] == parts * 5
    assert estimate(alice, {**grid, "layers": 2}, formulation)["cells"] == parts * 3


@pytest.mark.parametrize("wheres", [0, 4000], ids=["checked", "too costly to check"])
def test_rt0_on_hanging_nodes_is_given_the_memory_of_mimetic(alice, tmp_path, wheres):
    count = 3000
    points = [(0.5, 1, 0), (1.5, 1, 0), (1.5, 2, 0), (0.5, 2, 0)]  # Astride a row of cells.
    points += [(x, y, 0) for x in range(count + 1) for y in (0, 1)]
    quads = [[0, 1, 2, 3], *np.add.outer(2 * np.arange(count), [4, 6, 7, 5])]
    meshio.Mesh(points, [("quad", quads)]).write(tmp_path / "m.vtu")

    mesh = {"file": alice.upload(tmp_path / "m.vtu")["id"]}
    sources = wheres * [{"where": "x > 0", "rate": 1e-9}]
    rt0, mimetic, tpfa = (
        estimate(alice, mesh, name, sources=sources) for name in ("rt0", "mimetic", "tpfa")
    )
    assert rt0 == mimetic and rt0["memory"] > tpfa["memory"]
