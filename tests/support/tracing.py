"""Jobs whose flow is traced, and reading what they write."""

import meshio
import numpy as np

from support.solve import box

TRACEABLE = ["rt0", "tpfa", "mimetic"]
POROSITY = 0.2
MOBILITY = 1e-10


def rock(mesh, formulation, **keys):
    return {
        "mesh": mesh,
        "formulation": formulation,
        "fluid": {"viscosity": 1e-3},
        "permeability": MOBILITY * 1e-3,
        "porosity": POROSITY,
    } | keys


def side_to_side(mesh, formulation, **keys):
    """One bar from "in" to "out"."""
    ends = [{"name": "in", "on": "xmin", "pressure": 2e5}, {"name": "out", "on": "xmax", "pressure": 1e5}]
    return rock(mesh, formulation, boundaries=ends) | keys


def wells_in_random_rock(seed, formulation, folder, **keys):
    """Two injectors, two producers and an open side, in layers of log-normal rock."""
    rng = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    np.save(folder / "k.npy", 1e-13 * np.exp(1.5 * rng.standard_normal((3, 7, 9))))
    places = {"i1": (15, 12), "i2": (73, 57), "p1": (76, 14), "p2": (24, 55)}
    rates = {"i1": 2e-4, "i2": 1e-4, "p1": -1.5e-4, "p2": -1e-4}
    wells = [
        {"name": name, "path": [[x, y, 0], [x, y, 6]], "radius": 0.05, "rate": rates[name]}
        for name, (x, y) in places.items()
    ]
    return rock(
        box([90, 70, 6], [9, 7, 3]),
        formulation,
        permeability={"file": str(folder / "k.npy")},
        wells=wells,
        boundaries=[{"name": "edge", "on": "ymax", "pressure": 1e7}],
        **keys,
    )


def pairs_of(solution, key="flow"):
    return {(pair["from"], pair["to"]): pair[key] for pair in solution.result["flow_diagnostics"]["pairs"]}


def net_inflow(solution, name):
    """By the pairs."""
    return sum(flow * ((start == name) - (end == name)) for (start, end), flow in pairs_of(solution).items())


def assert_pairs_add_up(solution, tolerance=1e-6):
    """To the flow of each well and boundary, and to the pore volume."""
    flow = solution.result[solution.result["tracing"]["flow_field"]]["flow"]
    inflows = {name: well["rate"] for name, well in flow["wells"].items()}
    inflows |= {name: -outflow for name, outflow in flow["boundaries"].items()}
    total = sum(pairs_of(solution).values())
    for name, inflow in inflows.items():
        assert abs(net_inflow(solution, name) - inflow) <= tolerance * total, name

    diagnostics = solution.result["flow_diagnostics"]
    swept, whole = diagnostics["swept_pore_volume"], solution.result["mesh"]["pore_volume"]
    assert abs(sum(pairs_of(solution, "pore_volume").values()) - swept) <= tolerance * swept
    assert abs(swept + diagnostics["stagnant_pore_volume"] - whole) <= 1e-9 * whole


class Path:
    def __init__(self, points, times, end):
        self.points, self.times, self.end = points, times, end
        self.time = times[-1]


def paths_of(solution, name):
    """The paths of one set of particles, from pathlines.vtu as meshio reads it."""
    file = meshio.read(solution.folder / "pathlines.vtu")
    (lines,) = file.cells
    path, sets, ends = (file.cell_data[key][0] for key in ("path", "set", "end"))
    _, firsts, counts = np.unique(path, return_index=True, return_counts=True)
    paths = []
    for first, count in zip(firsts, counts):
        if sets[first] == list(solution.result["particles"]).index(name):
            nodes = [*lines.data[first : first + count, 0], lines.data[first + count - 1, 1]]
            end = solution.result["tracing"]["names"][ends[first]]
            paths.append(Path(file.points[nodes], file.point_data["time"][nodes], end))
    return paths
