"""The small models of tests/cases/inputs, run from their files, and formats that are not read."""

import json

import numpy as np
import pytest
from support import expected
from support.command import channel, porebound
from support.models import refusal
from support.paths import CASES
from support.solve import Solution, box, solve

MARKS = {"tight-memory": pytest.mark.slow}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=MARKS.get(name, ())) for name in expected.names("inputs")]
)
def test_a_model_as_people_make_it(tmp_path, name):
    folder = CASES / "inputs" / name
    expect = json.loads((folder / "expect.json").read_text())
    status = 2 if "refusal" in expect else 0
    done = porebound("run", folder / "job.json", "-o", tmp_path, "-n", 1, status=status)
    if "refusal" in expect:
        assert expect["refusal"] in done.stderr and "mean_pressure" not in done.stderr
    elif "warning" in expect:
        assert expect["warning"] in Solution(tmp_path).warnings
    else:
        expected.assert_values(Solution(tmp_path), expect["values"])


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b'<?xml version="1.0"?>\n<Xdmf Version="3.0"/>\n', "meshio convert mesh.xdmf"),
        (b"*Heading\n*Node\n1, 0, 0\n", "Abaqus"),
        (b"solid a\nfacet normal 0 0 1\n", "STL surface"),
        (b"BEGIN options\nEND options\n", "FloPy"),
        (b"Point(1) = {0, 0, 0};\n", "gmsh -2"),
        (b"\x89HDF\r\n\x1a\n\0\0num_el_blk", "Exodus"),
    ],
)
def test_a_mesh_that_is_not_read_is_named_with_its_remedy(tmp_path, content, said):
    (tmp_path / "mesh").write_bytes(content)
    assert said in refusal(channel(mesh={"file": "mesh"}), tmp_path)


def test_an_archive_of_arrays_is_named_with_its_remedy(tmp_path):
    np.savez(tmp_path / "k.npz", k=np.ones((2, 4)))
    assert "numpy.save" in refusal(channel(permeability={"file": "k.npz"}), tmp_path)


def test_a_column_whose_first_value_is_text_says_where_its_numbers_start(tmp_path):
    (tmp_path / "k.csv").write_text("k\nn/a\n" + 7 * "1e-13\n")
    assert "from line 3" in refusal(channel(permeability={"file": "k.csv"}), tmp_path)


def test_a_job_keeps_its_answer_if_only_the_estimate_fails(tmp_path):
    """Two-point fluxes ignore the beds' tilt. The rock cannot take the inflow that they allow."""
    job = channel(
        formulation="tpfa",
        mesh=box([20, 1], [20, 2]),
        fluid={"viscosity": 1e-3, "law": "barus", "beta": 1e-7},
        permeability=[[1e-12, 0.95e-12], [0.95e-12, 1e-12]],
        boundaries=[{"on": "xmin", "flux": -2e-4}, {"on": "xmax", "pressure": 1e5}],
    )
    plain = solve(job, tmp_path / "plain")
    estimated = solve({**job, "accuracy": {"estimate": True}}, tmp_path / "estimated")
    assert "estimate_failed" in estimated.warnings
    assert estimated.final["pressure"] == plain.final["pressure"]
