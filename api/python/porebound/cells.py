"""From the cells that were solved on back to the user's own, which they are parts of."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .documents import Json
from .vtu import Vtu

Floats = NDArray[np.float64]

# These arrays are amounts, which add up over a cell's parts.
_AMOUNTS = ("mass_defect", "disagreement", "error_share")

# These are -1 where the fluid is stagnant.
TRAVEL_TIMES = ("time_from_inflow", "time_to_outflow")


class UserCells:
    """Takes a run's solution.vtu, and its result.json."""

    def __init__(self, vtu: Vtu, data: Json) -> None:
        mesh = data["mesh"]
        self.vtu = vtu
        self.dimension: int = mesh["dimension"]
        self.source = vtu.cell_data["source_cell"]
        self.count: int = mesh.get("source_cells", int(self.source.max()) + 1)
        self.shape: tuple[int, ...] = tuple(reversed(mesh.get("grid", [self.count])))

        # Refinement may leave an active cell with no part of its own, under a part of another.
        self.overlaid, self.covers = np.array(data.get("overlaid_cells", []), int).reshape(-1, 2).T

        self._is_refined = len(data.get("accuracy", {}).get("history", [])) > 1

    @cached_property
    def may_be_redrawn(self) -> bool:
        """Whether refinement may have flipped edges, so that parts cross their cells' borders."""
        is_own_source = len(self.source) == self.count  # As a shape's mesh is.
        if self.dimension != 2 or not self._is_refined or is_own_source:
            return False
        if len(self.shape) != 2:
            return True
        areas = np.bincount(self.source, self.weights)[self.source]  # A box's cells are all alike.
        return not np.allclose(areas, areas[0], rtol=1e-6, atol=0)

    @cached_property
    def plane(self) -> list[int]:
        """The world axes along which the mesh extends."""
        extent = np.ptp(self.vtu.points, axis=0)
        return sorted(np.argsort(extent)[3 - self.dimension :].tolist())

    @cached_property
    def weights(self) -> Floats:
        """In proportion to the volumes of a cell's parts. Only simplices can be parts."""
        if np.any(self.vtu.counts != self.dimension + 1):
            return np.ones(len(self.source))
        corners = self.vtu.points[:, self.plane][self.vtu.corners.reshape(len(self.source), -1)]
        volumes: Floats = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        return volumes

    def gather(self, vtu: Vtu, name: str) -> Floats:
        """An array of that file, on the same mesh, with the user's cells as its first axes."""
        if name.startswith("face_flux"):
            raise KeyError(f'"{name}" has no value by cell. Read it from file("solution.vtu").')
        if name in vtu.point_data and name == "violation":
            values = self._worst_corner(vtu.point_data[name])
        elif name in vtu.point_data:
            values = self._from_nodes(vtu.point_data[name], name in _AMOUNTS)
        else:
            values = vtu.cell_data[name]

        if name in _AMOUNTS:
            gathered = self._total(values)
        elif name == "violation":
            gathered = self._choose(values, np.abs(values))
        elif name in TRAVEL_TIMES:
            gathered = self._mean_time(values)
        elif values.dtype.kind in "iu":
            gathered = self._choose(values, self._volume_alike(values))
        else:
            gathered = self._mean(values)
        return self._arrange(gathered, 0 if name in _AMOUNTS else values[self.covers])

    def centers(self) -> Floats:
        centers = self._from_nodes(self.vtu.points, is_amount=False)
        return self._arrange(self._mean(centers), centers[self.covers])

    def _arrange(self, values: Floats, overlaid_values: float | NDArray[Any]) -> Floats:
        has_no_part = np.bincount(self.source, minlength=self.count) == 0
        values[has_no_part] = np.nan
        values[self.overlaid] = overlaid_values
        return values.reshape(self.shape + values.shape[1:])

    def _from_nodes(self, values: NDArray[Any], is_amount: bool) -> Floats:
        """The mean of each cell's corners; or its share, by volume, of the amounts at them."""
        corners, counts = self.vtu.corners, self.vtu.counts
        if is_amount:
            weights = np.repeat(self.weights, counts)
            shares = weights / np.bincount(corners, weights)[corners]
        else:
            shares = np.repeat(1 / counts, counts)
        by_cell: Floats = np.add.reduceat((values[corners].T * shares).T, self.vtu.starts)
        return by_cell

    def _worst_corner(self, values: NDArray[Any]) -> Floats:
        lowest = np.minimum.reduceat(values[self.vtu.corners], self.vtu.starts)
        highest = np.maximum.reduceat(values[self.vtu.corners], self.vtu.starts)
        return np.where(-lowest > highest, lowest, highest)

    def _total(self, values: NDArray[Any]) -> Floats:
        columns = values.reshape(len(values), -1).T
        totals = [np.bincount(self.source, column, self.count) for column in columns]
        return np.array(totals, np.float64).T.reshape(self.count, *values.shape[1:])

    def _mean(self, values: NDArray[Any]) -> Floats:
        shares = self.weights / np.bincount(self.source, self.weights)[self.source]
        return self._total((values.T * shares).T)

    def _mean_time(self, times: NDArray[Any]) -> Floats:
        """Over the parts through which fluid flows; -1 if there are none."""
        weights = np.where(times >= 0, self.weights, 0)
        flowing = self._total(weights)
        means = np.full(self.count, -1.0)
        np.divide(self._total(weights * times), flowing, out=means, where=flowing > 0)
        return means

    def _volume_alike(self, labels: NDArray[Any]) -> Floats:
        """For each part, the volume of its cell that has the same label."""
        _, label_numbers = np.unique(labels, return_inverse=True)
        _, groups = np.unique(label_numbers * self.count + self.source, return_inverse=True)
        volumes: Floats = np.bincount(groups, self.weights).astype(np.float64)[groups]
        return volumes

    def _choose(self, values: NDArray[Any], merits: Floats) -> Floats:
        """Each cell takes the value of its part of greatest merit."""
        order = np.lexsort((-merits, self.source))
        cells, firsts = np.unique(self.source[order], return_index=True)
        chosen = np.full(self.count, np.nan)
        chosen[cells] = values[order[firsts]]
        return chosen
