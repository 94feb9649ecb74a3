"""Shape meshes: their geometry, names, sizes and refusals, as meshio reads them."""

import json
import math

import meshio
import numpy as np
import pytest
from support.shapes import block, circle, circular_reservoir, cylinder, shape
from support.solve import formula, run, solve

SQUARE = block("edge", [0, 0], [100, 100])
SLAB = block("edge", [0, 0, 0], [100, 100, 40])
TILTED = {"principal": [1e-12, 1e-14], "angle": "22 deg"}
UPRIGHT = {"principal": [1e-12, 1e-14], "angle": "100 deg"}
DIPPING = {"principal": [1e-12, 3e-13, 1e-13], "angle": "22 deg", "dip": "10 deg"}


def job_on(mesh, permeability=1e-12, **more):
    rims = [{"on": hole["name"], "pressure": 2e5} for hole in mesh.get("holes", [])]
    boundaries = [{"name": "rest", "pressure": 1e5}, *rims]
    fluid = {"viscosity": 1e-3}
    return {
        "mesh": mesh,
        "fluid": fluid,
        "permeability": permeability,
        "boundaries": boundaries,
    } | more


def group_measures(folder):
    """The length, area or volume of each (name, dimension) in mesh.msh."""
    mesh = meshio.read(folder / "mesh.msh")
    names = {}
    text = (folder / "mesh.msh").read_text().split("$EndPhysicalNames")[0]
    for line in text.split("$PhysicalNames")[1].splitlines()[2:]:
        dimension, tag, name = line.split(" ", 2)
        names[int(tag), int(dimension)] = name.strip('"')
    measures = {}
    for cells, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"]):
        edges = mesh.points[cells.data[:, 1:]] - mesh.points[cells.data[:, :1]]
        dimension = edges.shape[1]
        sizes = np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))) / math.factorial(dimension)
        for tag in set(tags):
            measures[names[tag, dimension], dimension] = sizes[tags == tag].sum()
    return measures


def cell_areas(solution):
    corners = solution.vtu.points[solution.cells][:, :, :2]
    return abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2


def assert_about(solution, cells):
    assert abs(solution.result["mesh"]["cells"] - cells) <= cells / 3


@pytest.mark.parametrize(
    "rock",
    [1e-12, TILTED, {"regions": {"edge": TILTED, "bed": UPRIGHT, "lens": 1e-13}}],
    ids=["ordinary", "by map", "by metric"],
)
def test_plane_shapes_keep_their_names_and_measures(rock, tmp_path):
    wedge = {"name": "wedge", "polygon": [[10, 70], [10, 90], [25, 70]]}
    holes = [circle("bore", [30, 30], 2), wedge]
    regions = [block("bed", [-10, 30], [120, 30]), circle("lens", [100, 60], 20)]
    solution = solve(job_on(shape(SQUARE, 3000, holes=holes, regions=regions), rock), tmp_path)
    assert_about(solution, 3000)
    assert group_measures(solution.folder) == pytest.approx(
        {
            ("edge", 1): 400,
            ("bore", 1): 4 * math.pi,
            ("wedge", 1): 60,
            ("lens", 2): 200 * math.pi,
            ("bed", 2): 3000 - 102 * math.pi,
            ("edge", 2): 7000 - 150 - 102 * math.pi,
        },
        rel=0.02,
    )


@pytest.mark.parametrize("rock", [1e-12, DIPPING], ids=["ordinary", "by map"])
def test_solid_shapes_keep_their_names_and_measures(rock, tmp_path):
    holes = [cylinder("bore", [50, 50, 20], 10, [0, 0, 30])]
    regions = [block("bed", [0, 0, 0], [100, 100, 10])]
    solution = solve(job_on(shape(SLAB, 4000, holes=holes, regions=regions), rock), tmp_path)
    assert_about(solution, 4000)
    measures = group_measures(solution.folder)
    assert measures["bed", 3] == pytest.approx(1e5)
    assert measures["bore", 2] == pytest.approx(500 * math.pi, rel=0.03)
    assert 3e5 - measures["edge", 3] == pytest.approx(2000 * math.pi, rel=0.05)
    assert "not_aligned" not in solution.warnings


@pytest.mark.parametrize("cells", [12, 200])
def test_the_count_is_within_a_third(cells, tmp_path):
    assert_about(solve(job_on(shape(SQUARE, cells), TILTED), tmp_path), cells)


@pytest.mark.parametrize("origin, side", [([5e5, 6e6], 1e4), ([0, 0], 1e-4)])
def test_map_coordinates_and_core_samples(origin, side, tmp_path):
    hole = circle("bore", [origin[0] + side / 2, origin[1] + side / 2], side / 1e4)
    job = job_on(shape(block("edge", origin, [side, side]), 3000, holes=[hole]))
    # A square has the conformal radius 0.5394 of its side.
    exact = 2 * math.pi * 1e-9 * 1e5 / math.log(0.5394e4)
    assert -solve(job, tmp_path).flows["bore"] == pytest.approx(exact, rel=0.01)


def test_a_count_that_the_shapes_forbid_is_reported(tmp_path):
    assert "cell_count" in solve(circular_reservoir(10), tmp_path).warnings


@pytest.mark.parametrize("rock", [TILTED, [formula("1e-14*(1+x)"), 1e-14]], ids=["map", "metric"])
def test_the_same_job_gives_the_same_mesh(rock, tmp_path, monkeypatch):
    job = job_on(shape(SQUARE, 600, holes=[circle("bore", [30, 30], 2)]), rock)
    first = solve(job, tmp_path / "a")
    (tmp_path / ".gmsh-options").write_text("Mesh.Algorithm = 1; Mesh.RecombineAll = 1;\n")
    monkeypatch.setenv("HOME", str(tmp_path))
    second = solve(job, tmp_path / "a longer name")
    assert (first.folder / "mesh.msh").read_bytes() == (second.folder / "mesh.msh").read_bytes()
    assert not list(second.folder.glob(".meshing*"))
    reused = solve(job | {"mesh": {"file": str(first.folder / "mesh.msh")}}, tmp_path / "b")
    assert reused.flows == pytest.approx(first.flows, rel=1e-9)


def test_names_stay_text(tmp_path):
    name = 'b"; Point(1) = {0, 0, 0}; // é'
    holes = [circle(name, [30, 30], 2), circle(name, [70, 70], 2)]
    solution = solve(job_on(shape(SQUARE, 1500, holes=holes)), tmp_path)
    assert solution.flows[name] == pytest.approx(-solution.flows["rest"])
    rims = group_measures(solution.folder)[name.replace('"', "_"), 1]
    assert rims == pytest.approx(8 * math.pi, rel=0.02)


def test_places_given_by_formula_are_resolved(tmp_path):
    sources = [{"value": 1e-6, "where": "abs(x-20) < 1 && abs(y-70) < 0.5"}]
    job = job_on(shape(SQUARE, 1500), TILTED, sources=sources)
    job["boundaries"].append(
        {"name": "inlet", "where": "x < 1e-6 && abs(y-40) < 1.5", "flux": -1e-6}
    )
    solution = solve(job, tmp_path)
    assert solution.final["flow"]["sources"] == pytest.approx(2e-6)
    assert solution.flows["inlet"] == pytest.approx(-3e-6)


def test_cells_shrink_toward_a_peaked_source(tmp_path):
    sources = [{"value": formula("1e-6*exp(-(x-30)^2 - (y-60)^2)")}]
    solution = solve(job_on(shape(SQUARE, 1500), sources=sources), tmp_path)
    assert solution.final["flow"]["sources"] == pytest.approx(math.pi * 1e-6, rel=1e-3)
    areas = cell_areas(solution)
    assert areas[np.argmax(solution["pressure"])] < areas.max() / 100


@pytest.mark.parametrize("radius", [0.001, 0.2])
def test_cells_shrink_toward_a_well_but_stay_ten_radii_wide(radius, tmp_path):
    wells = [{"name": "w", "at": [0, 0], "radius": radius, "pressure": 2e5}]
    solution = solve(job_on(shape(circle("edge", [0, 0], 100), 3000), wells=wells), tmp_path)
    areas = cell_areas(solution)
    nearest = areas[np.argmin(np.linalg.norm(solution.places, axis=1))]
    assert math.sqrt(3) / 4 * (10 * radius) ** 2 < nearest < areas.max() / 2
    exact = 2 * math.pi * 1e-9 * 1e5 / math.log(100 / radius)
    assert solution.final["flow"]["wells"]["w"]["rate"] == pytest.approx(exact, rel=0.01)


def test_it_says_where_it_cannot_align(tmp_path):
    mesh = shape(SLAB, 500, regions=[block("bed", [0, 0, 0], [100, 100, 20])])
    rock = {"regions": {"edge": DIPPING, "bed": 1e-12}}
    assert "not_aligned" in solve(job_on(mesh, rock), tmp_path).warnings
    assert "not_aligned" not in solve(job_on(mesh | {"align": False}, rock), tmp_path).warnings


@pytest.mark.parametrize(
    "mesh",
    [
        shape(SQUARE, 300, holes=[circle("culprit", [99, 50], 2)]),
        shape(SQUARE, 300, regions=[circle("culprit", [50, 50], 3), circle("lid", [50, 50], 9)]),
        shape(
            SQUARE, 300, regions=[circle("culprit", [50, 50], 3)], holes=[circle("h", [50, 50], 9)]
        ),
        shape(SLAB, 300, holes=[block("culprit", [-1, -1, -1], [200, 200, 200])]),
        shape(
            cylinder("edge", [0, 0, 0], 9, [0, 0, 9]),
            300,
            holes=[block("culprit", [8, 8, 0], [5, 5, 5])],
        ),
    ],
    ids=["over the edge", "hidden", "in a hole", "leaves nothing", "cuts nothing"],
)
def test_bad_geometry_is_refused_by_name(mesh, tmp_path):
    done = run(job_on(mesh), tmp_path)
    assert done.returncode == 2
    assert '"culprit"' in done.stderr


def test_a_missing_gmsh_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert run(job_on(shape(SQUARE, 100)), tmp_path).returncode == 1
    assert (
        "needs the program gmsh" in json.loads((tmp_path / "out/error.json").read_text())["detail"]
    )


def test_a_generous_margin_in_a_where_does_not_take_every_cell(tmp_path):
    job = job_on(shape(SLAB, 2000), DIPPING)
    job["boundaries"].append({"name": "inlet", "where": "x < 0.5", "flux": -1e-6})
    solution = solve(job, tmp_path)
    assert_about(solution, 2000)
    assert solution.flows["inlet"] == pytest.approx(-1e-6 * (4000 + 0.5 * 280))
