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
