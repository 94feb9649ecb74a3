"""Values by cell from NumPy's own files, and from the arrays of a mesh."""

import meshio
import numpy as np
import pytest
from support.models import MILLIDARCY, refusal
from support.properties import GRID_DECK, by_source_cell, job_on, solve_with
from support.solve import box, solve

BLOCK = box([4, 3, 2], [4, 3, 2])
VALUES = 1 + np.arange(24).reshape(2, 3, 4)


@pytest.mark.parametrize(
    ("dtype", "order", "version"),
    [("<f8", "C", 1), (">f4", "F", 2), ("<f2", "F", 3), (">i2", "C", 1), ("u1", "F", 1)],
)
def test_every_kind_of_npy_file_gives_the_same(tmp_path, dtype, order, version):
    with open(tmp_path / "k.npy", "wb") as stream:
        array = np.array(VALUES, dtype=dtype, order=order)
        np.lib.format.write_array(stream, array, version=(version, 0))
    solution = solve(job_on(BLOCK, permeability={"file": "k.npy", "unit": "mD"}), tmp_path)
    i, j, k = np.floor(solution.places).astype(int).T
    assert solution["permeability"][:, 0] / MILLIDARCY == pytest.approx(VALUES[k, j, i])


@pytest.mark.parametrize("shape", [(2, 3, 4, 3, 3), (24, 9)])
def test_last_axes_hold_a_tensor(tmp_path, shape):
    tensor = np.array([[4, 1, 0.5], [1, 3, 0.25], [0.5, 0.25, 2]]) * 1e-13
    array = np.asfortranarray(np.multiply.outer(VALUES, tensor).reshape(shape))
    expected = np.outer(VALUES.ravel(), [4, 3, 2, 1, 0.25, 0.5]) * 1e-13
    np.testing.assert_allclose(by_source_cell(solve_with(tmp_path, BLOCK, array)), expected, 1e-6)


def test_nan_is_an_inactive_cell(tmp_path):
    array = np.full((3, 4), 1e-12)
    array[2] = np.nan
    solution = solve_with(tmp_path, box([40, 30], [4, 3]), array)
    assert solution.places[:, 1].max() < 20 and "inactive_cells" in solution.warnings
    assert solution.flows["out"] == pytest.approx(1e-12 / 1e-3 * 20 * 1e5 / 40, rel=1e-6, abs=0)


def test_an_array_counts_as_a_reservoir_grid_does(tmp_path):
    (tmp_path / "grid").write_text(GRID_DECK)
    array = np.array([[[1, 2, 3]], [[4, 5, 6]]])
    solution = solve_with(tmp_path, {"file": "grid"}, array, unit="mD")
    is_top = solution.places[:, 2] > -1002
    assert np.all((solution["permeability"][:, 0] < 3.5 * MILLIDARCY) == is_top)


@pytest.mark.parametrize(
    ("array", "said"),
    [
        (VALUES.T, "need (2, 3, 4): that is (nz, ny, nx). It seems to start with x"),
        (VALUES.ravel()[1:], "the shape (23,), but the mesh's 24 cells"),
        (VALUES + 0j, "astype(float)"),
        (np.zeros(24, [("k", float)]), "named fields"),
        (np.where(VALUES == 7, -999, VALUES), "cell (3, 2, 1)"),
    ],
)
def test_an_array_that_does_not_fit_is_refused(tmp_path, array, said):
    np.save(tmp_path / "k.npy", array)
    message = refusal(job_on(BLOCK, permeability={"file": "k.npy"}), tmp_path)
    assert "k.npy" in message and said in message


def write_cube(path, arrays):
    corners = [[x, y, z] for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]]
    data = {name: [[float(number)]] for name, number in arrays.items()}
    meshio.Mesh(np.array(corners, float), [("hexahedron", [range(8)])], cell_data=data).write(path)


@pytest.mark.parametrize(
    ("names", "permeability"),
    [
        (["PERMX", "PERMY", "PERMZ"], None),
        (["kx_mD", "ky_mD", "kz_mD"], None),
        (["Kxx", "Kyy", "Kzz"], {"array": "K", "unit": "mD"}),
        (["sand_x", "sand_y", "sand_z"], {"array": "sand", "unit": "mD"}),
        (["a", "b", "c"], {"array": ["a", "b", "c"], "unit": "mD"}),
    ],
)
def test_separate_arrays_make_a_tensor(tmp_path, names, permeability):
    write_cube(tmp_path / "m.vtu", dict(zip(names, [30, 20, 10])))
    job = job_on({"file": "m.vtu"}, **({"permeability": permeability} if permeability else {}))
    solution = solve(job, tmp_path)
    assert by_source_cell(solution)[0] / MILLIDARCY == pytest.approx([30, 20, 10, 0, 0, 0])
    assert not solution.warnings


def test_one_array_of_several_is_pointed_out(tmp_path):
    write_cube(tmp_path / "m.vtu", {"kx": 3e-13, "kz": 1e-14})
    solution = solve(job_on({"file": "m.vtu"}, permeability={"array": "kx"}), tmp_path)
    assert '"kz" is not used' in solution.warnings["permeability_assumed"]
