"""Which linear solver runs, in how many iterations and how much memory; and PETSc's options."""

import json
import subprocess

import numpy as np
import pytest
from support.paths import POREBOUND
from support.solve import FORMULATIONS, Solution, box, formula, solve


def block(formulation, cells, **changes):
    return {
        "formulation": formulation,
        "mesh": box([100] * len(cells), cells),
        "fluid": {"viscosity": 1e-3},
        "permeability": formula("1e-13*(1 + x*y/2000)"),
        "boundaries": [{"on": "xmin", "pressure": 2e5}, {"on": "ymax", "pressure": 1e5}],
    } | changes


def iterations(solution):
    return solution.result["unconstrained"]["linear_iterations"]


@pytest.mark.parametrize("linear", ["multigrid", "petsc"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_iterations_hardly_grow_with_the_mesh(formulation, linear, tmp_path):
    """With four times the cells along a side, a method with no coarse level would take four times
    the iterations."""
    counts = []
    for side in (20, 80):
        job = block(formulation, [side, side], solver={"linear": linear})
        solution = solve(job, tmp_path / str(side))
        assert solution.result["solver"]["linear"] == linear
        counts.append(iterations(solution))
    assert 5 < counts[1] < min(1.6 * counts[0], 150)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_small_job_is_solved_directly(formulation, tmp_path):
    assert solve(block(formulation, [20, 20]), tmp_path).result["solver"]["linear"] == "direct"


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_many_ranks_factor_no_global_matrix(formulation, tmp_path):
    job = block(formulation, [6, 6, 6])
    one, many = solve(job, tmp_path / "one"), solve(job, tmp_path / "many", 8)
    assert many.result["solver"]["linear"] == "multigrid"
    assert iterations(many) < 80
    assert abs(many["pressure"] - one["pressure"]).max() < 1e-6 * np.ptp(one["pressure"])


def run_with_options(job, folder, ranks, options):
    (folder / "job.json").write_text(json.dumps(job))
    command = [POREBOUND, "run", "job.json", "-o", "out", "-n", str(ranks), "--json"]
    command += ["--petsc-options", options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("ranks", [1, 2])
def test_petsc_options_show_its_output(ranks, tmp_path):
    done = run_with_options(block("rt0", [8, 8]), tmp_path, ranks, "-ksp_monitor -log_view")
    assert json.loads(done.stdout)["solver"]["linear"] == "petsc"
    assert "KSPSolve" in done.stderr and '"event"' not in done.stderr
    assert done.stderr.count("KSP Residual norm") > iterations(Solution(tmp_path / "out"))


def test_petsc_options_replace_the_defaults(tmp_path):
    options = "-ksp_view -pc_hypre_boomeramg_coarsen_type PMIS"
    assert "PMIS" in run_with_options(block("vms", [4, 4]), tmp_path, 1, options).stderr
    assert run_with_options(block("rt0", [8, 8]), tmp_path, 1, "-pc_type lu").returncode == 0
    assert iterations(Solution(tmp_path / "out")) <= 3


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_wrong_petsc_option_is_bad_input(ranks, tmp_path):
    done = run_with_options(block("rt0", [4, 4]), tmp_path, ranks, "-ksp_type nonsense")
    assert done.returncode == 2
    assert all(word in done.stdout + done.stderr for word in ("nonsense", "--petsc-options"))
