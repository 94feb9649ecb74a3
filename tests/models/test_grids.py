"""Decks with their includes, and permeability files on boxes and grids."""

import gzip
import lzma

import numpy as np
import pytest

from support.command import porebound, save
from support.models import MILLIDARCY, across, effective_permeability, refusal
from support.server import Server
from support.solve import Solution, box, solve

# Two layers, 1 and 3 ft thick, each with two rocks in series.
GRID = "DIMENS\n2 1 2 /\nFIELD\nDX\n4*10 /\nDY\n4*5 /\nDZ\n2*1 2*3 /\nTOPS\n2*100 /\n"
ROCK = "PERMX\n100 300 10 30 /\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\n"
TOP, BOTTOM = 150 * MILLIDARCY, 15 * MILLIDARCY
BOTH = (TOP + 3 * BOTTOM) / 4


def near(value):
    return pytest.approx(value, rel=1e-6, abs=0)


@pytest.fixture(name="deck")
def deck_from_windows(tmp_path):
    (tmp_path / "Include").mkdir()
    (tmp_path / "Include" / "grid.inc").write_text(GRID + "INCLUDE\n rock.inc/\n", "utf-16")
    (tmp_path / "Include" / "rock.inc").write_text(ROCK, "utf-8-sig", newline="\r\n")
    text = "RUNSPEC\nPATHS\n'IN' 'include' /\n/\nGRID\nINCLUDE\n'$IN\\GRID.INC' / \xe9\n"
    text += "PROPS\nINCLUDE\n'absent.inc' /\nREGIONS\nFIPNUM\n1 1 2 2 /\nSCHEDULE\n"
    (tmp_path / "CASE.DATA").write_text(text, "cp1252", newline="\r\n")
    return tmp_path / "CASE.DATA"


@pytest.mark.parametrize("layers, expected", [(None, BOTH), ([1, 1], TOP), ([2, 2], BOTTOM)])
def test_layers_of_a_deck_flow_side_by_side(tmp_path, deck, layers, expected):
    solution = solve(across({"file": str(deck), "layers": layers}), tmp_path)
    assert effective_permeability(solution) == near(expected)


def test_any_array_can_give_the_regions(tmp_path, deck):
    mesh = {"file": str(deck), "regions": "FIPNUM"}
    solution = solve(across(mesh, permeability={"regions": {"1": 0, "2": "7 mD"}}), tmp_path)
    assert effective_permeability(solution) == near(7 * MILLIDARCY)
    assert set(solution["source_cell"]) == {2, 3}


def test_submit_uploads_the_includes_and_the_service_opens_nothing_else(tmp_path, deck):
    with Server(tmp_path / "service", "--local-ranks", 1) as server:
        job = save(tmp_path, across({"file": deck.name}))
        porebound("submit", job, "-o", tmp_path / "out", env=server.env)
        assert effective_permeability(Solution(tmp_path / "out")) == near(BOTH)

        text = f"{GRID}INCLUDE\n'{tmp_path}/Include/rock.inc' /\n"
        upload = server.admin.upload(text.encode(), "CASE.DATA")
        assert upload["grid"] == [2, 1, 2]
        refused = server.admin.post("/v1/jobs", across({"file": upload["id"]}), 422)
        assert "not among the job's files" in refused["detail"]


def test_a_deck_that_includes_itself_is_stopped(tmp_path):
    (tmp_path / "A.DATA").write_text("INCLUDE\nA.DATA /\n")
    assert "include itself" in refusal(across({"file": "A.DATA"}), tmp_path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
def test_one_layer_of_a_file_serves_a_flat_box(tmp_path, pack):
    (tmp_path / "rock").write_bytes(pack(ROCK.encode()))
    job = across(box([2, 1], [2, 1]), permeability={"file": "rock", "layers": 2})
    assert effective_permeability(solve(job, tmp_path)) == near(BOTTOM)


def test_the_first_layer_is_the_top_of_a_box(tmp_path):
    (tmp_path / "rock").write_text(ROCK)
    solution = solve(across(box([2, 1, 2], [2, 1, 2]), permeability={"file": "rock"}), tmp_path)
    assert np.all((solution["permeability"][:, 0] > 50 * MILLIDARCY) == (solution.places[:, 2] > 1))


@pytest.mark.parametrize(
    "table", ["k_mD\n10\n30", "k_mD\n1\n1\n10\n30", "i,j,k,perm_mD\n2,1,2,30\n1,1,2,10"]
)
def test_a_table_serves_the_chosen_layers_of_a_grid(tmp_path, table):
    (tmp_path / "grid").write_text(GRID)
    (tmp_path / "k.csv").write_text(table)
    job = across({"file": "grid", "layers": 2}, permeability={"file": "k.csv"})
    assert effective_permeability(solve(job, tmp_path)) == near(BOTTOM)


def test_a_bad_cell_of_a_grid_is_named_by_its_indices(tmp_path):
    (tmp_path / "grid").write_text(GRID + ROCK + "EQUALS\nPERMZ -1 2 2 1 1 2 2 /\n/\n")
    said = refusal(across({"file": "grid"}), tmp_path)
    assert "cell (2, 1, 2)" in said and "not positive definite" in said


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path):
    (tmp_path / "grid.gz").write_bytes(gzip.compress(b" " * 2**24) * 65)
    assert "unpacks to more than" in refusal(across({"file": "grid.gz"}), tmp_path)
