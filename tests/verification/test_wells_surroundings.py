"""Wells as people place them: by rivers, in regional flow, on graded grids and in closed patterns.

Each drawdown is a closed form. A well must match it and not warn, or else be far off and warn.
"""

import meshio
import numpy as np
import pytest
import scipy.special
from support.solve import box, formula, solve

CONDUCTIVITY, THICKNESS, RATE, RADIUS = 2e-4, 20, -0.01, 0.15
TRANSMISSIVITY = CONDUCTIVITY * THICKNESS
SLOPE = RATE / (2 * np.pi * TRANSMISSIVITY)
IN_CELLS = ["rt0", "tpfa", "mimetic"]


def thiem(x, y, share=1):
    return f"({share * SLOPE}) * log(1000 / hypot(x - {x}, y - {y}))"


def plan(mesh, head, place, **more):
    return {
        "mesh": mesh,
        "conductivity": CONDUCTIVITY,
        "thickness": THICKNESS,
        "boundaries": [{"head": formula(head)}],
        "wells": [{"at": place, "radius": RADIUS, "rate": RATE}],
    } | more


def write_quadrilaterals(edges, path, river=None):
    """A square grid. `river` is the number of a line of constant x, which becomes a group."""
    nodes = np.arange(len(edges) ** 2).reshape(len(edges), -1)
    points = np.stack([*np.meshgrid(edges, edges), 0 * nodes], axis=-1).reshape(-1, 3)
    corners = [nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]]
    cells = [("quad", np.stack(corners, axis=-1).reshape(-1, 4))]
    if river:
        cells.append(("line", np.stack([nodes[:-1, river], nodes[1:, river]], axis=-1)))
    tags = [np.full(len(block), tag + 1) for tag, (_, block) in enumerate(cells)]
    mesh = meshio.Mesh(points, cells, cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
                       field_data={"aquifer": [1, 2]} | ({"river": [2, 1]} if river else {}))
    meshio.write(path, mesh, "gmsh22", binary=False)
    return {"file": str(path)}


def in_regional_flow(gradient):
    head = f"{gradient} * (1005 - x) + {thiem(1005, 1030)}"
    return plan(box([2000, 2000], [20, 20]), head, [1005, 1030]), SLOPE * np.log(1000 / RADIUS)


def beside_a_larger_well():
    job = plan(box([2000, 2000], [20, 20]), f"{thiem(1005, 1030)} + {thiem(750, 1050, 20)}", [1005, 1030])
    job["wells"].append({"at": [750, 1050], "radius": RADIUS, "rate": 20 * RATE})
    return job, SLOPE * (np.log(1000 / RADIUS) + 20 * np.log(1000 / np.hypot(255, 20)))


def under_an_aquitard(leakage_factor):
    """De Glee's solution."""
    sources = [{"head": 0, "leakance": TRANSMISSIVITY / leakage_factor**2}]
    job = plan(box([2100, 2100], [21, 21]), "0", [1050, 1050], sources=sources)
    return job, SLOPE * scipy.special.k0(RADIUS / leakage_factor)


def by_a_river_bed(distance, bed):
    """The bed resists as `bed` metres of aquifer do. The strip is solved by a sine series."""
    width = 2100
    job = plan(box([2 * width, width], [42, 21]), "0", [distance, width / 2])
    job["boundaries"].append({"on": "xmin", "head": 0, "leakance": CONDUCTIVITY / bed})
    waves = np.arange(1, 2001, 2) * np.pi / width
    images = (waves * bed - 1) / (waves * bed + 1) * np.exp(-2 * waves * distance) / (waves * width)
    return job, SLOPE * (np.log(2 * width / (np.pi * RADIUS)) + 2 * np.pi * images.sum())


def on_a_shore(mesh):
    head = f"(x > 1000) * ({thiem(1020, 1050)} - {thiem(980, 1050)})"
    return plan(mesh, head, [1020, 1050]), SLOPE * np.log(40 / RADIUS)


def by_a_river_line(folder):
    job, head = on_a_shore(write_quadrilaterals(np.linspace(0, 2000, 21), folder / "m.msh", river=10))
    job["boundaries"].append({"on": "river", "head": 0})
    return job, head


def by_a_lake_of_cells():
    job, head = on_a_shore(box([2000, 2000], [20, 20]))
    return job | {"sources": [{"where": "x < 1000", "head": 0}]}, head


def on_a_graded_grid(widths, folder):
    """The widths run outward from the well's own cell."""
    half = np.cumsum(widths) - widths[0] / 2
    mesh = write_quadrilaterals(np.concatenate([-half[::-1], half]), folder / "m.msh")
    return plan(mesh, thiem(0, 0), [0, 0]), SLOPE * np.log(1000 / RADIUS)


def in_a_quarter_five_spot():
    """Muskat's solution, with the wells on two corners of the model."""
    job = plan(box([200, 200], [10, 10]), "0", [0, 0], boundaries=[])
    job["wells"].append({"at": [200, 200], "radius": RADIUS, "head": 0})
    return job, 8 * SLOPE * (np.log(200 * np.sqrt(2) / RADIUS) - 0.619)


RIGHT = {
    "a mild regional flow": lambda folder: in_regional_flow(0.001),
    "a leaky aquifer": lambda folder: under_an_aquitard(200),
    "half a cell from a river bed": lambda folder: by_a_river_bed(50, 5),
    "a clogged river bed": lambda folder: by_a_river_bed(20, 2000),
    "a river line": by_a_river_line,
    "a telescoped grid": lambda folder: on_a_graded_grid(2 * 1.5 ** np.arange(14), folder),
    "a quarter five-spot": lambda folder: in_a_quarter_five_spot(),
}

UNRESOLVED = {
    "a steep regional flow": lambda folder: in_regional_flow(0.01),
    "a larger well": lambda folder: beside_a_larger_well(),
    "an open river bed": lambda folder: by_a_river_bed(20, 5),
    "a silted river bed": lambda folder: by_a_river_bed(10, 100),
    "a lake of cells": lambda folder: by_a_lake_of_cells(),
    "one narrow row and column": lambda folder: on_a_graded_grid([10] + [100] * 10, folder),
}


def attempt(model, formulation, folder, ranks=1):
    job, head = model
    solution = solve(job | {"formulation": formulation}, folder, ranks)
    return abs(solution.final["flow"]["wells"]["well1"]["head"] / head - 1), set(solution.warnings)


@pytest.mark.parametrize("formulation", IN_CELLS)
@pytest.mark.parametrize("name", RIGHT)
def test_a_resolved_well_is_right_and_does_not_warn(name, formulation, tmp_path):
    error, warnings = attempt(RIGHT[name](tmp_path), formulation, tmp_path)
    assert error < 0.03
    assert not warnings


@pytest.mark.parametrize("formulation", IN_CELLS)
@pytest.mark.parametrize("name", UNRESOLVED)
def test_an_unresolved_well_warns(name, formulation, tmp_path):
    error, warnings = attempt(UNRESOLVED[name](tmp_path), formulation, tmp_path)
    assert warnings & {"well_index_uncertain", "well_index_capped"}
    assert error > 0.03, "This warning is a false alarm."


def test_leakage_within_the_cell_warns(tmp_path):
    error, warnings = attempt(under_an_aquitard(30), "rt0", tmp_path)
    assert error > 0.03 and "well_index_uncertain" in warnings


@pytest.mark.parametrize("gradient, warns", [(0.001, False), (0.01, True)])
def test_two_ranks_judge_a_regional_flow_alike(gradient, warns, tmp_path):
    _, warnings = attempt(in_regional_flow(gradient), "tpfa", tmp_path, ranks=2)
    assert ("well_index_uncertain" in warnings) == warns


@pytest.mark.parametrize("formulation", IN_CELLS)
def test_one_cell_of_open_rock_is_no_wall(formulation, tmp_path):
    """A lens across the corner from the well changes its drawdown by under 1 %."""
    job = plan(box([1100, 1100], [11, 11]), thiem(517, 577), [517, 577])
    job["conductivity"] = formula(f"{CONDUCTIVITY} * (1 + 2.2 * (abs(x - 450) < 50) * (abs(y - 450) < 50))")
    error, warnings = attempt((job, SLOPE * np.log(1000 / RADIUS)), formulation, tmp_path)
    assert error < 0.03 and not warnings
