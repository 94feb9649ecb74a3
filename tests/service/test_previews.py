"""POST /v1/preview describes and draws the mesh of a job that is not finished."""

import base64

import meshio
import numpy as np
import pytest
from support.solve import box

MILLIDARCY = 9.869233e-16

SIZES = b"DX\n 4*10 /\nDY\n 4*20 /\nDZ\n 4*2 /\nTOPS\n 100 101 /\n"
GRID = b"DIMENS\n 2 1 2 /\nINCLUDE\n 'size.inc' /\n"
ROCK = b"PERMX\n 5 50 500 50 /\nPORO\n 0.1 3*0.3 /\n"


def picture(preview, folder):
    (folder / "preview.vtu").write_bytes(base64.b64decode(preview["vtu"]))
    return meshio.read(folder / "preview.vtu")


def grid_job(client, text):
    includes = {"size.inc": client.upload(SIZES)["id"]}
    return {"mesh": {"file": client.upload(text)["id"], "includes": includes}}


def test_a_box_is_drawn_whatever_else_is_wrong(alice, tmp_path):
    job = {
        "mesh": {"type": "box", "size": ["1 km", 300], "cells": [4, 3]},
        "fluid": "unfinished",
        "wells": [{"at": "nowhere"}, {"cells": [[2, 3], [9, 9], "x"]}],
    }
    preview = alice.post("/v1/preview", job)["preview"]
    assert (preview["active_cells"], preview["extent"]["max"]) == (12, [1000, 300, 0])
    assert [side["name"] for side in preview["boundaries"]] == ["xmin", "xmax", "ymin", "ymax"]
    assert preview["well_paths"] == {"well2": [pytest.approx([375, 250])]}
    assert "permeability" not in preview
    assert set(picture(preview, tmp_path).cell_data["source_cell"][0].ravel()) == set(range(12))


def test_a_faulted_grid_says_what_rock_it_holds(alice):
    preview = alice.post("/v1/preview", grid_job(alice, GRID + ROCK))["preview"]
    assert preview["grid"] == [2, 1, 2]
    in_millidarcy = {end: k / MILLIDARCY for end, k in preview["permeability"].items()}
    assert in_millidarcy == pytest.approx({"min": 5, "max": 500})
    assert preview["porosity"] == pytest.approx({"min": 0.1, "max": 0.3})

    bare = alice.post("/v1/preview", grid_job(alice, GRID))["preview"]
    assert bare["active_cells"] == 4 and "permeability" not in bare and "porosity" not in bare


def test_an_upload_says_whether_it_has_a_geometry(alice):
    assert alice.upload(b"DIMENS\n 2 1 2 /\n" + SIZES)["geometry"]
    assert "geometry" not in alice.upload(b"DIMENS\n 2 1 2 /\n" + ROCK)


def test_a_large_solid_is_drawn_hollow(alice, tmp_path):
    preview = alice.post("/v1/preview", {"mesh": box([1, 1, 1], [47, 47, 47])})["preview"]
    drawn = np.unique(picture(preview, tmp_path).cell_data["source_cell"][0])
    assert (preview["active_cells"], len(drawn)) == (47**3, 47**3 - 45**3)


def test_mistakes_name_their_fields_and_files(alice, bob):
    def mistake(client, job):
        answer = client.post("/v1/preview", job)
        assert "preview" not in answer and str(alice.server.data) not in str(answer)
        return answer["errors"][0]

    assert mistake(alice, {"mesh": box([1, 1], [0, 1])})["pointer"] == "/mesh/cells/0"
    assert "too many" in mistake(alice, {"mesh": box([1, 1], [5000, 5000])})["detail"]
    lacking = mistake(alice, {"mesh": {"file": alice.upload(GRID, "field.grdecl")["id"]}})
    assert "field.grdecl" in lacking["detail"] and "size.inc" in lacking["detail"]
    assert "No upload of yours" in mistake(bob, grid_job(alice, GRID))["detail"]
    assert "does not open paths" in mistake(alice, {"mesh": {"file": "field.grdecl"}})["detail"]
