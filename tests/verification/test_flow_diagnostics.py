"""Times of flight, pairs and the Lorenz coefficient, against closed forms and their own sums."""

import csv

import numpy as np
import pytest
from support.command import porebound, report_row, save
from support.expected import assert_schema
from support.solve import Solution, box, formula, run, solve
from support.tracing import (
    MOBILITY,
    POROSITY,
    TRACEABLE,
    assert_pairs_add_up,
    pairs_of,
    rock,
    side_to_side,
    wells_in_random_rock,
)

FIELDS = ["time_from_inflow", "time_to_outflow", "origin", "destination"]


@pytest.mark.parametrize("formulation", ["tpfa", "mimetic"])
def test_parallel_beds_have_exact_times_and_curves(formulation, tmp_path):
    beds = formula("1e-13 * (y < 2 ? 4 : y < 4 ? 1 : y < 6 ? 0.25 : 2)")
    job = side_to_side(box([100, 8], [10, 4]), formulation, permeability=beds, flow_diagnostics=True)
    solution = solve(job, tmp_path)
    assert_schema(solution)
    ratios = np.array([4, 1, 0.25, 2])
    speed = np.repeat(ratios, 10) * MOBILITY * 1e3 / POROSITY
    x = solution.places[:, 0]
    assert solution["time_from_inflow"] == pytest.approx(x / speed)
    assert solution["time_to_outflow"] == pytest.approx((100 - x) / speed)

    diagnostics = solution.result["flow_diagnostics"]
    shares = np.sort(ratios)[::-1] / ratios.sum()
    carried = np.cumsum([0, *shares])
    assert diagnostics["lorenz"] == pytest.approx((carried[1:] + carried[:-1]).mean() - 1)
    curve = diagnostics["flow_capacity"]
    assert curve["flow"] == pytest.approx(np.interp(curve["pore_volume"], np.linspace(0, 1, 5), carried))
    sweep = diagnostics["sweep"]
    filled = np.minimum(np.outer(sweep["pore_volumes_injected"], shares), 0.25).sum(axis=1)
    assert sweep["swept"] == pytest.approx(filled)


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_pairs_add_up_and_do_not_depend_on_the_ranks(formulation, tmp_path):
    job = wells_in_random_rock(1, formulation, tmp_path, flow_diagnostics=True)
    one, three = solve(job, tmp_path / "1"), solve(job, tmp_path / "3", ranks=3)
    assert_pairs_add_up(one)
    flows = list(pairs_of(one).values())
    assert len(flows) >= 5 and flows == sorted(flows, reverse=True)
    assert pairs_of(three) == pytest.approx(pairs_of(one), abs=1e-10)
    for name in FIELDS:
        assert three[name] == pytest.approx(one[name], rel=1e-4), name


def test_a_producer_between_two_sides_divides_the_cells(tmp_path):
    sides = [{"name": side, "on": side, "pressure": 2e5} for side in ("xmin", "xmax")]
    well = {"name": "well", "at": [35, 5], "radius": 0.1, "rate": -1e-5}
    job = rock(box([100, 10], [10, 1]), "tpfa", boundaries=sides, wells=[well], flow_diagnostics=True)
    solution = solve(job, tmp_path)
    names = np.array(solution.result["tracing"]["names"])
    assert list(names[solution["origin"]]) == ["xmin"] * 4 + ["xmax"] * 6
    assert set(names[solution["destination"]]) == {"well"}
    assert pairs_of(solution) == pytest.approx({("xmin", "well"): 6.5e-6, ("xmax", "well"): 3.5e-6})
    volumes = {("xmin", "well"): 73, ("xmax", "well"): 127}
    assert pairs_of(solution, "pore_volume") == pytest.approx(volumes)


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_fluid_at_rest_is_stagnant(formulation, tmp_path):
    job = rock(box([10, 10], [4, 4]), formulation, flow_diagnostics=True, gravity=[0, -9.81])
    job["fluid"]["density"] = 1000
    solution = solve(job | {"boundaries": [{"on": "ymax", "pressure": 1e5}]}, tmp_path)
    assert_schema(solution)
    diagnostics = solution.result["flow_diagnostics"]
    assert diagnostics["pairs"] == [] and diagnostics["lorenz"] is None
    assert diagnostics["stagnant_pore_volume"] == pytest.approx(20)
    assert all((solution[name] == -1).all() for name in FIELDS)


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_a_dead_end_is_stagnant(formulation, tmp_path):
    well = {"name": "well", "at": [36, 4], "radius": 0.1, "rate": -1e-5}
    job = rock(box([200, 10], [20, 1]), formulation, wells=[well], flow_diagnostics=True)
    solution = solve(job | {"boundaries": [{"on": "xmin", "pressure": 2e5}]}, tmp_path)
    assert_pairs_add_up(solution)
    x, is_stagnant = solution.places[:, 0], solution["origin"] == -1
    assert is_stagnant[x > 50].all() and not is_stagnant[x < 30].any()


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_a_flow_with_cycles_keeps_its_sums(formulation, tmp_path):
    """A body force stirs the fluid some tens of times faster than it passes."""
    stirring = [formula("-2e3 * (y - 50)"), formula("2e3 * (x - 50)")]
    job = side_to_side(box([100, 100], [12, 12]), formulation, flow_diagnostics=True)
    job["boundaries"][0] = {"name": "in", "on": "xmin", "flux": -1e-7}
    job["boundaries"][1] = {"name": "out", "on": "xmax", "flux": 1e-7}
    solution = solve(job | {"body_force": stirring, "mean_pressure": 1e7}, tmp_path)
    assert_pairs_add_up(solution)
    assert solution.result["flow_diagnostics"]["stagnant_cells"] == 0
    assert np.median(solution["time_from_inflow"]) > 0.5 * 2000 / 1e-5
    assert "tracing_not_converged" not in solution.warnings


def test_a_job_in_time_is_traced_at_its_end(tmp_path):
    well = {"name": "well", "at": [55, 45], "radius": 0.1, "rate": -1e-6}
    job = rock(box([100, 100], [10, 10]), "tpfa", wells=[well], flow_diagnostics=True, compressibility=1e-8)
    job |= {"time": {"outputs": [1e3, 1e4]}, "initial": {"pressure": 1e7}}
    solution = solve(job | {"boundaries": [{"on": "xmin", "pressure": 1e7}]}, tmp_path)
    flow = solution.final["flow"]
    expected = {("storage", "well"): flow["storage"], ("xmin", "well"): -flow["boundaries"]["xmin"]}
    assert pairs_of(solution) == pytest.approx(expected, rel=1e-5)
    assert solution.result["tracing"]["time"] == 1e4 and "traced_last_flow" in solution.warnings


def test_the_report_prints_the_pairs_in_the_units_of_the_job(tmp_path):
    job = side_to_side(box([100, 10, 2], [5, 1, 1]), "tpfa", flow_diagnostics=True)
    done = run(job | {"display_units": {"rate": "bbl/day"}}, tmp_path)
    barrel = 0.158987294928
    assert "Pairs (bbl/day and bbl)" in done.stdout and "Lorenz coefficient: 0.000" in done.stdout
    assert report_row(done.stdout, "in to out") == pytest.approx([2e-6 * 86400 / barrel, 400 / barrel], rel=1e-5)
    assert Solution(tmp_path / "out").result["timings"]["tracing"] > 0


@pytest.mark.parametrize("key, value", [("flow_diagnostics", True), ("particles", [{"from": "in"}])])
def test_tracing_needs_a_porosity_and_fluxes(key, value, tmp_path):
    job = side_to_side(box([10, 10], [2, 2]), "vms", **{key: value})
    done = run(job, tmp_path)
    assert done.returncode == 2 and key in done.stderr and '"rt0"' in done.stderr
    del job["porosity"]
    done = run(job | {"formulation": "rt0"}, tmp_path)
    assert done.returncode == 2 and "/porosity" in done.stderr and "0.2" in done.stderr


def test_where_the_bounds_add_fluid_the_unconstrained_flow_is_traced(tmp_path):
    job = side_to_side(box([100, 10], [10, 2]), "tpfa", flow_diagnostics=True, bounds={"lower": 1.5e5})
    solution = solve(job, tmp_path)
    assert solution.result["tracing"]["flow_field"] == "unconstrained"
    assert "traced_unconstrained" in solution.warnings
    assert pairs_of(solution) == pytest.approx({("in", "out"): 1e-6})


def test_a_study_tabulates_the_lorenz_coefficient_and_the_travel_time(tmp_path):
    job = side_to_side(box([100, 8], [4, 2]), "tpfa", flow_diagnostics=True, particles=[{"name": "a", "at": [0, 1]}])
    beds = [formula(f"1e-13 * (y < 4 ? {ratio} : 1)") for ratio in (1, 3)]
    porebound("run", save(tmp_path, {"job": job, "vary": {"/permeability": beds}}), "-o", tmp_path / "out")
    (table,) = (tmp_path / "out").glob("*.csv")
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(row["lorenz"]) for row in rows] == pytest.approx([0, 0.25], abs=1e-6)
    assert [float(row["travel_time:a"]) for row in rows] == pytest.approx([2e8, 2e8 / 3])
