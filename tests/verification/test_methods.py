"""Every way of solving gives one answer. The paper's method shares no algebra with "auto", so each
checks the other on what the reference cases lack: wells, closed parts and rough rock."""

import json
import math
import os
import subprocess

import numpy as np
import pytest
from support.paths import BUILD
from support.solve import FORMULATIONS, box, formula, solve

pytestmark = pytest.mark.parametrize("formulation", FORMULATIONS)

FLUID = {"viscosity": 1e-3, "law": "barus", "beta": 5e-8, "density": 900}
JOBS = {
    "wells": {
        "mesh": box([60, 50, 20], [5, 4, 3]),
        "fluid": FLUID,
        "gravity": [0, 0, -9.8],
        "permeability": {"principal": [3e-12, 1e-13, formula("1e-13*(1 + x/20)")], "angle": 0.7},
        "wells": [
            {"name": "in", "path": [[5, 8, 20], [55, 21, 2]], "radius": 0.1, "rate": 0.02},
            {"name": "out", "path": [[41, 44, 20], [41, 44, 0]], "radius": 0.1, "pressure": 2e6},
        ],
    },
    "closed": {
        "mesh": box([40, 30], [12, 9]),
        "fluid": FLUID,
        "permeability": [1e-12, 2e-13],
        "boundaries": [{"on": "xmin", "flux": -1e-4}],
        "wells": [{"name": "out", "at": [33, 11], "radius": 0.05, "rate": -3e-3}],
        "mean_pressure": 1e7,
        "bounds": {"upper": 1.12e7},
    },
}
WAYS = {
    "paper": ({"method": "paper"}, 1),
    "reduced space on 2 ranks": ({"method": "paper", "vi": "reduced_space"}, 2),
    "direct on 2 ranks": ({"linear": "direct"}, 2),
    "multigrid on 2 ranks": ({"linear": "multigrid"}, 2),
    "petsc on 2 ranks": ({"linear": "petsc"}, 2),
}


def assert_same(solution, reference):
    for name in ("pressure", "pressure_unconstrained", "velocity"):
        assert abs(solution[name] - reference[name]).max() <= 1e-5 * np.ptp(reference[name])
    for name, well in reference.final["flow"]["wells"].items():
        assert solution.final["flow"]["wells"][name] == pytest.approx(well, rel=1e-5)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", JOBS)
def test_all_ways_agree(formulation, name, way, tmp_path):
    job, (solver, ranks) = JOBS[name] | {"formulation": formulation}, WAYS[way]
    reference = solve(job, tmp_path / "auto")
    solution = solve(job | {"solver": solver}, tmp_path / "other", ranks)
    assert solver.items() - {("vi", "reduced_space")} <= solution.result["solver"].items()
    assert_same(solution, reference)


def test_bounds_in_a_closed_model_keep_its_mean(formulation, tmp_path):
    solution = solve(JOBS["closed"] | {"formulation": formulation}, tmp_path)
    assert solution.final["active"] > 0
    assert solution.final["pressure"]["mean"] == pytest.approx(1e7, rel=1e-8)
    assert "imbalance" in solution.warnings


def test_multigrid_follows_rough_rock(formulation, tmp_path):
    job = JOBS["wells"] | {
        "formulation": formulation,
        "permeability": formula("1e-12*10^(2*sin(37*floor(x/12) + 101*floor(y/12.5) + 7*floor(0.15*z)))"),
    }
    direct = solve(job | {"solver": {"linear": "direct"}}, tmp_path / "direct")
    multigrid = solve(job | {"solver": {"linear": "multigrid"}}, tmp_path / "multigrid")
    assert multigrid.result["solver"]["linear"] == "multigrid"
    assert multigrid.result["unconstrained"]["linear_iterations"] < 400
    assert_same(multigrid, direct)


@pytest.mark.parametrize("diagonal", ["left", "right"])
def test_wells_in_corners_make_a_quarter_five_spot(formulation, diagonal, tmp_path):
    """Muskat: a whole well takes pi k dp / (mu (ln(d / r) - 0.619)), with d between the wells."""
    job = {
        "formulation": formulation,
        "mesh": box([100, 100], [12, 12]) | {"diagonal": diagonal},
        "fluid": {"viscosity": 1e-3},
        "permeability": 1e-13,
        "wells": [
            {"name": "in", "at": [0, 0], "radius": 0.1, "pressure": 2e6},
            {"name": "out", "at": [100, 100], "radius": 0.1, "pressure": 1e6},
        ],
    }
    rate = math.pi * 1e-13 * 1e6 / 1e-3 / (math.log(100 * math.sqrt(2) / 0.1) - 0.619) / 4
    assert solve(job, tmp_path).final["flow"]["wells"]["in"]["rate"] == pytest.approx(rate, rel=0.03)


def plate(formulation):
    return {
        "formulation": formulation,
        "mesh": box([1, 1], [1, 1]),
        "fluid": {"viscosity": 1},
        "permeability": 1e-12,
        "boundaries": [{"on": "xmin", "pressure": 3}, {"on": "xmax", "pressure": 1}],
    }


def test_a_rank_may_have_no_cells(formulation, tmp_path):
    assert solve(plate(formulation), tmp_path, 3).flows["xmax"] == pytest.approx(2e-12, rel=1e-7)


def run_solver(job, folder, ranks, **environment):
    (folder / "job.json").write_text(json.dumps(job))
    command = [BUILD / "libexec/porebound/porebound-solver", "job.json", ".", "--ranks", str(ranks)]
    environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"} | environment
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)


def test_a_launcher_of_another_mpi_is_noticed(formulation, tmp_path):
    assert run_solver(plate(formulation), tmp_path, 2).returncode == 1
    assert "launcher" in json.loads((tmp_path / "error.json").read_text())["detail"]


def test_petsc_takes_no_options_from_outside(formulation, tmp_path):
    (tmp_path / ".petscrc").write_text("-log_view :from-file\n")
    job = plate(formulation) | {"solver": {"method": "paper"}}
    assert run_solver(job, tmp_path, 1, PETSC_OPTIONS="-log_view :from-environment").returncode == 0
    assert not list(tmp_path.glob("from-*"))
