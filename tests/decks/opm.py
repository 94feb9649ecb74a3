"""Running OPM Flow on a deck, and reading and writing its binary files."""

import os
import struct
import subprocess
from collections import defaultdict

import numpy as np

TYPES = {"INTE": ">i4", "REAL": ">f4", "DOUB": ">f8", "LOGI": ">i4", "CHAR": "S8", "MESS": "S1"}

OPTIONS = [
    "--threads-per-process=1",
    "--enable-async-ecl-output=false",
    "--enable-adaptive-time-stepping=false",
    "--tolerance-cnv=1e-6",
    "--tolerance-wells=1e-9",
    "--newton-min-iterations=4",
]


def read_arrays(path):
    """Yields each array of a binary file as (name, values)."""
    data, at = path.read_bytes(), 0
    while at < len(data):
        name, count, kind = struct.unpack_from(">4x8si4s4x", data, at)
        at += 24
        kind = kind.decode()
        dtype = np.dtype(TYPES.get(kind) or f"S{int(kind[1:])}")
        body = b""
        while len(body) < count * dtype.itemsize:
            (size,) = struct.unpack_from(">i", data, at)
            body += data[at + 4 : at + 4 + size]
            at += size + 8
        yield name.decode().strip(), np.frombuffer(body, dtype)


def write_arrays(path, arrays):
    """Takes (name, type, values) for each array."""

    def record(body):
        return struct.pack(">i", len(body)) + body + struct.pack(">i", len(body))

    with path.open("wb") as file:
        for name, kind, values in arrays:
            values = np.asarray(values).ravel().astype(TYPES[kind])
            file.write(record(struct.pack(">8si4s", name.ljust(8).encode(), len(values), kind.encode())))
            for start in range(0, len(values), 1000):
                file.write(record(values[start : start + 1000].tobytes()))


class NotConverged(Exception):
    pass


class Flow:
    """A finished run. Its values are in SI units, and its cells are (i, j, k) from 1."""

    def __init__(self, deck, units, options=()):
        self.units = units
        self.stem = deck.parent / "flow" / deck.stem
        command = ["flow", deck, f"--output-dir={self.stem.parent}", *OPTIONS, *options]
        # Open MPI would otherwise start a daemon, and probe for networks.
        env = {**os.environ, "OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
        done = subprocess.run(command, capture_output=True, text=True, env=env, check=False)
        if "convergence failure" in (done.stdout + done.stderr).lower():
            raise NotConverged(deck)
        assert done.returncode == 0, done.stdout[-1500:] + done.stderr[-1500:]
        self.log = self.stem.with_suffix(".PRT").read_text()
        self.grid = dict(read_arrays(self.stem.with_suffix(".EGRID")))
        self.init = dict(read_arrays(self.stem.with_suffix(".INIT")))
        self.size = tuple(int(n) for n in self.grid["GRIDHEAD"][1:4])
        self.active = [self.cell(index) for index in np.flatnonzero(self.grid["ACTNUM"])]
        self.pore_volume = self.init["PORV"].sum(dtype=float) * units.volume

    def cell(self, index):
        return tuple(int(n) + 1 for n in np.unravel_index(index, self.size, order="F"))

    def neighbor(self, cell, axis):
        """Along K it is the next active cell, since TRANZ also holds the joins across pinch-outs."""
        if axis < 2:
            return tuple(n + (d == axis) for d, n in enumerate(cell))
        return min(other for other in self.active if other[:2] == cell[:2] and other > cell)

    def transmissibilities(self):
        """{(cell, cell): m^3}, the lesser cell first."""
        found = defaultdict(float)
        for axis, name in enumerate(["TRANX", "TRANY", "TRANZ"]):
            for cell, value in zip(self.active, self.init[name]):
                if value:
                    found[cell, self.neighbor(cell, axis)] += float(value)
        ends = zip(self.grid.get("NNC1", []), self.grid.get("NNC2", []))
        for pair, value in zip(ends, self.init.get("TRANNNC", [])):
            found[tuple(sorted(self.cell(end - 1) for end in pair))] += float(value)
        return {pair: value * self.units.transmissibility for pair, value in found.items()}

    def wells(self, step=-1):
        """{name: (surface rate, positive in; pressure)} after a step, for the wells that are not shut."""
        spec = dict(read_arrays(self.stem.with_suffix(".SMSPEC")))
        rows = [row for name, row in read_arrays(self.stem.with_suffix(".UNSMRY")) if name == "PARAMS"]
        values = defaultdict(dict)
        for key, well, value in zip(spec["KEYWORDS"], spec["WGNAMES"], rows[step]):
            values[well.decode().strip()][key.decode().strip()] = float(value)
        return {
            name: ((well["WWIR"] - well["WWPR"]) * self.units.rate, well["WBHP"] * self.units.pressure)
            for name, well in values.items()
            if well.get("WBHP")
        }
