"""Meshes whose cells touch without sharing corners, and polygons and polyhedra, through a solve."""

import itertools

import meshio
import numpy as np
import pytest
from scipy.spatial import ConvexHull, HalfspaceIntersection

from support.grids import solve_uniform_flow
from support.models import MILLIDARCY, WATER
from support.solve import solve

POLYGON, VOXEL, HEXAHEDRON, POLYHEDRON = 7, 11, 12, 42
CORNERS = np.array(list(itertools.product([0, 1], repeat=3)))[:, ::-1]  # x runs fastest.
HEXAHEDRON_ORDER = [0, 1, 3, 2, 4, 5, 7, 6]


def write_vtu(path, cells, kind, faces=None, number="%.17g", precision="Float64"):
    """Each cell has points of its own. A polyhedron's faces count among those."""

    def array(name, values, form="%d", type_name="Int64", components=1):
        text = " ".join(form % value for value in np.ravel(values))
        head = f'type="{type_name}" Name="{name}" NumberOfComponents="{components}" format="ascii"'
        return f"<DataArray {head}>{text}</DataArray>"

    points = np.concatenate(cells)
    points = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    ends = np.cumsum([len(cell) for cell in cells])
    lists = array("connectivity", range(len(points))) + array("offsets", ends)
    lists += array("types", [kind] * len(cells))
    if faces:
        streams = [
            [len(loops), *(n for loop in loops for n in [len(loop), *(start + np.array(loop))])]
            for loops, start in zip(faces, [0, *ends])
        ]
        lists += array("faces", np.concatenate(streams))
        lists += array("faceoffsets", np.cumsum([len(stream) for stream in streams]))
    path.write_text(
        '<VTKFile type="UnstructuredGrid"><UnstructuredGrid>'
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">'
        f"<Points>{array('Points', points, number, precision, 3)}</Points><Cells>{lists}</Cells>"
        "</Piece></UnstructuredGrid></VTKFile>"
    )
    return path


def random_boxes(seed, size, count=40):
    """Cuts a box in two, again and again, so that nodes hang anywhere. Returns (low, high) pairs."""
    rng = np.random.default_rng(seed)
    boxes = [(np.zeros(len(size)), np.array(size, float))]
    while len(boxes) < count:
        low, high = boxes.pop(0)
        axis = rng.integers(len(size))
        middle_high, middle_low = high.copy(), low.copy()
        middle_high[axis] = middle_low[axis] = low[axis] + rng.uniform(0.3, 0.7) * (high - low)[axis]
        boxes += [(low, middle_high), (middle_low, high)]
    return boxes


def hexahedra(boxes):
    return [low + CORNERS[HEXAHEDRON_ORDER] * (high - low) for low, high in boxes]


def darcy_share(path, folder, size, formulation="rt0", ranks=1):
    """The flow along x through a box of that size at the origin, over Darcy's."""
    ends = {"in": ("x < 0.01", 2e5), "out": (f"x > {size[0] - 0.01}", 1e5)}
    job = {
        "mesh": {"file": str(path)},
        "formulation": formulation,
        "fluid": WATER,
        "permeability": "100 mD",
        "boundaries": [{"name": name, "where": at, "pressure": p} for name, (at, p) in ends.items()],
    }
    solution = solve(job, folder, ranks)
    darcy = 100 * MILLIDARCY / WATER["viscosity"] * 1e5 / size[0] * np.prod(size[1:])
    return solution.flows["out"] / darcy, solution


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("size", [(600, 200), (600, 200, 30)])
def test_a_linear_pressure_is_exact_across_hanging_nodes(size, ranks, tmp_path):
    boxes = random_boxes(ranks, size)
    if len(size) == 3:
        cells, kind = hexahedra(boxes), HEXAHEDRON
    else:
        cells = [low + CORNERS[HEXAHEDRON_ORDER[:4], :2] * (high - low) for low, high in boxes]
        kind = POLYGON
    path = write_vtu(tmp_path / "mesh.vtu", cells, kind)
    solution = solve_uniform_flow(path, tmp_path, 0.4 * np.array(size), ranks)
    assert solution.result["formulation"] == "mimetic"
    assert darcy_share(path, tmp_path, size)[0] == pytest.approx(1, rel=1e-7)


def stepped_layers(seed, step):
    """MODFLOW's cells as FloPy exports them: flat, each column with its own inner levels."""
    rng = np.random.default_rng(seed)
    cells = []
    for i, j in itertools.product(range(6), range(3)):
        levels = [0, *([10, 20] + rng.uniform(-step, step, 2)), 30]
        for bottom, top in itertools.pairwise(levels):
            cells.append([100 * i, 50 * j, bottom] + CORNERS * [100, 50, top - bottom])
    return cells


@pytest.mark.parametrize("ranks", [1, 2])
def test_stepped_layers_are_joined_by_their_overlap_and_say_so(ranks, tmp_path):
    path = write_vtu(tmp_path / "mesh.vtu", stepped_layers(ranks, step=4), VOXEL)
    solve_uniform_flow(path, tmp_path, [250, 70, 14], ranks)
    share, solution = darcy_share(path, tmp_path, (600, 150, 30))
    assert share == pytest.approx(1, rel=1e-7)
    assert "smooth=True" in solution.warnings["stepped_layers"]


def test_flat_layers_with_points_of_their_own_stay_on_tetrahedra(tmp_path):
    path = write_vtu(tmp_path / "mesh.vtu", stepped_layers(0, step=0), VOXEL)
    share, solution = darcy_share(path, tmp_path, (600, 150, 30))
    assert share == pytest.approx(1, rel=1e-7) and solution.result["formulation"] == "rt0"
    assert list(solution.warnings) == ["points_merged"]


@pytest.mark.parametrize("number, precision", [("%.6g", "Float64"), ("%.9g", "Float32")])
@pytest.mark.parametrize("hangs", [False, True])
def test_coordinates_that_differ_by_round_off_leave_no_wall(hangs, number, precision, tmp_path):
    size, rng = (600, 150, 30), np.random.default_rng(5)
    cells = [cell[HEXAHEDRON_ORDER] for cell in stepped_layers(0, step=0)]
    if hangs:
        cells = hexahedra(random_boxes(3, size))
    noise = 1e-7 if precision == "Float32" else 1e-6
    cells = [cell * (1 + rng.uniform(-noise, noise, cell.shape)) for cell in cells]
    path = write_vtu(tmp_path / "mesh.vtu", cells, HEXAHEDRON, None, number, precision)
    assert darcy_share(path, tmp_path, size)[0] == pytest.approx(1, rel=1e-4)


def voronoi_cells(seed, size, count=30):
    """Yields each cell's corners, and the planes that bound it as rows of (normal, offset)."""
    sites = np.random.default_rng(seed).uniform(0.02, 0.98, (count, len(size))) * size
    axes = np.eye(len(size))
    walls = np.block([[-axes, np.zeros((len(size), 1))], [axes, -np.array(size)[:, None]]])
    for n, site in enumerate(sites):
        others = np.delete(sites, n, axis=0)
        normals = (others - site) / np.linalg.norm(others - site, axis=1, keepdims=True)
        offsets = -np.sum(normals * (others + site) / 2, axis=1, keepdims=True)
        planes = np.vstack([walls, np.hstack([normals, offsets])])
        yield HalfspaceIntersection(planes, site).intersections, planes


def polyhedron_faces(corners, planes):
    """Each is in order, but may turn either way."""
    loops = []
    for plane in planes:
        on_it = np.flatnonzero(np.abs(corners @ plane[:3] + plane[3]) < 1e-8)
        if len(on_it) >= 3:
            flat = np.delete(corners[on_it], np.abs(plane[:3]).argmax(), axis=1)
            loops.append(on_it[ConvexHull(flat).vertices])
    return loops


def write_voronoi(path, seed, size):
    # In any other order, meshio mismatches polyhedra and their data.
    cells = sorted(voronoi_cells(seed, size), key=lambda cell: len(cell[0]))
    if len(size) == 2:
        return write_vtu(path, [points[ConvexHull(points).vertices] for points, _ in cells], POLYGON)
    faces = [polyhedron_faces(*cell) for cell in cells]
    return write_vtu(path, [points for points, _ in cells], POLYHEDRON, faces)


@pytest.mark.parametrize("formulation, ranks", [("mimetic", 1), ("mimetic", 2), ("rt0", 1), ("vms", 1)])
@pytest.mark.parametrize("size", [(600, 400), (600, 400, 300)])
def test_voronoi_cells_give_darcys_flow(size, formulation, ranks, tmp_path):
    path = write_voronoi(tmp_path / "mesh.vtu", ranks, size)
    share, solution = darcy_share(path, tmp_path, size, formulation, ranks)
    assert share == pytest.approx(1, rel=1e-6)
    assert solution.result["mesh"]["measure"] == pytest.approx(np.prod(size), rel=1e-9)
    assert solution.result["mesh"]["source_cells"] == 30

    # What is written holds the same cells, for another reader and for ours.
    if formulation == "mimetic":
        written = (tmp_path / "out/solution.vtu").rename(tmp_path / "written.vtu")
        assert sum(len(block) for block in meshio.read(written).cells) == 30
        solve_uniform_flow(written, tmp_path, 0.4 * np.array(size), ranks, formulation=formulation)


def test_a_cell_that_is_not_convex_holds_a_linear_pressure(tmp_path):
    ell = [[0, 0], [100, 0], [100, 10], [10, 10], [10, 100], [0, 100]]
    square = [[10, 10], [100, 10], [100, 100], [10, 100]]
    path = write_vtu(tmp_path / "mesh.vtu", [np.array(ell), np.array(square)], POLYGON)
    for formulation in "mimetic", "rt0":
        solve_uniform_flow(path, tmp_path, [5, 60], formulation=formulation)
