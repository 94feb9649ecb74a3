"""Faulted corner-point grids: linear pressures are exact, and flows converge on the true ones."""

import numpy as np
import pytest

from support.grids import cell_corners, cell_values, corner_point_grid, solve_uniform_flow
from support.models import WATER, across, linear_job, refusal
from support.solve import solve

DAY = 86400


def random_faulted_grid(seed):
    """Two faults cross, and the four blocks between them each dip their own way, so edges cross on
    the faults. The pillars are parallel and the layers plane, which keeps every face plane. Returns
    the grid, a point inside it, and its volume."""
    rng = np.random.default_rng(seed)
    nx, ny, nz = rng.integers(3, 6, 3)
    x = np.cumsum(rng.uniform(20, 80, nx + 1))
    y = np.cumsum(rng.uniform(20, 80, ny + 1)) * (-1) ** seed
    angle = rng.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    plan = np.stack(np.meshgrid(x, y), axis=-1) @ turn + (seed % 3 == 0) * np.array([456e3, 6781e3])
    lean = np.append(rng.uniform(-0.5, 0.5, 2), 1)
    tops = np.concatenate([plan, np.full((ny + 1, nx + 1, 1), 1000)], axis=-1)

    thicknesses = rng.uniform(0.5, 6, nz)
    thicknesses[1] *= seed % 4 != 1  # This layer has collapsed.
    levels = 1000 + np.cumsum([0, *thicknesses])[:, None, None]
    i, j = rng.integers(1, nx), rng.integers(1, ny)
    depths = np.zeros((nz, 2, ny, 2, nx, 2))
    for rows in slice(0, j), slice(j, ny):
        for columns in slice(0, i), slice(i, nx):
            dip = (plan - plan[j, i]) @ rng.uniform(-0.05, 0.05, 2)
            block = cell_corners(levels + dip + rng.uniform(-4, 4))
            depths[:, :, rows, :, columns] = block[:, :, rows, :, columns]

    active = rng.random((nz, ny, nx)) > 0.1
    active[0, 0, 0] = True
    centre = tops[:2, :2].mean(axis=(0, 1)) + lean * (depths[0, :, 0, :, 0].mean() - 1000)
    pillars = np.concatenate([tops, tops + 100 * lean], axis=-1)
    volumes = thicknesses[:, None, None] * np.outer(np.abs(np.diff(y)), np.diff(x))
    text = corner_point_grid(pillars, depths, ACTNUM=active)
    return text, centre * [1, 1, -1], volumes[active].sum()


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 100))]
)
def test_a_linear_pressure_is_exact_across_faults(seed, tmp_path):
    text, centre, volume = random_faulted_grid(seed)
    (tmp_path / "grid").write_text(text)
    solution = solve_uniform_flow(tmp_path / "grid", tmp_path, centre, ranks=1 + (seed % 5 == 0))
    assert solution.result["formulation"] == "mimetic"
    assert solution.result["mesh"]["measure"] == pytest.approx(volume, rel=1e-8)


def test_the_error_on_warped_faces_falls_as_the_cells_shrink(tmp_path):
    errors = []
    for cells in 8, 16:
        k, y, x = np.meshgrid(*[np.linspace(0, 100, cells + 1)] * 3, indexing="ij")
        surfaces = k * (0.2 + 2e-5 * x * y)
        pillars = np.stack([x[0], y[0], 0 * x[0], x[0], y[0], 50 + 0 * x[0]], axis=-1)
        (tmp_path / "grid").write_text(corner_point_grid(pillars, cell_corners(surfaces)))
        velocity = solve(linear_job(tmp_path / "grid", formulation="mimetic"), tmp_path)["velocity"]
        errors.append(np.abs(velocity / 1e-4 + [1, 2, 3]).max())
    assert errors[1] < errors[0] / 3 and errors[1] < 2e-5 * np.linalg.norm([1, 2, 3])


@pytest.mark.parametrize("formulation", ["mimetic", "tpfa"])
def test_water_at_rest_stays_at_rest_across_faults_and_connections(formulation, tmp_path):
    text, _, _ = random_faulted_grid(1)
    (tmp_path / "grid").write_text(text + "NNC\n1 1 1 3 3 3 5 /\n/\n")
    job = {
        "mesh": {"file": "grid"},
        "formulation": formulation,
        "fluid": {**WATER, "density": 1000, "law": "barus", "beta": 1e-8},
        "gravity": [0, 0, -10],
        "permeability": 1e-13,
        "boundaries": [{"on": "zmax", "pressure": {"formula": "-1e4 * z"}}],
    }
    falling = 1e-13 / WATER["viscosity"] * 1e4
    assert np.abs(cell_values(solve(job, tmp_path), "velocity")).max() < 1e-8 * falling


def test_vms_is_refused_at_a_throw_with_the_remedy(tmp_path):
    (tmp_path / "grid").write_text(random_faulted_grid(0)[0])
    said = refusal(across({"file": "grid"}, formulation="vms", permeability=1e-13), tmp_path)
    assert "fault with throw" in said and '"mimetic"' in said


def layers_at_a_fault(cuts, throws, lean=0, rows=1, row_cuts=1):
    """The tiny decks of tests/decks with each cell cut up: 80 m of four layers, with a fault in the
    middle whose throw runs between the two values along y."""
    nx, ny, nz = 8 * cuts, rows * row_cuts, 4 * cuts
    x, y = np.meshgrid(np.linspace(0, 80, nx + 1), np.linspace(0, 10 * rows, ny + 1))
    shift = lean * (1 - np.abs(x - 40) / 40)
    ends = [x - 10 * shift, y, 1000 + 0 * x, x + 30 * shift, y, 1040 + 0 * x]

    flat = np.linspace(1000, 1020, nz + 1)[:, None, None] + 0 * x
    depths = cell_corners(flat)
    thrown = cell_corners(flat + np.linspace(*throws, ny + 1)[:, None])
    depths[..., nx // 2 :, :] = thrown[..., nx // 2 :, :]
    along = np.repeat([400, 50, 200, 100], cuts * ny * nx)
    rock = {"PERMX": along, "PERMY": along, "PERMZ": along / 2}
    return corner_point_grid(np.stack(ends, axis=-1), depths, **rock)


def rate_under_ten_bar(text, formulation, folder):
    (folder / "grid").write_text(text)
    job = across({"file": "grid"}, formulation=formulation, bounds="none")
    return 10 * DAY * solve(job, folder).flows["out"]


# In m^3/day. The first two ranges are bounds, from linear elements for the pressure and for the
# stream function. The third is extrapolated from OPM Flow on finer and finer grids.
FAULTS = {
    "half throw": ({"throws": (2.5, 2.5)}, (38.9604, 38.9700)),
    "sloping": ({"throws": (7.5, 7.5), "lean": 0.5}, (30.5844, 30.6222)),
    "scissor": ({"throws": (-3, 7), "rows": 3}, (115.4, 115.6)),
}


@pytest.mark.parametrize("name", FAULTS)
def test_mimetic_converges_on_the_true_flow_through_a_fault(name, tmp_path):
    shape, (least, greatest) = FAULTS[name]
    is_plane = "rows" not in shape
    rates = []
    for cuts in (2, 4, 8) if is_plane else (1, 2, 4):
        text = layers_at_a_fault(cuts, **shape, row_cuts=1 if is_plane else cuts)
        rates.append(rate_under_ten_bar(text, "mimetic", tmp_path))

    # The corners of the fault are singular, so the order is under 2. Aitken's rule gives the limit.
    first, second = np.diff(rates)
    assert 0 < second < first / 1.8
    limit = rates[-1] + second**2 / (first - second)
    assert 0.999 * least < limit < 1.001 * greatest


def test_two_point_fluxes_warn_on_leaning_pillars_and_mimetic_does_not(tmp_path):
    (tmp_path / "grid").write_text(layers_at_a_fault(1, (0, 0), lean=1.2))
    for formulation in "tpfa", "mimetic":
        job = across({"file": "grid"}, "zmax", "zmin", formulation=formulation)
        warnings = solve(job, tmp_path).warnings
        assert ("formulation_unsuited" in warnings) == (formulation == "tpfa")
