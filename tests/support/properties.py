"""Jobs whose properties come from files, and reading back what each cell was given."""

import meshio
import numpy as np

from support.models import across
from support.solve import formula, solve

# Three by one by two blocks of 10 x 10 x 2 m, with their top at a depth of 1000 m.
GRID_DECK = "DIMENS\n3 1 2 /\nDX\n6*10 /\nDY\n6*10 /\nDZ\n6*2 /\nTOPS\n3*1000 /\n"


def table(header, rows):
    lines = [header] + [",".join(str(number) for number in row) for row in rows]
    return "\n".join(lines) + "\n"


def job_on(mesh, **changes):
    """A box is driven from side to side, and any other mesh by a slope all around."""
    job = across(mesh, bounds="none", **changes)
    if "file" in mesh:
        job["boundaries"] = [{"on": "all", "pressure": formula("1e5 + 100 * x")}]
    return job


def solve_with(folder, mesh, content, **keys):
    """Solves with the permeability of a table's text, or of a NumPy array."""
    folder.mkdir(parents=True, exist_ok=True)
    name = "k.csv" if isinstance(content, str) else "k.npy"
    if isinstance(content, str):
        (folder / name).write_text(content)
    else:
        np.save(folder / name, content)
    return solve(job_on(mesh, permeability={"file": name, **keys}), folder)


def by_source_cell(solution, name="permeability"):
    """A row for each of the user's active cells, in their order."""
    values = solution.vtu.cell_data[name][0]
    if "source_cell" not in solution.vtu.cell_data:
        return values
    return values[np.unique(solution["source_cell"], return_index=True)[1]]


def write_skewed_triangles(path, count=6):
    """A square of 100 m whose inner nodes are moved at random. Returns the triangles' centroids."""
    x, y = np.meshgrid(*2 * [np.linspace(0, 100, count + 1)])
    shifts = np.random.default_rng(3).uniform(-25 / count, 25 / count, (2, count - 1, count - 1))
    x[1:-1, 1:-1] += shifts[0]
    y[1:-1, 1:-1] += shifts[1]
    points = np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()])
    corners = [j * (count + 1) + i for j in range(count) for i in range(count)]
    halves = [(0, 1, count + 2), (0, count + 2, count + 1)]
    triangles = np.array([np.add(corner, half) for corner in corners for half in halves])
    meshio.Mesh(points, [("triangle", triangles)]).write(path)
    return points[triangles].mean(axis=1)
