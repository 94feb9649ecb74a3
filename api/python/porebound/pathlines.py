"""The paths of particles, from pathlines.vtu."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .cells import Floats
from .documents import Json
from .vtu import Vtu


class Pathline(NamedTuple):
    name: str  # Of its entry in the job's "particles".
    end: str  # The well or the boundary that it reached, or why it stopped.
    points: Floats  # A row of x, y and z for each, from the start.
    times: Floats  # At each point, in seconds since the release.


def read_pathlines(vtu: Vtu, data: Json) -> list[Pathline]:
    """The file's cells are segments. Those of one path are consecutive, and so are its points."""
    names, ends = list(data["particles"]), data["tracing"]["names"]
    segments = vtu.corners.reshape(-1, 2)
    _, firsts, counts = np.unique(vtu.cell_data["path"], return_index=True, return_counts=True)

    paths = []
    for first, count in zip(firsts, counts):
        along = slice(segments[first, 0], segments[first + count - 1, 1] + 1)
        paths.append(
            Pathline(
                name=names[vtu.cell_data["set"][first]],
                end=ends[vtu.cell_data["end"][first]],
                points=vtu.points[along].copy(),
                times=vtu.point_data["time"][along].copy(),
            )
        )
    return paths
