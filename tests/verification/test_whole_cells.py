"""TPFA and the mimetic method, against closed forms and a two-point solve written here."""

import numpy as np
import pytest
import scipy.integrate
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
from support.laws import LAWS, Fluid
from support.solve import box, formula, run, solve

WHOLE = ["tpfa", "mimetic"]
MILLIDARCY = 9.869233e-16


def fluid_of(law, beta=2e-8):
    fluid = Fluid(law, 0 if law == "constant" else beta)
    keys = {"viscosity": fluid.viscosity} | ({"law": law, "beta": beta} if fluid.beta else {})
    return fluid, keys


def laplacian(permeability, spacing):
    """The two-point matrix of a box. The permeability is [axis, k, j, i], the spacing x, y, z."""
    index = np.arange(permeability[0].size).reshape(permeability[0].shape)
    matrix = scipy.sparse.csr_matrix((index.size, index.size))
    for axis, h in enumerate(spacing):
        cells, k = np.moveaxis(index, 2 - axis, 0), np.moveaxis(permeability[axis], 2 - axis, 0)
        t = (np.prod(spacing) / h**2 * 2 / (1 / k[:-1] + 1 / k[1:])).ravel()
        pairs = (cells[:-1].ravel(), cells[1:].ravel())
        link = scipy.sparse.csr_matrix((t, pairs), shape=matrix.shape)
        link += link.T
        matrix += scipy.sparse.diags(np.asarray(link.sum(axis=1)).ravel()) - link
    return matrix


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("linear", ["direct", "multigrid"])
@pytest.mark.parametrize("formulation", WHOLE)
def test_wells_in_random_rock_match_another_two_point_solve(formulation, linear, ranks, tmp_path):
    shape, spacing, radius = (4, 7, 13), np.array([30.0, 20.0, 2.0]), 0.1
    rng = np.random.default_rng(5)
    k = 100 * MILLIDARCY * np.exp(2 * rng.standard_normal((3, *shape)))
    np.save(tmp_path / "k.npy", np.moveaxis(k, 0, -1))
    columns = {"in": (1, 2), "out": (11, 5), "far": (12, 0)}
    controls = {"in": {"pressure": 2e7}, "out": {"rate": -1e-3}, "far": {"pressure": 1.5e7}}

    # Peaceman's index for each layer. The last unknown is the pressure of the well with a rate.
    size = k[0].size
    matrix = scipy.sparse.block_diag([laplacian(k, spacing), [[0]]]).tolil()
    rhs, index = np.zeros(size + 1), {}
    for name, (i, j) in columns.items():
        kx, ky = k[0, :, j, i], k[1, :, j, i]
        ratio = np.sqrt(ky / kx)
        spread = np.sqrt(ratio * spacing[0] ** 2 + spacing[1] ** 2 / ratio)
        r0 = 0.28 * spread / (np.sqrt(ratio) + 1 / np.sqrt(ratio))
        cells = np.ravel_multi_index((np.arange(shape[0]), j, i), shape)
        index[name] = cells, 2 * np.pi * np.sqrt(kx * ky) * spacing[2] / np.log(r0 / radius)
        for cell, value in zip(*index[name]):
            matrix[cell, cell] += value
            if name == "out":
                matrix[size, size] += value
                matrix[size, cell] = matrix[cell, size] = -value
            else:
                rhs[cell] += value * controls[name]["pressure"]
    rhs[size] = controls["out"]["rate"] * 1e-3
    pressure = scipy.sparse.linalg.spsolve(matrix.tocsc(), rhs)

    job = {
        "formulation": formulation,
        "mesh": box(spacing * shape[::-1], shape[::-1]),
        "fluid": {"viscosity": 1e-3},
        "permeability": {"file": "k.npy"},
        "solver": {"linear": linear},
        "wells": [
            {"name": name, "radius": radius, "cells": [[i + 1, j + 1, n + 1] for n in range(4)]}
            | controls[name]
            for name, (i, j) in columns.items()
        ],
    }
    solution = solve(job, tmp_path, ranks)
    assert solution.result["solver"]["linear"] == linear
    assert solution.vtu.cells[0].type == "hexahedron"
    assert solution["pressure"] == pytest.approx(pressure[:size], abs=5)
    wells = solution.final["flow"]["wells"]
    assert wells["out"]["pressure"] == pytest.approx(pressure[size], abs=5)
    cells, values = index["in"]
    assert wells["in"]["rate"] == pytest.approx(values @ (2e7 - pressure[cells]) / 1e-3, rel=1e-6)
    assert not solution.warnings


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("law", LAWS)
def test_two_point_fluxes_are_exact_across_layers_under_every_law(law, ranks, tmp_path):
    fluid, keys = fluid_of(law)
    job = {
        "formulation": "tpfa",
        "mesh": box([60, 10], [6, 2]),
        "fluid": keys,
        "permeability": formula("x < 20 ? 1e-13 : x < 50 ? 2e-15 : 5e-12"),
        "boundaries": [{"on": "xmin", "pressure": 9e7}, {"on": "xmax", "pressure": 1e6}],
    }
    resistance = fluid.viscosity * (20 / 1e-13 + 30 / 2e-15 + 10 / 5e-12) / 10
    flow = (fluid.kirchhoff(9e7) - fluid.kirchhoff(1e6)) / resistance
    assert solve(job, tmp_path, ranks).flows["xmax"] == pytest.approx(flow, rel=1e-7)


@pytest.mark.parametrize("formulation", WHOLE)
@pytest.mark.parametrize("law", ["linear", "barus"])
def test_a_column_under_gravity_converges_at_second_order(formulation, law, tmp_path):
    """dp/dy = -rho g - mu(p) u / k, integrated by SciPy."""
    fluid, keys = fluid_of(law, 1e-7)
    height, k, velocity = 1000, 1e-13, 3e-7
    column = scipy.integrate.solve_ivp(
        lambda _, p: -9810 - fluid.mu(p) * velocity / k, (height, 0), [1e5], rtol=1e-12
    )
    errors = []
    for cells in (10, 20, 40):
        job = {
            "formulation": formulation,
            "mesh": box([10, height], [2, cells]),
            "fluid": keys | {"density": 1000},
            "gravity": [0, -9.81],
            "permeability": k,
            "boundaries": [
                {"on": "ymax", "pressure": 1e5},
                {"on": "ymin", "pressure": column.y[0, -1]},
            ],
        }
        errors.append(abs(solve(job, tmp_path / str(cells)).flows["ymax"] / (10 * velocity) - 1))
    assert np.log2(errors[0] / errors[1]) > 1.9 and np.log2(errors[1] / errors[2]) > 1.9


@pytest.mark.parametrize("formulation", WHOLE)
def test_a_varying_body_force_converges_at_second_order(formulation, tmp_path):
    """p = sin(3 x) y and u = (y^2, x), with the force that makes them a solution."""
    pressure = formula("sin(3*x)*y")
    viscosity = "exp(0.5*sin(3*x)*y)"
    errors = []
    for cells in (8, 16, 32):
        job = {
            "formulation": formulation,
            "mesh": box([1, 1], [cells, cells]),
            "fluid": {"viscosity": 1, "law": "barus", "beta": 0.5},
            "permeability": 1,
            "body_force": [
                formula(f"{viscosity}*y^2 + 3*cos(3*x)*y"),
                formula(f"{viscosity}*x + sin(3*x)"),
            ],
            "boundaries": [{"pressure": pressure}],
            "exact": {"pressure": pressure, "velocity": [formula("y^2"), formula("x")]},
        }
        errors.append(solve(job, tmp_path / str(cells), 2).final["errors"]["pressure_l2"])
    assert np.log2(errors[1] / errors[2]) > 1.8


def tilted(formulation, dimension):
    tensor = 1e-13 * np.array([[5, 2, 1], [2, 3, -1], [1, -1, 4]])[:dimension, :dimension]
    gradient = np.array([2e4, -1e4, 3e4])[:dimension]
    pressure = formula("1e6" + "".join(f" + ({g})*{x}" for g, x in zip(gradient, "xyz")))
    job = {
        "formulation": formulation,
        "mesh": box([300, 20, 1][:dimension], [6, 5, 4][:dimension]),
        "fluid": {"viscosity": 1e-3},
        "permeability": tensor.tolist(),
        "boundaries": [{"pressure": pressure}],
        "probes": {"p": [111, 7, 0.3][:dimension]},
    }
    return job, gradient, -tensor @ gradient / 1e-3


@pytest.mark.parametrize("dimension", [2, 3])
def test_mimetic_holds_a_linear_pressure_in_a_full_tensor(dimension, tmp_path):
    job, gradient, velocity = tilted("mimetic", dimension)
    solution = solve(job, tmp_path)
    assert solution["pressure"] == pytest.approx(1e6 + solution.places[:, :dimension] @ gradient)
    probe = solution.final["probes"]["p"]
    assert probe["pressure"] == pytest.approx(1e6 + gradient @ job["probes"]["p"])
    assert probe["velocity"] == pytest.approx(velocity, rel=1e-6)
    assert not solution.warnings


def test_two_point_fluxes_in_a_full_tensor_warn_and_the_estimate_shows_the_gap(tmp_path):
    job = {
        "formulation": "tpfa",
        "mesh": box([100, 100], [20, 20]),
        "fluid": {"viscosity": 1e-3},
        "permeability": {"principal": [1e-12, 1e-13], "angle": "40 deg"},
        "boundaries": [{"on": "xmin", "pressure": 2e5}, {"on": "xmax", "pressure": 1e5}],
        "accuracy": {"estimate": True},
    }
    solution = solve(job, tmp_path)
    assert "mimetic" in solution.warnings["formulation_unsuited"]
    pair = solution.result["accuracy"]["boundaries"]["xmax"]
    assert pair["tpfa"] == solution.flows["xmax"]
    assert pair["gap"] == pytest.approx(pair["tpfa"] / pair["mimetic"] - 1) and pair["gap"] > 0.2


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("formulation", WHOLE)
def test_a_given_bound_solves_the_obstacle_problem(formulation, ranks, tmp_path):
    """SciPy's bounded least squares minimises the same energy."""
    cells, spacing, k, floor = (12, 9), np.array([10.0, 5.0, 1.0]), 1e-13, 8e5
    matrix = laplacian(np.full((3, 1, cells[1], cells[0]), k), spacing).toarray() / 1e-3
    edge = np.arange(0, 108, 12)
    matrix[edge, edge] += 2 * k * 5 / 10 / 1e-3
    rhs = np.full(108, -1e-8 * 50)
    rhs[edge] += 2 * k * 5 / 10 / 1e-3 * 1e6
    factor = np.linalg.cholesky(matrix * 1e10)
    target = np.linalg.solve(factor, rhs * 1e10)
    want = scipy.optimize.lsq_linear(factor.T, target, (floor, np.inf), method="bvls", tol=1e-14).x

    job = {
        "formulation": formulation,
        "mesh": box([120, 45], cells),
        "fluid": {"viscosity": 1e-3},
        "permeability": k,
        "boundaries": [{"on": "xmin", "pressure": 1e6}],
        "sources": [{"value": -1e-8}],
        "bounds": {"lower": floor},
    }
    solution = solve(job, tmp_path, ranks)
    assert 0 < solution.final["active"] < 108
    assert solution["pressure"] == pytest.approx(want, abs=0.1)
    assert solution.final["flow"]["bounds_added"] == pytest.approx((matrix @ want - rhs).sum())


@pytest.mark.parametrize("formulation", ["rt0", *WHOLE])
def test_the_pseudo_steady_state_takes_the_net_rate_from_the_pore_volume(formulation, tmp_path):
    """In a closed strip that is drained at one end, p is a parabola."""
    job = {
        "formulation": formulation,
        "mesh": box([100, 2], [50, 1]),
        "fluid": {"viscosity": 1e-3},
        "permeability": 1e-13,
        "porosity": 0.2,
        "boundaries": [{"on": "xmin", "flux": 1e-6}],
        "mean_pressure": 1e7,
        "probes": {"far": [99, 0.9]},
    }
    assert "no steady state" in run(job, tmp_path / "steady").stderr
    solution = solve(job | {"pseudo_steady": True}, tmp_path, 2)
    assert solution.final["flow"]["storage"] == pytest.approx(2e-6)
    rise = 1e-6 * 1e-3 / 1e-13 * (99 - 99**2 / 200 - 100 / 3)
    assert solution.final["probes"]["far"]["pressure"] - 1e7 == pytest.approx(rise, rel=2e-3)
    assert not solution.warnings


@pytest.mark.parametrize("law", LAWS)
def test_a_probe_is_exact_where_the_viscosity_changes_much_within_its_cell(law, tmp_path):
    fluid, keys = fluid_of(law, 1e-7)
    places = np.array([1.0, 9, 31, 49])
    job = {
        "formulation": "tpfa",
        "mesh": box([100, 1], [2, 1]),
        "fluid": keys,
        "permeability": 1e-13,
        "boundaries": [{"on": "xmin", "pressure": 4e7}, {"on": "xmax", "pressure": 0}],
        "probes": {str(x): [x, 0.5] for x in places},
    }
    found = np.array([probe["pressure"] for probe in solve(job, tmp_path).final["probes"].values()])
    assert fluid.kirchhoff(found) == pytest.approx(fluid.kirchhoff(4e7) * (1 - places / 100))
