"""Tables of values by cell, as people make them. Each value is a known function of its cell's
place, so a row that lands on the wrong cell shows in the solver's own output."""

import itertools
import random

import meshio
import numpy as np
import pytest
from support.models import MILLIDARCY, across, refusal
from support.properties import GRID_DECK, by_source_cell, solve_with, table, write_skewed_triangles
from support.solve import box, solve

NX, NY, NZ = 4, 3, 2
PLAN = box([40, 30], [NX, NY])
BLOCK = box([40, 30, 4], [NX, NY, NZ])
PLAN_CELLS = [(i, j) for j in range(NY) for i in range(NX)]
BLOCK_CELLS = [(i, j, k) for k in range(NZ) for i, j in PLAN_CELLS]
FROM_TOP, FITTED = ["rows_from_top"], ["coordinates_fitted"]


def value(i, j, k=0):
    return 1 + i + 10 * j + 100 * k


def shuffled(rows):
    return random.Random(1).sample(rows, len(rows))


def check(folder, mesh, text, warnings=()):
    solution = solve_with(folder, mesh, text)
    cells = PLAN_CELLS if len(mesh["cells"]) == 2 else BLOCK_CELLS
    found = by_source_cell(solution)[:, 0] / MILLIDARCY
    np.testing.assert_allclose(found, [value(*cell) for cell in cells], rtol=1e-6)
    assert set(solution.warnings) - {"formulation_unsuited"} == set(warnings)


PLAN_TABLES = {
    "centres": ("x,y", lambda i, j: (10 * i + 5, 10 * j + 5), []),
    "map names": ("Northing (m),Easting (m)", lambda i, j: (10 * j + 5, 10 * i + 5), []),
    "kilometres": ("x_center_km,y_center_km", lambda i, j: (i / 100 + 0.005, j / 100 + 0.005), []),
    "feet, unsaid": ("X,Y", lambda i, j: ((10 * i + 5) / 0.3048, (10 * j + 5) / 0.3048), []),
    "off centre": ("x,y", lambda i, j: (10 * i + 0.5 + 4.5 * j, 10 * j + 9.9 - 3 * i), []),
    "paraview": ("Points:0,Points:1,Points:2", lambda i, j: (10 * i + 5, 10 * j + 5, 0), []),
    "section": ("x,depth", lambda i, j: (10 * i + 5, 25 - 10 * j), FROM_TOP),
    "utm": ("x,y", lambda i, j: (512005 + 10 * i, 6100005 + 10 * j), FITTED),
    "modflow": ("row,col", lambda i, j: (NY - j, i + 1), FROM_TOP),
    "flopy": ("layer,row,column", lambda i, j: (0, NY - 1 - j, i), FROM_TOP),
    "coordinates outrank rows": ("row,col,x,y", lambda i, j: (j, i, 10 * i + 5, 10 * j + 5), []),
    "indices outrank a map": ("i,j,x,y", lambda i, j: (i + 1, j + 1, 9000 - j, 700 + i), []),
}


@pytest.mark.parametrize("name", PLAN_TABLES)
def test_rows_find_their_cells_in_plan(tmp_path, name):
    header, position, warnings = PLAN_TABLES[name]
    rows = [(*position(*cell), value(*cell)) for cell in PLAN_CELLS]
    check(tmp_path, PLAN, table(f"{header},k_mD", shuffled(rows)), warnings)


BLOCK_TABLES = {
    "elevation": ("x,y,elevation", lambda i, j, k: (10 * i + 5, 10 * j + 5, 2 * k + 1), []),
    "depth": ("x,y,depth_m", lambda i, j, k: (10 * i + 5, 10 * j + 5, 3 - 2 * k), FROM_TOP),
    "z down": ("x,y,z", lambda i, j, k: (10 * i + 5, 10 * j + 5, -1 - 2 * k), FITTED),
    "layers": ("x,y,layer", lambda i, j, k: (10 * i + 5, 10 * j + 5, NZ - k), FROM_TOP),
    "modflow": ("lay,row,col", lambda i, j, k: (NZ - k, NY - j, i + 1), FROM_TOP),
    "indices": ("i,j,k", lambda i, j, k: (i, j, k), []),
}


@pytest.mark.parametrize("name", BLOCK_TABLES)
def test_rows_find_their_cells_in_a_block(tmp_path, name):
    header, position, warnings = BLOCK_TABLES[name]
    rows = [(*position(*cell), value(*cell)) for cell in BLOCK_CELLS]
    check(tmp_path, BLOCK, table(f"{header},value (mD)", shuffled(rows)), warnings)


def test_k_beside_i_and_j_is_an_index_whatever_the_values_are_called(tmp_path):
    rows = [(i + 1, j + 1, k + 1, value(i, j, k)) for i, j, k in BLOCK_CELLS]
    check(tmp_path, BLOCK, table("i,j,k,realisation_7 (mD)", shuffled(rows)), ["column_assumed"])


@pytest.mark.parametrize("seed", range(3))
def test_rounded_centres_find_thin_dipping_cells(tmp_path, seed):
    """The cells are graded, up to 300 times as wide as thick, and dip by 8 %."""
    generator = np.random.default_rng(seed)
    x, y = (np.cumsum(generator.uniform(10, 90, count + 1)) for count in (NX, NY))
    z = np.cumsum(generator.uniform(0.3, 0.6, NZ + 1))
    points = np.array([(a + 4e5, b + 6e6, c + 0.08 * a) for c in z for b in y for a in x])
    ring = [0, 1, NX + 2, NX + 1]
    corners = ring + [corner + (NX + 1) * (NY + 1) for corner in ring]
    cells = np.add.outer([i + (NX + 1) * (j + (NY + 1) * k) for i, j, k in BLOCK_CELLS], corners)
    meshio.Mesh(points, [("hexahedron", cells)]).write(tmp_path / "m.vtu")

    centres = points[cells].mean(axis=1)
    rows = [(round(a), round(b), round(c, 1), n + 1) for n, (a, b, c) in enumerate(centres)]
    solution = solve_with(tmp_path, {"file": "m.vtu"}, table("x,y,z,k_mD", shuffled(rows)))
    assert by_source_cell(solution)[:, 0] / MILLIDARCY == pytest.approx(1 + np.arange(len(rows)))


def test_a_matrix_starts_at_the_top(tmp_path):
    lines = [[value(i, j, k) for i in range(NX)] for k in (1, 0) for j in (2, 1, 0)]
    check(tmp_path / "block", BLOCK, table("Permeability (mD)", lines), FROM_TOP)
    labelled = [[n, *line] for n, line in enumerate(lines[NY:])]
    solution = solve_with(tmp_path, PLAN, table(",0,1,2,3", labelled), unit="mD")
    assert by_source_cell(solution)[:NX, 0] / MILLIDARCY == pytest.approx([1, 2, 3, 4])


def test_a_matrix_follows_the_coordinates_on_its_edges(tmp_path):
    lines = [[10 * j + 5, *(value(i, j) for i in range(NX))] for j in range(NY)]
    solution = solve_with(tmp_path, PLAN, table("y\\x,5,15,25,35", lines), unit="mD")
    found = by_source_cell(solution)[:, 0] / MILLIDARCY
    assert found == pytest.approx([value(*cell) for cell in PLAN_CELLS])


def test_values_at_the_corners_give_each_cell_their_mean(tmp_path):
    corners = itertools.product(range(NX + 1), range(NY + 1))
    rows = [(10 * i, 10 * j, value(i, j) + 4.5) for i, j in corners]
    solution = solve_with(tmp_path, PLAN, table("x,y,k_mD", rows))
    found = by_source_cell(solution)[:, 0] / MILLIDARCY
    assert found == pytest.approx([value(*cell) + 10 for cell in PLAN_CELLS])
    assert "raster_sampled" in solution.warnings


def test_a_row_for_each_layer(tmp_path):
    solution = solve_with(tmp_path, BLOCK, "layer,kh_mD,kv_mD\n1,50,5\n2,20,1\n")
    found = by_source_cell(solution)[[0, -1], :3] / MILLIDARCY
    np.testing.assert_allclose(found, [[20, 20, 1], [50, 50, 5]], rtol=1e-6)


def test_rounded_centroids_find_their_triangles(tmp_path):
    centroids = write_skewed_triangles(tmp_path / "m.vtu")
    rows = [(round(x), round(y), n + 1) for n, (x, y, _) in enumerate(centroids)]
    solution = solve_with(tmp_path, {"file": "m.vtu"}, table("x,y,k_mD", shuffled(rows)))
    assert by_source_cell(solution)[:, 0] / MILLIDARCY == pytest.approx(1 + np.arange(len(rows)))
    assert not solution.warnings


def test_a_raster_covers_any_mesh(tmp_path):
    centroids = write_skewed_triangles(tmp_path / "m.vtu")
    pixels = itertools.product(np.arange(-9.5, 120), np.arange(-9.5, 120))
    rows = [(x, y, 500 + x + 2 * y) for x, y in pixels]
    solution = solve_with(tmp_path, {"file": "m.vtu"}, table("x,y,k_mD", rows))
    found = by_source_cell(solution)[:, 0] / MILLIDARCY
    np.testing.assert_allclose(found, 500 + centroids @ [1, 2, 0], rtol=0, atol=1.5)
    assert "raster_sampled" in solution.warnings


@pytest.mark.parametrize("has_inactive_row", [True, False])
def test_depths_find_the_cells_of_a_reservoir_grid(tmp_path, has_inactive_row):
    (tmp_path / "grid").write_text(GRID_DECK + "ACTNUM\n1 1 1 1 0 1 /\n")
    rows = [(10 * i + 5, 5, 1001 + 2 * k, value(i, 0, k)) for k in range(2) for i in range(3)]
    rows = rows if has_inactive_row else rows[:4] + rows[5:]
    solution = solve_with(tmp_path, {"file": "grid"}, table("x,y,tvd,perm_mD", shuffled(rows)))
    assert by_source_cell(solution)[:, 0] / MILLIDARCY == pytest.approx([1, 2, 3, 101, 103])


def test_columns_that_may_be_positions_are_not_passed_over_in_silence(tmp_path):
    rows = [(i, j, value(i, j)) for i, j in PLAN_CELLS]
    check(tmp_path, PLAN, table("abscisse,ordonnee,k_mD", rows), ["rows_in_order"])


CENTRES = [(10 * i + 5, 10 * j + 5, value(i, j)) for i, j in PLAN_CELLS]


@pytest.mark.parametrize(
    ("header", "rows", "said"),
    [
        ("x,y,k", CENTRES[:5] + CENTRES[6:], "No row lies in cell (2, 2)"),
        ("x,y,k", CENTRES[:NX] + CENTRES[2 * NX :], "No row lies in cell (1, 2)"),
        ("x,y,k", CENTRES + [(15, 5, 7)], "is for the same cell, on line 3"),
        ("x,y,k", CENTRES[:-1] + [(16, 6, 7)], "Line 13: An earlier row is for the same cell"),
        ("x,y,k", [(3, 4, 1), (31, 8, 2), (17, 22, 3)], "3 rows for the mesh's 12 cells"),
        ("col,row,k", [(i + 1, j + 1, 1) for i, j in PLAN_CELLS[1:]], "given for cell (1, 3)"),
        ("col,k", [(i + 1, 1) for i in range(NX) for _ in range(NY)], "too few indices"),
        ("", [[1.5] * NY] * NX, "need 3 rows of 4, with x running along each. Transpose it"),
        ("x,y,log_k", CENTRES, "not their logarithms"),
        ("x,y,K (m/day)", CENTRES, 'give the job "conductivity"'),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, header, rows, said):
    (tmp_path / "k.csv").write_text(table(header, rows))
    message = refusal(across(PLAN, permeability={"file": "k.csv"}), tmp_path)
    assert "k.csv" in message and said in message


def test_beds_in_parallel_by_coordinates_and_by_rows(tmp_path):
    """Darcy's law gives the flow from the arithmetic mean."""
    rows = [(x, y, 100 if y < 20 else 1) for x in range(5, 60, 10) for y in range(5, 40, 10)]
    solution = solve_with(tmp_path / "xy", box([60, 40], [6, 4]), table("x,y,k_mD", rows))
    assert solution.flows["out"] == pytest.approx(3.3226e-06, rel=1e-4, abs=0)
    rows = [(col, row, [200, 10, 50][row - 1]) for col in range(1, 5) for row in range(1, 4)]
    solution = solve_with(tmp_path / "rows", PLAN, table("col,row,k_mD", rows))
    assert solution.flows["out"] == pytest.approx(6.415001e-06, rel=1e-5, abs=0)


def test_a_conductivity_typed_as_a_permeability_is_pointed_out(tmp_path):
    solution = solve_with(tmp_path / "csv", PLAN, "k\n" + 12 * "1e-7\n")
    assert "conductivit" in solution.warnings["unlikely_value"]
    points = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    mesh = meshio.Mesh(points, [("quad", [[0, 1, 2, 3]])], cell_data={"permeability": [[2e-6]]})
    mesh.write(tmp_path / "m.vtu")
    job = across({"file": "m.vtu"})
    job["boundaries"] = [{"on": "all", "pressure": 1e5}]
    assert "conductivit" in solve(job, tmp_path).warnings["unlikely_value"]
