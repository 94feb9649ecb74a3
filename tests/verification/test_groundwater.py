"""Heads, recharge, leakage, drains and total rates, against closed forms."""

import meshio
import numpy as np
import pytest
import scipy.optimize
from support import expected
from support.laws import Fluid
from support.solve import box, formula, read_case, run, solve

CELL_CENTRED = ["rt0", "tpfa", "mimetic"]
DAY = 86400
TRANSMISSIVITY = 100 / DAY
# Two-point fluxes are not consistent on these meshes of triangles.
SKEWED = {"inner-river", "leaky-aquifer"}


@pytest.mark.parametrize("formulation", CELL_CENTRED)
@pytest.mark.parametrize("name", expected.names("groundwater"))
def test_small_models(name, formulation, tmp_path):
    job, values = expected.load("groundwater", name)
    solution = solve(job | {"formulation": formulation}, tmp_path, 1 if formulation == "rt0" else 2)
    expected.assert_schema(solution)
    if formulation == "tpfa" and name in SKEWED:
        assert "formulation_unsuited" in solution.warnings
    else:
        expected.assert_values(solution, values)
        assert "imbalance" not in solution.warnings


def strip(formulation, cells=100, **changes):
    """A confined aquifer 1000 m long and 100 m wide."""
    return {
        "formulation": formulation,
        "mesh": box([1000, 100], [cells, 2]),
        "thickness": 20,
        "conductivity": "5 m/day",
    } | changes


@pytest.mark.parametrize("formulation", ["vms", *CELL_CENTRED])
def test_thickness_scales_flows_and_not_velocities(formulation, tmp_path):
    job = strip(
        formulation,
        boundaries=[{"on": "xmin", "head": 30}, {"on": "xmax", "flux": "0.02 m/day"}],
        probes={"p": [333, 41]},
    )
    solution = solve(job, tmp_path)
    assert solution.flows["xmin"] == pytest.approx(-0.02 / DAY * 2000)
    assert solution.final["probes"]["p"]["head"] == pytest.approx(30 - 0.02 / 5 * 333)
    assert solution["velocity"][:, 0] == pytest.approx(0.02 / DAY)
    assert solution["head"] == pytest.approx(30 - 0.02 / 5 * solution.places[:, 0])
    assert solution["permeability"][:, 0] == pytest.approx(5 / DAY * 1e-3 / 9806.65)


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_thickness_that_changes_acts_in_series(formulation, tmp_path):
    ends = [{"on": "xmin", "head": 30}, {"on": "xmax", "head": 20}]
    job = strip(formulation, thickness=formula("x < 400 ? 20 : 2"), boundaries=ends)
    flow = 10 * 100 * 5 / DAY / (400 / 20 + 600 / 2)
    assert solve(job, tmp_path).flows["xmax"] == pytest.approx(flow)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("leakance", [None, "100 1/day"])
@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_the_land_surface_drains_only_where_the_head_reaches_it(
    formulation, leakance, ranks, tmp_path
):
    """The head rises from the river as a parabola that touches the surface at x = sqrt(2 T dh / N),
    and all the rain beyond that point drains away."""
    rain, rise = 0.002 / DAY, 2.5
    drain = {"name": "surface", "head": 30 + rise, "drain": True}
    job = strip(
        formulation,
        200,
        boundaries=[{"name": "river", "on": "xmin", "head": 30}],
        sources=[
            {"name": "rain", "recharge": rain},
            drain | ({"leakance": leakance} if leakance else {}),
        ],
    )
    solution = solve(job, tmp_path, ranks)
    reach = np.sqrt(2 * TRANSMISSIVITY * rise / rain)
    flow = solution.final["flow"]
    assert flow["boundaries"]["river"] == pytest.approx(rain * reach * 100, rel=1e-3)
    assert flow["named_sources"]["surface"] == pytest.approx(-rain * (1000 - reach) * 100, rel=1e-3)
    assert flow["sources"] == pytest.approx(flow["boundaries"]["river"])
    assert flow["bounds_removed"] == pytest.approx(0, abs=1e-9 * rain * 1e5)
    assert not solution.warnings


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_seepage_face_meets_its_inequalities_face_by_face(formulation, seed, tmp_path):
    """The same drains as many boundaries must each take a flow of 0 or more, and where one takes
    none, holding it at its level must not be what the others ask for."""
    rng = np.random.default_rng(seed)
    levels = 30 + 2 * rng.random(12)
    drains = [
        {"name": f"d{i}", "on": "ymin", "where": f"abs(x - {50 * i + 25}) < 25", "head": level}
        for i, level in enumerate(levels)
    ]
    job = strip(formulation, mesh=box([600, 400], [12, 8]), sources=[{"recharge": "1 mm/day"}])
    solution = solve(job | {"boundaries": [d | {"drain": True} for d in drains]}, tmp_path, 2)
    flows = np.array([solution.flows[d["name"]] for d in drains])
    assert flows.sum() == pytest.approx(600 * 400 * 1e-3 / DAY)
    assert flows.min() == 0 and (flows > 0).sum() > 1

    acting = [d for d, flow in zip(drains, flows) if flow > 0]
    same = solve(job | {"boundaries": acting}, tmp_path / "acting")
    assert same["head"] == pytest.approx(solution["head"], abs=1e-6)
    idle = drains[np.argmin(np.where(flows == 0, levels, np.inf))]
    assert solve(job | {"boundaries": [*acting, idle]}, tmp_path / "idle").flows[idle["name"]] < 0


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_drains_cannot_feed_a_well(formulation, tmp_path):
    job = strip(
        formulation,
        boundaries=[{"on": "xmin", "head": 30, "drain": True}],
        wells=[{"at": [505, 25], "radius": 0.1, "rate": "-10 m3/day"}],
    )
    done = run(job, tmp_path)
    assert done.returncode == 1 and "closed but for drains" in done.stderr


@pytest.mark.parametrize("law", ["linear", "barus"])
@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_total_rate_and_a_leaky_boundary_under_each_law(formulation, law, tmp_path):
    fluid, rate, leakance = Fluid(law, 3e-8), 2e-4, 4e-12
    job = {
        "formulation": formulation,
        "mesh": box([100, 10], [100, 2]),
        "fluid": {"viscosity": 1e-3, "law": law, "beta": fluid.beta},
        "permeability": 1e-13 * 2,
        "boundaries": [
            {"name": "in", "on": "xmin", "rate": rate},
            {"name": "out", "on": "xmax", "pressure": 1e6, "leakance": leakance},
        ],
    }
    rise = fluid.kirchhoff(1e6 + rate / 10 / leakance) + rate / 10 * 1e-3 * 100 / 2e-13
    inlet = scipy.optimize.brentq(lambda p: fluid.kirchhoff(p) - rise, 0, 1e9)
    solution = solve(job, tmp_path, 2)
    assert solution.final["boundary_pressures"]["in"] == pytest.approx(inlet, rel=1e-5)
    assert solution.result["bounds"]["lower"] == 1e6 and solution.result["bounds"]["upper"] is None


def river_mesh(path):
    """Two rows of squares, with a line of faces across them at x = 400."""
    points = [[x, y, 0] for y in (0, 50, 100) for x in range(0, 1001, 100)]
    squares = [[n, n + 1, n + 12, n + 11] for row in (0, 11) for n in range(row, row + 10)]
    tags = [np.ones(20, int), np.full(2, 7)]
    data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    cells = [("quad", squares), ("line", [[4, 15], [15, 26]])]
    meshio.write(path, meshio.Mesh(points, cells, cell_data=data), "gmsh22", binary=False)
    return {"file": str(path)}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("head, drain", [(35, False), (35, True), (15, True)])
@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_leaky_river_inside_the_mesh(formulation, head, drain, ranks, tmp_path):
    river = {"name": "river", "on": 7, "head": head, "leakance": "0.02 1/day", "drain": drain}
    ends = [
        {"name": "west", "where": "x < 1", "head": 30},
        {"name": "east", "where": "x > 999", "head": 20},
    ]
    job = strip(formulation, mesh=river_mesh(tmp_path / "m.msh"), boundaries=[*ends, river])
    west, east = TRANSMISSIVITY * 100 / 400, TRANSMISSIVITY * 100 / 600
    bed = 0 if drain and head > 26 else 0.02 / DAY * 2000
    middle = (30 * west + 20 * east + head * bed) / (west + east + bed)
    flows = solve(job, tmp_path, ranks).flows
    assert flows["river"] == pytest.approx(bed * (middle - head))
    assert flows["east"] == pytest.approx(east * (middle - 20))


def test_vms_refuses_what_it_lacks_by_name(tmp_path):
    for boundary, word in [({"leakance": 1e-7}, "leakance"), ({"drain": True}, "drain")]:
        done = run(strip("vms", boundaries=[{"on": "xmin", "head": 1} | boundary]), tmp_path)
        assert done.returncode == 2 and word in done.stderr and "rt0" in done.stderr
    job = strip("vms", mesh=river_mesh(tmp_path / "m.msh"), boundaries=[{"on": 7, "head": 1}])
    done = run(job, tmp_path)
    assert done.returncode == 2 and "inside the mesh" in done.stderr


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_head_below_the_top_of_a_section_is_pointed_out(formulation, tmp_path):
    job = {
        "formulation": formulation,
        "mesh": box([100, 20], [10, 4]),
        "conductivity": "5 m/day",
        "gravity": [0, -9.81],
        "boundaries": [{"on": "xmin", "head": 25}, {"on": "xmax", "head": 12}],
    }
    solution = solve(job, tmp_path)
    assert solution.flows["xmax"] == pytest.approx(5 / DAY * 20 * 13 / 100)
    assert "unconfined" in solution.warnings["negative_pressure"]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_lake_holds_its_cells_though_a_drain_covers_them_too(formulation, order, tmp_path):
    """The lake takes the rain on itself, and on the reach below the land surface."""
    rain = 0.002 / DAY
    holders = [
        {"name": "lake", "head": 30, "where": "x < 5"},
        {"name": "surface", "head": 31, "drain": True},
        {"name": "higher", "head": 31.2, "drain": True},
    ]
    job = strip(formulation, mesh=box([1000, 5], [200, 1]))
    solution = solve(job | {"sources": [*holders[::order], {"recharge": rain}]}, tmp_path)
    flows = solution.final["flow"]["named_sources"]
    reach = np.sqrt(2 * TRANSMISSIVITY / rain)
    assert solution["head"][solution.places[:, 0] < 5] == pytest.approx(30)
    assert flows["lake"] == pytest.approx(-rain * (reach + 2.5) * 5, rel=0.005)
    assert flows["higher"] == 0


@pytest.mark.parametrize("formulation", CELL_CENTRED)
def test_a_model_at_rest_under_an_idle_drain_has_no_warning(formulation, tmp_path):
    ends = [{"on": "xmin", "head": 26, "leakance": 1e-9}, {"on": "ymax", "head": 34, "drain": True}]
    job = strip(formulation, 10, conductivity=formula("1e-4*exp(2*sin(x/90))"), boundaries=ends)
    solution = solve(job, tmp_path)
    assert solution["head"] == pytest.approx(26)
    assert not solution.warnings


def test_recharge_needs_faces_that_look_up(tmp_path):
    river = {"on": "xmin", "head": 30}
    block = {"mesh": box([100, 50, 20], [3, 2, 2]), "conductivity": 1e-5}
    rain = {"name": "rain", "recharge": "1 mm/day"}
    done = run(block | {"boundaries": [rain | {"on": "ymax"}, river]}, tmp_path)
    assert done.returncode == 2 and "/boundaries/0" in done.stderr and "vertical" in done.stderr
    assert "recharge_from_below" in solve(block | {"boundaries": [rain, river]}, tmp_path).warnings

    top = solve(block | {"boundaries": [rain | {"on": "zmax"}, river]}, tmp_path)
    assert top.flows["rain"] == pytest.approx(-5 / DAY) and not top.warnings


@pytest.mark.parametrize("key", ["boundaries", "sources"])
def test_a_leakance_that_is_nowhere_above_zero_is_refused(key, tmp_path):
    job = strip("rt0", 10) | {key: [{"head": 30, "leakance": formula("x > 2000 ? 1e-6 : 0")}]}
    done = run(job, tmp_path)
    assert done.returncode == 2 and f"/{key}/0/leakance" in done.stderr
    solve(job | {key: [{"head": 30, "leakance": formula("x > 800 ? 1e-6 : 0")}]}, tmp_path)


def test_a_boundary_that_loses_all_its_faces_is_pointed_out(tmp_path):
    river, rest = {"name": "river", "on": "xmin", "head": 30}, {"name": "rest", "head": 20}
    lost = solve(strip("rt0", 10, boundaries=[river, rest]), tmp_path)
    assert '"river"' in lost.warnings["boundary_overridden"]
    assert not solve(strip("rt0", 10, boundaries=[rest, river]), tmp_path).warnings


def test_a_probe_in_a_cell_of_a_well_is_pointed_out_and_a_limit_explains_the_bound(tmp_path):
    job = strip(
        "tpfa",
        mesh=box([1100, 1100], [11, 11]),
        boundaries=[{"head": 30}],
        sources=[{"recharge": "0.1 mm/day"}],
        wells=[{"name": "w", "at": [550, 550], "radius": 0.1, "rate": -1e-3, "head_limit": 25}],
        probes={"near": [553, 550], "far": [750, 550]},
    )
    result = solve(job, tmp_path).result
    (warning,) = result["warnings"]
    assert warning["code"] == "probe_at_well" and '"near"' in warning["message"]
    assert result["bounds"]["lower"] == pytest.approx(25 * 9806.65)
    assert "without a limit" in result["bounds"]["reason"]


def test_a_probe_amid_a_source_in_anisotropic_rock_is_not_thrown_to_the_bound(tmp_path):
    job = read_case("square-rt0-eps1e-3") | {"probes": {"p": [50.01, 50.02]}}
    solution = solve(job, tmp_path)
    assert solution.final["probes"]["p"]["pressure"] > 0.1 * solution.final["pressure"]["max"]
