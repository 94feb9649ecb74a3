"""What each keyword outside the grid makes of the job."""

import math

import pytest
from pytest import approx

from decks.bar import DRIVE, EXTENT, MILLIDARCY, PERMEABILITY, WATER, WELLS, Completed, deck, refusal
from decks.random_grid import records
from decks.units import BAR, FIELD, LAB, METRIC, PVT_M


def keyword(line):
    """From "NAME record / record"."""
    name, _, rest = line.partition(" ")
    return records(name, rest.split(" / "))


def schedule(*lines):
    return "".join("TSTEP\n 5 /\n" if line == "step" else keyword(line) for line in lines)


def peaceman(axis, radius, skin=0, kh=None, r0=None):
    (k0, d0), (k1, d1) = [(PERMEABILITY[d], EXTENT[d]) for d in range(3) if d != axis]
    r0 = r0 or 0.28 * math.sqrt(k1 * d0**2 + k0 * d1**2) / (math.sqrt(k0) + math.sqrt(k1))
    return 2 * math.pi * (kh or math.sqrt(k0 * k1) * EXTENT[axis]) * MILLIDARCY / (math.log(r0 / radius) + skin)


@pytest.mark.parametrize(
    "items, expected",
    [
        ("", peaceman(2, 0.1524)),
        ("OPEN 2* 0.2 1* 3", peaceman(2, 0.1, skin=3)),
        ("1* 0 0 0.2 -1 0 1* 'X'", peaceman(0, 0.1)),
        ("open 2* 0.2 700 2* y", peaceman(1, 0.1, kh=700)),
        ("OPEN 2* 0.2 4* 6", peaceman(2, 0.1, r0=6)),
    ],
)
def test_a_defaulted_factor_is_peacemans(items, expected, tmp_path):
    completed = Completed(tmp_path, deck(schedule(f"COMPDAT P 0 0 1 1 {items}")))
    assert completed.wells["P"]["cells"][0]["index"] == approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "lines, expected",
    [
        (["WELOPEN P SHUT 0 0 2"], {1: 1, 3: 1}),
        (["WELOPEN P SHUT 3* 2 3"], {1: 1}),
        (["WELOPEN P SHUT 0 0 0 / P OPEN 2* 3"], {3: 1}),
        (["COMPLUMP P 2* 2 3 7", "WELOPEN P SHUT 3* 7 7"], {1: 1}),
        (["WPIMULT P 2 / P 3"], {1: 3, 2: 3, 3: 3}),
        (["WPIMULT P 2", "step", "WPIMULT '*' 3 / P 0.5 2* 2"], {1: 6, 2: 3, 3: 6}),
        (["WPIMULT P 2", "step", "COMPDAT P 2* 2 2 OPEN 1* 10"], {1: 2, 2: 1, 3: 2}),
        (["WLIST '*L' NEW I P / '*L' DEL I", "WPIMULT *L 4"], {1: 4, 2: 4, 3: 4}),
        (["WLIST '*A' NEW P / '*B' NEW / '*B' MOV 'P*'", "WPIMULT '*A' 4"], {1: 1, 2: 1, 3: 1}),
        (["WEFAC P 0.5"], {1: 0.5, 2: 0.5, 3: 0.5}),
    ],
)
def test_connections_change(lines, expected, tmp_path):
    assert Completed(tmp_path, deck(schedule(*lines))).factors("P") == approx(expected)


@pytest.mark.parametrize(
    "lines, name, expected",
    [
        (["WCONPROD P OPEN LRAT 1* 80 1* 50 1* 150"], "P", (-50, 150)),
        (["WCONPROD P OPEN BHP 5 1* 5 2* 150"], "P", (None, 150)),  # It has no oil or gas.
        (["WCONPROD P OPEN BHP 4* 70 150"], "P", (-70, 150)),
        (["WCONPROD P OPEN WRAT 1* 30"], "P", (-30, 1.01325)),
        (["WCONPROD P OPEN WRAT 1* 30 3* 150", "WELTARG P WRAT 20 / P BHP 140"], "P", (-20, 140)),
        (["WCONPROD P OPEN WRAT 1* 30 3* 150", "WTMULT P WRAT 2", "WEFAC P 0.25"], "P", (-15, 150)),
        (["WCONHIST P OPEN RESV 0 9", "WELTARG P BHP 99", "step", "WCONHIST P 1* RESV 0 8"], "P", (-8, 99)),
        (["WCONHIST P OPEN BHP 0 9 0 3* 170"], "P", (None, 170)),
        (["WELOPEN P STOP"], "P", (0, None)),
        (["WCONINJE I WAT 1* RATE 40"], "I", (40, 6895)),
        (["WCONINJE I WATER OPEN GRUP 40 30 250"], "I", (30, 250)),
        (["WCONINJH I WATER OPEN 25 300"], "I", (25, 6895)),
        (["WCONINJE 'P' WATER OPEN BHP 2* 220"], "P", (None, 220)),
    ],
)
def test_controls(lines, name, expected, tmp_path):
    assert Completed(tmp_path, deck(schedule(*lines))).control(name) == approx(expected)


@pytest.mark.parametrize(
    "lines",
    [
        ["WELOPEN P SHUT"],
        ["WELOPEN P SHUT 0 0 0", "step", "WELOPEN P OPEN 0 0 0"],  # The well was shut with them.
        ["WELSPECS P G 5 1 1* WATER 3* NO", "WELOPEN P STOP"],
    ],
)
def test_a_shut_well_is_not_in_the_job(lines, tmp_path):
    assert list(Completed(tmp_path, deck(schedule(*lines))).wells) == ["I"]


@pytest.mark.parametrize(
    "order, grid, depth", [("TRACK", "", 1007.5), ("INPUT", "", 1012.5), ("DEPTH", "", 1002.5),
                           ("TRACK", "EQUALS\n ACTNUM 0 3 3 1 1 2 2 /\n/\n", 1012.5)]
)
def test_a_defaulted_reference_depth_is_the_first_connections(order, grid, depth, tmp_path):
    lines = schedule("WELSPECS N G 3 1 1* WATER", f"COMPORD N {order}",
                     "COMPDAT N 3 1 3 3 / N 4 1 1 1 / N 3 1 2 2", "WCONPROD N OPEN BHP 5* 195")
    assert Completed(tmp_path, deck(lines, grid=grid)).wells["N"]["reference_elevation"] == approx(-depth)


HISTORY = (
    schedule("DATES 1 FEB 2020 / 1 'JLY' 2020 00:00:00.001", "WELTARG P BHP 180")
    + "TSTEP\n 2*15.5 /\n"
    + schedule("WELTARG P BHP 170", "DATES 1 JAN 2021", "WELOPEN '*' SHUT")
)


@pytest.mark.parametrize(
    "date, pressure", [(None, 170), ("2020-01-01", 190), ("2020-06-30", 190), ("2020-07-01", 180), ("2020-08-01", 170)]
)
def test_the_date_chooses_the_step(date, pressure, tmp_path):
    completed = Completed(tmp_path, deck(HISTORY), date=date)
    assert completed.control("P") == approx((None, pressure))
    assert completed.job["deck"]["date"] == (date or "2020-08-01")


@pytest.mark.parametrize(
    "date, says", [("2019-12-31", "from 2020-01-01 to 2021-01-11"), ("2021-01-05", "No well flows on 2021-01-01")]
)
def test_a_date_with_no_flow_is_refused(date, says, tmp_path):
    assert says in refusal(tmp_path, deck(HISTORY), date=date)


@pytest.mark.parametrize("units", [METRIC, FIELD, LAB, PVT_M], ids=lambda units: units.name)
def test_unit_systems(units, tmp_path):
    props = "PVTW\n 200 1.25 1e-5 0.7 1e-3 /\nDENSITY\n 1* 50 /\nROCK\n 200 2e-5 /\n"
    text = deck(schedule("WCONINJE I WATER OPEN RATE 8 1* 300"), runspec=f"{units.name}\nWATER\n", props=props)
    job = Completed(tmp_path, text, time={"outputs": [1]}).job
    fluid, well = job["fluid"], job["wells"][0]
    found = [fluid["viscosity"], fluid["density"], fluid["beta"], fluid["reference_pressure"], job["compressibility"]]
    expected = [7e-4, 40 * units.density, 1e-3 / units.pressure, 200 * units.pressure, 3e-5 / units.pressure]
    found += [well["rate"], well["pressure_limit"], well["cells"][0]["index"], well["reference_elevation"]]
    expected += [10 * units.rate, 300 * units.pressure, 10 * units.transmissibility, -1002.5 * units.length]
    assert found == approx(expected, rel=1e-7, abs=0)


# At 200 bar, with 1/B linear between rows, Bo is 1.375 and Bg 0.004; the oil holds 80 of gas.
BLACK_OIL = WATER + "PVTO\n 20 50 1.1 2 /\n 100 250 1.5 1\n 400 1.4 1.2 /\n/\nPVDG\n 100 0.01 0.02\n 300 0.0025 0.03 /\n"


@pytest.mark.parametrize(
    "line, name, rate",
    [
        ("WCONPROD P OPEN ORAT 10 1 1", "P", -13.75),
        ("WCONHIST P OPEN ORAT 10 3 1800", "P", -(13.75 + 3 + 1000 * 0.004)),
        ("WCONINJE I GAS OPEN RATE 5000", "I", 20),
    ],
)
def test_oil_and_gas_count_by_their_volumes_in_the_reservoir(line, name, rate, tmp_path):
    completed = Completed(tmp_path, deck(keyword(line), runspec="OIL\nGAS\nWATER\nDISGAS\n", props=BLACK_OIL))
    assert completed.control(name)[0] == approx(rate)
    assert "water of 1 cP and 1000 kg/m^3" in completed.warnings and "1.375 for oil" in completed.warnings


def test_a_deck_without_water_takes_its_oil(tmp_path):
    text = deck(runspec="OIL\n", props="PVCDO\n 200 1.2 1e-5 3 /\nGRAVITY\n 10 /\n")
    fluid = Completed(tmp_path, text).job["fluid"]
    assert (fluid["viscosity"], fluid["density"]) == approx((3e-3, 1000 / 1.2))


def test_the_job_overrides_the_deck(tmp_path):
    job = Completed(tmp_path, deck(), fluid={"viscosity": "3 cP"}, gravity=[0, 0, -1]).job
    assert (job["fluid"]["viscosity"], job["fluid"]["density"], job["gravity"][2]) == approx((3e-3, 1000, -1))
    assert job["mean_pressure"] == approx(200 * BAR + 1000 * 7.5)


def test_the_mean_pressure_may_come_from_an_array(tmp_path):
    text = deck(runspec="WATER\nNOGRAV\n", solution="PRESSURE\n 5*100 10*250 /\n")
    job = Completed(tmp_path, text).job
    assert job["mean_pressure"] == approx(200 * BAR) and not any(job.get("gravity", []))


def test_harmless_keywords_raise_no_warning(tmp_path):
    noise = (
        "RPTSCHED\n WELSPECS\n FIP=2 /\nTUNING\n 1 10 /\n/\n/\nDRSDT\n 0 /\nNOECHO\nRPTRST\nBASIC=2 /\n"
        + keyword("GRUPTREE G FIELD") + "SKIP\n" + keyword("WELOPEN P SHUT") + "ENDSKIP\n"
    )
    props = WATER + "SWOF\n 0 0 1 0\n 1 1 0 0 /\n" + keyword("EQUALS SWL 0.1")
    solution = "EQUIL\n 1000 200 /\nSUMMARY\nFOPR\nALL\nWBHP\n P /\nINCLUDE\n 'missing.smry' /\n"
    text = deck(noise, runspec="WATER\nTABDIMS\n/\nUNIFOUT\nNSTACK\n 9 /\n", props=props, solution=solution)
    completed = Completed(tmp_path, text + keyword("GCONPROD G ORAT 5"))  # After the last step.
    assert completed.warnings == "" and list(completed.wells) == ["I", "P"]


@pytest.mark.parametrize(
    "section, text",
    [
        ("schedule", keyword("GCONPROD G ORAT 5")),
        ("schedule", "VFPPROD\n 1 1000 /\n 1 2 /\n"),
        ("schedule", "WELSEGS\n P 1000 0 /\n/\n"),
        ("schedule", "ACTIONX\n A 1 /\n FOPR > 1 /\n/\n" + keyword("WELOPEN P SHUT") + "ENDACTIO\n"),
        ("schedule", "MULTZ\n 15*0.1 /\n"),
        ("schedule", keyword("MULTIPLY MULTX 0.1")),
        ("schedule", keyword("WELPI P 10")),
        ("solution", keyword("AQUFETP 1 1000 200 1e9 1e-5 100")),
        ("solution", keyword("THPRES 1 2 3")),
        ("props", "ROCKTAB\n 100 1 0.5\n 300 1 1 /\n"),
        ("runspec", "POLYMER\n"),
    ],
)
def test_what_is_not_applied_is_named(section, text, tmp_path):
    completed = Completed(tmp_path, deck(**{section: text}))
    assert f'not applied: "{text.split()[0]}"' in completed.warnings and list(completed.wells) == ["I", "P"]


@pytest.mark.parametrize(
    "changes, says",
    [
        ({"schedule": keyword("WCONPROD P OPEN GRUP")}, "only a group"),
        ({"schedule": keyword("WCONPROD P OPEN WRAT 1* WURATE")}, "UDQ"),
        ({"grid": keyword("EQUALS ACTNUM 0 5 5 1 1 1 3")}, "no active, permeable cell"),
    ],
)
def test_a_well_that_is_left_out_is_named(changes, says, tmp_path):
    completed = Completed(tmp_path, deck(**changes))
    assert says in completed.warnings and '"P"' in completed.warnings and list(completed.wells) == ["I"]


@pytest.mark.parametrize(
    "text, says",
    [
        (keyword("WCONPROD Q OPEN BHP 5* 1"), 'WCONPROD: There is no well "Q"'),
        (keyword("WELOPEN '*NONE' SHUT"), "There is no list"),
        (keyword("WCONPROD P OPEN BHP 5* high"), 'Item 9 is "high"'),
        (keyword("WCONPROD P AJAR"), 'must be one of "OPEN"'),
        (keyword("WCONPROD P OPEN WRAT 1* -5"), "cannot be negative"),
        (keyword("COMPDAT P 6 1 1 1"), "not in the grid, which has 5 x 1 x 3"),
        (keyword("COMPDAT P 2* 1 1 OPEN 2* 0.2 1* -9"), "too small for this well"),
        (keyword("DATES 30 FEB 2020"), "This is no date"),
        (keyword("DATES 1 JAN 2019"), "goes back in time"),
        (keyword("MULTFLT NONE 0.1"), 'no fault "NONE"'),
        ("WELOPEN\n P SHUT /\n", "must end with a slash"),
        ("WELOPEN\n P SHUT\n", "has no slash at its end"),
        ("ACTIONX\n A 1 /\n", "ACTIONX has no ENDACTIO"),
        ("TSTEP\n 999999999*1 /\n", "which is the limit"),
    ],
)
def test_a_mistake_names_its_line(text, says, tmp_path):
    message = refusal(tmp_path, deck(text))
    assert says in message and "Line " in message


@pytest.mark.parametrize("text", [" 'P' SHUT /\n/\n", " P SHUT /\n", "\x1b[1mWELOPEN\n P SHUT /\n/\n"])
def test_records_with_no_keyword_are_named(text, tmp_path):
    assert "belongs to no keyword" in Completed(tmp_path, deck(text)).warnings


def test_a_mistake_in_an_include_names_that_file(tmp_path):
    (tmp_path / "wells.sch").write_text(WELLS + DRIVE + "WELTARG\n\n P BHP x /\n/\n")
    assert "Line 17 of wells.sch, WELTARG" in refusal(tmp_path, deck(start="INCLUDE\n 'wells.sch' /\n"))


def test_a_deck_without_wells_says_what_to_add(tmp_path):
    assert "The deck has no wells" in refusal(tmp_path, deck(start=""))
