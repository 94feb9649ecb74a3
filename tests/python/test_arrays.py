"""Arrays in and arrays out, against exact solutions and meshio's reading of the same files."""

import datetime
import json

import meshio
import numpy as np
import pandas as pd
import porebound
import pytest
import xarray as xr
from porebound.staging import FILE_KEYS
from support.command import channel
from support.paths import ROOT
from support.properties import GRID_DECK, write_skewed_triangles
from support.solve import box, formula

pytestmark = pytest.mark.filterwarnings("ignore::porebound.PoreboundWarning")

MILLIDARCY = 9.869233e-16
FORMULATIONS = ["rt0", "vms", "tpfa", "mimetic"]


def random_field(*shape):
    return 1e-13 * np.random.default_rng(1).lognormal(size=shape)


def sloping(mesh, **changes):
    """In uniform rock the pressure is then linear, which every formulation gives exactly."""
    boundaries = [{"on": "all", "pressure": formula("1e6 + 100 * x + 10 * y + z")}]
    return channel(mesh=mesh, boundaries=boundaries, **changes)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("cells", [(4, 3), (4, 3, 2), (4, 1, 2)])
def test_a_field_has_the_shape_of_the_box_from_its_least_corner(formulation, cells):
    result = porebound.solve(sloping(box(cells, cells), formulation=formulation))
    x, y, z = [*(np.indices(cells[::-1])[::-1] + 0.5), 0][:3]
    assert result.field("pressure") == pytest.approx(1e6 + 100 * x + 10 * y + z, abs=1e-3)
    assert result.centers[..., 1] == pytest.approx(y)
    assert result.field("velocity").shape == (*cells[::-1], 3)
    assert result.field("velocity")[..., 0] == pytest.approx(-1e-8, rel=1e-5)


def test_beds_in_series_give_the_exact_pressures(each_way):
    beds = np.array([1e-13, 4e-13, 2e-14, 1e-12])
    result = porebound.solve(channel(permeability=np.tile(beds, (2, 1))), **each_way)
    resistances = 1e-3 * 0.5 / beds
    flow = 1e5 / resistances.sum()
    pressures = 2e5 - flow * (resistances.cumsum() - resistances / 2)
    assert result.final["flow"]["boundaries"]["xmax"] == pytest.approx(flow)
    assert result.field("pressure") == pytest.approx(np.tile(pressures, (2, 1)))


K = random_field(2, 4)


@pytest.mark.parametrize(
    "given",
    [
        np.asfortranarray(K),
        K[::-1].copy()[::-1],
        K.astype(">f4"),
        K.ravel(),
        K.astype(np.longdouble),
        pd.DataFrame(K),
        pd.DataFrame(K).astype("Float64"),
        xr.DataArray(K, dims=("y", "x"), coords={"y": [0.25, 0.75]}),
        {"array": K / MILLIDARCY, "unit": "mD"},
        {"file": K / MILLIDARCY, "unit": "mD"},
        [K, K],
        [[K, 0], [0, K]],
    ],
)
def test_every_form_of_an_array_reaches_its_cells(given):
    field = porebound.solve(channel(permeability=given)).field("permeability")
    assert field[..., 0] == pytest.approx(K) and field[..., 1] == pytest.approx(K)


def test_a_tensor_of_arrays_and_the_other_properties():
    porosity = np.linspace(0.1, 0.3, 8).reshape(2, 4)
    thickness = np.arange(1, 9).reshape(2, 4)
    tensor = [[2 * K, K / 2], [K / 2, K]]
    result = porebound.solve(channel(permeability=tensor, porosity=porosity, thickness=thickness))
    entries = result.field("permeability")[..., [0, 1, 3]]
    assert entries == pytest.approx(np.stack([2 * K, K, K / 2], axis=-1))
    assert result.field("porosity") == pytest.approx(porosity)
    assert result.field("thickness") == pytest.approx(thickness)


@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (4, 4), (3, 3, 3), (3, 1, 3)])
@pytest.mark.parametrize("key", ["permeability", "porosity"])
def test_a_list_of_rows_or_layers_is_not_taken_for_its_transpose(shape, key):
    job = channel(mesh=box(shape, shape), **{key: list(random_field(*shape))})
    with pytest.raises(porebound.InvalidJob, match="numpy.stack|has the shape") as raised:
        porebound.solve(job)
    assert raised.value.pointer.startswith(f"/{key}")


def test_a_diagonal_of_arrays_on_a_cube_of_as_many_cells():
    diagonal = random_field(3, 3, 3, 3)
    job = channel(mesh=box([3, 3, 3], [3, 3, 3]), permeability=list(diagonal))
    field = porebound.solve(job).field("permeability")
    assert np.moveaxis(field, -1, 0)[:3] == pytest.approx(diagonal)


def test_a_tensors_constant_entries_leave_a_cell_inactive():
    masked = np.ma.masked_equal(K, K[1, 2])
    for tensor in ([masked, 1e-14], [[masked, 0], [0, masked]]):
        pressure = porebound.solve(channel(permeability=tensor)).field("pressure")
        assert np.argwhere(np.isnan(pressure)).tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("labels", "remedy"),
    [
        ({"dims": ("x", "y")}, "transpose"),
        ({"dims": ("y", "x"), "coords": {"y": [4, 3, 2, 1]}}, "sortby"),
    ],
)
def test_labels_that_contradict_the_order_of_the_cells_are_refused(labels, remedy):
    labelled = xr.DataArray(random_field(4, 4), **labels)
    for given in (labelled, {"array": labelled}, [labelled, labelled]):
        with pytest.raises(porebound.InvalidJob, match=remedy):
            porebound.solve(channel(mesh=box([4, 4], [4, 4]), permeability=given))


def test_the_missing_value_of_pandas_makes_a_cell_inactive():
    permeability = pd.Series([pd.NA, *K.flat[1:]], dtype="Float64")
    pressure = porebound.solve(channel(permeability=permeability)).field("pressure")
    assert np.flatnonzero(np.isnan(pressure)).tolist() == [0]


def test_durations_keep_their_unit():
    job = channel(porosity=0.2, compressibility=1e-9, initial={"pressure": np.longdouble(1e5)})
    mixed = [pd.Timedelta("1 min"), datetime.timedelta(minutes=2), np.timedelta64(3, "m")]
    for outputs in (pd.to_timedelta([1, 2, 3], "min"), mixed):
        result = porebound.solve(job | {"time": {"outputs": outputs}})
        assert result.series["times"].tolist() == [60, 120, 180]


def test_a_small_array_is_one_tensor_unless_it_covers_the_cells():
    array = np.array([[2e-13, 1e-13], [1e-13, 3e-13]])
    field = porebound.solve(channel(permeability=array)).field("permeability")
    assert field[1, 3, [0, 1, 3]] == pytest.approx([2e-13, 3e-13, 1e-13])
    job = channel(mesh=box([2, 1], [2, 2]), permeability=array)
    assert porebound.solve(job).field("permeability")[..., 0] == pytest.approx(array)


def test_numpys_numbers_and_short_vectors_are_plain_values():
    mesh = {"type": "box", "size": np.array([2.0, 1]), "cells": (np.int64(4), 2)}
    job = channel(mesh=mesh, permeability=np.array(1e-13), probes={"file": np.array([1, 0.5])})
    assert porebound.solve(job).final["probes"]["file"]["pressure"] == pytest.approx(1.5e5)
    assert job["mesh"]["size"] is mesh["size"]


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_masked_and_nan_cells_are_inactive(formulation):
    permeability = np.ma.array(np.full((3, 4), 1e-13))
    permeability[2, 3] = np.ma.masked
    permeability[0, 1] = np.nan
    job = channel(mesh=box([4, 3], [4, 3]), permeability=permeability, formulation=formulation)
    result = porebound.solve(job)
    for name in result.fields:
        is_nan = np.isnan(result.field(name)).reshape(3, 4, -1).all(axis=-1)
        assert np.argwhere(is_nan).tolist() == [[0, 1], [2, 3]], name


@pytest.mark.parametrize("formulation", ["rt0", "tpfa"])
def test_a_reservoir_grid_counts_as_its_deck_does(tmp_path, each_way, formulation):
    (tmp_path / "grid").write_text(GRID_DECK + "ACTNUM\n1 1 1 1 1 0 /\n")
    permeability = random_field(2, 1, 3)
    job = sloping({"file": "grid"}, permeability=permeability, formulation=formulation)
    result = porebound.solve(job, **each_way)
    permeability[1, 0, 2] = np.nan
    assert result.field("permeability")[..., 0] == pytest.approx(permeability, nan_ok=True)
    assert result.centers[:, 0, 0, 2] == pytest.approx([-1001, -1003])


def test_parts_of_a_cell_count_by_their_volume(tmp_path):
    corners = [(0, 0, 0), (8, 0, 0), (8, 0, 1), (0, 0, 5)]
    meshio.Mesh(np.array(corners, float), [("quad", [[0, 1, 2, 3]])]).write(tmp_path / "m.vtu")
    centroid = np.array([28 / 9, 0, 31 / 18])
    for formulation in ("rt0", "vms"):
        result = porebound.solve(sloping(tmp_path / "m.vtu", formulation=formulation))
        assert result.field("pressure") == pytest.approx([1e6 + centroid @ [100, 10, 1]], abs=1e-3)


@pytest.mark.parametrize("formulation", ["rt0", "mimetic"])
def test_polygons_of_several_kinds_are_the_users_cells(tmp_path, formulation):
    points = np.array([(0, 0, 0), (2, 0, 0), (3, 1, 0), (2, 2, 0), (0, 2, 0), (4, 0, 0)], float)
    cells = [("polygon", [[0, 1, 2, 3, 4]]), ("triangle", [[1, 5, 2]])]
    meshio.Mesh(points, cells).write(tmp_path / "m.vtu")
    result = porebound.solve(sloping({"file": "m.vtu"}, formulation=formulation))
    centroids = np.array([(19 / 15, 1), (3, 1 / 3)])
    assert result.field("pressure") == pytest.approx(1e6 + centroids @ [100, 10], abs=1e-3)
    outlines = result.plot().collections[0].get_paths()
    assert any(outline.contains_point((2.9, 1)) for outline in outlines)


def test_an_unstructured_mesh_keeps_its_order(tmp_path):
    centroids = write_skewed_triangles(tmp_path / "m.vtu")
    permeability = random_field(len(centroids))
    result = porebound.solve(sloping({"file": "m.vtu"}, permeability=permeability))
    read = meshio.read(result.file("solution.vtu"))
    assert result.field("permeability")[:, 0] == pytest.approx(permeability)
    assert result.field("pressure") == pytest.approx(read.cell_data["pressure"][0], rel=1e-14)
    assert result.centers == pytest.approx(centroids, abs=1e-12)


@pytest.mark.parametrize("formulation", ["rt0", "vms"])
def test_what_the_bounds_add_is_summed_and_the_worst_violation_kept(formulation):
    job = json.loads((ROOT / "tests/cases/square-rt0-eps1e-3.json").read_text())
    result = porebound.solve(job | {"formulation": formulation})
    read = meshio.read(result.file("solution.vtu"))
    total = np.sum((read.point_data | read.cell_data)["mass_defect"])
    assert total > 0 and result.field("mass_defect").sum() == pytest.approx(total, rel=1e-12)
    worst = result.data["unconstrained"]["violations"]["worst"]
    assert np.abs(result.field("violation")).max() == pytest.approx(worst)


@pytest.mark.filterwarnings("error:cells_redrawn")
@pytest.mark.parametrize("cells", [(8, 6), (4, 3, 2)])
def test_a_refined_mesh_comes_back_on_the_users_cells(cells):
    permeability = random_field(*cells[::-1])
    accuracy = {"target": 0.01, "max_cells": 1500}
    result = porebound.solve(
        channel(mesh=box(cells, cells), permeability=permeability, accuracy=accuracy)
    )
    assert len(result.data["accuracy"]["history"]) > 1
    assert result.field("permeability")[..., 0] == pytest.approx(permeability)
    assert result.field("error_share").sum() == pytest.approx(1)


def test_a_cell_that_flips_have_left_with_no_part_is_still_active():
    job = channel(
        mesh=box([40, 20], [40, 20]),
        permeability={"principal": [1e-13, 1e-15], "angle": 0.5},
        accuracy={"target": 0.005, "max_cells": 6000},
    )
    result = porebound.solve(job)
    assert result.data["overlaid_cells"] and result.data["mesh"]["active_cells"] == 800
    with pytest.warns(porebound.PoreboundWarning, match="cells_redrawn"):
        assert np.isfinite(result.field("pressure")).all()

    read = meshio.read(result.file("solution.vtu"))
    for cell, cover in result.data["overlaid_cells"]:
        corners = read.points[read.cells[0].data[cover], :2]
        assert (corners.min(axis=0) < [cell % 40 + 1, cell // 40 + 1]).all()
        assert (corners.max(axis=0) > [cell % 40, cell // 40]).all()
        assert result.field("pressure").flat[cell] == read.cell_data["pressure"][0][cover]


def test_a_series_follows_the_filling_of_a_closed_tank(each_way):
    job = channel(
        boundaries=[],
        sources=[{"rate": 4e-9}],
        porosity=0.2,
        compressibility=1e-9,
        initial={"pressure": 1e5},
        time={"outputs": [100, 300]},
        probes={"p": [1, 0.5]},
    )
    result = porebound.solve(job, **each_way)
    exact = 1e5 + 4e-9 / (2 * 0.2 * 1e-9) * result.series["times"]
    assert result.series["probes"]["p"]["pressure"] == pytest.approx(exact)
    assert result.field_series("pressure")[:, 1, 3] == pytest.approx(exact)
    assert result.field("pressure", output=-1) == pytest.approx(result.field("pressure"))
    with pytest.raises(IndexError, match="has 2"):
        result.field("pressure", output=2)


@pytest.mark.parametrize("formulation", ["rt0", "tpfa"])
def test_diagnostics_and_paths_in_a_uniform_flow(each_way, formulation):
    particles = [
        {"name": "down", "at": [0.25, 0.3]},
        {"name": "up", "from": "xmax", "count": 3, "direction": "backward"},
    ]
    job = channel(porosity=0.25, flow_diagnostics=True, particles=particles)
    result = porebound.solve(job | {"formulation": formulation}, **each_way)
    speed = 5e-6 / 0.25
    names = np.array(result.data["tracing"]["names"])
    assert (names[result.field("origin").astype(int)] == "xmin").all()
    assert (np.diff(result.field("time_from_inflow")) * speed) == pytest.approx(0.5)

    (down,) = result.paths("down")
    assert (down.end, down.points[-1]) == ("xmax", pytest.approx([2, 0.3, 0], abs=1e-8))
    assert down.times * speed == pytest.approx(down.points[:, 0] - 0.25, abs=1e-8)
    ends = [(path.name, path.end, path.times[-1] * speed) for path in result.paths()[1:]]
    assert ends == 3 * [("up", "xmin", pytest.approx(2))]


def test_there_are_no_paths_if_no_particle_starts():
    job = channel(porosity=0.25, particles=[{"name": "p", "from": "xmax", "count": 3}])
    result = porebound.solve(job)
    assert result.data["particles"]["p"]["count"] == 0 and result.paths() == []


def test_the_keys_that_take_files_are_the_schemas():
    schema = json.loads((ROOT / "api/schemas/job.json").read_text())

    def takes_file(node):
        if "$ref" in node:
            return takes_file(schema["$defs"][node["$ref"].split("/")[-1]])
        choices = [*node.get("anyOf", []), *node.get("oneOf", [])]
        return "file" in node.get("properties", {}) or any(map(takes_file, choices))

    assert {key for key, node in schema["properties"].items() if takes_file(node)} == set(FILE_KEYS)
