"""The small models of wells, and `skin`, `pressure_limit` and `cells` in every formulation."""

import numpy as np
import pytest
from support import expected
from support.solve import box, solve
from support.well_solutions import SQUARE_RADIUS
from support.well_trials import FORMULATIONS

pytestmark = pytest.mark.parametrize("formulation", FORMULATIONS)


@pytest.mark.parametrize("name", expected.names("wells"))
def test_small_models(name, formulation, tmp_path):
    job, values = expected.load("wells", name)
    solution = solve(job | {"formulation": formulation}, tmp_path)
    if formulation == "vms" and name == "screen-between-shales":
        assert "formulation_unsuited" in solution.warnings
    else:
        expected.assert_values(solution, values)
    if name.endswith("its-limit"):
        control = "pressure" if "past" in name else "rate"
        assert solution.final["flow"]["wells"]["w"]["control"] == control


@pytest.mark.parametrize("skin, ranks", [(-2, 1), (5, 2)])
def test_cells_with_a_skin_and_a_limit(formulation, skin, ranks, tmp_path):
    well = {"radius": 0.1, "skin": skin, "rate": 1, "pressure_limit": 2.1e7}
    job = {
        "formulation": formulation,
        "mesh": box([450, 450, 6], [9, 9, 2]),
        "fluid": {"viscosity": 1e-3},
        "permeability": 1e-13,
        "boundaries": [{"on": ["xmin", "xmax", "ymin", "ymax"], "pressure": 2e7}],
        "wells": [well | {"cells": [[5, 5, 2], [5, 5, 1]]}],
    }
    found = solve(job, tmp_path, ranks).final["flow"]["wells"]["well1"]
    thiem = 2 * np.pi * 6e-10 * 1e6 / (np.log(SQUARE_RADIUS * 450 / 0.1) + skin)
    assert found["control"] == "pressure"
    assert found["rate"] == pytest.approx(thiem, rel=0.01)


def test_a_connection_factor_in_a_lone_column_holds_or_warns(formulation, tmp_path):
    ends = {1: 2e7, 5: 1e7}
    job = {
        "formulation": formulation,
        "mesh": box([10, 10, 25], [1, 1, 5]),
        "fluid": {"viscosity": 1e-3},
        "permeability": 1e-13,
        "wells": [{"cells": [{"cell": [1, 1, k], "index": 1e-12}], "pressure": p} for k, p in ends.items()],
    }
    solution = solve(job, tmp_path)
    if formulation in ("rt0", "vms"):
        assert "connection factor" in solution.warnings["well_index_uncertain"]
    else:
        in_series = 1e7 / 1e-3 / (2 / 1e-12 + 20 / (100 * 1e-13))
        assert solution.final["flow"]["wells"]["well1"]["rate"] == pytest.approx(in_series)
