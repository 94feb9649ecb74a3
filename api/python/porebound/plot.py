"""Drawing a field on the cells of a 2D mesh or of a layer. Only this needs Matplotlib."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cells import TRAVEL_TIMES, Floats, UserCells
from .documents import Json
from .summary import display_unit

# The measure of each field that is shown in the job's own unit, and the SI unit of some others.
_MEASURES = {
    "pressure": "pressure",
    "violation": "pressure",
    "head": "head",
    "permeability": "permeability",
    "mass_defect": "rate",
    "time_from_inflow": "time",
    "time_to_outflow": "time",
}
_SI_UNITS = {"velocity": "m/s", "thickness": "m", "storage": "1/Pa"}

# A mesh that is more elongated than this, such as a section, is stretched to fill the axes.
_MAX_TRUE_ASPECT = 10


def plot_cells(
    cells: UserCells, values: Floats, name: str, data: Json, layer: int | None, ax: Any, style: Json
) -> Any:
    try:
        pyplot = import_module("matplotlib.pyplot")
        collections = import_module("matplotlib.collections")
    except ImportError as error:
        raise ImportError("Plots need Matplotlib: pip install matplotlib") from error

    parts = _choose_parts(cells, layer)
    parts = parts[np.argsort(cells.vtu.counts[parts], kind="stable")]
    axes = cells.plane if cells.dimension == 2 else [0, 1]
    label, size = _unit_of(name, data)
    colours = _scalar(values.reshape(cells.count, -1), cells.plane)[cells.source[parts]] / size
    if name in TRAVEL_TIMES:
        colours[colours < 0] = np.nan

    style = {"edgecolors": "face", "linewidths": 0.2, **style}
    limits = style.pop("vmin", None), style.pop("vmax", None)
    drawn = collections.PolyCollection(_outlines(cells, parts, axes), array=colours, **style)
    drawn.set_clim(*limits)
    if ax is None:
        _, ax = pyplot.subplots()
    ax.add_collection(drawn)
    ax.margins(0)
    ax.autoscale_view()
    ax.set(xlabel="xyz"[axes[0]] + " (m)", ylabel="xyz"[axes[1]] + " (m)")
    extent = np.ptp(cells.vtu.points[:, axes], axis=0)
    if extent.max() <= _MAX_TRUE_ASPECT * extent.min():
        ax.set_aspect("equal")
    ax.figure.colorbar(drawn, ax=ax, label=label)
    return ax


def _choose_parts(cells: UserCells, layer: int | None) -> NDArray[Any]:
    if cells.dimension == 2:
        if layer is not None:
            raise ValueError("A 2D model has no layers.")
        return np.arange(len(cells.source))
    if len(cells.shape) != 3:
        raise ValueError('This 3D mesh has no layers. Open file("solution.vtu") in ParaView.')

    layer_count, rows, columns = cells.shape
    layers = cells.source // (rows * columns)
    first, last = layers.min(), layers.max()
    if layer is None and first == last:
        return np.arange(len(layers))
    if layer is not None and layer < 0:
        layer += layer_count
    parts = np.flatnonzero(layers == layer)
    if len(parts) == 0:
        raise ValueError(f"Choose a layer with active cells, from layer={first} to layer={last}.")
    return parts


def _outlines(cells: UserCells, parts: NDArray[Any], axes: list[int]) -> list[Floats]:
    """The parts come by rising number of corners. Solid ones are seen from above."""
    points = cells.vtu.points[:, axes]
    counts = cells.vtu.counts[parts]
    outlines: list[Floats] = []
    for count in np.unique(counts):
        corners = points[cells.vtu.corners_of(parts[counts == count], count)]
        if cells.dimension == 3:
            offsets = corners - corners.mean(axis=1, keepdims=True)
            around = np.argsort(np.arctan2(offsets[..., 1], offsets[..., 0]), axis=1)
            corners = np.take_along_axis(corners, around[..., np.newaxis], axis=1)
        outlines.extend(corners)
    return outlines


def _scalar(rows: Floats, plane: list[int]) -> Floats:
    scalars: Floats = rows[:, 0]
    if rows.shape[1] == 3:
        scalars = np.linalg.norm(rows, axis=1)
    elif rows.shape[1] == 6:
        scalars = rows[:, plane].mean(axis=1)
    return scalars


def _unit_of(name: str, data: Json) -> tuple[str, float]:
    """The label of the colour bar, and the SI size of its unit."""
    kind = name.removesuffix("_unconstrained")
    if kind in _MEASURES:
        unit, size = display_unit(data, _MEASURES[kind])
        return f"{name} ({unit})", size
    return (f"{name} ({_SI_UNITS[kind]})" if kind in _SI_UNITS else name), 1
