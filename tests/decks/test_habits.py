"""Decks as people write them: one whole case against OPM Flow, and each habit alone."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

from decks.bar import DRIVE, WATER, WELLS, Completed, deck, refusal
from decks.opm import Flow
from decks.random_grid import records
from decks.units import BAR, FIELD
from support.command import porebound, save

SHUT = records("WELOPEN", ["P SHUT 0 0 2"])


@pytest.mark.parametrize(
    "hidden",
    ["INCLUDE\n 'ended.inc' /\n", "WELOPEN\nSKIP\n P SHUT 0 0 2 /\nENDSKIP\n/\n", f"SKIP100\n{SHUT}INCLUDE\n lost /\nENDSKIP\n"],
    ids=["ENDINC", "SKIP within a list", "SKIP100"],
)
def test_hidden_keywords_are_not_applied(hidden, tmp_path):
    (tmp_path / "ended.inc").write_text(records("WPIMULT", ["P 1"]) + "ENDINC\n" + SHUT)
    completed = Completed(tmp_path, deck(hidden + records("WPIMULT", ["P 2 0 0 3"])))
    assert completed.factors("P") == approx({1: 1, 2: 1, 3: 2}) and not completed.warnings


@pytest.mark.parametrize(
    "title", ["TITLE\n\n", "TITLE\n-- none\n", "TITLE\nLAB\n", "TITLE\n\n LAB test, END of it\n", "TITLE LAB\n"]
)
def test_a_title_neither_hides_a_keyword_nor_is_one(title, tmp_path):
    completed = Completed(tmp_path, deck(runspec=f"WATER\nFIELD\n{title}NOGRAV\n"))
    assert "gravity" not in completed.job and completed.control("P")[1] == approx(190 * 0.06894757)


def test_a_hash_within_a_wells_name_starts_no_comment(tmp_path):
    completed = Completed(tmp_path, deck(start=(WELLS + DRIVE).replace(" P ", " P#1 ") + "# A remark\n"))
    assert list(completed.wells) == ["I", "P#1"]


@pytest.mark.parametrize("record", ["'INC' 'a/b' /", "INC 'a/b' /", "INC a/b /", "'INC' './a/b/'/ remark"])
def test_the_records_of_paths_may_lack_quotes(record, tmp_path):
    (tmp_path / "a/b").mkdir(parents=True)
    (tmp_path / "a/b/shut.inc").write_text(SHUT)
    text = deck("INCLUDE\n '$INC/shut.inc' /\n", runspec=f"WATER\nPATHS\n {record}\n/\n")
    assert list(Completed(tmp_path, text).factors("P")) == [1, 3]


def test_the_last_of_two_tables_counts(tmp_path):
    completed = Completed(tmp_path, deck(props=WATER + "PVTW\n 200 1 1e-9 3 0 /\n"))
    assert completed.job["fluid"]["viscosity"] == approx(3e-3)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"schedule": "TUNING\n/\n/\n/\nGCONPROD   field limits\n FIELD ORAT 5 /\n/\n"}, "GCONPROD"),
        ({"solution": "EQUIL\n 1000 200 /\nAQUFETP 1 1000 200 1e9 1e-4 50 /\n/\n"}, "AQUFETP"),
        ({"schedule": records("COMPDAT", ["P 2* 1 1 OPEN 1* 10 3* 1e-5"])}, "D-factor"),
        ({"props": WATER + records("MULTIPLY", ["SWL 2", "PERMX 0.5"])}, "MULTIPLY"),
        ({"solution": "EQUIL\n 1000 200 /\n" + records("COPY", ["SWAT MULTX"])}, "COPY"),
        ({"grid": "INIT\nDZNET  net thickness\n 15*2 /\n"}, "DZNET"),
        ({"grid": records("THPRESFT", ["F 1"])}, "THPRESFT"),
        ({"grid": "MULTIPLY\n PERMX 2 1 5 1 1 1 3\n PERMY 2 /\n/\n"}, "slash missing"),
        ({"grid": "MINPV\n 1\nMULTX\n 15*0.5 /\n"}, "slash missing"),
        ({"grid": "NTG\n 15*80 /\n"}, "per cent"),
    ],
)
def test_what_is_not_applied_is_named(keys, words, tmp_path):
    assert words in Completed(tmp_path, deck(**keys)).warnings


def test_edits_of_saturations_are_passed_over(tmp_path):
    edits = records("COPY", ["PORO SWL"]) + records("OPERATE", ["SWCR 6* MULTA PERMX 1 0"])
    assert not Completed(tmp_path, deck(props=WATER + edits)).warnings


@pytest.mark.parametrize(
    "name, lines",
    [
        ("WELTARG", "P BHP 180\n I BHP 250"),
        ("WEFAC", "P 0.5\n 'I*' 0.5"),
        ("WCONHIST", "P OPEN WRAT 0 5 0\n I OPEN WRAT 0 5 0"),
        ("DATES", "1 FEB 2020\n 1 MAR 2020"),
    ],
)
def test_a_missing_slash_loses_no_record_in_silence(name, lines, tmp_path):
    assert "Is a slash missing" in refusal(tmp_path, deck(records(name, [lines])))


def test_a_refinement_without_its_end_is_refused(tmp_path):
    assert "CARFIN has no ENDFIN" in refusal(tmp_path, deck(grid="CARFIN\n L 1 1 1 1 1 1 2 2 2 /\n"))


def test_one_name_for_two_files_is_refused(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "main.inc").write_text("INCLUDE\n part.inc /\n")
        (tmp_path / folder / "part.inc").write_text(SHUT)
    assert "another file" in refusal(tmp_path, deck("INCLUDE\n a/main.inc /\nINCLUDE\n b/main.inc /\n"))


@pytest.fixture(scope="module")
def sector(tmp_path_factory):
    folder = shutil.copytree(Path(__file__).with_name("field"), tmp_path_factory.mktemp("sector") / "field")
    return folder / "FIELD.DATA", Flow(folder / "FIELD.DATA", FIELD)


@pytest.mark.parametrize("date, step", [("2001-09-01", 1), ("2002-06-01", 2), (None, -1)])
def test_a_deck_with_many_habits_flows_as_in_opm_flow(date, step, sector, tmp_path):
    path, flow = sector
    job = save(tmp_path, {"deck": {"file": str(path), **({"date": date} if date else {})}})
    porebound("run", job, "-o", tmp_path / "out", "-n", 1)
    result = json.loads((tmp_path / "out/result.json").read_text())
    wells = (result["bounded"] or result["unconstrained"])["flow"]["wells"]

    expected = flow.wells(step)
    assert {name: well["rate"] / 1.029 for name, well in wells.items()} == approx(
        {name: rate for name, (rate, _) in expected.items()}, rel=1e-3
    )
    assert {name: well["pressure"] for name, well in wells.items()} == approx(
        {name: pressure for name, (_, pressure) in expected.items()}, abs=0.05 * BAR
    )
    assert result["mesh"]["pore_volume"] == approx(flow.pore_volume, rel=1e-3)
    assert "keyword_not_applied" not in {warning["code"] for warning in result["warnings"]}
