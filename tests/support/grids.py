"""Writing reservoir grids, and checking a flow that must be the same in every cell."""

import numpy as np

from support.models import WATER
from support.solve import formula, solve

# A full tensor, in m^2, and a pressure gradient, in Pa/m, that lie along no axis.
TENSOR = 1e-13 * np.array([[3, 0.5, 0.2], [0.5, 2, -0.3], [0.2, -0.3, 0.6]])
GRADIENT = np.array([100.0, -200, 300])


def keyword(name, values):
    words = [f"{value:.17g}" for value in np.ravel(values)]
    lines = (" ".join(words[start : start + 5]) for start in range(0, len(words), 5))
    return name + "\n" + "\n".join(lines) + " /\n"


def corner_point_grid(pillars, depths, **arrays):
    """`pillars` has the shape (ny + 1, nx + 1, 6), and `depths` (nz, 2, ny, 2, nx, 2)."""
    nz, _, ny, _, nx, _ = depths.shape
    arrays = {"COORD": pillars, "ZCORN": depths, **arrays}
    size = f"SPECGRID\n{nx} {ny} {nz} 1 F /\n"
    return size + "".join(keyword(name, values) for name, values in arrays.items())


def cell_corners(surfaces):
    """From depths on the pillars, (nz + 1, ny + 1, nx + 1), to those at each cell's corners."""
    ends = [np.arange(count - 1)[:, None] + [0, 1] for count in surfaces.shape]
    return surfaces[ends[0]][:, :, ends[1]][..., ends[2]].astype(float)


def cell_values(solution, name):
    """Of all the blocks that meshio makes of a mesh with several shapes."""
    return np.concatenate(solution.vtu.cell_data[name])


def solve_uniform_flow(path, folder, point, ranks=1, tolerance=1e-6, **changes):
    """Gives a linear pressure on the whole boundary, and checks that it comes back: at a point
    inside, and as the velocity of every cell. Returns the solution."""
    size = len(point)
    tensor, gradient = TENSOR[:size, :size], GRADIENT[:size]
    terms = [f"({slope}) * ({x} - ({at}))" for slope, x, at in zip(gradient, "xyz", point)]
    job = {
        "mesh": {"file": str(path)},
        "fluid": WATER,
        "permeability": tensor.tolist(),
        "boundaries": [{"on": "all", "pressure": formula("1e7 + " + " + ".join(terms))}],
        "probes": {"inside": list(point)},
        "bounds": "none",
        "solver": {"tolerance": 1e-12},
        **changes,
    }
    solution = solve(job, folder, ranks)
    exact = -tensor @ gradient / WATER["viscosity"]
    errors = cell_values(solution, "velocity")[:, :size] - exact
    assert np.abs(errors).max() < tolerance * np.linalg.norm(exact)
    if solution.result["formulation"] == "mimetic":
        assert abs(solution.final["probes"]["inside"]["pressure"] - 1e7) < 1e4 * tolerance
    return solution
