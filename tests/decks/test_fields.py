"""Whole decks, solved from the command line and over REST."""

import json
from pathlib import Path

import pytest
from pytest import approx

from decks.bar import PORE_VOLUME, WATER, deck, write
from decks.random_grid import records
from decks.units import BAR, DAY, FIELD
from support.command import porebound, save
from support.paths import ROOT, public_data
from support.server import Server

TINY = Path(__file__).with_name("tiny")
EXAMPLE = ROOT / "api/examples/grids/FAULTED.DATA"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), "--local-ranks", 1) as started:
        yield started


def run(path, folder, ranks=1):
    porebound("run", path, "-o", folder / "out", "-n", ranks)
    return json.loads((folder / "out/result.json").read_text())


def submit(server, path, folder):
    server.command("submit", path, "-o", folder / "sent")
    return json.loads((folder / "sent/result.json").read_text())


def wells_of(result):
    return (result["bounded"] or result["unconstrained"])["flow"]["wells"]


def rates_of(result):
    return {name: well["rate"] * DAY for name, well in wells_of(result).items()}


def codes_of(result):
    return {warning["code"] for warning in result["warnings"]}


def check_against_opm_flow(folder, tmp_path):
    for name, values in json.loads((folder / "expected.json").read_text()).items():
        expected, result = values.get("opm", values), run(folder / name, tmp_path)
        rates = {well: entry["rate_m3_per_day"] for well, entry in expected["wells"].items()}
        assert rates_of(result) == approx(rates, rel=1e-3, abs=1e-6 * max(rates.values())), name
        assert result["mesh"]["active_cells"] == expected["active_cells"], name
        assert result["mesh"]["pore_volume"] == approx(expected["pore_volume_m3"], rel=5e-3), name


def test_the_tiny_decks_flow_as_in_opm_flow(tmp_path):
    check_against_opm_flow(TINY, tmp_path)


@pytest.mark.parametrize("field", ["reek", "emerald", "snark", "model5"])
def test_a_public_field_flows_as_in_opm_flow(field, tmp_path):
    check_against_opm_flow(public_data(f"faulted/{field}"), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["faulted", "grdecl_cornerpoint"])
def test_the_service_solves_every_public_field_and_grid_as_the_command_does(folder, server, tmp_path):
    paths = sorted(public_data(folder).glob("*/*.DATA")) or sorted(public_data(folder).iterdir())
    for path in paths:
        if path.stem in ("SOURCE", "LICENSE", "SeniorDesign"):
            continue
        job = path
        if folder == "grdecl_cornerpoint":
            rock = {} if b"PERMX" in path.read_bytes() else {"permeability": "100 mD"}
            sides = [{"on": "xmin", "pressure": "2 bar"}, {"on": "xmax", "pressure": "1 bar"}]
            job = save(tmp_path, {"mesh": {"file": str(path)}, "fluid": {"viscosity": "1 cP"}, "boundaries": sides, **rock})
        here, there = run(job, tmp_path), submit(server, job, tmp_path)
        flows = [result["unconstrained"]["flow"]["boundaries"] for result in (here, there)]
        assert rates_of(there) == approx(rates_of(here)) and flows[1] == approx(flows[0]), path.name
        assert codes_of(there) == codes_of(here), path.name


@pytest.mark.parametrize(
    "name, count, well, key, expected",
    [
        # A rate is the deck's, times its table's volume factor at the initial pressure.
        ("spe9_spe1/SPE1CASE1.DATA", 2, "INJ", "rate", 100000 * 0.678 * FIELD.rate),
        # With water alone, SPE9's injector flows only once the producers are down at their limits.
        ("spe9_spe1/SPE9.DATA", 26, "PRODU2", "pressure", 1000 * FIELD.pressure),
        ("spe9_spe1/SPE9_CP.DATA", 26, "INJE1", "pressure", 4000 * FIELD.pressure),
        ("spe10_model1/SPE10_MODEL1.DATA", 2, "PROD", "pressure", 95 * FIELD.pressure),
    ],
    ids=["SPE1", "SPE9", "SPE9_CP", "SPE10"],
)
def test_an_spe_model_solves_with_its_own_wells(name, count, well, key, expected, server, tmp_path):
    result = run(public_data(name), tmp_path)
    wells = wells_of(result)
    assert all(entry["rate"] != 0 for entry in wells.values())
    assert len(wells) == count and wells[well][key] == approx(expected, rel=2e-3)
    assert "single_phase_assumed" in codes_of(result) and "keyword_not_applied" not in codes_of(result)
    assert rates_of(submit(server, public_data(name), tmp_path)) == approx(rates_of(result), abs=1e-3)


def on_rates(injected, produced, limit="1*", compressibility=1e-4):
    controls = records("WCONINJE", [f"I WATER OPEN RATE {injected}"])
    controls += records("WCONPROD", [f"P OPEN WRAT 1* {produced} 3* {limit}"])
    return deck(controls, props=WATER.replace("1e-9", str(compressibility)))


def test_rates_that_do_not_balance_give_the_pseudo_steady_state(tmp_path):
    result = run(write(tmp_path, on_rates(10, 11, limit=100)), tmp_path)
    assert rates_of(result) == approx({"I": 10, "P": -11}) and "pseudo_steady" in codes_of(result)
    # Ten days take 10 m^3, and the wells lie on either side of the mean.
    mean = 200.25 - 10 / (1e-4 * PORE_VOLUME)
    assert sum(well["pressure"] for well in wells_of(result).values()) / 2 / BAR == approx(mean, abs=0.2)


def test_rates_that_have_run_into_a_limit_give_the_steady_state(tmp_path):
    result = run(write(tmp_path, on_rates(10, 11, limit=100, compressibility=1e-9)), tmp_path)
    assert rates_of(result) == approx({"I": 10, "P": -10}) and "pseudo_steady" not in codes_of(result)
    assert wells_of(result)["P"]["pressure"] == approx(100 * BAR)


@pytest.mark.parametrize(
    "injector, producer, rates, at_limit",
    [
        ("10 1* 150", "11 3* 100", (10, -11), ("I", 150)),
        ("11 1* 300", "10 3* 250", (11, -10), ("P", 250)),
        ("10 1* 150", "11 3* 149", None, ("P", 149)),  # The flows balance first.
        ("11 1* 150", "10 3* 100", (10, -10), ("I", 150)),  # It falls only while I is stopped.
    ],
)
@pytest.mark.parametrize("formulation, ranks", [("tpfa", 1), ("mimetic", 2)])
def test_the_pseudo_steady_level_moves_until_a_stopped_well_flows(injector, producer, rates, at_limit, formulation, ranks, tmp_path):
    controls = records("WCONINJE", [f"I WATER OPEN RATE {injector}"]) + records("WCONPROD", [f"P OPEN WRAT 1* {producer}"])
    result = run(write(tmp_path, deck(controls), pseudo_steady=True, formulation=formulation), tmp_path, ranks)
    if rates is None:
        on_pressures = rates_of(run(write(tmp_path, deck()), tmp_path))  # Those are 20 bar apart.
        rates = (on_pressures["I"] / 20, on_pressures["P"] / 20)
    assert tuple(rates_of(result).values()) == approx(rates, rel=1e-5)
    assert codes_of(result) == {"level_assumed"}
    assert wells_of(result)[at_limit[0]]["pressure"] == approx(at_limit[1] * BAR)


def test_rates_that_balance_keep_the_initial_pressure(tmp_path):
    result = run(write(tmp_path, on_rates(10, 10)), tmp_path)
    assert rates_of(result) == approx({"I": 10, "P": -10}) and codes_of(result) == set()
    assert sum(well["pressure"] for well in wells_of(result).values()) / 2 / BAR == approx(200.25, abs=0.01)


def test_rates_that_balance_but_cannot_be_met_settle_on_their_limits(tmp_path):
    on_pressures = rates_of(run(write(tmp_path, deck()), tmp_path))
    controls = records("WCONINJE", ["I WATER OPEN RATE 5000 1* 210"]) + records("WCONPROD", ["P OPEN WRAT 1* 5000 3* 190"])
    text = deck(controls, solution="EQUIL\n 1000 195 /\n")
    assert rates_of(run(write(tmp_path, text), tmp_path)) == approx(on_pressures)


def test_rates_that_balance_move_the_level_until_a_limit_is_kept(tmp_path):
    result = run(write(tmp_path, on_rates(10, 10, limit=205)), tmp_path)
    assert rates_of(result) == approx({"I": 10, "P": -10}) and codes_of(result) == set()
    assert wells_of(result)["P"]["pressure"] == approx(205 * BAR)


@pytest.mark.parametrize("fluid", [{}, {"law": "barus", "beta": "1e-3 1/bar"}])
def test_a_producer_that_would_inject_stops(fluid, tmp_path):
    without = rates_of(run(write(tmp_path, deck(), fluid=fluid), tmp_path))
    third = records("WELSPECS", ["N G 3 1"]) + records("COMPDAT", ["N 2* 1 1"]) + records("WCONPROD", ["N OPEN BHP 5* 208"])
    result = run(write(tmp_path, deck(third), fluid=fluid), tmp_path)
    assert rates_of(result) == approx({**without, "N": 0}, rel=1e-6, abs=1e-6) and "well_stopped" in codes_of(result)


def test_an_unlikely_value_of_the_jobs_own_is_warned_of_once(tmp_path):
    result = run(write(tmp_path, deck(), permeability=100), tmp_path)
    assert [warning["code"] for warning in result["warnings"]].count("unlikely_value") == 1


def test_the_report_is_in_the_decks_units(tmp_path):
    result = run(write(tmp_path, deck(runspec="FIELD\nWATER\n")), tmp_path)
    shown = result["display_units"]
    assert [shown[measure]["size"] for measure in ["pressure", "rate", "length"]] == approx(
        [FIELD.pressure, FIELD.rate, FIELD.length], abs=0, rel=1e-6
    )


@pytest.mark.parametrize("system, unit", [("METRIC", "bar"), ("LAB", "atm"), ("PVT-M", "atm")])
def test_every_unit_system_can_be_reported(system, unit, tmp_path):
    done = porebound("run", write(tmp_path, deck(runspec=f"{system}\nWATER\n")), "-o", tmp_path / "out", "-n", 1)
    assert f"Pressure ({unit})" in done.stdout


def test_the_jobs_permeability_reaches_the_connection_factors(tmp_path):
    text = deck(records("COMPDAT", ["'*' 2* 1 3 OPEN 2* 0.2 1* 1"]))
    own = rates_of(run(write(tmp_path, text), tmp_path))
    doubled = rates_of(run(write(tmp_path, text, permeability=["200 mD", "800 mD", "20 mD"]), tmp_path))
    assert doubled["I"] == approx(2 * own["I"], rel=1e-5)


def test_two_ranks_and_the_service_agree_with_one(server, tmp_path):
    rates = rates_of(run(EXAMPLE, tmp_path))
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["result.json", "solution.vtu"]
    assert rates_of(run(EXAMPLE, tmp_path, ranks=2)) == approx(rates)
    assert rates_of(submit(server, EXAMPLE, tmp_path)) == approx(rates)


def test_submit_sends_the_includes_of_every_section(server, tmp_path):
    (tmp_path / "water.inc").write_text(WATER)
    (tmp_path / "late.sch").write_text(records("WCONINJE", ["I WATER OPEN RATE 7"]))
    write(tmp_path, deck("INCLUDE\n late.sch /\n", props="INCLUDE\n 'water.inc' /\n"))
    assert rates_of(submit(server, tmp_path / "BAR.DATA", tmp_path)) == approx({"I": 7, "P": -7})

    upload = server.admin.upload(tmp_path / "BAR.DATA")
    assert upload["deck"]["includes"] == ["water.inc", "late.sch"]
    answer = server.admin.post("/v1/jobs", {"deck": {"file": upload["id"]}}, 422)
    assert "water.inc" in answer["detail"]


@pytest.mark.parametrize("size", ["DIMENS\n 5 1 3 /\n", "INCLUDE\n size.inc /\n"])
def test_an_upload_lists_the_includes_after_an_edit_of_what_others_hold(size, server, tmp_path):
    grid = "INCLUDE\n rock.inc /\nCOPY\n FLUXNUM MULTNUM 1 5 1 1 1 1 /\n/\nIMPORT\n more.bin /\n"
    write(tmp_path, deck("INCLUDE\n late.sch /\n", grid=grid).replace("DIMENS\n 5 1 3 /\n", size))
    overview = server.admin.upload(tmp_path / "BAR.DATA")["deck"]
    assert overview["includes"][-3:] == ["rock.inc", "more.bin", "late.sch"]
    assert "size.inc" in size or len(overview["wells"]) == 2


def test_an_upload_tells_what_a_deck_holds(server):
    overview = server.admin.upload(EXAMPLE)["deck"]
    assert [overview[key] for key in ["start", "date", "end", "steps"]] == ["2030-01-01", "2031-01-01", "2032-01-01", 2]
    assert overview["fluid"] == approx({"viscosity": 5e-4, "density": 1030 / 1.02})
    wells = [(well["name"], well["type"], well["control"], well["connections"]) for well in overview["wells"]]
    assert wells == [("INJ", "injector", "rate", 4), ("CREST", "producer", "pressure", 2), ("FLANK", "producer", "pressure", 4)]


def test_a_study_varies_the_date_and_the_fluid(server, tmp_path):
    job = {"deck": {"file": str(EXAMPLE)}, "fluid": {"viscosity": "0.5 cP"}}
    study = save(tmp_path, {"job": job, "vary": {"/deck/date": ["2030-06-01", "2031-06-01"]}}, "dates.json")
    porebound("run", study, "-o", tmp_path / "here", "-n", 1)
    results = [json.loads(path.read_text()) for path in sorted(tmp_path.glob("here/runs/*/result.json"))]
    assert [list(wells_of(result)) for result in results] == [["INJ", "CREST"], ["INJ", "CREST", "FLANK"]]
    server.command("submit", study, "-o", tmp_path / "there")
    assert (tmp_path / "there/study.csv").read_text().count("succeeded") == 2


def test_a_bare_grid_is_told_what_it_lacks(tmp_path):
    done = porebound("run", EXAMPLE.with_suffix(".GRDECL"), "-o", tmp_path, status=2)
    assert "is a grid, with no fluid and no wells" in " ".join(done.stderr.split())
