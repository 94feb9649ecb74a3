"""The programs in docs/python.md, run in order as they are written."""

import re

import numpy as np
import pytest
from scipy.sparse import diags, identity, kron
from scipy.sparse.linalg import spsolve
from support.paths import ROOT


def two_point_rate(millidarcies):
    """The page's well in m3/day, by five-point differences with Peaceman's index."""
    mobility = millidarcies.ravel() * 9.869233e-16 * 10 / 1e-3
    step = diags([1, -1], [0, -1], shape=(41, 40))
    gradient = [kron(identity(40), step), kron(step, identity(40))]
    matrix = sum(part.T @ diags(2 / (abs(part) @ (1 / mobility))) @ part for part in gradient)

    well = np.zeros(1600)
    well[20 * 40 + 20] = 2 * np.pi * mobility[20 * 40 + 20] / np.log(0.14 * np.hypot(10, 10) / 0.1)
    drawdown = spsolve((matrix + diags(well)).tocsc(), well * 20e5)
    return 86400 * well @ (20e5 - drawdown)


@pytest.mark.filterwarnings("error::porebound.PoreboundWarning")
def test_the_page_ends_with_the_spread_of_a_wells_rate(server, monkeypatch, capsys):
    monkeypatch.setenv("XDG_STATE_HOME", server.env["XDG_STATE_HOME"])
    page = {}
    for program in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(program, page)

    assert -86400 * page["rate"] == pytest.approx(two_point_rate(page["permeability"]), rel=2e-3)
    expected = np.percentile([two_point_rate(field) for field in page["fields"]], [10, 50, 90])
    printed = capsys.readouterr().out.splitlines()[-1].split(":")[1]
    assert [float(word) for word in printed.split()] == pytest.approx(expected, rel=2e-3)
