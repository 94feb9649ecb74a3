"""What aligning the mesh does for the paper's reservoirs."""

import pytest
from support.shapes import circular_reservoir, solid_reservoir, square_reservoir
from support.solve import solve

BOREHOLE_FLOW = 0.0903  # Where both formulations converge, in a separate implementation.


@pytest.mark.parametrize("angle", [0, 22, 60, 135])
def test_circular_reservoir_at_any_angle(angle, tmp_path):
    job = circular_reservoir(3000)
    job["permeability"]["angle"] = f"{angle} deg"
    solution = solve(job, tmp_path)
    assert solution.result["mesh"]["cells"] <= 4000
    assert -solution.flows["borehole"] == pytest.approx(BOREHOLE_FLOW, rel=0.01)
    assert solution.final["flow"]["bounds_added"] < 0.001 * BOREHOLE_FLOW


def test_circular_reservoir_meets_a_target(tmp_path):
    solution = solve(circular_reservoir(3000) | {"accuracy": {"target": 0.001}}, tmp_path)
    assert -solution.flows["borehole"] == pytest.approx(BOREHOLE_FLOW, rel=0.001)
    accuracy = solution.result["accuracy"]
    *earlier, last = accuracy["history"]
    assert accuracy["stopped_by"] == "target"
    assert last["gap"] == accuracy["gap"] < 0.001 <= min(step["gap"] for step in earlier)
    assert last["cells"] == solution.result["mesh"]["cells"] == len(solution["disagreement"])


def test_an_ordinary_mesh_spends_its_budget_and_says_so(tmp_path):
    job = circular_reservoir(500, align=False) | {"accuracy": {"target": 1e-6, "max_cells": 3000}}
    solution = solve(job, tmp_path)
    assert solution.result["accuracy"]["stopped_by"] == "max_cells"
    assert 2000 < solution.result["mesh"]["cells"] <= 3000
    assert "target_missed" in solution.warnings
    assert all(word in solution.warnings["bounds_change_mass"] for word in ["align", "target"])


def test_square_reservoir_gains_no_mass(tmp_path):
    solution = solve(square_reservoir(16000), tmp_path)
    assert solution.result["mesh"]["cells"] <= 20000
    assert solution.final["flow"]["sources"] == pytest.approx(16)
    assert solution.final["flow"]["bounds_added"] < 1e-4 * 16  # A box mesh of this size adds 6.48.
    # Cells too long for the bend of the rock add no mass either, but choke the flow.
    assert solution.final["pressure"]["max"] == pytest.approx(7.6e8, rel=0.1)


def test_aligning_narrows_the_gap_in_3d(tmp_path):
    gaps = {}
    for align in [True, False]:
        job = solid_reservoir(4000, align=align) | {"accuracy": {"estimate": True}}
        gaps[align] = solve(job, tmp_path).result["accuracy"]["gap"]
    assert gaps[True] < gaps[False] / 2
