"""No interval may miss an exact flow, or the interval of a much finer mesh."""

import pytest
from support.random_problems import layers_in_series, patchwork, random_aquifer
from support.solve import run, solve

ESTIMATE = {"accuracy": {"estimate": True}}


def seeds(always, in_all):
    """Each run of six seeds has both dimensions under each viscosity law."""
    return [pytest.param(s, marks=[pytest.mark.slow] * (s >= always)) for s in range(in_all)]


def intervals_of(job, folder):
    accuracy = solve(job, folder).result["accuracy"]
    assert accuracy["unproven"] == {}
    assert set(accuracy["intervals"]) == {boundary["name"] for boundary in job["boundaries"]}
    return accuracy["intervals"]


@pytest.mark.parametrize("seed", seeds(36, 120))
def test_intervals_hold_the_exact_flow(seed, tmp_path):
    job, exact = layers_in_series(seed, tmp_path)
    refined = {"accuracy": {"target": 1e-3, "max_cells": 1500}}
    for accuracy in [ESTIMATE, refined]:
        for name, interval in intervals_of(job | accuracy, tmp_path).items():
            assert interval["lower"] <= exact[name] <= interval["upper"]


@pytest.mark.parametrize("seed", seeds(6, 120))
def test_intervals_meet_those_of_finer_meshes(seed, tmp_path):
    job_on = patchwork(seed)
    is_plane = len(job_on(4)["mesh"]["size"]) == 2
    tight = {"solver": {"linear": "direct"}}
    refined = {"accuracy": {"target": 1e-3, "max_cells": 3000}}
    runs = [job_on(4) | ESTIMATE, job_on(32 if is_plane else 8) | tight | ESTIMATE, job_on(4) | refined]
    results = [intervals_of(job, tmp_path) for job in runs]
    for name in results[0]:
        assert max(each[name]["lower"] for each in results) <= min(each[name]["upper"] for each in results)


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_the_intervals_of_an_aquifer_hold_the_answer_on_a_finer_mesh(seed, tmp_path):
    job = random_aquifer(seed, tmp_path)
    coarse = intervals_of(job | ESTIMATE, tmp_path)
    solution = solve(job | {"accuracy": {"target": 1e-3, "max_cells": 4000}, "bounds": "none"}, tmp_path)
    noise = 1e-6 * max(map(abs, solution.flows.values()))
    for name, fine in solution.result["accuracy"]["intervals"].items():
        assert max(coarse[name]["lower"], fine["lower"]) <= min(coarse[name]["upper"], fine["upper"])
        allowance = fine["upper"] - fine["lower"] + noise
        assert fine["lower"] - allowance <= solution.flows[name] <= fine["upper"] + allowance


@pytest.mark.parametrize("seed", [26, 80, 82, 106])
def test_a_target_finds_the_solution_that_a_coarse_mesh_lacks(seed, tmp_path):
    job, exact = layers_in_series(seed, tmp_path, may_overload=True)
    assert "finer mesh" in run(job, tmp_path).stderr
    solution = solve(job | {"accuracy": {"target": 0.01}}, tmp_path)
    assert solution.result["accuracy"]["history"][0]["error"] == 1
    assert solution.flows == pytest.approx(exact, abs=0.02 * max(map(abs, exact.values())))
