"""A formulation that errs badly on some rock must say so, and one that is right must not."""

import numpy as np
import pytest
from support.models import across
from support.solve import box, formula, solve
from support.well_trials import keywords


def in_layers(rng, dimension):
    """Flow along or across random beds, and its exact value."""
    beds, cells_in_bed = rng.integers(2, 6), rng.choice([1, 1, 2, 8])
    k = 1e-13 * np.exp(rng.choice([0.1, 0.5, 1, 4]) * rng.standard_normal(beds))
    size = [rng.choice([20, 500]).item(), 30][: dimension - 1] + [10]
    cells = [6, 2][: dimension - 1] + [int(beds * cells_in_bed)]
    axis, field = "xyz"[dimension - 1], str(k[-1])
    for bed in reversed(range(beds - 1)):
        field = f"{axis} < {size[-1] * (bed + 1) / beds} ? {k[bed]} : ({field})"

    is_along = rng.random() < 0.7
    sides = ("xmin", "xmax") if is_along else (axis + "min", axis + "max")
    job = across(box(size, cells), *sides, permeability=formula(field))
    mean, length = (k.mean(), size[0]) if is_along else (1 / (1 / k).mean(), size[-1])
    return job, mean * np.prod(size) / length**2 * 1e8


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 100))]
)
def test_vms_warns_where_layers_spoil_it(seed, tmp_path):
    job, exact = in_layers(np.random.default_rng(seed), 2 + seed % 2)
    solution = solve(job | {"formulation": "vms"}, tmp_path)
    error = abs(solution.flows["out"] / exact - 1)
    assert error > 0.001 if "formulation_unsuited" in solution.warnings else error < 0.03


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    "rock",
    ["abs(y - 7.5) < 2.5 ? 1e-13 : 1e-18", "abs(x - 225 - 10*(y - 7.5)) < 30 ? 1e-19 : 1e-13"],
    ids=["a thin sand", "a slanting barrier"],
)
def test_vms_warns_of_one_thin_body(rock, ranks, tmp_path):
    job = across(box([500, 15], [10, 3]), permeability=formula(rock), formulation="vms")
    assert "rt0" in solve(job, tmp_path, ranks).warnings["formulation_unsuited"]


def test_vms_is_silent_where_nothing_flows(tmp_path):
    job = {
        "formulation": "vms",
        "mesh": box([500, 15], [10, 3]),
        "fluid": {"viscosity": 1e-3, "density": 1000},
        "gravity": [0, -9.81],
        "permeability": formula("y < 5 ? 1e-13 : 1e-16"),
        "boundaries": [{"pressure": formula("1e6 - 9810 * y")}],
    }
    assert "formulation_unsuited" not in solve(job, tmp_path).warnings


def folded_beds(fold, kz, path):
    """Flow along x, through three beds of 100 mD and 2 m in cells of 50 m."""
    x, y = np.meshgrid(50.0 * np.arange(10), 50.0 * np.arange(10))
    top = 1000 + fold * np.sin(x / 100) * np.cos(y / 150)
    levels, corners = (np.repeat(np.arange(count + 1), 2)[1:-1] for count in (3, 9))
    arrays = {
        "COORD": np.stack([x, y, 0 * x + 900, x, y, 0 * x + 1100], axis=-1),
        "ZCORN": np.add.outer(2 * levels, top[np.ix_(corners, corners)]),
    }
    arrays |= {f"PERM{axis}": np.full(243, k) for axis, k in zip("XYZ", (100, 100, kz))}
    path.write_text("DIMENS\n9 9 3 /\n" + keywords(arrays))
    ends = [{"name": "in", "where": "x < 1e-6", "pressure": 2e5}]
    ends += [{"name": "out", "where": "x > 450 - 1e-6", "pressure": 1e5}]
    return across({"file": str(path)}, boundaries=ends)


@pytest.mark.parametrize(
    "fold, kz, ranks",
    [(0, 1e-3, 1), (5, 1, 1), (5, 1e-2, 1), (5, 1e-3, 1), (5, 1e-3, 2), (5, 1e-6, 1)],
)
def test_rt0_warns_where_it_locks(fold, kz, ranks, tmp_path):
    solution = solve(folded_beds(fold, kz, tmp_path / "beds.grdecl"), tmp_path, ranks)
    # Slopes of 5 % change the flow of flat beds by well under 1 %.
    error = abs(solution.flows["out"] / (9.869233e-14 * 6 * 1e8) - 1)
    assert error > 0.02 if "formulation_unsuited" in solution.warnings else error < 0.01
