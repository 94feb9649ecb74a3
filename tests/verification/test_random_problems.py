"""Seeded random rock at the limits that are promised: anisotropy 1e6, contrast 1e8, and beta times
the range of pressures 10. With no reference to compare, the equations themselves are the check."""

from itertools import permutations

import meshio
import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation
from support.laws import LAWS, Fluid
from support.residuals import (
    Simplices,
    assert_complementary,
    rt0_mass_matrices,
    rt0_rows,
    vms_mass_rows,
)
from support.solve import FORMULATIONS, solve

LOW, HIGH, SIDE = 1e5, 1.01e7, 100.0
RANGE = HIGH - LOW

# Anisotropy, contrast, and beta times the range: each limit alone, then all at once.
HARDSHIPS = {
    "anisotropy": (1e6, 1, 0.1),
    "contrast": (1, 1e8, 0.1),
    "beta": (100, 100, 10),
    "all": (1e6, 1e8, 10),
}


def random_mesh(rng, d):
    """A lattice with its inner nodes shaken. In 3D Delaunay would make slivers."""
    n = {2: 20, 3: 6}[d]
    lattice = np.indices([n + 1] * d).reshape(d, -1).T
    inner = (lattice > 0) & (lattice < n)
    points = (lattice + inner * rng.uniform(-0.6, 0.6, lattice.shape) / d**1.3) * SIDE / n
    if d == 2:
        return points, Delaunay(points).simplices
    strides = np.array([(n + 1) ** 2, n + 1, 1])
    paths = [np.cumsum([0, *strides[list(order)]]) for order in permutations(range(3))]
    corners = np.flatnonzero((lattice < n).all(axis=1))
    return points, (corners[:, None, None] + np.array(paths)).reshape(-1, 4)


def random_rock(rng, centroids, anisotropy, contrast):
    """Twelve patches, each with its own axes and level, among them the two extremes."""
    d = centroids.shape[1]
    levels = 1e-10 / contrast ** np.array([0, 1, *rng.random(10)])
    turns = Rotation.from_rotvec(rng.normal(size=(12, 3)) * [d == 3, d == 3, 3]).as_matrix()
    values = levels[:, None] / anisotropy ** np.array([0, 1, rng.random()])
    tensors = np.einsum("pik,pk,pjk->pij", turns, values, turns)
    distances = np.linalg.norm(centroids[:, None] - rng.uniform(0, SIDE, (12, d)), axis=2)
    return tensors[distances.argmin(axis=1)][:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def random_job(seed, d, hardship, folder):
    rng = np.random.default_rng([seed, d, list(HARDSHIPS).index(hardship)])
    anisotropy, contrast, thickening = HARDSHIPS[hardship]
    points, cells = random_mesh(rng, d)
    rock = random_rock(rng, points[cells].mean(axis=1), anisotropy, contrast)
    meshio.write_points_cells(
        folder / "rock.vtu",
        np.pad(points, [(0, 0), (0, 3 - d)]),
        {"triangle" if d == 2 else "tetra": cells},
        cell_data={"k": [rock]},
    )
    fluid = Fluid(LAWS[2 - seed % 3], thickening / RANGE, LOW)
    return fluid, {
        "mesh": {"file": "rock.vtu"},
        "fluid": vars(fluid),
        "permeability": {"array": "k", "unit": "m2"},
        "boundaries": [
            {"name": "in", "where": "x < 1e-6", "pressure": HIGH},
            {"name": "out", "where": f"x > {SIDE} - 1e-6", "pressure": LOW},
        ],
    }


def check_rt0(solution, mesh, fluid, held):
    defect, conductance, face_pressure, to_face = rt0_rows(solution, mesh, fluid)
    assert_complementary(solution["pressure"], defect, 1e-6 * RANGE * conductance, LOW, HIGH)

    # Darcy's law: both cells imply one pressure on their face, and a held face has its own.
    other_side = mesh.sum_on_faces(face_pressure) - face_pressure
    wanted = np.where(held, np.where(mesh.face_centres[:, :, 0] < 1, HIGH, LOW), other_side)
    assert abs(face_pressure - wanted)[held | ~mesh.on_boundary].max() <= 1e-5 * RANGE
    leak = mesh.sum_on_faces(solution["face_flux"])[~held]
    # Permeable rock behind a barrier turns the last bit of a pressure into a flow that matters.
    stiffest = np.einsum("cii->c", np.linalg.inv(rt0_mass_matrices(mesh)))
    stiffest /= fluid.mu(solution["pressure"])
    last_bit = (stiffest * np.spacing(solution["pressure"] - LOW)).sum()
    assert abs(leak).sum() <= 1e-5 * max(map(abs, solution.flows.values())) + last_bit


def check_vms(solution, mesh, fluid, held):
    defect, conductance, margin = vms_mass_rows(solution, mesh, fluid, mesh.on_boundary & ~held)
    slack = 1e-6 * RANGE * conductance
    assert_complementary(solution["pressure"], defect, slack + margin, LOW, HIGH)
    assert_complementary(solution["pressure"], solution["mass_defect"], slack, LOW, HIGH)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("hardship", HARDSHIPS)
@pytest.mark.parametrize("linear", ["auto", "multigrid"])
@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_inequality_holds(formulation, d, linear, hardship, seed, tmp_path):
    assert_solved(formulation, d, linear, hardship, seed, tmp_path)


@pytest.mark.parametrize("d, seed", [(2, 135), (2, 186), (3, 60)])
def test_a_nearly_isolated_cell_gets_past_its_fold(d, seed, tmp_path):
    assert_solved("rt0", d, "auto", "all", seed, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 150, 3))
@pytest.mark.parametrize("d", [2, 3])
def test_rt0_under_barus_at_all_the_limits(d, seed, tmp_path):
    assert_solved("rt0", d, "auto", "all", seed, tmp_path)


def assert_solved(formulation, d, linear, hardship, seed, tmp_path):
    fluid, job = random_job(seed, d, hardship, tmp_path)
    solution = solve(job | {"formulation": formulation, "solver": {"linear": linear}}, tmp_path)
    mesh = Simplices(solution)
    held = mesh.on_boundary & (abs(mesh.face_centres[:, :, 0] - SIDE / 2) > SIDE / 2 - 1e-6)
    (check_rt0 if formulation == "rt0" else check_vms)(solution, mesh, fluid, held)

    flow = solution.final["flow"]
    terms = [*solution.flows.values(), -flow["bounds_added"], flow["bounds_removed"]]
    assert abs(sum(terms)) <= 1e-6 * max(map(abs, terms))
