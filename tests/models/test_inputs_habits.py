"""Files that follow another program's habits are read as meant, or else the user is told."""

import meshio
import numpy as np
import pytest
from support.solve import box, run, solve

# Two beds along x, in m/day, each 10 m wide and 20 m long.
BEDS = np.array([[0.2, 0.2], [0.6, 0.6]])
FLOW = BEDS[:, 0].sum() / 2 / 86400
SIDES = [{"name": "in", "where": "x < 1e-6", "head": 1}, {"name": "out", "where": "x > 19.999", "head": 0}]


def table(header, row):
    return header + "\n" + "".join(
        row.format(i=i, j=j, x=10 * i + 5, y=10 * j + 5, k=k) + "\n" for (j, i), k in np.ndenumerate(BEDS))


def job_of(text, folder, **more):
    (folder / "k.txt").write_text(text)
    conductivity = {"file": str(folder / "k.txt")}
    return {"mesh": box([20, 20], [2, 2]), "conductivity": conductivity, "boundaries": SIDES} | more


@pytest.mark.parametrize("header, row, more", [
    ("Hydraulic conductivity (m/day)\nx,y,K", "{x},{y},{k}", {}),
    ("Rechtswert;Hochwert;kf [m/d]", "{x};{y};{k}", {}),
    ("i,j,K (m/d)", "{i},{j},{k}", {}),
    ("x,y,kh (m/d),kv (m/d)", "{x},{y},{k},0.01", {"thickness": 1}),
    ("x,z,kh (m/d),kv (m/d)", "{x},{y},{k},0.01", {}),
])
def test_a_clear_table_is_read_in_silence(header, row, more, tmp_path):
    solution = solve(job_of(table(header, row), tmp_path, **more), tmp_path)
    assert solution.flows["out"] == pytest.approx(FLOW, rel=1e-6, abs=0)
    assert not solution.warnings


@pytest.mark.parametrize("header, row, code, said", [
    ("k,i,j,cond (m/d)", "0,{j},{i},{k}", "indices_assumed", "FloPy"),
    ("x,y,kh (m/d),kv (m/d)", "{x},{y},{k},0.01", "permeability_assumed", "vertical section"),
    ("x,y,k11 (m/d),k22 (m/d),angle1", "{x},{y},{k},0.1,30", "permeability_assumed", "angle1"),
    ("x,y,K,unit", "{x},{y},{k},m/day", "unlikely_value", "m/day"),
])
def test_a_table_that_may_mean_something_else_warns(header, row, code, said, tmp_path):
    assert said in solve(job_of(table(header, row), tmp_path), tmp_path).warnings[code]


@pytest.mark.parametrize("text, said", [
    ("x,5,15\n5,0.2,0.6\n15,0.2,0.6\n", "Transpose it"),
    ("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n0.6 0.6\n0.2 0.2\n", "Esri ASCII raster"),
    ("DSAA\n2 2\n5 15\n5 15\n0.2 0.6\n0.2 0.2\n0.6 0.6\n", "Surfer grid"),
])
def test_a_layout_that_is_not_read_is_named(text, said, tmp_path):
    done = run(job_of(text, tmp_path), tmp_path)
    assert done.returncode != 0 and said in done.stderr


@pytest.mark.parametrize("ratio, warns", [(1, False), (0.1, True)])
def test_flopys_other_directions_are_pointed_out(ratio, warns, tmp_path):
    points = [[x, y, 0.0] for y in (0, 10, 20) for x in (0, 20)]
    arrays = {"k": [BEDS[:, 0]], "k22": [ratio * BEDS[:, 0]]}
    meshio.write_points_cells(tmp_path / "m.vtu", points, [("quad", [[0, 1, 3, 2], [2, 3, 5, 4]])], cell_data=arrays)
    job = {"mesh": {"file": str(tmp_path / "m.vtu")}, "boundaries": SIDES,
           "conductivity": {"array": "k", "unit": "m/day"}}
    assert ("permeability_assumed" in solve(job, tmp_path).warnings) == warns
