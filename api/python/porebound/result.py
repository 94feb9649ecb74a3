"""A job's answer: its figures, its fields on the user's cells, and its files."""

from __future__ import annotations

import shutil
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import summary
from .artifacts import Artifacts
from .cells import Floats, UserCells
from .documents import Json, PathLike
from .errors import warn
from .pathlines import Pathline, read_pathlines
from .plot import plot_cells
from .vtu import Vtu

_REDRAWN = {
    "code": "cells_redrawn",
    "message": "Refinement in 2D flips edges, so a value may belong to a place a cell or more "
    'away from its own. `centers` gives those places, and file("solution.vtu") the mesh as solved.',
}


class Result:
    """Everything is in SI units. `data` is result.json, and `id` the job's on a service."""

    def __init__(self, data: Json, artifacts: Artifacts, id: str | None = None) -> None:
        self.data = data
        self.id = id
        self._artifacts = artifacts

    @property
    def final(self) -> Json:
        """The final answer: the stage `bounded`, or `unconstrained` where there are no bounds."""
        stage: Json = self.data["bounded"] or self.data["unconstrained"]
        return stage

    @property
    def warnings(self) -> list[dict[str, str]]:
        return list(self.data["warnings"])

    @property
    def fields(self) -> list[str]:
        """The names that `field` takes."""
        return _field_names(self._cells.vtu)

    def field(self, name: str, output: int | None = None) -> Floats:
        """A value for each of the user's cells, with NaN for inactive ones.

        The shape is (ny, nx) or (nz, ny, nx) on a box or a reservoir grid, and otherwise (n,).
        Vectors and tensors add a last axis. In a job in time, `output` counts the outputs from 0.
        """
        vtu = self._cells.vtu if output is None else self._read_output(output)
        if name not in vtu.point_data and name not in vtu.cell_data:
            names = ", ".join(_field_names(vtu))
            raise KeyError(f'There is no field "{name}". There are: {names}.')
        if self._cells.may_be_redrawn:
            warn([_REDRAWN])
        return self._cells.gather(vtu, name)

    @property
    def centers(self) -> Floats:
        """The x, y and z of each of the user's cells, arranged as a field."""
        return self._cells.centers()

    @property
    def series(self) -> Json:
        """The result's `series`, with an array for each list: series["probes"][NAME]["head"]."""
        if "series" not in self.data:
            raise ValueError('The job is steady, so it has no series. Give it a "time".')
        arrays: Json = _with_arrays(self.data["series"])
        return arrays

    def field_series(self, name: str) -> Floats:
        """A field at every output, along a first axis."""
        return np.stack([self.field(name, output) for output in range(len(self.series["times"]))])

    def paths(self, name: str | None = None) -> list[Pathline]:
        """The path of each particle, or of those of one entry of the job's `particles`."""
        names = list(self.data.get("particles", {}))
        if not names:
            raise ValueError('The job traced no paths. Give it "particles".')
        if name is not None and name not in names:
            raise KeyError(f'There are no particles "{name}". There are: {", ".join(names)}.')
        if "pathlines.vtu" not in self.files:
            return []  # No particle started.
        paths = read_pathlines(Vtu(self.file("pathlines.vtu")), self.data)
        return [path for path in paths if name in (None, path.name)]

    def plot(
        self,
        name: str = "pressure",
        *,
        layer: int | None = None,
        output: int | None = None,
        ax: Any = None,
        **style: Any,
    ) -> Any:
        """Draws a 2D field, or field(name)[layer] from above, and returns Matplotlib's axes.

        A vector shows its length, and the permeability the mean of its diagonal. `style` goes to
        Matplotlib's PolyCollection: cmap, norm, vmin, vmax and so on.
        """
        values = self.field(name, output)
        return plot_cells(self._cells, values, name, self.data, layer, ax, style)

    @property
    def files(self) -> list[str]:
        return self._artifacts.names()

    def file(self, name: str) -> Path:
        """One of the run's files. In a temporary folder it lasts as long as this result."""
        if name not in self.files:
            raise FileNotFoundError(f'The run has no "{name}". It has: {", ".join(self.files)}.')
        return self._artifacts.path(name)

    def save(self, folder: PathLike) -> None:
        """Copies all of the run's files into a folder, which is made if need be."""
        target = Path(folder).expanduser()
        target.mkdir(parents=True, exist_ok=True)
        for name in self.files:
            path = self._artifacts.path(name)
            if path.resolve() != (target / name).resolve():
                shutil.copyfile(path, target / name)

    def __getstate__(self) -> Json:
        return {key: value for key, value in vars(self).items() if key != "_cells"}

    def __repr__(self) -> str:
        return summary.as_text(summary.of_job(self.data))

    def _repr_html_(self) -> str:
        return summary.as_html(summary.of_job(self.data))

    @cached_property
    def _cells(self) -> UserCells:
        return UserCells(Vtu(self._artifacts.path("solution.vtu")), self.data)

    def _read_output(self, output: int) -> Vtu:
        count = len(self.series["times"])
        if not -count <= output < count:
            raise IndexError(f"There is no output {output}: the job has {count}, counted from 0.")
        return Vtu(self._artifacts.path(f"series-{output % count:04d}.vtu"))


def _field_names(vtu: Vtu) -> list[str]:
    return [name for name in (*vtu.point_data, *vtu.cell_data) if not name.startswith("face_flux")]


def _with_arrays(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_arrays(member) for key, member in value.items()}
    if not isinstance(value, list):
        return value
    is_text = any(isinstance(item, str) for item in value)
    return np.array(value, dtype=None if is_text else np.float64)
