"""Reading the VTU files that Porebound writes: one piece, with raw appended data."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

_DATA_MARK = b'<AppendedData encoding="raw">'
_SIZE_BYTES = 8  # Each array follows its size.


class Vtu:
    """The whole file, as read-only arrays. Cell c has the corners from starts[c] to ends[c]."""

    def __init__(self, path: Path) -> None:
        content = path.read_bytes()
        mark = content.index(_DATA_MARK)
        start = content.index(b"_", mark) + 1
        header = ElementTree.fromstring(content[:mark] + b"</VTKFile>")

        def read_section(section: str) -> dict[str, NDArray[Any]]:
            return {
                element.get("Name", ""): _read_array(element, content, start)
                for element in header.iterfind(f"*/Piece/{section}/DataArray")
            }

        (self.points,) = read_section("Points").values()
        self.point_data = read_section("PointData")
        self.cell_data = read_section("CellData")

        cells = read_section("Cells")
        self.corners = cells["connectivity"]
        self.ends = cells["offsets"]
        self.counts = np.diff(self.ends, prepend=0)
        self.starts = self.ends - self.counts

    def corners_of(self, cells: NDArray[Any], count: int) -> NDArray[Any]:
        """The corners of cells that each have that many, as a row for each cell."""
        rows: NDArray[Any] = self.corners[self.starts[cells, np.newaxis] + np.arange(count)]
        return rows


def _read_array(element: ElementTree.Element, content: bytes, start: int) -> NDArray[Any]:
    place = start + int(element.attrib["offset"])
    size = int.from_bytes(content[place : place + _SIZE_BYTES], "little")
    kind = np.dtype(element.attrib["type"].lower()).newbyteorder("<")
    values = np.frombuffer(content, kind, size // kind.itemsize, place + _SIZE_BYTES)

    components = int(element.get("NumberOfComponents", "1"))
    return values.reshape(-1, components) if components > 1 else values
