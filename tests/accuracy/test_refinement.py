"""Refinement keeps the user's model: its outline, regions, sources, boundaries and cell values."""

import numpy as np
import pytest
from support.models import WATER, across, measures, outer_measure, refusal
from support.random_problems import faces_within, structured_simplices, write_msh
from support.solve import box, formula, solve

TILTED = {
    2: {"principal": [1e-12, 1e-14], "angle": 0.6},
    3: {"principal": [1e-12, 3e-13, 1e-13], "angle": 0.6, "dip": 0.3},
}
BUDGET = {"accuracy": {"target": 1e-5, "max_cells": 2500}}


def ragged_model(dim, folder, origin):
    """Two regions with a ragged interface, and a source and an inlet that cut across cells."""
    rng = np.random.default_rng(dim)
    counts = np.array([5] * dim if dim == 2 else [3] * dim)
    nodes, cells = structured_simplices(counts)
    sides = {1: faces_within(cells, nodes[:, 0] == 0), 2: faces_within(cells, nodes[:, 0] == 1)}
    nodes += ((nodes > 0) & (nodes < 1)) * rng.uniform(-0.15, 0.15, nodes.shape) / counts
    regions = 7 + (nodes[cells].mean(axis=1).sum(axis=1) > 0.45 * dim)
    nodes = 100 * nodes + origin[:dim]
    return {
        "mesh": write_msh(folder / "ragged.msh", nodes, cells, regions, sides),
        "fluid": WATER,
        "permeability": {"regions": {"7": TILTED[dim], "8": 1e-13}},
        "sources": [{"value": 1e-9, "where": f"hypot(x - {origin[0] + 40}, y - {origin[1] + 55}) < 25"}],
        "boundaries": [
            {"name": "in", "on": 1, "where": f"y > {origin[1] + 47}", "pressure": 2e5},
            {"name": "fed", "on": 1, "where": f"y < {origin[1] + 29}", "flux": -1e-8},
            {"name": "out", "on": 2, "pressure": 1e5},
        ],
    }


def barycentric(corners, points):
    edges = (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    rest = np.linalg.solve(edges, (points - corners[:, 0])[:, :, None])[:, :, 0]
    return np.column_stack([1 - rest.sum(axis=1), rest])


@pytest.mark.parametrize("origin", [[0, 0, 0], [5e5, 6e6, -2000]], ids=["near", "on a map"])
@pytest.mark.parametrize("dim", [2, 3])
def test_the_model_stays_where_it_was(dim, origin, tmp_path):
    job = ragged_model(dim, tmp_path, origin)
    coarse, fine = solve(job, tmp_path / "a"), solve(job | BUDGET, tmp_path / "b")
    assert 0.8 * 2500 < fine.result["mesh"]["cells"] <= 2500
    assert fine.result["accuracy"]["stopped_by"] == "max_cells" and "target_missed" in fine.warnings
    assert fine.result["mesh"]["source_cells"] == coarse.result["mesh"]["cells"]
    assert outer_measure(fine) == pytest.approx(outer_measure(coarse), rel=1e-9)
    for region in [7, 8]:
        volumes = [measures(each)[each["region"] == region].sum() for each in [fine, coarse]]
        assert volumes[0] == pytest.approx(volumes[1], rel=1e-8)
    assert fine.final["flow"]["sources"] == pytest.approx(coarse.final["flow"]["sources"], rel=1e-8)
    assert fine.flows["fed"] == pytest.approx(coarse.flows["fed"], rel=1e-8)

    holders = np.argsort(coarse["source_cell"])[fine["source_cell"]]
    corners = coarse.vtu.points[coarse.cells[holders]][:, :, :dim]
    assert barycentric(corners, fine.places[:, :dim]).min() > -1e-6
    np.testing.assert_array_equal(fine["permeability"], coarse["permeability"][holders])


@pytest.mark.parametrize("dim", [2, 3])
def test_values_per_cell_stay_in_their_cells(dim, tmp_path):
    values = 1e-13 * np.random.default_rng(1).choice([1, 30], 3**dim)
    (tmp_path / "k.csv").write_text("k\n" + "\n".join(map(str, values)))
    job = across(box([3] * dim, [3] * dim), permeability={"file": str(tmp_path / "k.csv"), "unit": "m2"})
    fine = solve(job | BUDGET, tmp_path)
    blocks = np.floor(fine.places[:, :dim]).astype(int) @ 3 ** np.arange(dim)
    np.testing.assert_array_equal(fine["source_cell"], blocks)
    np.testing.assert_allclose(fine["permeability"][:, 0], values[blocks], rtol=1e-12)
    assert measures(fine) @ fine["permeability"][:, 0] == pytest.approx(values.sum(), rel=1e-10, abs=0)


def test_the_error_falls_at_the_best_rate_despite_singularities(tmp_path):
    job = across(box([1, 1], [4, 4]), permeability=TILTED[2], accuracy={"target": 0.002})
    job["boundaries"][0]["where"] = "y < 0.5"
    history = solve(job, tmp_path).result["accuracy"]["history"]
    cells, errors = np.array([(at["cells"], at["error"]) for at in history if at["cells"] > 300]).T
    assert np.polyfit(np.log(cells), np.log(errors), 1)[0] < -0.95


def test_a_thickness_by_formula_converges(tmp_path):
    job = across(box([1, 1], [2, 2]), permeability=1e-12, thickness=formula("0.1 + x"))
    solution = solve(job | {"accuracy": {"target": 0.002}}, tmp_path)
    assert solution.flows["out"] == pytest.approx(1e-4 / np.log(11), rel=0.004)


def test_a_thickness_by_formula_stays_in_its_region(tmp_path):
    """At the centroids of region 8, the formula of region 7 happens to give the same value."""
    nodes, cells = structured_simplices(np.array([2, 2]))
    sides = {1: faces_within(cells, nodes[:, 0] == 0), 2: faces_within(cells, nodes[:, 0] == 1)}
    mesh = write_msh(tmp_path / "two.msh", nodes, cells, 7 + (nodes[cells, 0].mean(axis=1) > 0.5), sides)
    thickness = {"regions": {"7": formula("x < 0.9 ? 2 : 50"), "8": 2}}
    job = across(mesh, 1, 2, permeability=TILTED[2], thickness=thickness, accuracy={"target": 0.01})
    thin, even = solve(job, tmp_path / "a"), solve(job | {"thickness": 2}, tmp_path / "b")
    assert thin.result["accuracy"]["intervals"]["out"] == pytest.approx(even.result["accuracy"]["intervals"]["out"], rel=0.01)


@pytest.mark.parametrize("dim, width", [(2, 0.002), (2, 0.02), (3, 0.02)])
def test_a_source_that_lies_between_the_samples_is_found(dim, width, tmp_path):
    squares = " + ".join(f"({axis} - {at})^2" for axis, at in zip("xyz"[:dim], [0.433, 0.517, 0.31]))
    job = {
        "mesh": box([1] * dim, [4] * dim),
        "fluid": WATER,
        "permeability": 1e-12,
        "sources": [{"value": formula(f"exp(-({squares}) / {width}^2)")}],
        "boundaries": [{"on": "xmax", "pressure": 1e5}],
        "bounds": "none",
        "accuracy": {"target": 0.005},
    }
    assert solve(job, tmp_path).flows["xmax"] == pytest.approx((np.sqrt(np.pi) * width) ** dim, rel=0.005)


def test_cells_at_a_well_stay_wide_enough_for_its_index(tmp_path):
    exact = formula("1e5 - 1e4 * log(hypot(x - 51, y - 48))")
    job = {
        "mesh": box([100, 100], [4, 4]),
        "fluid": WATER,
        "permeability": 1e-12,
        "boundaries": [{"pressure": exact}],
        "wells": [{"name": "w", "at": [51, 48], "radius": 0.1, "pressure": 1e5 - 1e4 * np.log(0.1)}],
        "accuracy": {"target": 1e-7, "max_cells": 4000},
    }
    solution = solve(job, tmp_path)
    assert "well_index_capped" not in solution.warnings
    assert solution.final["flow"]["wells"]["w"]["rate"] == pytest.approx(2e-5 * np.pi, rel=0.005)


@pytest.mark.parametrize("north, stop", [(0, "max_cells"), (8e7, "min_size")])
def test_a_singularity_that_no_mesh_resolves_ends_cleanly(north, stop, tmp_path):
    """Far from the origin, the cells soon shrink to the round-off of their coordinates."""
    rock = formula(f"(x < 0.5) == (y < {north + 0.5}) ? 1e-10 : 1e-16")
    mesh = box([1, 1], [2, 2]) | {"origin": [0, north]}
    job = across(mesh, permeability=rock, accuracy={"target": 0.01, "max_cells": 5000})
    solution = solve(job, tmp_path)
    accuracy = solution.result["accuracy"]
    assert accuracy["stopped_by"] == stop and "singular" in solution.warnings["target_missed"]
    assert accuracy["intervals"]["out"]["lower"] < 1e-5 < accuracy["intervals"]["out"]["upper"]


@pytest.mark.parametrize("formulation", ["tpfa", "mimetic"])
def test_whole_cells_are_refused_by_name(formulation, tmp_path):
    job = across(box([1, 1], [4, 4]), permeability=1e-12, formulation=formulation)
    said = refusal(job | {"accuracy": {"target": 0.01}}, tmp_path)
    assert "/accuracy/target" in said and formulation in said and '"rt0"' in said
