"""A problem without a solution fails with its cause, and leaves no result."""

import json

import meshio
import numpy as np
import pytest
from support.solve import FORMULATIONS, Solution, box, formula, read_case, run, solve


@pytest.fixture(params=FORMULATIONS)
def formulation(request):
    return request.param


def slab(formulation, **changes):
    return {
        "formulation": formulation,
        "mesh": box([10, 1], [40, 2]),
        "fluid": {"viscosity": 1e-3},
        "permeability": 1e-13,
        "boundaries": [{"on": "xmax", "pressure": 0}],
    } | changes


def assert_fails(job, folder, code, *words):
    done = run(job, folder)
    assert done.returncode == (2 if code == "invalid" else 1), done.stderr
    assert not (folder / "out" / "result.json").exists()
    error = json.loads((folder / "out" / "error.json").read_text())
    assert error["code"] == code
    for word in words:
        assert word in done.stderr.lower()


def barus_slab(formulation, share):
    """Kirchhoff's variable at the inlet is mu0 u L / k, and cannot pass 1/beta: u < 1e-4 m/s."""
    job = slab(formulation, fluid={"viscosity": 1e-3, "law": "barus", "beta": 1e-7})
    job["boundaries"].append({"on": "xmin", "flux": -share * 1e-4})
    return job


@pytest.mark.parametrize("share", [1.2, 100])
def test_barus_past_its_limit(formulation, share, tmp_path):
    assert_fails(barus_slab(formulation, share), tmp_path, "no_solution", "rock cannot take")


def test_barus_just_within_its_limit(formulation, tmp_path):
    solution = solve(barus_slab(formulation, 0.95), tmp_path)
    exact = -np.log(1 - 0.95 * (1 - solution.places[:, 0] / 10)) / 1e-7
    assert abs(solution["pressure"] - exact).max() < 0.02 * exact.max()


def test_barus_with_too_strong_a_well(formulation, tmp_path):
    job = barus_slab(formulation, 0) | {"wells": [{"at": [1.1, 0.4], "radius": 0.01, "rate": 1e-3}]}
    assert_fails(job, tmp_path, "no_solution", "rock cannot take")


def test_a_pressure_that_runs_away_on_too_coarse_a_mesh(tmp_path):
    job = read_case("square-rt0-eps1e-3") | {"mesh": box([100, 100], [50, 50])}
    assert_fails(job, tmp_path, "no_solution", "mesh")


def test_net_inflow_to_a_closed_model(formulation, tmp_path):
    job = slab(formulation, boundaries=[{"on": "xmin", "flux": -1e-6}], mean_pressure=1e5)
    assert_fails(job, tmp_path, "no_solution", "closed")


def test_net_inflow_to_a_closed_part(formulation, tmp_path):
    square = np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    points, halves = np.vstack([square, square + [2, 0, 0]]), np.array([[0, 1, 2], [0, 2, 3]])
    meshio.write_points_cells(tmp_path / "two.vtu", points, {"triangle": [*halves, *(halves + 4)]})
    job = slab(
        formulation,
        mesh={"file": "two.vtu"},
        boundaries=[{"where": "x < 0.1", "pressure": 0}],
        sources=[{"value": 1e-6}],
        mean_pressure=1e5,
    )
    assert_fails(job, tmp_path, "no_solution", "closed", "part")


@pytest.mark.parametrize(
    "changes, pointer",
    [
        ({"permeability": formula("1e-13*(x - 5)")}, "/permeability"),
        ({"permeability": [[1e-13, formula("1e-15*x")], [0, 1e-13]]}, "/permeability"),
        ({"boundaries": [{"pressure": formula("sqrt(x - 5)")}]}, "/boundaries/0"),
        ({"sources": [{"value": formula("log(x - 5)")}]}, "/sources/0"),
        ({"sources": [{"rate": 1, "where": "x > 99"}]}, "/sources/0"),
        ({"bounds": {"lower": formula("x"), "upper": 5}}, "/bounds"),
    ],
)
def test_a_formula_that_goes_wrong_somewhere(formulation, changes, pointer, tmp_path):
    assert_fails(slab(formulation, **changes), tmp_path, "invalid", pointer)


@pytest.mark.parametrize("naming", [{}, {"name": "inlet"}])
def test_rate_boundaries_cannot_share_a_name(naming, tmp_path):
    inlets = [{"on": "xmin", "where": where, "rate": 1e-6} | naming for where in ("y < 0.5", "y > 0.5")]
    job = slab("tpfa", boundaries=[{"on": "xmax", "pressure": 0}, *inlets])
    done = run(job, tmp_path)
    assert done.returncode == 2
    assert "/boundaries/2/name" in done.stderr


def test_a_tolerance_that_cannot_be_met(formulation, tmp_path):
    job = barus_slab(formulation, 0.5) | {"solver": {"tolerance": 1e-30}}
    assert_fails(job, tmp_path, "not_converged", "tolerance")


def test_a_closed_model_has_no_barus_limit(formulation, tmp_path):
    """Its mean pressure, not a boundary, sets the viscosity, and the outlet can always fall."""
    ends = [{"on": "xmin", "flux": -2.2e-4}, {"on": "xmax", "flux": 2.2e-4}]
    job = barus_slab(formulation, 0) | {"boundaries": ends, "mean_pressure": 0}
    assert solve(job, tmp_path).final["pressure"]["mean"] == pytest.approx(0, abs=1)


def test_an_overshoot_near_the_barus_limit_is_not_blamed_on_a_trickle(formulation, tmp_path):
    job = slab(
        formulation,
        mesh=box([10, 10], [12, 12]),
        fluid={"viscosity": 1e-3, "law": "barus", "beta": 6e-7},
        permeability={"principal": [1e-12, 1e-14], "angle": 0.9},
        boundaries=[{"on": "xmax", "pressure": 0}, {"on": "xmin", "pressure": 1e7}],
        sources=[{"value": 1e-15}],
    )
    done = run(job, tmp_path)
    if done.returncode == 0:
        assert 0 <= Solution(tmp_path / "out")["pressure"].min()
        return
    error = json.loads((tmp_path / "out" / "error.json").read_text())
    assert done.returncode == 1 and error["code"] in ("no_solution", "not_converged")
    assert "rock cannot take" not in error["detail"]


def test_squares_that_share_only_a_corner_are_one_model_to_vms_alone(tmp_path):
    """VMS couples through nodes and RT0 through faces, so only RT0 finds the second one closed."""
    points = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1], [2, 1], [2, 2], [1, 2]])
    triangles = [[0, 1, 2], [0, 2, 3], [2, 4, 5], [2, 5, 6]]
    meshio.write_points_cells(tmp_path / "bow.vtu", np.pad(points, [(0, 0), (0, 1)]), {"triangle": triangles})
    keys = {"mesh": {"file": "bow.vtu"}, "boundaries": [{"where": "x < 0.1", "pressure": 3e5}]}

    assert solve(slab("vms", mean_pressure=1e5, **keys), tmp_path)["pressure"] == pytest.approx(3e5)
    pressure = solve(slab("rt0", mean_pressure=1e5, **keys), tmp_path)["pressure"]
    assert sorted(pressure) == pytest.approx([1e5, 1e5, 3e5, 3e5])
