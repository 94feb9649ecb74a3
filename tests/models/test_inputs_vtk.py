"""Legacy VTK files, as meshio and VTK itself write them."""

import meshio
import numpy as np
import pytest
from support.models import MILLIDARCY, across, refusal, solve_linear
from support.paths import CASES
from support.properties import by_source_cell, job_on
from support.solve import solve

# Written by VTK 9.1: 2 x 2 unit cells, with metadata, strings, colours and bits beside the arrays.
SEEDS = sorted((CASES.parent / "fuzz" / "seeds" / "vtk").iterdir())


@pytest.mark.parametrize("path", SEEDS, ids=lambda path: path.stem)
def test_every_kind_of_dataset_gives_its_cells_and_arrays(tmp_path, path):
    solution = solve(job_on({"file": str(path)}, permeability={"array": "k mD"}), tmp_path)
    x, y, z = np.floor(solution.places).T
    expected = 1 + x + 10 * y + 100 * z
    assert solution["permeability"][:, 0] / MILLIDARCY == pytest.approx(expected)
    assert solution.result["mesh"]["measure"] == pytest.approx(4)
    assert set(solution["region"]) == {1, 2}


def test_point_data_is_averaged_over_each_cell(tmp_path):
    job = job_on({"file": str(SEEDS[0])}, permeability={"array": "nodal", "unit": "mD"})
    solution = solve(job, tmp_path)
    assert by_source_cell(solution)[:, 0] / MILLIDARCY == pytest.approx([5.5, 6.5, 5.5, 6.5])
    assert "point_data" in solution.warnings


def write_rectangle(path, version, binary=False):
    """60 x 40 m, in quadrilaterals of 10 m."""
    points = [(10.0 * i, 10.0 * j, 0) for j in range(5) for i in range(7)]
    quads = np.add.outer([i + 7 * j for j in range(4) for i in range(6)], [0, 1, 8, 7])
    mesh = meshio.Mesh(points, [("quad", quads)])
    meshio.vtk.write(path, mesh, fmt_version=version, binary=binary)


@pytest.mark.parametrize("version", ["4.2", "5.1"])
@pytest.mark.parametrize("binary", [False, True])
def test_darcys_law_on_what_meshio_writes(tmp_path, version, binary):
    write_rectangle(tmp_path / "m.vtk", version, binary)
    job = across({"file": "m.vtk"}, permeability="100 mD")
    for boundary, where in zip(job["boundaries"], ["x < 0.001", "x > 59.999"]):
        boundary.update(on="all", where=where)
    assert solve(job, tmp_path).flows["out"] == pytest.approx(6.5795e-06, rel=1e-4, abs=0)


def test_a_file_typed_on_windows(tmp_path):
    text = "# vtk DataFile Version 2.0\n\nascii\ndataset structured_points\ndimensions 3 2 2\n"
    text += "aspect_ratio 1 2 .5\norigin 0 0 -1\ncell_data 2\nscalars k int\n1 2\n"
    (tmp_path / "m.vtk").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    solve_linear(tmp_path / "m.vtk", tmp_path, measure=2)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("CELL_TYPES 24", "CELL_TYPES 23", "as many CELL_TYPES as there are CELLS"),
        ("POINTS 35", "POINTS 36", "Line 7: Expected a number"),
        ("POINTS 35", "POINTS 2000000", "more values than the rest of the file holds"),
        ("UNSTRUCTURED_GRID", "GRAPH", "a kind of dataset"),
    ],
)
def test_damage_is_refused_with_its_line(tmp_path, old, new, said):
    write_rectangle(tmp_path / "m.vtk", "5.1")
    (tmp_path / "m.vtk").write_text((tmp_path / "m.vtk").read_text().replace(old, new))
    message = refusal(job_on({"file": "m.vtk"}, permeability=1e-12), tmp_path)
    assert "m.vtk: Line" in message and said in message
