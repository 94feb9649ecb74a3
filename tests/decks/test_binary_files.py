"""Eclipse's binary files, as OPM Flow writes them and as people pass them on."""

import gzip

import pytest

from decks.awkward_grid import GridDeck
from decks.test_connections import departures, start_flow
from support.command import porebound, save
from support.models import across, refusal
from support.server import Server
from support.solve import Solution, solve


@pytest.fixture(name="deck")
def faulted_deck(tmp_path):
    deck = GridDeck(1, tmp_path)
    assert {"throw", "MULTREGT", "ACTNUM"} <= set(deck.features) and deck.units.name == "FIELD"
    return deck


def outflow(path, folder, **changes):
    return solve(across({"file": str(path)}, formulation="tpfa", **changes), folder).flows["out"]


def test_a_formatted_run_gives_the_same_connections(deck):
    flow = start_flow(deck)
    deck.path.write_text(deck.path.read_text().replace("WATER\n", "WATER\nFMTOUT\n", 1))
    start_flow(deck)
    assert departures(flow.stem.with_suffix(".FEGRID"), "mesh", flow) == {}


def test_the_service_takes_an_egrid_with_its_init(deck, tmp_path):
    egrid = start_flow(deck).stem.with_suffix(".EGRID")
    expected = outflow(egrid, tmp_path / "local")
    with Server(tmp_path / "service", "--local-ranks", 1) as server:
        job = save(tmp_path, across({"file": str(egrid)}, formulation="tpfa"))
        porebound("submit", job, "-o", tmp_path / "sent", env=server.env)
    assert Solution(tmp_path / "sent").flows["out"] == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_runs_multipliers_stay_under_the_jobs_permeability(deck, tmp_path):
    """The INIT file holds the result of every keyword, and here all of them are factors."""
    text = "DIMENS\n 4 1 1 /\nWATER\nGRID\nINIT\nDX\n 4*10 /\nDY\n 4*10 /\nDZ\n 4*10 /\nTOPS\n 4*0 /\n"
    text += "".join(f"{name}\n 4*0.2 /\n" for name in ["PORO", "PERMX", "PERMY", "PERMZ"])
    _, properties, rest = deck.path.read_text().partition("PROPS\n")
    deck.path.write_text(f"RUNSPEC\nTABDIMS\n/\nEQLDIMS\n/\n{text}EDIT\nMULTIPLY\n TRANX 0.25 /\n/\n{properties}{rest}")
    egrid = start_flow(deck).stem.with_suffix(".EGRID")
    flow = outflow(egrid, tmp_path, permeability=1e-12)
    assert flow == pytest.approx(1e5 / 1e-3 * 1e-11 / 13, rel=1e-5, abs=0)


def test_an_egrid_alone_needs_a_permeability_and_may_be_packed(deck, tmp_path):
    flow = start_flow(deck)
    (tmp_path / "alone.gz").write_bytes(gzip.compress(flow.stem.with_suffix(".EGRID").read_bytes()))
    assert "permeability" in refusal(across({"file": "alone.gz"}), tmp_path)
    solution = solve(across({"file": "alone.gz"}, permeability="1 D"), tmp_path)
    assert solution.result["mesh"]["active_cells"] == len(flow.active)


def test_a_damaged_file_and_the_init_of_another_run_are_refused(deck, tmp_path):
    egrid = start_flow(deck).stem.with_suffix(".EGRID")
    (tmp_path / "short.EGRID").write_bytes(egrid.read_bytes()[:3000])
    assert "cut short" in refusal(across({"file": "short.EGRID"}), tmp_path)

    (tmp_path / "other").mkdir()
    other = start_flow(GridDeck(1, tmp_path / "other", without=["ACTNUM"]))
    other.stem.with_suffix(".INIT").replace(egrid.with_suffix(".INIT"))
    assert "one run" in refusal(across({"file": str(egrid)}), tmp_path)
