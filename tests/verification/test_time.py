"""Flow in time, against closed forms and SciPy's integrator."""

import csv
import json
import re
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest
import scipy.integrate
from support import expected
from support.laws import LAWS, Fluid
from support.solve import box, formula, run, solve

CELL_CENTRED = ["rt0", "tpfa", "mimetic"]
DIFFUSIVITY = 1e-13 / (1e-3 * 0.2 * 1e-9)


def core(formulation, outputs, cells=20, law="constant", **changes):
    fluid = {"viscosity": 1e-3} | ({} if law == "constant" else {"law": law, "beta": 5e-8})
    return {
        "formulation": formulation,
        "mesh": box([100, 10], [cells, 2]),
        "fluid": fluid,
        "permeability": 1e-13,
        "porosity": 0.2,
        "compressibility": 1e-9,
        "initial": {"pressure": 1e7},
        "time": {"outputs": outputs},
    } | changes


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_sudden_pressure_spreads_as_erfc(formulation, tmp_path):
    job, values = expected.load("time", "sudden-pressure")
    solution = solve(job | {"formulation": formulation}, tmp_path)
    expected.assert_schema(solution)
    expected.assert_values(solution, values)
    assert solution.result["unconstrained"] is None
    assert "at 0.01 s" in solution.warnings["output_too_early"]


def test_a_pumping_test_follows_theis_with_no_region_at_the_well(tmp_path):
    job, values = expected.load("time", "pumping-test")
    del job["mesh"]["regions"]
    solution = solve(job, tmp_path)
    expected.assert_values(solution, values)
    assert solution.result["series"]["flow"]["wells"]["w"]["rate"][2:] == [
        pytest.approx(-788 / 86400),
        0,
    ]
    assert not solution.warnings


@pytest.mark.parametrize("law", LAWS)
def test_second_order_in_time(law, tmp_path):
    """The same two-point equations in space, under a pressure that swings, integrated by Radau."""
    fluid, cells, end = Fluid(law, 5e-8), 4, 40000.0
    conductance, capacity = 1e-13 * 10 / 25 / 1e-3, 0.2e-9 * 250

    def rates(t, p):
        w = fluid.kirchhoff(np.concatenate([[1e7 + 5e6 * np.sin(t / 4000)], p]))
        flows = conductance * np.append(-np.diff(w), 0)
        flows[0] *= 2
        return -np.diff(flows) / capacity

    start = np.full(cells, 1e7)
    want = scipy.integrate.solve_ivp(rates, (0, end), start, "Radau", rtol=1e-11, atol=1e-4).y[:, -1]
    swing = [{"on": "xmin", "pressure": formula("1e7 + 5e6*sin(t/4000)")}]
    errors, steps = [], []
    for count in (100, 200, 400):
        # The tolerance is so loose that the outputs set the steps.
        time = {"outputs": list(np.linspace(0, end, count + 1)[1:]), "tolerance": 0.1}
        job = core("tpfa", [], law=law, boundaries=swing, time=time, mesh=box([100, 10], [cells, 1]))
        solution = solve(job, tmp_path / str(count))
        errors.append(np.abs(solution["pressure"] - want).max())
        steps.append(solution.result["series"]["steps"])
    orders = np.diff(np.log(errors)) / -np.diff(np.log(steps))
    assert orders.min() > 1.9 and orders.max() < 2.3


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4])
def test_the_error_is_within_the_tolerance(tolerance, tmp_path):
    """A cosine is an eigenvector of the two-point matrix, so the error in space is known too."""
    times = np.array([500, 2000, 9000])
    job = core("tpfa", [], initial={"pressure": formula("1e7 + 1e6*cos(pi*x/100)")})
    job |= {"time": {"outputs": times.tolist(), "tolerance": tolerance}, "probes": {"p": [2.5, 2.5]}}
    decay = DIFFUSIVITY * (2 / 5 * np.sin(np.pi * 5 / 200)) ** 2
    want = 1e7 + 1e6 * np.cos(np.pi * 2.5 / 100) * np.exp(-decay * times)
    found = solve(job, tmp_path).result["series"]["probes"]["p"]["pressure"]
    assert found == pytest.approx(want, abs=0.2 * tolerance * 1e6)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_the_volumes_balance_the_change_of_storage(formulation, law, tmp_path):
    well = {"name": "w", "at": [72.5, 2.5], "radius": 0.05, "pressure_limit": 1.12e7}
    job = core(
        formulation,
        [300, 3000, 3000.5, 20000],
        law=law,
        permeability={"principal": [1e-13, 2e-15], "angle": "30 deg"},
        boundaries=[
            {"on": "xmin", "pressure": {"schedule": [[0, 1.1e7], [3000, 1.05e7]]}},
            {"on": "xmax", "pressure": 1.02e7, "drain": True},
        ],
        wells=[well | {"rate": {"schedule": [[0, 4e-5], [10000, 0]]}}],
        solver={"tolerance": 1e-10},
    )
    solution = solve(job, tmp_path, 2 if law == "barus" else 1)
    volumes = solution.result["series"]["cumulative"]
    cell = 0.2e-9 * 1000 / len(solution["pressure"])
    for i in range(4):
        pressure = meshio.read(solution.folder / f"series-{i:04}.vtu").cell_data["pressure"][0]
        stored = cell * (pressure - 1e7).sum()
        entered = volumes["wells"]["w"][i] - sum(v[i] for v in volumes["boundaries"].values())
        entered += volumes["bounds_added"][i] - volumes["bounds_removed"][i]
        assert entered == pytest.approx(stored, rel=1e-8)
        assert volumes["storage"][i] == pytest.approx(-stored, rel=1e-8)
        assert 1e7 <= pressure.min() and pressure.max() <= 1.12e7
    assert "pressure" in solution.result["series"]["flow"]["wells"]["w"]["control"]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_long_run_reaches_the_steady_answer_and_a_steady_start_stays(formulation, law, tmp_path):
    job = core(
        formulation,
        [1e10],
        law=law,
        gravity=[0, -9.81],
        boundaries=[{"on": "xmin", "pressure": 1.5e7, "leakance": 1e-12}],
        wells=[{"name": "w", "at": [72.5, 2.5], "radius": 0.05, "rate": -2e-5}],
    )
    job["fluid"]["density"] = 900
    timeless = {key: job[key] for key in job.keys() - {"time", "initial", "compressibility"}}
    steady = solve(timeless, tmp_path / "steady")["pressure"]
    assert solve(job, tmp_path / "long")["pressure"] == pytest.approx(steady, abs=1)
    resting = solve(job | {"initial": "steady", "time": {"outputs": [100]}}, tmp_path / "rest")
    assert resting["pressure"] == pytest.approx(steady, abs=1)
    assert resting.result["series"]["steps"] < 12


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_closed_model_fills_at_the_rate_of_its_storage(formulation, tmp_path):
    job = core(formulation, [1000, 5000], sources=[{"rate": formula("1e-6*t/1000"), "where": "x<10"}])
    series = solve(job, tmp_path).result["series"]
    volume = 1e-6 * np.array([1000, 5000]) ** 2 / 2000
    assert np.array(series["pressure"]["mean"]) - 1e7 == pytest.approx(volume / 0.2e-6, rel=1e-4)


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_run_that_passes_the_limit_of_barus_says_when(formulation, tmp_path):
    well = {"at": [52.5, 2.5], "radius": 0.05, "rate": 5e-4}
    job = core(formulation, [1e6], law="barus", wells=[well])
    done = run(job, tmp_path)
    assert done.returncode == 1
    assert json.loads((tmp_path / "out" / "error.json").read_text())["code"] == "no_solution"
    when = float(re.search(r"Barus's law at about t = ([\d.]+) s", done.stderr)[1])
    solve(job | {"time": {"outputs": [0.95 * when]}}, tmp_path / "before")
    assert run(job | {"time": {"outputs": [1.05 * when]}}, tmp_path / "after").returncode == 1

    limited = solve(job | {"wells": [well | {"pressure_limit": 5e7}]}, tmp_path / "limited")
    assert limited.final["pressure"]["mean"] == pytest.approx(5e7, rel=1e-3)


def test_the_series_is_written_for_spreadsheets_and_paraview(tmp_path):
    name = '=Brønn, "1"'
    job = core("tpfa", [2000, "1 h"], probes={name: [7, 3]})
    solution = solve(job | {"boundaries": [{"on": "xmin", "pressure": 1.1e7}]}, tmp_path)
    series = solution.result["series"]
    assert series["times"] == [2000, 3600]
    assert series["probes"][name]["pressure"][1] == solution.final["probes"][name]["pressure"]

    with open(solution.folder / "series.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [float(row["time"]) for row in rows] == series["times"]
    found = [float(row[f"probes/{name}/pressure"]) for row in rows]
    assert found == pytest.approx(series["probes"][name]["pressure"], rel=1e-12)

    sets = ElementTree.parse(solution.folder / "series.pvd").findall("Collection/DataSet")
    assert [float(entry.get("timestep")) for entry in sets] == series["times"]
    last = meshio.read(solution.folder / sets[1].get("file"))
    assert np.array_equal(last.cell_data["pressure"][0].ravel(), solution["pressure"])


PULSES = {
    "square": ("(t > 8.64e6) * (t < 8.7264e6) / 86400", 1),
    "bell": ("exp(-((t - 8.64e6)/21600)^2) / 21600 / sqrt(pi)", 1),
    "steep": ("(tanh((t - 8.64e6)/3000) - tanh((t - 8.7264e6)/3000)) / 2 / 86400", 1),
    "local": ("(x > 50) * (t > 8.64e6) * (t < 8.7264e6) / 86400", 0.5),
}


@pytest.mark.parametrize("pulse", PULSES)
def test_no_step_passes_over_a_pulse_in_a_formula(pulse, tmp_path):
    """It lasts about a day of a year. The closed model stores all that it brings."""
    text, share = PULSES[pulse]
    job = core("tpfa", ["365 day"], 4, sources=[{"value": formula(f"2e-4 * {text}")}])
    solution = solve(job, tmp_path, 2 if pulse == "local" else 1)
    assert solution.final["pressure"]["mean"] - 1e7 == pytest.approx(1e6 * share, rel=1e-3)


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_recovery_may_go_on_long_after_it_is_complete(formulation, tmp_path):
    """The drawdown falls by several decades in each of a hundred steps."""
    well = {"at": [72.5, 2.5], "radius": 0.05, "rate": {"schedule": [[0, -1e-5], ["1 day", 0]]}}
    edges = [{"pressure": 1e7}, {"on": "xmax", "pressure": 1e7, "drain": True}]
    job = core(formulation, [86400 * day for day in range(1, 100)], boundaries=edges, wells=[well])
    solution = solve(job, tmp_path)
    assert solution["pressure"] == pytest.approx(1e7, abs=1e-6)
    assert solution.result["series"]["rejected_steps"] < 10


def test_one_time_in_two_units_is_one_time(tmp_path):
    """1.1 h is a bit more than 66 min, and 1.1 day than 26.4 h, once they are rounded."""
    schedule = {"schedule": [[0, 1e-6], ["66 min", 2e-6], ["26.4 h", 0]]}
    job = core("tpfa", ["1.1 h", "1.1 day"], sources=[{"rate": schedule}])
    assert solve(job, tmp_path).result["series"]["flow"]["sources"] == pytest.approx([1e-6, 2e-6])


def test_what_goes_wrong_between_outputs_is_warned_of(tmp_path):
    well = {"at": [72.5, 2.5], "radius": 0.05}
    there_and_back = well | {"rate": {"schedule": [[0, -3e-5], [1e5, 3e-5]]}}
    solution = solve(core("tpfa", [2e5], wells=[there_and_back]), tmp_path)
    assert solution.final["pressure"]["min"] > 0 and "negative_pressure" in solution.warnings

    # The limit suits the pumping, and bars the injection before it.
    job = core("tpfa", [2e5], wells=[well | {"rate": {"schedule": [[0, 1e-6], [1e5, -1e-6]]}}])
    job["wells"][0]["pressure_limit"] = 5e6
    solution = solve(job, tmp_path)
    assert solution.result["series"]["flow"]["wells"]["well1"]["rate"] == [-1e-6]
    assert "well_stopped" in solution.warnings


def test_a_mean_pressure_beside_an_initial_one_is_pointed_out(tmp_path):
    solution = solve(core("tpfa", [10], mean_pressure=2e7), tmp_path)
    assert solution["pressure"] == pytest.approx(1e7)
    assert list(solution.warnings) == ["mean_pressure_unused"]
