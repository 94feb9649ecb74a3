"""Meshes of the unit square or cube with every shape of cell. All their faces are plane.

Each maker takes a random generator, and returns points and meshio's blocks of cells."""

import itertools

import meshio
import numpy as np

from support.random_problems import structured_simplices

STEPS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
HEXAHEDRON_SIDES = [(3, 0, 4, 7), (1, 2, 6, 5), (0, 1, 5, 4), (2, 3, 7, 6), (0, 3, 2, 1), (4, 5, 6, 7)]


def jitter(points, rng, reach):
    """Coordinates on the outline stay."""
    return points + rng.uniform(-reach, reach, points.shape) * ((points > 1e-9) & (points < 1 - 1e-9))


def merged(corners):
    """From the corners of each cell to points and cells."""
    flat = np.concatenate(corners)
    points, index = np.unique(flat.round(12), axis=0, return_inverse=True)
    return points, np.split(index.ravel(), np.cumsum([len(cell) for cell in corners])[:-1])


def blocks(counts, origin=0, size=1):
    steps = np.array(STEPS)[: 2 ** len(counts), : len(counts)]
    return [origin + size * (block + steps) / counts for block in np.ndindex(*counts)]


def extruded(points, cells, layers=3):
    heights = np.repeat(np.linspace(0, 1, layers + 1), len(points))
    floors = [np.hstack([cells, np.add(cells, len(points))]) + k * len(points) for k in range(layers)]
    return np.column_stack([np.tile(points, (layers + 1, 1)), heights]), np.vstack(floors)


def triangles(rng):
    points, cells = structured_simplices([6, 6])
    return jitter(points, rng, 0.04), [("triangle", cells)]


def tetrahedra(rng):
    points, cells = structured_simplices([4, 4, 4])
    return jitter(points, rng, 0.04), [("tetra", cells)]


def quadrilaterals(rng):
    """Each starts at any of its corners."""
    points, cells = merged(blocks([6, 6]))
    return jitter(points, rng, 0.04), [("quad", [np.roll(cell, rng.integers(4)) for cell in cells])]


def hexahedra(rng):
    """Parallelepipeds, each turned in any way."""
    turns = [[0, 1, 2, 3, 4, 5, 6, 7], [1, 2, 3, 0, 5, 6, 7, 4], [3, 2, 6, 7, 0, 1, 5, 4]]
    points, cells = merged(blocks([4, 3, 5]))
    for _ in range(5):
        cells = [cell[turns[rng.integers(3)]] for cell in cells]
    return points, [("hexahedron", cells)]


def polygons(rng):
    """Interlocking L shapes, whose centroids do not see all their sides."""
    thin = rng.uniform(0.1, 0.3)
    ell = np.array([(0, 0), (thin, 0), (1, 0), (1, thin), (thin, thin), (thin, 1), (0, 1), (0, thin)])
    rest = np.array([(thin, thin), (1, thin), (1, 1), (thin, 1)])
    points, cells = merged([(block + part) / 4 for part in (ell, rest) for block in np.ndindex(4, 4)])
    return points, [("polygon", cells[:16]), ("quad", cells[16:])]


def prisms(rng):
    points, ((_, cells),) = triangles(rng)
    points, cells = extruded(points, cells)
    return points, [("wedge", cells)]


def pyramids_and_hexahedra(rng):
    cubes = blocks([3, 3, 3])
    pyramids = []
    for cube in cubes[::2]:
        apex = cube.mean(axis=0) + rng.uniform(-0.08, 0.08, 3)
        pyramids += [np.vstack([cube[list(side[::-1])], apex]) for side in HEXAHEDRON_SIDES]
    points, cells = merged(pyramids + cubes[1::2])
    return points, [("pyramid", cells[: len(pyramids)]), ("hexahedron", cells[len(pyramids) :])]


def polyhedra(rng):
    """Columns over pairs of quadrilaterals, with hexagons at their ends."""
    plan = jitter(np.array(list(np.ndindex(5, 5))) / 4, rng, 0.03)
    hexagons = [5 * i + j + np.array([0, 5, 10, 11, 6, 1]) for i, j in itertools.product((0, 2), range(4))]
    points, cells = extruded(plan, hexagons)
    walls = [[k, (k + 1) % 6, (k + 1) % 6 + 6, k + 6] for k in range(6)]
    sides = [[5, 4, 3, 2, 1, 0], [6, 7, 8, 9, 10, 11], *walls]
    return points, [("polyhedron12", [[cell[side] for side in sides] for cell in cells])]


def hanging_nodes(rng, dimension):
    """Blocks that are each divided in their own way."""
    corners = []
    for block in np.ndindex(*[2] * dimension):
        corners += blocks(rng.integers(1, 4, dimension), np.array(block) / 2, 0.5)
    points, cells = merged(corners)
    return points, [("quad" if dimension == 2 else "hexahedron", cells)]


MAKERS = {
    maker.__name__: maker
    for maker in (triangles, tetrahedra, quadrilaterals, hexahedra, polygons, prisms, pyramids_and_hexahedra, polyhedra)
} | {"hanging_2d": lambda rng: hanging_nodes(rng, 2), "hanging_3d": lambda rng: hanging_nodes(rng, 3)}


def write_vtu(path, points, cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    meshio.write(path, meshio.Mesh(np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), cells))
    return {"file": str(path)}
