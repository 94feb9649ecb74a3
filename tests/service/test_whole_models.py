"""Two-point fluxes and flow in time, through the real server, its local pool and the solver."""

import csv
import io
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest
import scipy.sparse.linalg
from support import spe10
from support.paths import public_data

# From SciPy's matrix in support/spe10.py and PETSc's conjugate gradients, by tests/bench/fields.py.
SPE10_RATES = {
    "injector": 0.262584,
    "sw": -0.0347793,
    "se": -0.0584497,
    "nw": -0.0607467,
    "ne": -0.108608,
}

# A closed square that a source fills: its mean pressure rises by 1000 Pa in each second.
FILLING = {
    "formulation": "tpfa",
    "mesh": {"type": "box", "size": [10, 10], "cells": [5, 5]},
    "fluid": {"viscosity": 1e-3},
    "permeability": 1e-13,
    "porosity": 0.1,
    "compressibility": 1e-9,
    "sources": [{"rate": 1e-5}],
    "probes": {"middle": [5, 5]},
    "initial": {"pressure": 1e5},
    "time": {"outputs": [10, 30]},
}


def well_rates(client, job, ranks):
    ended = client.run(job, resources={"ranks": ranks})
    assert ended["state"] == "succeeded", ended["error"]
    result = client.get(f"/v1/jobs/{ended['id']}/result")
    assert result["ranks"] == ranks
    wells = (result["bounded"] or result["unconstrained"])["flow"]["wells"]
    return {name: well["rate"] for name, well in wells.items()}


def test_three_layers_of_spe10_match_scipy(serve, tmp_path):
    permeability = spe10.read_permeability(public_data(spe10.PERMEABILITY))[:, 34:37]
    equations = spe10.FiveSpot(permeability)
    pressure = scipy.sparse.linalg.spsolve(equations.matrix.tocsc(), equations.rhs, "MMD_AT_PLUS_A")

    client = serve("--local-ranks", 2).client("alice")
    np.save(tmp_path / "k.npy", np.moveaxis(permeability, 0, -1))
    job = spe10.job(client.upload(tmp_path / "k.npy")["id"])
    job["mesh"]["size"][2], job["mesh"]["cells"][2] = "6 ft", 3
    job["solver"] = {"linear": "multigrid"}
    for well in job["wells"]:
        well["path"][0][2] = "6 ft"
    for ranks in (1, 2):
        assert well_rates(client, job, ranks) == pytest.approx(equations.rates(pressure), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_the_whole_of_spe10(serve, ranks):
    client = serve("--local-ranks", 2).client("alice")
    job = spe10.job(client.upload(public_data(spe10.PERMEABILITY))["id"])
    assert well_rates(client, job, ranks) == pytest.approx(SPE10_RATES, rel=1e-4)


def test_a_series_comes_back_with_its_fields_and_its_progress(serve, tmp_path):
    client = serve("--local-ranks", 1).client("alice")
    path = f"/v1/jobs/{client.run(FILLING)['id']}"

    def download(name):
        return client.request("GET", f"{path}/artifacts/{name}", 200).content

    series = client.get(f"{path}/result")["series"]
    assert series["probes"]["middle"]["pressure"] == pytest.approx([1.1e5, 1.3e5])
    rows = csv.DictReader(io.StringIO(download("series.csv").decode("utf-8-sig")))
    assert [float(row["probes/middle/pressure"]) for row in rows] == pytest.approx([1.1e5, 1.3e5])

    outputs = ElementTree.fromstring(download("series.pvd")).findall("Collection/DataSet")
    for output, pressure in zip(outputs, [1.1e5, 1.3e5], strict=True):
        (tmp_path / "output.vtu").write_bytes(download(output.get("file")))
        assert meshio.read(tmp_path / "output.vtu").cell_data["pressure"][0] == pytest.approx(pressure)
    assert "30 s" in client.request("GET", f"{path}/log", 200).text


def test_a_study_in_time_tabulates_the_final_values(serve):
    client = serve("--local-ranks", 1).client("alice")
    study = client.post("/v1/studies", {"job": FILLING, "vary": {"/porosity": [0.1, 0.2]}}, 201)
    table = client.get(f"/v1/studies/{study['id']}", wait=100)["table"]
    column = table["columns"].index("probe:middle")
    assert [row[column] for row in table["rows"]] == pytest.approx([1.3e5, 1.15e5])
