"""Other people's files: public meshes, the SPE models, and Flow123d's cases with their results."""

import csv

import numpy as np
import pytest

from support.models import (
    FOOT,
    MILLIDARCY,
    across,
    effective_permeability,
    linear_job,
    measures,
    refusal,
    solve_linear,
)
from support.paths import public_data
from support.solve import box, formula, solve

slow = pytest.mark.slow


def test_every_gmsh_file_gives_its_measure_and_a_linear_pressure(tmp_path):
    index = public_data("gmsh/index.tsv")
    lines = index.read_text().splitlines()
    for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
        path, folder = index.parent / row["file"], tmp_path / row["file"]
        if row["version"] == "1.0":
            assert "version 1.0" in refusal(linear_job(path), folder)
        elif "non-planar" in row["quirks"] or "tilted" in row["quirks"]:
            assert "not parallel to a coordinate plane" in refusal(linear_job(path), folder)
        else:
            measure = float(row["measure_straight_sided"] or row["measure"])
            if "hex20" in row["cells"]:  # A sixth of a ring from 1 to 2, as two straight sectors.
                measure = 0.5 * (2**2 - 1) * np.sin(np.pi / 6)
            if row["file"] == "dune_hybrid-testgrid-3d.msh":
                # It fills its bounding box. The listed 1.625 counts the pyramids 4/3 times.
                measure = 1.5
            solve_linear(path, folder, measure, max(abs(float(x)) for x in row["bbox"].split()))


def check_between_the_means(solution):
    k, weights = solution["permeability"][:, 0], measures(solution)
    harmonic, arithmetic = 1 / np.average(1 / k, weights=weights), np.average(k, weights=weights)
    assert harmonic < effective_permeability(solution) < arithmetic
    return arithmetic / MILLIDARCY


def solve_deck(name, folder, **changes):
    return solve(across({"file": str(public_data(name))}, bounds="none", **changes), folder)


def test_both_decks_of_spe10_model_1_give_the_same_flow(tmp_path):
    blocks = solve_deck("spe10_model1/SPE10_MODEL1.DATA", tmp_path / "blocks")
    corners = solve_deck("spe10_model1/SPE10_MODEL1_CP.DATA", tmp_path / "corners")
    assert corners.flows["out"] == pytest.approx(blocks.flows["out"], rel=1e-6)
    assert blocks.result["mesh"]["measure"] == pytest.approx(2500 * 25 * 50 * FOOT**3)
    assert check_between_the_means(blocks) == pytest.approx(162.897481, rel=1e-6)


def test_both_decks_of_spe9_solve_alike(tmp_path):
    blocks = solve_deck("spe9_spe1/SPE9.DATA", tmp_path / "blocks")
    corners = solve_deck("spe9_spe1/SPE9_CP.DATA", tmp_path / "corners")
    assert "blocks_joined" in blocks.warnings and "blocks_joined" not in corners.warnings
    for solution in blocks, corners:
        assert solution.result["mesh"]["measure"] == pytest.approx(7200 * 7500 * 359 * FOOT**3)
        # The beds dip along x, so only PERMY, a copy of PERMX, lies along an axis.
        assert solution["permeability"][:, 1].mean() / MILLIDARCY == pytest.approx(108.0824)
        check_between_the_means(solution)


def test_spe1_with_inactive_cells(tmp_path):
    whole = solve_deck("spe9_spe1/SPE1CASE1.DATA", tmp_path / "whole")
    mean = (20 * 500 + 30 * 50 + 50 * 200) / 100
    assert effective_permeability(whole) / MILLIDARCY == pytest.approx(mean, rel=1e-6)
    holed = solve_deck("spe9_spe1/SPE1CASE2_ACTNUM.DATA", tmp_path / "holed")
    assert len(set(holed["source_cell"])) == 300 - 22
    assert 0 < holed.flows["out"] < whole.flows["out"]


@pytest.mark.parametrize("layer", [1, 36, 85])
def test_a_layer_of_spe10_model_2(tmp_path, layer):
    table = public_data(f"spe10_model2/layer{layer:02}.csv")
    job = across(box(["1200 ft", "2200 ft"], [60, 220]), permeability={"file": str(table)})
    mean = check_between_the_means(solve(job, tmp_path))
    assert mean == pytest.approx(np.loadtxt(table, delimiter=",", skiprows=1)[:, 2].mean())


@slow
def test_the_top_ten_layers_of_spe10_model_2_with_a_five_spot(tmp_path):
    def well(name, x, y, **control):
        path = [[x * FOOT, y * FOOT, z * FOOT] for z in (20, 0)]
        return {"name": name, "path": path, "radius": "5 in", **control}

    corners = [(x, y) for x in (10, 1190) for y in (5, 2195)]
    rock = public_data("spe10_model2/SPE10MODEL2_PERM.grdecl.xz")
    job = {
        "mesh": box(["1200 ft", "2200 ft", "20 ft"], [60, 220, 10]),
        "fluid": {"viscosity": "0.3 cP"},
        "permeability": {"file": str(rock), "layers": [1, 10]},
        "wells": [well("injector", 590, 1095, rate="500 stb/day")]
        + [well(f"{x} {y}", x, y, pressure="4000 psi") for x, y in corners],
    }
    wells = solve(job, tmp_path).result["unconstrained"]["flow"]["wells"]
    injected = wells.pop("injector")["rate"]
    rates = [producer["rate"] for producer in wells.values()]
    assert max(rates) < 0
    assert sum(rates) == pytest.approx(-injected, rel=1e-5)


@pytest.mark.parametrize("mesh", ["spe11a_rf4.msh", "spe11b_rf3.msh"])
def test_spe11_leaves_out_its_impermeable_facies(tmp_path, mesh):
    rows = csv.DictReader(public_data("spe11/facies.csv").read_text().splitlines())
    names = ["spe11a_k_m2"] * 2 if "11a" in mesh else ["spe11b_kh_m2", "spe11b_kv_m2"]
    regions = {row["physical_name"]: [float(row[name]) for name in names] for row in rows}
    job = across({"file": str(public_data(f"spe11/{mesh}"))}, "Left_Boundary", "Right_Boundary")
    solution = solve({**job, "permeability": {"regions": regions}}, tmp_path)
    assert set(solution["region"]) == {1, 2, 3, 4, 5, 6}
    check_between_the_means(solution)


@slow
def test_spe11_a_as_petrel_exports_it(tmp_path):
    rock = {"file": str(public_data("spe11/SPE11A_PROPS_ECLIPSE_OCT23.GRDECL"))}
    solution = solve_deck("spe11/SPE11A_GRID_ECLIPSE_OCT23.GRDECL", tmp_path, permeability=rock)
    assert "inactive_cells" in solution.warnings
    check_between_the_means(solution)


# Their active cells, and the permeability of those that have none.
CORNER_POINT_GRIDS = {
    "40X48x1_3fatults.GRDECL": (1800, None),
    "CP.GRDECL": (1000, "100 mD"),
    "Cart2D.DATA": (2500, None),
    "Cart2D_Fault.GRDECL": (63, None),
    "Simple10x10x3_Fault.grdecl": (300, "100 mD"),
    "Simple3x3x3.grdecl": (27, "100 mD"),
    "dome.grdecl": (1549, None),
    "hardsmall.grdecl": (4, None),
    "snarkgrid.grdecl": (926, None),
}


@pytest.mark.parametrize("name", CORNER_POINT_GRIDS)
def test_both_schemes_of_whole_cells_agree_on_a_public_grid(tmp_path, name):
    cells, permeability = CORNER_POINT_GRIDS[name]
    job = across({"file": str(public_data(f"grdecl_cornerpoint/{name}"))}, permeability=permeability)
    two_point = solve({**job, "formulation": "tpfa"}, tmp_path / "tpfa")
    mimetic = solve({**job, "formulation": "mimetic", "accuracy": {"estimate": True}}, tmp_path / "both")
    assert mimetic.result["mesh"]["active_cells"] == cells
    gap = abs(two_point.flows["out"] / mimetic.flows["out"] - 1)
    assert gap < 0.05
    assert mimetic.result["accuracy"]["gap"] == pytest.approx(gap, rel=0.05, abs=1e-8)


def heads(groups, head):
    return [{"on": group, "pressure": formula(head)} for group in groups.split()]


# With unit viscosity, density and gravity, a pressure is a head and a permeability a conductivity.
# Flow123d counts inward flow as positive, and gives six digits.
FLOW123D = {
    "square_1x1_shift.msh": (
        {
            "permeability": 1,
            "sources": [{"value": formula("2*(1 - x^2) + 2*(1 - y^2)")}],
            "boundaries": heads(".plane_boundary", "0"),
        },
        {".plane_boundary": -32 / 3},
    ),
    "square_1x1_xy.msh": (
        {
            "permeability": [0.02, 0.002],
            "boundaries": heads(".bottom_y .right_x .top_y .left_x", "x*y"),
        },
        {".right_x": 0.00999875, ".top_y": 0.0010004},
    ),
    "cube_2x2x2.msh": (
        {
            "permeability": [0.02, 0.02, 0.002],
            "gravity": [0, 0, -1],
            "boundaries": heads(".top_z .bottom_z .front_y .back_y .left_x .right_x", "x + y + z"),
        },
        {".right_x": 0.08, ".top_z": 0.016},
    ),
    "03_mesh.msh": (
        {
            "permeability": 2.59e-2,
            "gravity": [0, -1],
            "boundaries": [{"on": ".surface", "flux": -2.33e-3}, {"on": ".tunnel", "flux": 9.16e-2}]
            + heads(".base", "270"),
        },
        {".surface": 1.165, ".tunnel": -1.00955, ".base": -0.15545},
    ),
}


@pytest.mark.parametrize("mesh", FLOW123D)
def test_flow123d_cases_give_their_fluxes(tmp_path, mesh):
    problem, inflows = FLOW123D[mesh]
    job = {"mesh": {"file": str(public_data(f"flow123d_darcy/{mesh}"))}, **problem}
    solution = solve({**job, "fluid": {"viscosity": 1, "density": 1}}, tmp_path)
    assert {name: -solution.flows[name] for name in inflows} == pytest.approx(inflows, rel=1e-4)
