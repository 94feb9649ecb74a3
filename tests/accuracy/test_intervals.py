"""Intervals against known flows, and the reasons given where there can be none."""

import json
import math

import numpy as np
import pytest
from support.command import report_row
from support.laws import LAWS, Fluid
from support.models import WATER, across
from support.paths import CASES, ROOT
from support.random_problems import faces_within, structured_simplices, write_msh
from support.shapes import circle, cylinder, shape
from support.solve import box, formula, read_case, run, solve

ESTIMATE = {"accuracy": {"estimate": True}}
TILTED = {"principal": [1e-12, 1e-14], "angle": 0.6}
SQUARE = across(box([1, 1], [6, 6]), permeability=TILTED)


def half_width(interval):
    return (interval["upper"] - interval["lower"]) / 2


def assert_holds(solution, name, exact, within):
    """The interval holds the exact flow, and is as narrow as that share of it."""
    interval = solution.result["accuracy"]["intervals"][name]
    assert interval["lower"] <= exact <= interval["upper"]
    assert half_width(interval) <= within * abs(exact)


def find(value, path):
    for key in path.split("/"):
        value = value[key]
    return value


WORKED_CASES = [
    pytest.param(path.name, marks=[pytest.mark.slow] * path.name.endswith("3d"))
    for path in sorted((CASES / "intervals").iterdir())
]


@pytest.mark.parametrize("name", WORKED_CASES)
def test_worked_cases(name, tmp_path):
    folder = CASES / "intervals" / name
    job, expected = (json.loads((folder / file).read_text()) for file in ["job.json", "expect.json"])
    if "file" in job["mesh"]:
        job["mesh"]["file"] = str(folder / job["mesh"]["file"])
    solution = solve(job, tmp_path)
    accuracy = solution.result["accuracy"]
    for path, (value, tolerance) in expected.get("values", {}).items():
        assert abs(find(solution.result | {"stage": solution.final}, path) - value) <= tolerance
    for boundary, (least, greatest, target) in expected.get("contains", {}).items():
        interval = accuracy["intervals"][boundary]
        assert interval["lower"] <= greatest and least <= interval["upper"]
        assert not target or half_width(interval) <= target * max(map(abs, solution.flows.values()))
    if "target" in job["accuracy"]:
        *earlier, last = accuracy["history"]
        assert accuracy["stopped_by"] == "target"
        assert last["error"] <= job["accuracy"]["target"] < earlier[0]["error"]
        assert (last["cells"], last["gap"]) == (solution.result["mesh"]["cells"], accuracy["gap"])


def test_between_two_pressures_rt0_gives_the_lower_end(tmp_path):
    solution = solve(SQUARE | ESTIMATE | {"bounds": "none"}, tmp_path)
    interval = solution.result["accuracy"]["intervals"]["out"]
    assert interval["lower"] == pytest.approx(solution.flows["out"], rel=1e-6, abs=0)
    assert interval["upper"] > 1.1 * interval["lower"]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("formulation", ["rt0", "vms"])
def test_a_uniform_flow_is_pinned_down_under_each_law(law, formulation, tmp_path):
    fluid = Fluid(law, 0 if law == "constant" else 5e-6)
    job = across(box([4, 1, 2], [3, 2, 2]), permeability=1e-12, formulation=formulation)
    solution = solve(job | {"fluid": vars(fluid)} | ESTIMATE, tmp_path)
    assert_holds(solution, "out", 0.5e-9 * (fluid.kirchhoff(2e5) - fluid.kirchhoff(1e5)), 1e-7)


def test_gravity_is_covered_for_a_constant_viscosity(tmp_path):
    job = across(box([2, 10], [3, 5]), "ymin", "ymax", permeability=1e-12, gravity=[0, -9])
    solution = solve(job | {"fluid": WATER | {"density": 1000}} | ESTIMATE, tmp_path)
    assert_holds(solution, "out", 2e-9 * (1e4 - 9000), 1e-7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("cause", ["hydrostatic", "sealed"])
def test_where_nothing_flows_the_intervals_hold_zero(cause, seed, tmp_path):
    size = np.random.default_rng(seed).uniform(10, 100, 2).tolist()
    job = SQUARE | {"mesh": box(size, [5, 4]), "accuracy": {"target": 0.01, "max_cells": 2000}}
    if cause == "hydrostatic":
        pressure = formula("2.1e7 - 1013 * 9.81 * y")
        job |= {"fluid": WATER | {"density": 1013}, "gravity": [0, -9.81]}
        job["boundaries"] = [{"on": side, "pressure": pressure} for side in ["ymin", "ymax"]]
    else:
        job["permeability"] = formula(f"abs(x / {size[0]} - 0.5) < 0.1 ? 0 : 1e-12")
    accuracy = solve(job, tmp_path).result["accuracy"]
    assert len(accuracy["intervals"]) == 2 and len(accuracy["history"]) == 1
    assert all(each["lower"] <= 0 <= each["upper"] for each in accuracy["intervals"].values())


def test_columns_that_do_not_touch_meet_a_target_at_once(tmp_path):
    mesh = {"file": str(ROOT / "tests/decks/tiny/MINPV_PINCH.DATA")}
    job = across(mesh, formulation="rt0", wells=[], accuracy={"target": 0.02, "max_cells": 500})
    accuracy = solve(job, tmp_path).result["accuracy"]
    assert accuracy["stopped_by"] == "target" and len(accuracy["history"]) == 1
    assert all(accuracy["intervals"][end]["lower"] < 0 < accuracy["intervals"][end]["upper"] for end in ["in", "out"])


def test_a_leaky_aquifer_with_a_total_rate(tmp_path):
    """The head falls as sinh, over a leakage length of sqrt(T / leakance) = 100 m."""
    job = {
        "mesh": box([200, 50], [4, 2]),
        "conductivity": 1e-4,
        "thickness": 10,
        "sources": [{"head": 3, "leakance": 1e-7}],
        "boundaries": [{"on": "xmin", "rate": 1e-3}, {"on": "xmax", "head": 3}],
        "accuracy": {"target": 1e-3},
    }
    solution = solve(job, tmp_path)
    assert_holds(solution, "xmax", 1e-3 / math.cosh(2), 1e-3 * math.cosh(2))
    assert_holds(solution, "xmin", -1e-3, 1e-7)


@pytest.mark.parametrize("leakance", [None, 2e-9])
def test_a_river_inside_the_mesh(leakance, tmp_path):
    nodes, cells = structured_simplices(np.array([4, 2]))
    lines = {tag: faces_within(cells, nodes[:, 0] == x) for tag, x in [(1, 0), (2, 0.25), (3, 1)]}
    river = {"name": "river", "on": 2, "pressure": 2e5} | ({"leakance": leakance} if leakance else {})
    job = {
        "mesh": write_msh(tmp_path / "river.msh", nodes, cells, [9] * len(cells), lines),
        "fluid": WATER,
        "permeability": 1e-12,
        "sources": [{"value": 1e-3}],
        "boundaries": [{"name": "banks", "on": [1, 3], "pressure": 1e5}, river],
        "accuracy": {"target": 1e-3},
    }
    # With an excess p at the river, the banks take p * conductance and half of the source.
    conductance = 1e-9 * (1 / 0.25 + 1 / 0.75)
    excess = (1e5 * leakance + 0.5e-3) / (leakance + conductance) if leakance else 1e5
    assert_holds(solve(job, tmp_path), "banks", excess * conductance + 0.5e-3, 1.01e-3)


def faulted_grid(path, multiplier, rows=1):
    """Four blocks of 10 m in each row, with the multiplier between the second and the third."""
    count = 4 * rows
    values = {"DX": 10, "DY": 10, "DZ": 10, "TOPS": 100, "PERMX": 100, "PERMY": 100, "PERMZ": 100}
    keywords = "".join(f"{key}\n{count}*{value} /\n" for key, value in values.items())
    path.write_text(f"DIMENS\n4 {rows} 1 /\n{keywords}MULTX\n{f'1 {multiplier} 1 1 ' * rows}/\n")
    return across({"file": str(path)}, sources=[{"rate": 1e-4}])


@pytest.mark.parametrize("multiplier", [0, 0.05])
def test_a_face_multiplier_is_covered(multiplier, tmp_path):
    job = faulted_grid(tmp_path / "fault.grdecl", multiplier) | ESTIMATE
    through = 9.869233e-14 * 100 / 1e-3 * 1e5 / (30 + 10 / multiplier) if multiplier else 0
    interval = solve(job, tmp_path).result["accuracy"]["intervals"]["out"]
    assert list(interval.values()) == pytest.approx([through + 0.5e-4] * 2, rel=1e-7, abs=0)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_face_multiplier_survives_refinement(ranks, tmp_path):
    job = faulted_grid(tmp_path / "fault.grdecl", 0.05, rows=2) | {"sources": []}
    job["boundaries"][0]["where"] = "y < 10"
    coarse = solve(job | ESTIMATE, tmp_path).result["accuracy"]["intervals"]["out"]
    solution = solve(job | {"accuracy": {"target": 0.001}}, tmp_path, ranks)
    fine = solution.result["accuracy"]["intervals"]["out"]
    assert 5 * half_width(fine) < half_width(coarse) < 0.02 * coarse["lower"]
    assert coarse["lower"] < fine["lower"] < fine["upper"] < coarse["upper"]
    assert solution.flows["out"] == pytest.approx(fine["lower"], rel=0.001, abs=0)


@pytest.mark.parametrize("multiplier, formulation", [(1.5, "rt0"), (0.05, "vms")])
def test_a_multiplier_that_is_not_applied_leaves_no_proof(multiplier, formulation, tmp_path):
    job = faulted_grid(tmp_path / "fault.grdecl", multiplier) | {"formulation": formulation}
    for key in [ESTIMATE, {"accuracy": {"target": 1e-4, "max_cells": 200}}]:
        accuracy = solve(job | key, tmp_path).result["accuracy"]
        assert accuracy["intervals"] == {} and "not applied" in accuracy["unproven"]["out"]


def test_a_keyword_with_no_bearing_on_the_flow_leaves_the_proof(tmp_path):
    job = faulted_grid(tmp_path / "map.grdecl", 1) | {"sources": []} | ESTIMATE
    grid = (tmp_path / "map.grdecl").read_text()
    (tmp_path / "map.grdecl").write_text(grid + "MAPAXES\n4e5 6.1e6 4e5 6e6 5e5 6e6 /\n")
    solution = solve(job, tmp_path)
    assert "MAPAXES" in solution.warnings["keyword_not_applied"]
    assert_holds(solution, "out", 9.869233e-14 * 100 / 1e-3 * 1e5 / 40, 1e-6)


def test_a_formula_that_varies_under_net_to_gross_leaves_no_proof(tmp_path):
    job = faulted_grid(tmp_path / "net.grdecl", 1) | {"permeability": formula("x < 12 ? 1e-14 : 1e-12")}
    with (tmp_path / "net.grdecl").open("a") as grid:
        grid.write("NTG\n4*0.5 /\n")
    assert "permeability varies" in solve(job | ESTIMATE, tmp_path).result["accuracy"]["unproven"]["out"]


def test_a_sloping_head_in_map_coordinates_is_covered(tmp_path):
    east, north = 512345.67, 6123456.78
    head = formula(f"30 - 0.01 * (x - {east}) + 0.02 * (y - {north})")
    job = {"mesh": box([1000, 1000], [7, 7]) | {"origin": [east, north]}, "conductivity": 1e-4}
    job["boundaries"] = [{"on": side, "head": head} for side in ["xmin", "xmax"]]
    job["boundaries"] += [{"on": "ymin", "flux": 2e-6}, {"on": "ymax", "flux": -2e-6}]
    assert_holds(solve(job | ESTIMATE, tmp_path), "xmax", 1e-3, 1e-7)


@pytest.mark.parametrize("leakance", [None, 1e-7])
def test_a_target_judges_the_flows_of_lakes_and_aquitards(leakance, tmp_path):
    """A leaky strip of width w resists as much as a further L coth(w / L) of aquifer, for L = 100 m."""
    leak = {"leakance": leakance} if leakance else {}
    job = {"mesh": box([1000, 200], [10, 2]), "conductivity": 1e-4, "thickness": 10}
    job["sources"] = [
        {"name": "lake", "where": "x < 200", "head": 30} | leak,
        {"name": "river", "where": "x > 900", "head": 20} | leak,
    ]
    length = 700 + (100 / math.tanh(2) + 100 / math.tanh(1) if leakance else 0)
    solution = solve(job | {"accuracy": {"target": 0.002}}, tmp_path)
    assert solution.result["accuracy"]["stopped_by"] == "target"
    assert solution.final["flow"]["named_sources"]["lake"] == pytest.approx(2 / length, rel=0.002)


def test_lakes_with_no_names_leave_a_target_nothing_to_judge(tmp_path):
    job = {"mesh": box([1, 1], [6, 6]), "fluid": WATER, "permeability": TILTED, "bounds": "none"}
    job["sources"] = [{"where": "x < 0.2", "pressure": 2e5}, {"where": "x > 0.8", "pressure": 1e5}]
    assert "gap_too_small" in solve(job | {"accuracy": {"target": 0.01}}, tmp_path).warnings


def test_the_estimate_of_whole_cells_covers_a_lake(tmp_path):
    job = {"mesh": box([1, 1], [6, 6]), "fluid": WATER, "permeability": TILTED, "formulation": "tpfa"}
    job["sources"] = [{"name": "lake", "where": "x < 0.2", "pressure": 2e5}, {"where": "x > 0.8", "pressure": 1e5}]
    accuracy = solve(job | ESTIMATE, tmp_path).result["accuracy"]
    assert accuracy["gap"] == accuracy["sources"]["lake"]["gap"] > 0.1


@pytest.mark.parametrize(
    "key, text, is_cut",
    [
        ("permeability", "abs(x - 0.4) < 1e-4 ? 1e-16 : 1e-12", True),
        ("permeability", "y < 0.47 ? 0 : 1e-12", True),
        ("thickness", "1 + floor(x / 0.7)", True),
        ("sources", "abs(x - 0.4) < 1e-4", True),
        ("permeability", "x < 0.5 ? 1e-12 : 1e-12 * (1 + x)", False),
        ("permeability", "y < 0.5 ? 0 : 1e-12", False),
    ],
)
def test_a_formula_that_jumps_within_cells_is_reported(key, text, is_cut, tmp_path):
    value = [{"value": formula(text)}] if key == "sources" else formula(text)
    job = SQUARE | {"permeability": 1e-12, key: value, "accuracy": {"target": 0.01, "max_cells": 300}}
    assert ("formula_cuts_cells" in solve(job, tmp_path).warnings) == is_cut


def with_boundary(**entry):
    return {"boundaries": [*SQUARE["boundaries"], entry]}


THICKENING = {"fluid": WATER | {"law": "barus", "beta": 1e-6, "density": 1000}}
MIDDLE = {"name": "top", "on": "ymax", "where": "abs(x - 0.5) < 0.2"}
UNPROVEN = {
    "permeability varies": {"permeability": formula("1e-12 * (1 + x)")},
    "permeability varies within": {"permeability": formula("x < 0.499 ? 1e-12 : 1e-13")},
    "permeability varies within a": {"permeability": formula("abs(x - 0.4) < 1e-4 ? 1e-18 : 1e-12")},
    "source varies within": {"sources": [{"value": formula("hypot(x - 0.43, y - 0.55) < 1e-3")}]},
    '"top" is not linear within': with_boundary(**MIDDLE, pressure=formula("abs(x - 0.45) < 1e-3 ? 9e5 : 1e5")),
    "A cell is left out": {"permeability": formula("abs(x - 0.5) < 1/6 && abs(y - 0.42) > 0.01 ? 0 : 1e-12")},
    "0 at its centroid": {"thickness": formula("y > 0.47")},
    "source varies": {"sources": [{"value": formula("1e-4 * y")}]},
    "thickness varies": {"thickness": formula("1 + x")},
    'flux on "top" varies': with_boundary(**MIDDLE, flux=formula("1e-5 * x")),
    '"top" is not linear': with_boundary(**MIDDLE, pressure=formula("1e5 * (1 + x^2)")),
    '"top" is not constant': with_boundary(**MIDDLE, pressure=formula("1e5 * (1 + x)")) | THICKENING,
    "meet at different pressures": with_boundary(on="ymax", pressure=1e5),
    '"top" jumps': with_boundary(**MIDDLE, pressure=formula("x < 0.5 ? 1e5 : 2e5")),
    'touches the boundary "top"': with_boundary(name="top", on="ymax", where="x > 0.6", pressure=1e5),
    "With gravity": {"gravity": [0, -9.81]} | THICKENING,
    "body force varies": {"body_force": [formula("1e4 * y"), 0]},
    "With a leakance": with_boundary(**MIDDLE, pressure=1e5, leakance=1e-9) | THICKENING,
    'drain "top"': with_boundary(**MIDDLE, pressure=1.5e5, drain=True),
    "holds cells": {"sources": [{"pressure": 1e5, "where": "hypot(x - 0.5, y - 0.5) < 0.2"}]},
    "own bounds": {"bounds": {"lower": 1.2e5}},
    'the well "w"': {"wells": [{"name": "w", "at": [0.4, 0.55], "radius": 1e-4, "rate": 1e-6}]},
}


@pytest.mark.parametrize("reason", UNPROVEN)
def test_an_estimate_is_never_given_as_an_interval(reason, tmp_path):
    accuracy = solve(SQUARE | UNPROVEN[reason] | ESTIMATE, tmp_path).result["accuracy"]
    assert "out" not in accuracy["intervals"]
    assert reason in accuracy["unproven"]["out"]


def test_what_is_constant_in_each_cell_or_linear_on_each_face_is_covered(tmp_path):
    job = SQUARE | with_boundary(**MIDDLE, pressure=formula("1e5 * (2 - x)")) | ESTIMATE
    job |= {"permeability": formula("y < 0.5 ? 1e-12 : 3e-12"), "bounds": {"lower": 0}}
    assert_holds(solve(job, tmp_path), "out", 2e-4, 1e-7)


def test_the_only_pressure_boundary_takes_the_balance_whatever_the_rock(tmp_path):
    job = SQUARE | UNPROVEN["permeability varies"] | UNPROVEN['the well "w"'] | ESTIMATE
    job["boundaries"] = [{"on": "xmin", "flux": -2e-6}, {"on": "xmax", "pressure": 1e5}]
    solution = solve(job, tmp_path)
    assert_holds(solution, "xmax", 3e-6, 1e-6)
    assert list(solution.result["accuracy"]["unproven"]) == ["w"]


def test_a_target_is_met_where_neither_a_proof_nor_vms_applies(tmp_path):
    """A drain that takes fluid everywhere is a leaky boundary, for which there is a proof."""
    leaky = SQUARE | {"accuracy": {"target": 0.005}}
    leaky["boundaries"] = [SQUARE["boundaries"][0], SQUARE["boundaries"][1] | {"leakance": 1e-10}]
    drain = leaky | {"boundaries": [leaky["boundaries"][0], leaky["boundaries"][1] | {"drain": True}]}
    proved, estimated = solve(leaky, tmp_path / "a"), solve(drain, tmp_path / "b")
    assert estimated.result["accuracy"]["stopped_by"] == "target"
    assert_holds(proved, "out", proved.flows["out"] * 1.004, 0.005)
    assert estimated.flows["out"] == pytest.approx(proved.flows["out"], rel=0.01)


def test_a_missed_target_still_has_a_figure_where_neither_applies(tmp_path):
    job = SQUARE | UNPROVEN['drain "top"'] | {"accuracy": {"target": 1e-4, "max_cells": 1000}}
    *_, before, last = solve(job, tmp_path).result["accuracy"]["history"]
    assert 1e-4 < last["error"] < before["error"] < 0.5


@pytest.mark.parametrize("rock, is_doubtful", [(1e-12, False), (TILTED, True)])
def test_a_target_that_given_rates_meet_at_once_vouches_for_no_pressure(rock, is_doubtful, tmp_path):
    job = SQUARE | {"permeability": rock, "accuracy": {"target": 0.01}}
    job["boundaries"] = [{"on": "xmin", "rate": 1e-6}, {"on": "xmax", "pressure": 1e5}]
    solution = solve(job | {"bounds": "none"}, tmp_path)
    assert len(solution.result["accuracy"]["history"]) == 1
    assert ("gap_too_small" in solution.warnings) == is_doubtful


@pytest.mark.parametrize("linear", ["direct", "multigrid"])
@pytest.mark.parametrize("ranks", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_several_ranks_find_the_same_interval(ranks, linear, tmp_path):
    job = read_case("circular-rt0-beta1e-8") | ESTIMATE | {"solver": {"linear": linear}}
    job["permeability"]["principal"][1] = 1e-11
    one, more = (solve(job, tmp_path / str(count), count) for count in [1, ranks])
    expected = one.result["accuracy"]["intervals"]["borehole"]
    assert more.result["accuracy"]["intervals"]["borehole"] == pytest.approx(expected, rel=1e-6)


def test_a_circle_is_followed_as_closely_as_the_target_needs(tmp_path):
    mesh = shape(circle("out", [0, 0], 10), 200, holes=[circle("in", [0, 0], 1)])
    job = across(mesh, "in", "out", permeability=1e-12)
    coarse = solve(job | ESTIMATE, tmp_path).result["accuracy"]
    assert coarse["facet_error"] > 0.005
    fine = solve(job | {"accuracy": {"target": 0.002}}, tmp_path)
    assert 0 < fine.result["accuracy"]["facet_error"] < 0.0002
    assert fine.flows["out"] == pytest.approx(2e-4 * math.pi / math.log(10), rel=0.002)
    assert "curves_faceted" not in fine.warnings


def test_a_cylinder_that_is_too_coarse_for_the_target_is_reported(tmp_path):
    holes = [cylinder("in", [0, 0, 0], 2, [0, 0, 2])]
    job = across(shape(cylinder("out", [0, 0, 0], 10, [0, 0, 2]), 300, holes=holes), "in", "out")
    job["boundaries"][1]["where"] = "z > 1e-6 && z < 2 - 1e-6"
    job |= {"permeability": 1e-12, "accuracy": {"target": 0.005, "max_cells": 1000}}
    assert '"cells"' in solve(job, tmp_path).warnings["curves_faceted"]


def test_the_report_rounds_an_interval_outward(tmp_path):
    done = run(SQUARE | ESTIMATE, tmp_path)
    interval = json.loads((tmp_path / "out/result.json").read_text())["accuracy"]["intervals"]["out"]
    *_, least_inflow, greatest_inflow = report_row(done.stdout, "boundary out")
    assert interval["lower"] * (1 - 2e-5) < -greatest_inflow <= interval["lower"]
    assert interval["upper"] <= -least_inflow < interval["upper"] * (1 + 2e-5)


@pytest.mark.parametrize("edge, is_cut", [(0.5, False), (0.56, True)])
def test_a_where_that_cuts_across_cells_is_reported(edge, is_cut, tmp_path):
    for pointer, change in {
        "/sources/0": {"sources": [{"value": 1e-4, "where": f"x < {edge}"}]},
        "/boundaries/2": with_boundary(on="ymax", where=f"x < {edge}", flux=1e-5),
    }.items():
        warnings = solve(SQUARE | change | ESTIMATE, tmp_path).warnings
        assert (pointer in warnings.get("where_cuts_cells", "")) == is_cut
