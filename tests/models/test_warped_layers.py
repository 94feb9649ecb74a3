"""The mimetic method in thin layers that twist, thicken and lean."""

import numpy as np
import pytest
from pytest import approx

from support.grids import cell_corners, corner_point_grid
from support.models import WATER, linear_job
from support.solve import solve

MILLIDARCY = 9.869233e-16
COLUMNS, LAYERS, WIDTH = 8, 4, 800


def write_grid(folder, surfaces, permz=100, lean=0):
    y, x = np.meshgrid(*[np.linspace(0, WIDTH, COLUMNS + 1)] * 2, indexing="ij")
    pillars = np.stack([x, y, 0 * x, x + 50 * lean, y, 0 * x + 50], axis=-1)
    rock = f"EQUALS\nPERMX 100 /\nPERMY 100 /\nPERMZ {permz} /\n/\n"
    (folder / "grid").write_text(corner_point_grid(pillars, cell_corners(surfaces)) + rock)


def rough_surfaces(relief, variation, seed=1):
    """Layers of about 2 m, whose thicknesses vary by that share from pillar to pillar."""
    rng = np.random.default_rng(seed)
    thicknesses = 2 * rng.uniform(1 - variation, 1 + variation, (LAYERS + 1, COLUMNS + 1, COLUMNS + 1))
    return rng.uniform(-relief, relief, thicknesses.shape[1:]) + np.cumsum(thicknesses, axis=0)


def solve_across(folder, axis, formulation="mimetic", **keys):
    sides = [{"on": f"{axis}min", "pressure": 2e5}, {"name": "out", "on": f"{axis}max", "pressure": 1e5}]
    job = {"mesh": {"file": "grid"}, "formulation": formulation, "fluid": WATER, "bounds": "none", "boundaries": sides}
    return solve({**job, **keys}, folder)


def codes_of(solution):
    return {warning["code"] for warning in solution.result["warnings"]}


@pytest.mark.parametrize("seed", range(3))
def test_a_uniform_flow_stays_uniform_where_the_thickness_twists(seed, tmp_path):
    write_grid(tmp_path, rough_surfaces(0, 0.5, seed))
    solution = solve(linear_job(tmp_path / "grid", formulation="mimetic"), tmp_path)
    assert np.abs(solution["velocity"] / 1e-4 + [1, 2, 3]).max() < 1e-3
    assert "formulation_unsuited" not in codes_of(solution)


@pytest.mark.parametrize("permz", [1e-2, 1e-4])
@pytest.mark.parametrize("axis", "xz")
def test_a_tiny_permz_neither_chokes_rough_layers_nor_lets_them_leak(axis, permz, tmp_path):
    """On square, upright columns two-point fluxes are right for flow that keeps to the layers, or
    that crosses them."""
    write_grid(tmp_path, rough_surfaces(3, 0.5), permz)
    expected = solve_across(tmp_path, axis, "tpfa").flows["out"]
    assert solve_across(tmp_path, axis).flows["out"] == approx(expected, rel=5e-3)


@pytest.mark.parametrize("formulation", ["mimetic", "rt0"])
def test_leaning_pillars_do_not_change_the_flow_across_a_shale(formulation, tmp_path):
    wedge = 2 + 1e-3 * np.linspace(0, WIDTH, COLUMNS + 1) * np.ones((COLUMNS + 1, 1))
    permz = 1e-6
    write_grid(tmp_path, np.arange(LAYERS + 1)[:, None, None] * wedge, permz, lean=0.5)
    conductance = permz * MILLIDARCY * WIDTH * np.log(wedge.max() / wedge.min()) / (LAYERS * 1e-3)
    assert solve_across(tmp_path, "z", formulation).flows["out"] == approx(conductance * 1e5 / 1e-3, rel=5e-3)


def test_warping_that_spoils_the_flow_is_warned_of(tmp_path):
    write_grid(tmp_path, rough_surfaces(10, 0.9))
    solution = solve_across(tmp_path, "z", permeability=[1e-13, 1e-13, 1e-19])
    assert "formulation_unsuited" in codes_of(solution)
