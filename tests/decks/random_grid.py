"""The GRID and EDIT sections of a random deck. Arrays have the shape (nz, ny, nx)."""

import numpy as np

from decks.opm import write_arrays
from decks.units import BAR, DAY

TOP = 2000.0


def array(name, values):
    words = [f"{value:.9g}" for value in np.ravel(values)]
    lines = (" ".join(words[start : start + 8]) for start in range(0, len(words), 8))
    return name + "\n " + "\n ".join(lines) + " /\n"


def records(name, rows):
    return name + "\n" + "".join(f" {row} /\n" for row in rows) + "/\n"


class RandomGrid:
    """`has` says whether the deck has a feature; `text` is the result."""

    def __init__(self, rng, has, units, folder):
        self.rng, self.has, self.units, self.folder = rng, has, units, folder
        self.size = self.nx, self.ny, self.nz = [int(rng.integers(n, n + 4)) for n in (4, 3, 4)]
        self.shape = (self.nz, self.ny, self.nx)
        self.fault_i = int(rng.integers(1, self.nx))
        self.fault_j = int(rng.integers(1, self.ny))
        self.is_thin = np.zeros(self.shape, bool)
        self.is_active = np.ones(self.shape, int)
        if has("ACTNUM"):
            self.is_active[rng.random(self.shape) < 0.08] = 0
        geometry = self.blocks() if has("blocks", 0.2) else self.corner_points()
        self.is_sound = (self.is_active == 1) & ~self.is_thin
        self.text = "GRID\nINIT\n" + geometry + self.rock() + self.multipliers() + self.edit_section()

    def blocks(self):
        rng, unit = self.rng, self.units.length
        tops = np.full((self.ny, self.nx), TOP)
        if self.has("stairs"):
            tops += rng.uniform(0, 4, tops.shape).round(1)
        return (
            array("DX", np.broadcast_to(rng.uniform(30, 80, self.nx), self.shape) / unit)
            + array("DY", np.broadcast_to(rng.uniform(30, 80, (self.ny, 1)), self.shape) / unit)
            + array("DZ", np.broadcast_to(rng.uniform(2, 8, (self.nz, 1, 1)), self.shape) / unit)
            + array("TOPS", tops / unit)
            + array("ACTNUM", self.is_active)
        )

    def pillars(self):
        rng = self.rng
        x = np.cumsum(rng.uniform(30, 80, self.nx + 1))
        y = np.cumsum(rng.uniform(30, 80, self.ny + 1)) * (-1 if self.has("mirrored", 0.4) else 1)
        plan = np.stack(np.meshgrid(x, y), axis=-1)
        if self.has("skewed"):
            plan += rng.uniform(-6, 6, plan.shape)
        angle = rng.uniform(0, 2 * np.pi) if self.has("turned") else 0
        plan = plan @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        lean = rng.uniform(-30, 30, 2) + rng.uniform(-3, 3, plan.shape) if self.has("slanted") else 0
        depth = np.ones((self.ny + 1, self.nx + 1, 1))
        return np.concatenate([plan, (TOP - 50) * depth, plan + lean, (TOP + 150) * depth], axis=-1)

    def thicknesses(self):
        """On each pillar. A layer may vanish, or nearly, around some columns."""
        rng = self.rng
        thickness = rng.uniform(2, 8, (self.nz, 1, 1)) * rng.uniform(0.8, 1.2, (self.nz, self.ny + 1, self.nx + 1))
        for feature, value in [("collapsed", 0), ("thin", 0.01)]:
            if self.has(feature, 0.4):
                k, j, i = rng.integers(1, self.nz - 1), rng.integers(self.ny), rng.integers(self.nx)
                thickness[k, j : j + 3, i : i + 3] = value
                self.is_thin[k, max(j - 1, 0) : j + 3, max(i - 1, 0) : i + 3] = True
        # OPM Flow's PINCH does not span a thin cell that ACTNUM switches off.
        if self.has("thin", 0.4):
            self.is_active[self.is_thin] = 1
        return thickness

    def corner_depths(self):
        """As ZCORN orders them: (nz, 2, 2 ny, 2 nx)."""
        rng = self.rng
        j, i = np.mgrid[: self.ny + 1, : self.nx + 1]
        top = TOP + (rng.uniform(-4, 4) * i + rng.uniform(-4, 4) * j if self.has("dipping") else 0 * i)
        surfaces = top + np.cumsum(np.pad(self.thicknesses(), [(1, 0), (0, 0), (0, 0)]), axis=0)
        rows, columns = (np.arange(2 * self.ny) + 1) // 2, (np.arange(2 * self.nx) + 1) // 2
        surfaces = surfaces[:, rows][:, :, columns]
        if self.has("throw", 0.7):
            ends = rng.uniform(-9, 9, 2) if self.has("scissor") else [rng.uniform(-9, 9)] * 2
            surfaces[:, :, 2 * self.fault_i :] += np.linspace(*ends, self.ny + 1)[rows, None]
        if self.has("second throw", 0.4):
            surfaces[:, 2 * self.fault_j :] += np.linspace(*rng.uniform(-6, 6, 2), self.nx + 1)[columns]
        return np.stack([surfaces[:-1], surfaces[1:]], axis=1)

    def corner_points(self):
        unit, text = self.units.length, ""
        if self.has("MAPAXES", 0.3):
            text += "MAPAXES\n 1000 2100 1000 2000 1100 2000 /\n"
        is_binary = self.has("GDFILE", 0.15)
        if not is_binary and self.has("GRIDUNIT", 0.15):
            name, unit = ("FEET", 0.3048) if unit == 1 else ("METRES", 1)
            text += f"GRIDUNIT\n {name} /\n"
        # Single precision, so that every reader has the same numbers.
        coord, zcorn = np.float32(self.pillars() / unit), np.float32(self.corner_depths() / unit)
        if is_binary:
            self.write_egrid(coord, zcorn)
            return text + "GDFILE\n 'SHAPE.EGRID' /\n"
        grid = array("COORD", coord) + array("ZCORN", zcorn) + array("ACTNUM", self.is_active)
        (self.folder / "shape.grdecl").write_text(grid)
        return text + "INCLUDE\n 'shape.grdecl' /\n"

    def write_egrid(self, coord, zcorn):
        file_head, grid_head = np.zeros((2, 100))
        file_head[:7] = 3, 2007, 0, 0, 0, 0, 1
        grid_head[:4], grid_head[24:26] = (1, *self.size), 1
        unit = {1: "METRES", 0.3048: "FEET", 0.01: "CM"}[self.units.length]
        write_arrays(
            self.folder / "SHAPE.EGRID",
            [
                ("FILEHEAD", "INTE", file_head),
                ("GRIDUNIT", "CHAR", [unit.ljust(8), " " * 8]),
                ("GRIDHEAD", "INTE", grid_head),
                ("COORD", "REAL", coord),
                ("ZCORN", "REAL", zcorn),
                ("ACTNUM", "INTE", self.is_active),
                ("ENDGRID", "INTE", []),
            ],
        )

    def box(self):
        ends = [sorted(self.rng.integers(1, n + 1, 2)) for n in self.size]
        return " ".join(f"{low} {high}" for low, high in ends)

    def factor(self):
        return f"{10 ** self.rng.uniform(-1.5, 0.5):.4g}"

    def rock(self):
        rng, has = self.rng, self.has
        permeability = np.float32(100 * rng.lognormal(0, 1, self.shape))
        if has("IMPORT", 0.2):
            write_arrays(self.folder / "ROCK.BIN", [("PERMX", "REAL", permeability)])
            text = "IMPORT\n 'ROCK.BIN' /\n"
        else:
            text = array("PERMX", permeability)
        text += array("PERMY", permeability * rng.uniform(0.3, 3, self.shape))
        text += records("COPY", ["PERMX PERMZ"]) + records("MULTIPLY", ["PERMZ 0.2"])
        text += array("PORO", rng.uniform(0.1, 0.3, self.shape))
        for name in ["MULTNUM", "FLUXNUM", "OPERNUM"]:
            regions = rng.integers(1, 4, self.shape)
            regions.flat[:3] = 1, 2, 3
            text += array(name, regions)
        if has("NTG"):
            text += array("NTG", rng.uniform(0.3, 1, self.shape))
        if has("MULTPV", 0.3):
            text += array("MULTPV", rng.uniform(0.5, 2, self.shape))
        edits = {
            "EQUALS": f"PERMY {rng.uniform(20, 200):.4g} {self.box()}",
            "ADD": f"PERMX {rng.uniform(5, 50):.4g} {self.box()}",
            "MAXVALUE": f"PERMX {rng.uniform(150, 400):.4g}",
            "EQUALREG": f"PERMZ {rng.uniform(5, 50):.4g} 2 M",
            "MULTIREG": f"PERMX {self.factor()} 1 F",
            "OPERATE": f"PERMY {self.box()} MULTA PERMX 0.7 12",
            "OPERATER": "PERMZ 3 MULTX PERMX 0.05",
        }
        text += "".join(records(name, [row]) for name, row in edits.items() if has(name, 0.3))
        if has("no PERMZ", 0.25):
            k = rng.integers(1, self.nz + 1)
            text += records("EQUALS", [f"PERMZ 0 1 {self.nx - 1} 1 {self.ny} {k} {k}"])
        if has("MINPV"):
            text += f"MINPV\n {30 / self.units.volume:.6g} /\n"
        # With MINPV, OPM Flow joins the cells around a collapsed one even where no PINCH asks for it.
        if has("PINCH", 1 if "MINPV" in text and self.is_thin.any() else 0.5):
            text += f"PINCH\n {0.1 / self.units.length:.6g} /\n"
        return text

    def sound_cell(self):
        k, j, i = self.rng.choice(np.argwhere(self.is_sound)) + 1
        return int(i), int(j), int(k)

    def far_pair(self):
        """OPM Flow takes two consecutive cells for neighbours, even across the end of a row."""
        while True:
            first, second = sorted([self.sound_cell(), self.sound_cell()], key=lambda cell: cell[::-1])
            step = np.subtract(second, first) @ [1, self.nx, self.nx * self.ny]
            if abs(first[0] - second[0]) > 1 and step != 1:
                return " ".join(map(str, first + second))

    def multipliers(self):
        rng, has, text = self.rng, self.has, ""
        for name in ["MULTX", "MULTY", "MULTZ", "MULTX-", "MULTY-", "MULTZ-"]:
            if has(name, 0.25):
                text += array(name, np.where(rng.random(self.shape) < 0.3, rng.uniform(0.05, 2, self.shape), 1))
        if has("FAULTS"):
            i, j = self.fault_i, self.fault_j + 1
            faults = [f"NORTH {i} {i} 1 {self.ny} 1 {self.nz} X", f"EAST 1 {self.nx} {j} {j} 2 {self.nz} Y-"]
            text += records("FAULTS", faults)
            text += records("MULTFLT", [f"NORTH {self.factor()}", f"EAST {self.factor()}"])
        # OPM Flow 2022.10 spares a given NNC from MULTREGT. Later versions do not, and nor do we.
        if has("MULTREGT", 0.35):
            rows = [f"1 2 {self.factor()} XYZ ALL M", f"2 3 {self.factor()} {rng.choice(['XY', 'Z', 'XYZ'])} ALL M"]
            text += records("MULTREGT", rows)
        elif has("NNC"):
            self.given_pairs = list({self.far_pair(): 0 for _ in range(3)})
            unit = self.units.transmissibility * DAY * BAR / 1e-3
            text += records("NNC", [f"{pair} {rng.uniform(1, 20) / unit:.6g}" for pair in self.given_pairs])
        return text

    def edit_section(self):
        has, text = self.has, "EDIT\n"
        if has("TRANX", 0.25):
            text += records("MULTIPLY", [f"TRANX {self.factor()} {self.box()}"])
        if has("TRANY", 0.25):
            unit = self.units.transmissibility * DAY * BAR / 1e-3
            text += records("MAXVALUE", [f"TRANY {3 / unit:.6g} {self.box()}"])
        if has("TRANZ", 0.25):
            text += records("MULTIPLY", [f"TRANZ {self.factor()} {self.box()}"])
        if has("PORV", 0.25):
            text += records("MULTIPLY", [f"PORV 1.5 {self.box()}"])
        if hasattr(self, "given_pairs") and has("EDITNNC"):
            text += records("EDITNNC", [f"{self.given_pairs[0]} {self.factor()}"])
        return text
