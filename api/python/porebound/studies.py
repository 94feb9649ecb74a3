"""A study's answer: its table, and the result of each run."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import summary
from .cells import Floats
from .documents import Json, PathLike
from .errors import error_of_job
from .result import Result


class StudyResult:
    """`data` is study.json, and `id` the study's on a service. study[i] is the Result of run i."""

    def __init__(
        self, data: Json, open_run: Callable[[Json], Result], id: str | None = None
    ) -> None:
        self.data = data
        self.id = id
        self._open_run = open_run

    @property
    def table(self) -> dict[str, NDArray[Any]]:
        """An array for each column, as pandas.DataFrame takes them. A missing number is NaN."""
        table = self.data["table"]
        return {
            name: _column([row[place] for row in table["rows"]])
            for place, name in enumerate(table["columns"])
        }

    @property
    def warnings(self) -> list[dict[str, str]]:
        """One for each code that the runs have, and `runs_failed` if some have no result."""
        found: dict[str, list[tuple[int, str]]] = {}
        for index, run in enumerate(self.data["runs"]):
            if run["state"] != "succeeded":
                cause = f"There is no result. {error_of_job(run.get('error'))}"
                found.setdefault("runs_failed", []).append((index, cause))
                continue
            messages = {entry["code"]: entry["message"] for entry in run["result"]["warnings"]}
            for code, message in messages.items():
                found.setdefault(code, []).append((index, message))

        warnings = []
        for code, runs in found.items():
            first, message = runs[0]
            extent = f"In {len(runs)} of {len(self)} runs, first in run {first}"
            warnings.append({"code": code, "message": f"{extent}: {message}"})
        return warnings

    def field(self, name: str, output: int | None = None) -> Floats:
        """A field of every run, along a first axis. All must have succeeded, on one mesh."""
        return np.stack([result.field(name, output) for result in self])

    def save(self, folder: PathLike) -> None:
        """Writes study.json in a folder, and the files of each run that succeeded under runs/."""
        target = Path(folder).expanduser()
        target.mkdir(parents=True, exist_ok=True)
        (target / "study.json").write_text(json.dumps(self.data, indent=2))
        digits = len(str(len(self) - 1))
        for index, run in enumerate(self.data["runs"]):
            if run["state"] == "succeeded":
                self[index].save(target / "runs" / f"{index:0{digits}d}")

    def __len__(self) -> int:
        return len(self.data["runs"])

    def __getitem__(self, index: int) -> Result:
        """Raises the run's error if it has no result."""
        run = self.data["runs"][index]
        if run["state"] != "succeeded":
            raise error_of_job(run.get("error"))
        return self._open_run(run)

    def __iter__(self) -> Iterator[Result]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return summary.as_text(self._summarise())

    def _repr_html_(self) -> str:
        return summary.as_html(self._summarise())

    def _summarise(self) -> summary.Summary:
        return summary.of_study(self.data, self.table, self.warnings)


def _column(values: list[Any]) -> NDArray[Any]:
    kinds = set(map(type, values))
    if kinds == {int}:
        return np.array(values)
    if kinds <= {int, float, type(None)}:
        return np.array(values, dtype=np.float64)
    column = np.empty(len(values), dtype=object)
    for index, value in enumerate(values):
        column[index] = value
    return column
