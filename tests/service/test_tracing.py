"""Tracing through the service."""

import meshio
import pytest

from support.solve import box
from support.tracing import side_to_side


@pytest.fixture
def server(serve):
    return serve("--local-ranks", 1)


def test_the_paths_come_back_as_a_result_file(alice, tmp_path):
    sets = [{"name": "front", "from": "in", "count": 3}]
    ended = alice.run(side_to_side(box([100, 10], [5, 2]), "tpfa", flow_diagnostics=True, particles=sets))
    assert ended["state"] == "succeeded", ended["error"]

    path = f"/v1/jobs/{ended['id']}"
    result = alice.get(f"{path}/result")
    assert result["particles"]["front"]["ends"] == {"out": 3}
    assert result["flow_diagnostics"]["pairs"][0]["pore_volume"] == pytest.approx(200)
    file = tmp_path / "pathlines.vtu"
    file.write_bytes(alice.request("GET", f"{path}/artifacts/pathlines.vtu", 200).content)
    assert meshio.read(file).point_data["time"].max() == pytest.approx(2e8)


def test_a_refined_mesh_is_bracketed_and_traced(alice):
    job = side_to_side(box([100, 100], [4, 4]), "rt0", accuracy={"target": 0.01}, flow_diagnostics=True)
    job["permeability"] = {"formula": "(x < 50) == (y < 50) ? 1e-13 : 4e-13"}
    ended = alice.run(job)
    assert ended["state"] == "succeeded", ended["error"]

    result = alice.get(f"/v1/jobs/{ended['id']}/result")
    interval = result["accuracy"]["intervals"]["out"]
    assert interval["lower"] < 2e-5 < interval["upper"]  # A checkerboard conducts as its geometric mean.
    assert result["flow_diagnostics"]["pairs"][0]["flow"] == pytest.approx(2e-5, rel=0.02)
