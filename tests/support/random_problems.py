"""Seeded problems on coarse meshes, for testing the intervals: hard rock, and loose solvers."""

import itertools
from dataclasses import asdict

import numpy as np
from scipy.stats import special_ortho_group

from support.laws import LAWS, Fluid
from support.solve import box, formula

AXES = "xyz"
DROP = 1e6  # Given pressures lie between this and twice this.


def structured_simplices(counts):
    """The unit square or cube in blocks, each cut along its diagonal. Returns nodes and cells."""
    shape = [count + 1 for count in counts]
    nodes = np.array(list(np.ndindex(*shape))) / counts
    cells = []
    for block in np.ndindex(*counts):
        for order in itertools.permutations(range(len(counts))):
            steps = np.vstack([np.zeros(len(counts), int), np.eye(len(counts), dtype=int)[list(order)]])
            cells.append(np.ravel_multi_index((block + steps.cumsum(axis=0)).T, shape))
    return nodes, np.array(cells)


def faces_within(cells, chosen_nodes):
    """The faces, each once, whose nodes are all among the chosen."""
    faces = np.vstack([np.delete(cells, k, axis=1) for k in range(cells.shape[1])])
    return np.unique(np.sort(faces[chosen_nodes[faces].all(axis=1)]), axis=0)


def write_msh(path, nodes, cells, regions, face_groups):
    """Regions are numbered by cell; face_groups maps numbers to faces."""
    types = {2: 1, 3: 2, 4: 4}
    elements = [(tag, face) for tag, faces in face_groups.items() for face in faces]
    elements += zip(regions, cells)
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes))]
    for number, node in enumerate(np.pad(nodes, [(0, 0), (0, 3 - nodes.shape[1])]), 1):
        lines.append(f"{number} " + " ".join(f"{value:.17g}" for value in node))
    lines += ["$EndNodes", "$Elements", str(len(elements))]
    for number, (tag, corners) in enumerate(elements, 1):
        lines.append(f"{number} {types[len(corners)]} 2 {tag} {tag} " + " ".join(map(str, corners + 1)))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*lines, "$EndElements", ""]))
    return {"file": str(path)}


def random_fluid(seed, rng):
    law = LAWS[seed // 2 % 3]
    return Fluid(law, 0 if law == "constant" else rng.uniform(0.1, 1) / DROP, DROP)


def random_solver(rng):
    return {
        "linear": str(rng.choice(["direct", "multigrid", "multigrid"])),
        "tolerance": float(rng.choice([1e-2, 1e-3, 1e-8])),
    }


def layers_in_series(seed, folder, may_overload=False):
    """Flow along a turned box, through three layers, on a ragged mesh. The true flow is one-
    dimensional, whatever the permeability across it. Returns the job and the exact outflows.
    With `may_overload`, the sources may be more than RT0 can carry on the mesh as it is given."""
    rng = np.random.default_rng(seed)
    dim, fluid = 2 + seed % 2, random_fluid(seed, rng)
    counts = np.array([6, *rng.integers(2, 5 if dim == 2 else 4, dim - 1)])
    size, turn = 10 ** rng.uniform(0.5, 2, dim), special_ortho_group.rvs(dim, random_state=rng)
    nodes, cells = structured_simplices(counts)
    layer = (3 * nodes[cells, 0].mean(axis=1)).astype(int)
    ends = {1: faces_within(cells, nodes[:, 0] == 0), 2: faces_within(cells, nodes[:, 0] == 1)}
    is_free = (nodes > 0) & (nodes < 1)
    is_free[:, 0] &= np.rint(6 * nodes[:, 0]) % 2 == 1
    nodes += is_free * rng.uniform(-0.15, 0.15, nodes.shape) / counts
    mesh = write_msh(folder / "layers.msh", nodes * size @ turn.T, cells, 10 + layer, ends)

    along = 1e-15 * 10 ** rng.uniform(0, 6, 3)
    tensors, least_ratio = {}, 1
    for index, value in enumerate(along):
        across = 10 ** (rng.choice([-4, 4]) * rng.random(dim - 1))
        least_ratio = min(least_ratio, *across)
        tensor = turn @ np.diag(value * np.array([1, *across])) @ turn.T
        tensors[str(10 + index)] = ((tensor + tensor.T) / 2).tolist()

    # The velocity is v + gained(x), and w falls by resistance * v + extra from end to end.
    width, area = size[0] / 3, size[1:].prod()
    resistances = fluid.viscosity * width / along
    resistance = resistances.sum()
    gains = rng.uniform(-0.1, 0.1, 3) * DROP / resistance
    if fluid.law != "constant" and not may_overload:
        # A ragged cell spreads its source across the rock too, and the law limits what that takes.
        gains *= least_ratio * min(1, (width / size[1:].max()) ** 2)
    extra = (resistances * (gains.cumsum() - gains / 2)).sum()
    pressures = rng.uniform(DROP, 2 * DROP, 2)
    boundaries = [{"name": "a", "on": 1}, {"name": "b", "on": 2}]
    for boundary, pressure in zip(boundaries, pressures):
        boundary["pressure"] = pressure
    if fluid.law == "constant" and rng.random() < 0.7:
        leakances = 10 ** rng.uniform(-2, 2, 2) / resistance
        boundaries[0]["leakance"], boundaries[1]["leakance"] = leakances
        resistance += (1 / leakances).sum()
        extra += gains.sum() / leakances[1]
    velocity = (fluid.kirchhoff(pressures[0]) - fluid.kirchhoff(pressures[1]) - extra) / resistance

    job = {
        "mesh": mesh,
        "fluid": asdict(fluid),
        "permeability": {"regions": tensors},
        "sources": [{"in": 10 + index, "value": gain / width} for index, gain in enumerate(gains)],
        "boundaries": boundaries,
        "solver": random_solver(rng),
    }
    return job, {"a": -velocity * area, "b": (velocity + gains.sum()) * area}


def by_block(values, size):
    """A formula with one of these values in each half, quarter or eighth of the box."""
    if values.ndim == 0:
        return repr(float(values))
    axis = values.ndim - 1
    low, high = (by_block(values[..., half], size) for half in (0, 1))
    return f"({AXES[axis]} < {size[axis] / 2} ? {low} : {high})"


def quarters(rng, size, axes, first, last):
    """A `where` that spans whole quarters of the box, from `first` to `last` at most."""
    tests = []
    for axis in axes:
        low, high = np.sort(rng.choice(np.arange(first, last + 1), 2, replace=False)) * size[axis] / 4
        tests.append(f"{AXES[axis]} > {low} && {AXES[axis]} < {high}")
    return " && ".join(tests)


def patchwork(seed):
    """Blocks of tilted rock with a source, between patches of the sides that do not touch. Returns
    the job for a box of `cells` a side, which must be a multiple of 4."""
    rng = np.random.default_rng(seed)
    dim, fluid = 2 + seed % 2, random_fluid(seed, rng)
    size, blocks = 10 ** rng.uniform(1, 2, dim), (2,) * dim
    strong = 1e-14 * 10 ** rng.uniform(0, rng.choice([0, 2, 6]), blocks)
    ratios = 10 ** rng.uniform(0, rng.choice([0, 2, 4]), (dim - 1, *blocks))
    principal = [strong, *(strong / ratios)]
    permeability = {"principal": [formula(by_block(values, size)) for values in principal]}
    for key in ["angle", "dip", "roll"][: 2 * dim - 3]:
        permeability[key] = formula(by_block(rng.uniform(0, 3, blocks), size))

    # Given flows are small enough for the tightest rock to take under Barus's law.
    velocity = 0.01 * np.min(principal) / fluid.viscosity * DROP / size.max()
    flow = velocity * np.sort(size)[: dim - 1].prod()
    boundaries = []
    for index, side in enumerate(rng.permutation(2 * dim)[: rng.integers(2, 5)]):
        axis = side // 2
        kind = rng.choice(["pressure", "leaky", "flux", "rate"][: 2 if index < 2 else 4])
        condition = {"pressure": rng.uniform(DROP, 2 * DROP)}
        if kind == "leaky" and fluid.law == "constant":
            condition["leakance"] = 10 ** rng.uniform(-2, 2) * strong.mean() / fluid.viscosity
        elif kind in ["flux", "rate"]:
            condition = {kind: rng.uniform(-1, 1) * (velocity if kind == "flux" else flow)}
        where = quarters(rng, size, [other for other in range(dim) if other != axis], 1, 3)
        on = AXES[axis] + ["min", "max"][side % 2]
        boundaries.append({"name": on, "on": on, "where": where, **condition})

    job = {
        "fluid": asdict(fluid),
        "permeability": permeability,
        "sources": [{"rate": rng.uniform(-1, 1) * flow, "where": quarters(rng, size, range(dim), 0, 4)}],
        "boundaries": boundaries,
        "solver": random_solver(rng),
    }
    if dim == 2 and rng.random() < 0.5:
        job["thickness"] = formula(by_block(rng.uniform(1, 20, blocks), size))
    return lambda cells: job | {"mesh": box(size, [cells] * dim)}


def random_aquifer(seed, folder):
    """Two regions on a ragged mesh with a river inside it, under every kind of groundwater
    condition that has a proof. 2D is a plan with a thickness, and 3D has gravity."""
    rng = np.random.default_rng(seed)
    dim = 2 + seed % 2
    counts = np.array([6, 6] if dim == 2 else [6, 3, 2])
    nodes, cells = structured_simplices(counts)
    x, y = np.rint(nodes[:, :2] * counts[:2]).T
    picks = {1: x == 0, 2: x == 6, 3: (x == 3) & (y >= 1), 4: (y == 0) & (x >= 1) & (x <= 2)}
    groups = {tag: faces_within(cells, chosen) for tag, chosen in picks.items()}
    if dim == 3:
        groups[5] = faces_within(cells, nodes[:, 2] == 1)
    regions = 10 + (nodes[cells, :2].mean(axis=1) @ rng.uniform(0.5, 1.5, 2) > 1)
    nodes += ((nodes > 0) & (nodes < 1)) * rng.uniform(-0.12, 0.12, nodes.shape) / counts
    nodes = nodes * [600, 400, 60][:dim] + rng.choice([0, 1]) * np.array([4e5, 6e6, 0][:dim])

    def by_region(value):
        return {"regions": {"10": value(), "11": value()}}

    def tensor():
        return {"principal": list(1e-4 * 10 ** rng.uniform(-1, 0.5, dim)), "angle": rng.uniform(0, 3)}

    def condition(kinds):
        head = {"head": rng.uniform(70, 80)}
        return {
            "head": head,
            "leaky": head | {"leakance": 10 ** rng.uniform(-7, -4)},
            "rate": {"rate": rng.uniform(-2e-3, 2e-3)},
            "flux": {"flux": rng.uniform(-5e-7, 5e-7)},
        }[rng.choice(kinds)]

    kinds = ["head", "leaky", "rate", "flux"]
    job = {
        "mesh": write_msh(folder / "aquifer.msh", nodes, cells, regions, groups),
        "conductivity": by_region(tensor),
        "porosity": by_region(lambda: rng.uniform(0.1, 0.3)),
        "boundaries": [
            {"name": name, "on": tag} | condition(kinds[: 2 if name == "west" else 4])
            for tag, name in enumerate(["west", "east", "river", "ditch"], 1)
        ],
    }
    if dim == 3:
        job["boundaries"].append({"name": "rain", "on": 5, "recharge": 5e-9})
        return job | {"gravity": [0, 0, -9.81]}
    job["sources"] = [
        {"name": "rain", "in": 10, "recharge": 5e-9},
        {"name": "aquitard", "in": 11, "head": rng.uniform(70, 80), "leakance": 10 ** rng.uniform(-9, -7)},
    ]
    return job | {"thickness": by_region(lambda: rng.uniform(5, 30))}
