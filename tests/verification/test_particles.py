"""Particle paths against exact ones, and against what any flow must conserve."""

import numpy as np
import pytest
from decks.random_deck import RandomDeck
from support import expected
from support.awkward_meshes import MAKERS, blocks, jitter, merged, write_vtu
from support.command import porebound, report_row, save
from support.paths import ROOT, public_data
from support.random_problems import random_aquifer, write_msh
from support.solve import box, formula, run, solve
from support.tracing import (
    MOBILITY,
    POROSITY,
    TRACEABLE,
    assert_pairs_add_up,
    pairs_of,
    paths_of,
    rock,
    side_to_side,
    wells_in_random_rock,
)

TINY_DECKS = ROOT / "tests" / "decks" / "tiny"


@pytest.mark.parametrize("name", expected.names("tracing"))
def test_small_models_have_their_known_answers(name, tmp_path):
    job, values = expected.load("tracing", name)
    solution = solve(job, tmp_path)
    expected.assert_values(solution, values)
    expected.assert_schema(solution)


def uniform_flow(mesh, formulation, gradient, origin=(0, 0, 0)):
    """Returns the job, and the particles' velocity."""
    terms = [f"({slope:.17g}) * ({axis} - {at})" for slope, axis, at in zip(gradient, "xyz", origin)]
    outline = {"name": "outline", "on": "all", "pressure": formula("1e7 + " + " + ".join(terms))}
    job = rock(mesh, formulation, boundaries=[outline], bounds="none", solver={"tolerance": 1e-12})
    return job, -MOBILITY * np.asarray(gradient) / POROSITY


def assert_straight(path, velocity, size, tolerance=1e-5):
    line = path.points[0, : len(velocity)] + np.outer(path.times, velocity)
    assert np.abs(path.points[:, : len(velocity)] - line).max() < tolerance * size
    assert path.end == "outline"


def check_uniform_flow(kind, seed, folder):
    """The mesh is sheared, flattened and moved to map coordinates."""
    rng = np.random.default_rng(seed)
    points, cells = MAKERS[kind](rng)
    dimension = points.shape[1]
    shape = (np.eye(dimension) + rng.uniform(-0.2, 0.2, (dimension, dimension))) * [100, 80, 10][:dimension]
    origin = np.array([4e5, 6e6, -2e3][:dimension])
    mesh = write_vtu(folder / "mesh.vtu", origin + points @ shape, cells)
    gradient = rng.uniform(-1, 1, dimension) @ shape * 30
    job, velocity = uniform_flow(mesh, "rt0" if kind in ("triangles", "tetrahedra") else "mimetic", gradient, origin)
    starts = origin + np.vstack([rng.random((3, dimension)), points[rng.choice(len(points), 3)]]) @ shape
    job["particles"] = [{"name": way, "from": "outline", "count": 40, "direction": way} for way in ("forward", "backward")]
    job["particles"] += [{"name": f"at{n}", "at": list(start)} for n, start in enumerate(starts)]

    solution = solve(job, folder)
    for entry in job["particles"]:
        for path in paths_of(solution, entry["name"]):
            assert_straight(path, -velocity if entry["name"] == "backward" else velocity, 100)
            end = (path.points[-1, :dimension] - origin) @ np.linalg.inv(shape)
            assert np.abs(end - 0.5).max() == pytest.approx(0.5, abs=1e-6)
    for n, start in enumerate(starts):
        assert paths_of(solution, f"at{n}")[0].points[0, :dimension] == pytest.approx(start, abs=1e-6)


@pytest.mark.parametrize("kind", MAKERS)
def test_uniform_flow_is_followed_exactly_in_cells_of_any_shape(kind, tmp_path):
    check_uniform_flow(kind, 0, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 9))
@pytest.mark.parametrize("kind", MAKERS)
def test_uniform_flow_on_more_meshes(kind, seed, tmp_path):
    check_uniform_flow(kind, seed, tmp_path)


@pytest.mark.parametrize("reach, strays", [(0.02, False), (0.2, True)])
def test_paths_that_stray_in_irregular_hexahedra_get_a_warning(reach, strays, tmp_path):
    points, cells = merged(blocks([6, 6, 6]))
    points = 6 * jitter(points, np.random.default_rng(0), reach / 6)
    mesh = write_vtu(tmp_path / "mesh.vtu", points, [("hexahedron", cells)])
    job, velocity = uniform_flow(mesh, "mimetic", [-1e4, -4e3, -2e3])
    solution = solve(job | {"particles": [{"name": "a", "from": "outline"}]}, tmp_path)
    misses = [path.points[-1] - path.points[0] - path.time * velocity for path in paths_of(solution, "a")]
    assert (np.linalg.norm(misses, axis=1).max() > 0.1) == strays
    assert ("paths_distorted" in solution.warnings) == strays


@pytest.mark.parametrize("formulation", ["rt0", "tpfa"])
@pytest.mark.parametrize("way", [(1, 0), (1, 1), (1, -1), (0, 0, 1), (1, 1, 0), (1, 1, 1), (-1, 1, 1)])
def test_paths_through_vertices_and_along_edges_neither_stick_nor_stray(way, formulation, tmp_path):
    dimension = len(way)
    job, velocity = uniform_flow(box([4] * dimension, [4] * dimension), formulation, -1e4 * np.array(way))
    starts = np.array([(1, 1, 1), (2, 2, 2), (1, 2, 1.5), (1.5, 1.5, 1), (1, 3, 2)])[:, :dimension]
    job["particles"] = [{"name": str(n), "at": list(start)} for n, start in enumerate(starts)]
    solution = solve(job, tmp_path)
    for n, start in enumerate(starts):
        (path,) = paths_of(solution, str(n))
        assert_straight(path, velocity, 4, tolerance=1e-7)
        assert path.time == pytest.approx(min((4 * (v > 0) - x) / v for x, v in zip(start, velocity) if v))


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_a_path_along_a_closed_edge_stays_in_the_model(formulation, tmp_path):
    job = side_to_side(box([100, 10, 10], [5, 2, 2]), formulation, particles=[{"name": "a", "at": [0, 0, 10]}])
    (path,) = paths_of(solve(job, tmp_path), "a")
    assert path.end == "out" and path.time == pytest.approx(100 * POROSITY / (MOBILITY * 1e3))
    assert path.points[-1] == pytest.approx([100, 0, 10], abs=1e-4)


def test_flow_into_a_corner_follows_hyperbolas(tmp_path):
    """u = a (x, -y), which Pollock's method holds exactly."""
    sides = [{"name": "in", "on": "ymax", "flux": -1e-6}, {"name": "out", "on": "xmax", "flux": 1e-6}]
    job = rock(box([10, 10], [5, 5]), "tpfa", boundaries=sides, mean_pressure=1e7)
    job["particles"] = [{"name": "all", "from": "in", "count": 20}, {"name": "cut", "at": [1, 9], "max_time": 3e6}]
    solution = solve(job, tmp_path)
    rate = 1e-7 / POROSITY
    for n, path in enumerate(paths_of(solution, "all")):
        growth = np.exp(rate * path.times)
        assert path.points[:, :2] == pytest.approx(np.column_stack([(n + 0.5) / 2 * growth, 10 / growth]))
    (path,) = paths_of(solution, "cut")
    assert path.end == "max_time" and path.time == 3e6
    assert path.points[-1, :2] == pytest.approx([np.exp(1.5), 9 / np.exp(1.5)])


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_a_capture_zone_in_regional_flow_matches_bear_and_jacobs(formulation, tmp_path):
    rate, thickness, regional, time = 2e-3, 10, 1e-6, 2e7
    stagnation = rate / thickness / (2 * np.pi * regional)
    pressure = f"1e7 - {regional / MOBILITY} * (x - {stagnation / 2} * log(x^2 + y^2))"
    job = rock(
        box([402, 402], [67, 67]) | {"origin": [-201, -201]},
        formulation,
        thickness=thickness,
        boundaries=[{"on": "all", "pressure": formula(pressure)}],
        wells=[{"name": "well", "at": [0, 0], "radius": 0.1, "rate": -rate}],
        particles=[{"name": "zone", "from": "well", "count": 60, "direction": "backward", "max_time": time}],
    )
    solution = solve(job, tmp_path)
    assert solution.result["particles"]["zone"]["ends"] == {"max_time": 60}
    x, y = np.array([path.points[-1, :2] for path in paths_of(solution, "zone")]).T / stagnation
    angle = np.arctan2(y, -x)
    true_time = (-x + np.log(np.sin(angle) / np.sin(angle + y))) * POROSITY * stagnation / regional
    assert np.median(np.abs(true_time / time - 1)) < 0.01
    assert np.percentile(np.abs(true_time / time - 1), 90) < 0.05


def test_recharge_gives_exponential_ages(tmp_path):
    """Haitjema 1995: the mean is porosity times thickness over recharge, in any aquifer."""
    job = rock(box([100, 60], [10, 6]), "tpfa", thickness=10, sources=[{"name": "rain", "recharge": 1e-8}])
    job["boundaries"] = [{"name": "lake", "on": "xmin", "pressure": 1e5}]
    job["particles"] = [{"name": "age", "from": "lake", "count": 1000, "direction": "backward"}]
    ages = solve(job, tmp_path).result["particles"]["age"]
    assert ages["ends"] == {"rain": 1000}
    assert ages["travel_time"]["median"] == pytest.approx(np.log(2) * POROSITY * 10 / 1e-8, rel=0.01)


def test_a_weak_well_takes_its_share(tmp_path):
    well = {"name": "well", "at": [55, 5], "radius": 0.1, "rate": -3e-6}
    job = side_to_side(box([100, 10], [10, 1]), "tpfa", wells=[well], particles=[{"name": "a", "from": "in"}])
    job["boundaries"][0] = {"name": "in", "on": "xmin", "flux": -1e-6}
    assert solve(job, tmp_path).result["particles"]["a"]["ends"] == pytest.approx({"well": 30, "out": 70}, abs=1)


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_a_river_inside_the_mesh_takes_its_share(formulation, tmp_path):
    points, cells = MAKERS["triangles"](np.random.default_rng(0))
    on_line = np.flatnonzero(np.abs(points[:, 0] - 0.5) < 0.05)
    river = np.column_stack([on_line[:-1], on_line[1:]])
    mesh = write_msh(tmp_path / "river.msh", 100 * points, cells[0][1], [1] * 72, {7: river})
    job = rock(mesh, formulation, particles=[{"name": "a", "from": "in", "count": 400}])
    job["boundaries"] = [
        {"name": "in", "where": "x < 1e-6", "pressure": 2e5},
        {"name": "out", "where": "x > 99.999", "pressure": 1e5},
        {"name": "river", "on": 7, "pressure": 1.3e5},
    ]
    solution = solve(job, tmp_path)
    shares = {name: -400 * solution.flows[name] / solution.flows["in"] for name in ("river", "out")}
    assert solution.result["particles"]["a"]["ends"] == pytest.approx(shares, abs=5)


def assert_conserved(solution, counts, tolerance):
    """Each outflow takes its share of the particles, and their mean time fills the swept volume."""
    pairs, volume, taken = pairs_of(solution), 0, {}
    for name, count in counts.items():
        flow = sum(flow for (start, _), flow in pairs.items() if start == name)
        for path in paths_of(solution, name):
            volume += path.time * flow / count
            taken[path.end] = taken.get(path.end, 0) + flow / count
    total = sum(pairs.values())
    for end, flow in taken.items():
        assert flow == pytest.approx(sum(f for (_, to), f in pairs.items() if to == end), abs=0.02 * total), end
    assert "particles_not_arrived" not in solution.warnings
    if tolerance:
        assert volume == pytest.approx(solution.result["flow_diagnostics"]["swept_pore_volume"], rel=tolerance)


@pytest.mark.parametrize("formulation", TRACEABLE)
def test_particles_conserve_the_flow_on_any_number_of_ranks(formulation, tmp_path):
    counts = {"i1": 500, "i2": 500, "edge": 300}
    sets = [{"name": name, "from": name, "count": count} for name, count in counts.items()]
    job = wells_in_random_rock(2, formulation, tmp_path, flow_diagnostics=True, particles=sets)
    one, two = solve(job, tmp_path / "1"), solve(job, tmp_path / "2", ranks=2)
    assert_conserved(one, counts, 0.1)
    for name, found in one.result["particles"].items():
        assert two.result["particles"][name]["ends"] == found["ends"]
        assert two.result["particles"][name]["travel_time"] == pytest.approx(found["travel_time"], rel=1e-4)


@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 36))])
def test_particles_share_out_as_the_flow_does_in_a_random_aquifer(seed, tmp_path):
    """All the inflow of the boundaries is followed forward, and all their outflow backward."""
    job = random_aquifer(seed, tmp_path) | {"formulation": TRACEABLE[seed % 3], "flow_diagnostics": True}
    names, count = [boundary["name"] for boundary in job["boundaries"]], 1000
    job["particles"] = [
        {"name": f"{name} {way}", "from": name, "count": count, "direction": way}
        for name in names
        for way in ["forward", "backward"]
    ]
    solution = solve(job, tmp_path)
    assert_pairs_add_up(solution)
    assert "particles_not_arrived" not in solution.warnings

    pairs = pairs_of(solution)
    carried = {}
    for name in names:
        for way, end in [("forward", 0), ("backward", 1)]:
            flow = sum(flow for pair, flow in pairs.items() if pair[end] == name)
            for other, arrivals in solution.result["particles"][f"{name} {way}"]["ends"].items():
                pair = (name, other) if way == "forward" else (other, name)
                carried.setdefault(pair, [0, 0])[end] = flow * arrivals / count
    for (start, end), (forward, backward) in carried.items():
        if start in names and end in names:
            assert forward == pytest.approx(backward, abs=0.02 * sum(pairs.values())), (start, end)


def trace_deck(deck, folder, count, **keys):
    job = {"deck": {"file": str(deck)}, "flow_diagnostics": True} | keys
    wells = solve(job, folder).final["flow"]["wells"]
    counts = {name: count for name, well in wells.items() if well["rate"] > 0}
    job["particles"] = [{"name": name, "from": name, "count": count} for name in counts]
    return solve(job, folder), counts


@pytest.mark.parametrize("formulation", ["tpfa", "mimetic"])
@pytest.mark.parametrize("deck", ["HALF_THROW", "SCISSOR_FAULT", "SLOPING_FAULT", "MINPV_PINCH"])
def test_paths_cross_faults_and_pinch_outs_without_loss(deck, formulation, tmp_path):
    solution, counts = trace_deck(TINY_DECKS / f"{deck}.DATA", tmp_path, 1000, formulation=formulation)
    assert_pairs_add_up(solution)
    assert_conserved(solution, counts, 0.05)


def test_the_pairs_of_reek_add_up(tmp_path):
    solution, counts = trace_deck(public_data("faulted/reek/REEK.DATA"), tmp_path, 300)
    assert_pairs_add_up(solution)
    assert "particles_not_arrived" not in solution.warnings
    assert all(solution.result["particles"][name]["count"] == 300 for name in counts)


@pytest.mark.parametrize("formulation", ["rt0", "tpfa"])
def test_a_closed_path_ends_as_circulating(formulation, tmp_path):
    stirring = [formula("-2e3 * (y - 50)"), formula("2e3 * (x - 50)")]
    job = rock(box([100, 100], [6, 6]), formulation, body_force=stirring, mean_pressure=1e7)
    job["particles"] = [{"name": "ring", "at": [70, 55]}, {"name": "eye", "at": [50, 50]}]
    solution = solve(job, tmp_path)
    expected.assert_schema(solution)
    for found in solution.result["particles"].values():
        assert found["ends"] == {"circulating": 1} and found["travel_time"]["median"] is None
    assert "particles_not_arrived" in solution.warnings


def test_a_particle_in_still_water_ends_as_stagnant(tmp_path):
    job = rock(box([10, 10], [2, 2]), "rt0", boundaries=[{"on": "xmin", "pressure": 1e5}])
    solution = solve(job | {"particles": [{"name": "a", "at": [3, 4]}]}, tmp_path)
    (path,) = paths_of(solution, "a")
    assert path.end == "stagnant" and (path.points == [3, 4, 0]).all()


def test_particles_from_an_outflow_are_told_to_go_backward(tmp_path):
    solution = solve(side_to_side(box([10, 10], [2, 2]), "rt0", particles=[{"name": "a", "from": "out"}]), tmp_path)
    expected.assert_schema(solution)
    assert solution.result["particles"]["a"]["count"] == 0
    assert '"direction": "backward"' in solution.warnings["particles_not_released"]


def test_a_start_outside_the_mesh_is_refused_before_the_solve(tmp_path):
    mesh = write_vtu(tmp_path / "mesh.vtu", *MAKERS["triangles"](np.random.default_rng(0)))
    job, _ = uniform_flow(mesh, "rt0", [1e4, 0])
    path = save(tmp_path, job | {"particles": [{"at": [0.5, 0.5]}, {"at": [2, 0.5]}]})
    for command in (["validate", path], ["run", path, "-o", tmp_path / "out"]):
        told = porebound(*command, status=2).stderr
        assert "/particles/1/at" in told and "Move it inside" in told


def test_the_mesh_that_meets_a_target_is_the_one_traced(tmp_path):
    job = side_to_side(box([100, 100], [4, 4]), "rt0", accuracy={"target": 0.01}, flow_diagnostics=True)
    job["permeability"] = formula("(x < 50) == (y < 50) ? 1e-13 : 4e-13")
    solution = solve(job | {"particles": [{"name": "in", "from": "in", "count": 300}]}, tmp_path)
    assert len(solution["origin"]) == solution.result["mesh"]["cells"] > 32
    assert_pairs_add_up(solution)
    assert_conserved(solution, {"in": 300}, 0.01)


def test_the_report_prints_travel_times_in_the_unit_of_the_job(tmp_path):
    sets = [{"name": "front", "from": "in", "count": 7, "max_time": "10000 day"}]
    report = run(side_to_side(box([100, 10], [5, 2]), "tpfa", particles=sets), tmp_path).stdout
    assert "travel times (day)" in report
    assert report_row(report, "front") == pytest.approx([7] + [2e8 / 86400] * 3, rel=1e-5)
    assert report_row(report, "  end: out") == [7]


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 36))])
def test_no_particle_is_lost_in_a_random_deck(seed, tmp_path):
    """Their slowest cells take too few particles for the mean time to be close."""
    deck = RandomDeck(seed, tmp_path)
    solution, counts = trace_deck(deck.path, tmp_path, 1500, formulation=["tpfa", "mimetic"][seed % 2])
    assert_pairs_add_up(solution)
    assert_conserved(solution, counts, None)
