"""A reservoir grid's keywords under each formulation: they give the closed form, or are warned of."""

import json

import numpy as np
import pytest

from support import expected
from support.grids import cell_corners, cell_values, corner_point_grid
from support.models import MILLIDARCY, across, refusal
from support.paths import CASES
from support.solve import solve

APPLYING = ["rt0", "mimetic", "tpfa"]
TRANSMISSIBILITY = 1e-3 / 86400 / 1e5  # Of a METRIC deck, in m^3.

# Four cubes of 10 m in a row, along any axis. Each resists the flow by 1 / (10 m * 100 mD).
ROCK = "PERMX\n4*100 /\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\nPORO\n4*0.2 /\n"
CUBE = 10 * 100 * MILLIDARCY
ENDS = {"x": ("xmin", "xmax"), "y": ("ymin", "ymax"), "z": ("zmax", "zmin")}
FAULT = "FAULTS\nF1 2 2 1 1 1 1 X /\n/\n"
REGIONS = "MULTNUM\n1 1 2 2 /\n"


def solve_row(keywords, formulation, folder, axis="x", ranks=1, **changes):
    size = " ".join("4" if name == axis else "1" for name in "xyz")
    cubes = f"DIMENS\n{size} /\nDX\n4*10 /\nDY\n4*10 /\nDZ\n4*10 /\n"
    (folder / "grid").write_text(cubes + ROCK + keywords)
    job = across({"file": "grid"}, *ENDS[axis], formulation=formulation, **changes)
    return solve(job, folder, ranks)


def resistance(solution):
    """In cubes."""
    return 1e5 / 1e-3 * CUBE / solution.flows["out"]


LOWERING = {
    "MULTX": ("x", "MULTX\n1 0.1 1 1 /\n", 13),
    "MULTX- on top of MULTX": ("x", "MULTX\n1 0.5 1 1 /\nMULTX-\n1 1 0.2 1 /\n", 13),
    "MULTY": ("y", "MULTY\n0.5 1 0.25 0.01 /\n", 8),
    "MULTZ-": ("z", "MULTZ-\n0.01 0.5 1 1 /\n", 5),
    "MULTFLT": ("x", FAULT + "MULTFLT\n'F*' 0.1 /\n/\n", 13),
    "MULTFLT in EDIT too": ("x", FAULT + "MULTFLT\nF1 0.5 /\n/\nEDIT\nMULTFLT\nF1 0.2 /\n/\n", 13),
    "MULTREGT": ("x", REGIONS + "MULTREGT\n2 1 0.1 X ALL M /\n/\n", 13),
    "MULTREGT for neighbours": ("z", REGIONS + "MULTREGT\n1 2 0.1 Z NONNC /\n2 2 0.5 Z NNC /\n/\n", 13),
    "MULTREGT within a region": ("x", REGIONS + "MULTREGT\n1 2 0.2 /\n2 2 0.5 /\n/\n", 14),
    "MULTREGT by FLUXNUM": ("x", "MULTREGT\n1 2 0.1 /\n2 3 0.5 /\n/\nFLUXNUM\n1 1 2 3 /\n", 14),
    "TRANX": ("x", f"EDIT\nEQUALS\nTRANX {CUBE / 10 / TRANSMISSIBILITY} 2 2 /\n/\n", 13),
    "TRANZ": ("z", "EDIT\nMULTIPLY\nTRANZ 0.5 /\n/\n", 7),
}


@pytest.mark.parametrize("formulation", APPLYING)
@pytest.mark.parametrize("name", LOWERING)
def test_a_multiplier_divides_the_resistance_between_two_centres(name, formulation, tmp_path):
    axis, keywords, cubes = LOWERING[name]
    solution = solve_row(keywords, formulation, tmp_path, axis)
    assert resistance(solution) == pytest.approx(cubes, rel=1e-6)
    assert solution.result["formulation"] == formulation and not solution.warnings


@pytest.mark.parametrize("name", ["MULTX", "MULTFLT", "MULTREGT", "TRANZ"])
def test_vms_names_the_multiplier_that_it_cannot_apply(name, tmp_path):
    axis, keywords, _ = LOWERING[name]
    said = solve_row(keywords, "vms", tmp_path, axis).warnings["keyword_not_applied"]
    assert name in said and '"rt0"' in said


RAISING = {
    "MULTX": ("MULTX\n1 4 1 1 /\n", 3.25, "4, after cell (2, 1, 1)"),
    "TRANX": ("EDIT\nMULTIPLY\nTRANX 2 /\n/\n", 2.5, "3 faces"),
    "NNC": (f"NNC\n1 1 1 4 1 1 {CUBE / TRANSMISSIBILITY} /\n/\n", 1.75, "NNC"),
    "EDITNNC": (
        f"NNC\n1 1 1 4 1 1 {CUBE / TRANSMISSIBILITY} /\n/\nEDIT\nEDITNNC\n1 1 1 4 1 1 3 /\n/\n",
        1.3,
        "NNC",
    ),
}


@pytest.mark.parametrize("formulation", ["vms", *APPLYING])
@pytest.mark.parametrize("name", RAISING)
def test_what_adds_to_the_flow_is_applied_on_whole_cells_and_else_warned_of(
    name, formulation, tmp_path
):
    keywords, cubes, words = RAISING[name]
    ranks = 2 if (name, formulation) == ("NNC", "mimetic") else 1
    solution = solve_row(keywords, formulation, tmp_path, ranks=ranks)
    if formulation in ("mimetic", "tpfa"):
        assert resistance(solution) == pytest.approx(cubes, rel=1e-6) and not solution.warnings
    else:
        said = solution.warnings["keyword_not_applied"]
        assert words in said and '"mimetic"' in said and len(solution.result["warnings"]) == 1


@pytest.mark.parametrize("formulation", ["vms", *APPLYING])
def test_net_to_gross_scales_the_pores_and_the_flow_along_the_layers(formulation, tmp_path):
    along = solve_row("NTG\n4*0.25 /\n", formulation, tmp_path)
    assert resistance(along) == pytest.approx(16, rel=1e-6)
    assert along.result["mesh"]["pore_volume"] == pytest.approx(200)
    down = solve_row("NTG\n4*0.25 /\n", formulation, tmp_path, "z")
    assert resistance(down) == pytest.approx(4, rel=1e-6)


@pytest.mark.parametrize("formulation", APPLYING)
@pytest.mark.parametrize("keywords", ["MULTZ\n1 0 1 1 /\n", "PERMZ\n100 0 100 100 /\n"])
def test_a_zero_seals(keywords, formulation, tmp_path):
    job = {"boundaries": [{"on": side, "pressure": 1e5 * (1 + n)} for n, side in enumerate(ENDS["z"])]}
    flows = solve_row(keywords, formulation, tmp_path, "z", **job).flows
    assert abs(flows["zmax"]) < 1e-9 * 1e5 / 1e-3 * CUBE


@pytest.mark.parametrize("formulation, ranks", [("rt0", 1), ("mimetic", 1), ("tpfa", 2)])
def test_a_pocket_rests_at_the_lowest_given_pressure(formulation, ranks, tmp_path):
    solution = solve_row("MULTX\n0 1 0 1 /\n", formulation, tmp_path, ranks=ranks)
    is_pocket = np.isin(cell_values(solution, "source_cell"), [1, 2])
    np.testing.assert_allclose(cell_values(solution, "pressure")[is_pocket], 1e5, rtol=1e-9)
    assert list(solution.warnings) == ["isolated_cells"]


def test_a_pocket_with_a_source_is_refused(tmp_path):
    solve_row("MULTX\n0 1 0 1 /\n", "tpfa", tmp_path)
    job = across({"file": "grid"}, sources=[{"value": 1e-9}])
    assert "Nothing fixes the pressure level in 1 closed part" in refusal(job, tmp_path)


@pytest.mark.parametrize("porosity, share", [(None, 1), (0.1, 0.5)])
def test_the_pore_volume_keeps_its_factors_under_the_jobs_porosity(porosity, share, tmp_path):
    keywords = REGIONS + "MULTPV\n1 2 1 1 /\nMULTREGP\n2 3 M /\n/\nEDIT\nMULTIPLY\nPORV 10 1 1 /\n/\n"
    solution = solve_row(keywords, "rt0", tmp_path, porosity=porosity)
    assert solution.result["mesh"]["pore_volume"] == pytest.approx(share * 200 * (10 + 2 + 3 + 3))


def test_a_box_that_is_given_in_part_keeps_its_other_bounds_and_says_so(tmp_path):
    solution = solve_row("MULTIPLY\nPERMX 0.5 2 3 1 1 1 1 /\nPERMX 0.5 2* 1 1 /\n/\n", "tpfa", tmp_path)
    assert resistance(solution) == pytest.approx(10, rel=1e-6)
    assert list(solution.warnings) == ["box_assumed"]


def test_multpv_in_edit_acts_on_top_of_that_in_grid(tmp_path):
    solution = solve_row("MULTPV\n4*2 /\nEDIT\nMULTPV\n4*3 /\n", "tpfa", tmp_path)
    assert solution.result["mesh"]["pore_volume"] == pytest.approx(6 * 800)


def solve_column(middle, keywords, formulation, folder):
    """Two cubes, with a tight cell of that thickness between them."""
    x, y = np.meshgrid([0, 10], [0, 10])
    pillars = np.stack([x, y, 0 * x, x, y, 30 + 0 * x], axis=-1)
    depths = cell_corners(np.cumsum([0, 10, middle, 10])[:, None, None] + 0 * x)
    rock = {name: [100, 0.01, 100] for name in ("PERMX", "PERMY", "PERMZ")}
    (folder / "grid").write_text(corner_point_grid(pillars, depths, **rock, PORO=[0.2] * 3) + keywords)
    return solve(across({"file": "grid"}, *ENDS["z"], formulation=formulation), folder)


@pytest.mark.parametrize("formulation", APPLYING)
@pytest.mark.parametrize(
    "middle, keywords, cubes, warning",
    [
        (0, "", 2, "layers_joined"),
        (0, "PINCH\n/\nMULTZ\n0.5 0.1 1 /\n", 3, None),
        (0, "PINCH\n4* ALL /\nMULTZ\n0.5 0.1 1 /\n", 11, None),
        (0.1, "MINPV\n5 /\nPINCH\n0.5 /\n", 2, None),
        (0.1, "MINPV\n5 /\nPINCH\n0.5 2* ALL /\n", 102, None),
        (0.1, "MINPV\n5 /\nPINCH\n0.05 NOGAP /\n", np.inf, None),
        (0.1, "MINPV\n1 /\nPINCH\n0.5 /\n", 102, None),
    ],
)
def test_a_pinch_out_joins_the_layers_around_it(
    middle, keywords, cubes, warning, formulation, tmp_path
):
    solution = solve_column(middle, keywords, formulation, tmp_path)
    assert solution.flows["out"] == pytest.approx(1e5 / 1e-3 * CUBE / cubes, rel=1e-4, abs=1e-15)
    assert list(solution.warnings) == ([warning] if warning else [])


@pytest.mark.parametrize("formulation", ["mimetic", "tpfa"])
def test_a_connection_goes_with_a_cell_that_the_job_leaves_out(formulation, tmp_path):
    (tmp_path / "grid").write_text(
        "DIMENS\n2 2 1 /\nDX\n4*10 /\nDY\n4*10 /\nDZ\n4*10 /\nSATNUM\n1 1 2 2 /\n"
        "NNC\n1 1 1 2 2 1 5 /\n/\n"
    )
    rock = {"regions": {"1": "100 mD", "2": 0}}
    solution = solve(across({"file": "grid"}, formulation=formulation, permeability=rock), tmp_path)
    assert resistance(solution) == pytest.approx(2, rel=1e-6)


def test_a_turned_and_mirrored_map_turns_the_permeability_too(tmp_path):
    """I runs north and J east, so xmin and xmax are the ends along J."""
    axes = "MAPUNITS\nFEET /\nMAPAXES\n1001 2000 1000 2000 1000 2001 /\n"
    grid = "DIMENS\n1 4 1 /\nDX\n4*10 /\nDY\n4*10 /\nDZ\n4*10 /\n" + ROCK + "PERMX\n4*1 /\n"
    (tmp_path / "grid").write_text(axes + grid)
    for formulation in APPLYING:
        job = across({"file": "grid", "coordinates": "map"}, formulation=formulation)
        solution = solve(job, tmp_path)
        assert resistance(solution) == pytest.approx(4, rel=1e-6) and not solution.warnings
        np.testing.assert_allclose(solution.vtu.points.min(axis=0), [304.8, 609.6, -10])
        np.testing.assert_allclose(cell_values(solution, "permeability")[:, 1], MILLIDARCY)


@pytest.mark.parametrize("name", expected.names("grids"))
def test_a_small_model_gives_its_known_answer(name, tmp_path):
    folder = CASES / "grids" / name
    words = json.loads((folder / "expect.json").read_text()).get("refusal")
    if words:
        job = json.loads((folder / "job.json").read_text())
        job["mesh"]["file"] = str(folder / job["mesh"]["file"])
        assert words in refusal(job, tmp_path)
    else:
        job, values = expected.load("grids", name)
        expected.assert_values(solve(job, tmp_path), values)
