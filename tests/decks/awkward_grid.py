"""Random grids with the rarer forms of each keyword, in decks that have no wells. They keep clear of
the differences from OPM Flow that docs/grids.md lists."""

import numpy as np

from decks.random_grid import RandomGrid, array, records
from decks.units import BAR, DAY, FIELD, LAB, METRIC

# OPM Flow evaluates OPERATE in SI units, so only the linear functions are tried on a permeability.
LINEAR = ["MULTA PERMX 0.7 12", "MULTX PERMX 0.3", "ADDX PERMX 8", "COPY PERMX", "MAXLIM PERMX 90", "MINLIM PERMX 90"]
NONLINEAR = ["POLY PORO 2 0.5", "MULTIPLY PORO", "SLOG PORO -1 4", "INV MULTY", "MULTP PORO 3 0.8", "LOG10 MULTY", "LOGE MULTY"]


class AwkwardGrid(RandomGrid):
    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def box_and_count(self):
        box = self.box()
        ends = np.array(box.split(), int)
        return box, np.prod(ends[1::2] - ends[::2] + 1)

    def boxed(self, name, low, high):
        box, count = self.box_and_count()
        return f"BOX\n {box} /\n" + array(name, self.rng.uniform(low, high, count)) + "ENDBOX\n"

    def transmissibility(self, metric):
        return metric * 1e-3 / DAY / BAR / self.units.transmissibility

    def blocks(self):
        if not self.has("DXV"):
            return super().blocks()
        rng, unit = self.rng, self.units.length
        sizes = {"DXV": rng.uniform(30, 80, self.nx), "DYV": rng.uniform(30, 80, self.ny), "DZV": rng.uniform(2, 8, self.nz)}
        text = "".join(array(name, values / unit) for name, values in sizes.items())
        return text + f"TOPS\n {self.nx * self.ny}*{2000 / unit} /\n" + array("ACTNUM", self.is_active)

    def thicknesses(self):
        thickness = super().thicknesses()
        if self.has("eroded", 0.3):
            thickness[:2, :3, :3] = 0
            self.is_thin[:2, :3, :3] = True
        if self.has("two collapsed layers", 0.3):
            thickness[1:3, -3:, -3:] = 0
            self.is_thin[1:3, -3:, -3:] = True
        if self.has("wedges", 0.3):
            thickness[self.rng.random(thickness.shape) < 0.1] = 0
        if self.has("thin", 0.4) or self.has("gap", 0.3):
            self.is_active[self.is_thin] = 1
        return thickness

    def corner_depths(self):
        depths = super().corner_depths()
        if self.has("columns adrift", 0.3):
            depths += np.kron(self.rng.uniform(-12, 12, (self.ny, self.nx)), np.ones((2, 2)))
        if self.has("corners adrift", 0.2):
            depths += self.rng.uniform(-3, 3, depths.shape[2:])
        if self.has("gap", 0.3) and (self.has("MINPV") or not self.is_thin[-2].any()):
            depths[-1] += 1.5
        if self.has("overlap", 0.3) and self.is_active[-2].all():
            depths[-1, 0] -= 0.4
        return depths

    def rock(self):
        rng, has, text = self.rng, self.has, super().rock()
        edits = {
            "a box of values": self.boxed("PERMY", 5, 500),
            "the box of the record before": records("MULTIPLY", [f"PERMX 2 {self.box()}", "PERMZ 3"]),
            "an edit in a box": f"BOX\n {self.box()} /\n" + records("ADD", ["PERMZ 7"]) + "ENDBOX\n",
            "COPY in a box": records("COPY", [f"PERMY PERMZ {self.box()}"]),
            "MINVALUE": records("MINVALUE", [f"PERMY 60 {self.box()}"]),
            "ADDREG": records("ADDREG", [f"PERMY 25 3 {self.pick('M', 'F', 'O', '')}"]),
            "COPYREG": records("COPYREG", [f"PERMX PERMY 2 {self.pick('M', 'F', 'O', '')}"]),
            "linear OPERATE": records("OPERATE", [f"PERMY {self.box()} {self.pick(*LINEAR)}" for _ in range(3)]),
            "OPERATER by FLUXNUM": records("OPERATER", ["PERMY 2 MULTA PERMX 0.5 3 FLUXNUM"]),
            "no pores": records("EQUALS", ["{} 0 2 2 2 3 2 2".format(self.pick("PORO", "NTG"))]),
            "ACTNUM edited": records("EQUALS", ["ACTNUM 0 3 3 1 2 3 3"]),
            "no PERMX": records("EQUALS", [f"PERMX 0 {self.box()}"]),
            "MULTREGP": records("MULTREGP", [f"{n} {rng.uniform(0.5, 3):.3g} {self.pick('M', 'F')}" for n in (1, 3)]),
        }
        if self.is_thin[1:3, :3, 1:3].any():
            del edits["no pores"], edits["ACTNUM edited"]
        text += "".join(edit for name, edit in edits.items() if has(name, 0.25))
        return text + self.pinch_outs(has_pinch="PINCH" in text)

    def pinch_outs(self, has_pinch):
        """A keyword that is given again replaces the first."""
        has, text = self.has, ""
        if has_pinch and has("large MINPV", 0.3):
            text += f"MINPV\n {1200 / self.units.volume:.6g} /\n"
        elif not (has_pinch or has("MINPV") or has("wedges", 0.3) or self.is_thin.any()) and has("MINPVV"):
            minima = np.ones(self.shape)
            minima[[0, -1]] = self.rng.uniform(1, 3000, minima.shape[1:])
            text += array("MINPVV", minima / self.units.volume)
        if has_pinch and has("PINCH's items"):
            threshold = self.pick(0.001, 0.1) / self.units.length
            text += f"PINCH\n {threshold:.6g} GAP 1* TOPBOT {self.pick('TOP', 'ALL')} /\n"
        return text

    def multipliers(self):
        has, text = self.has, super().multipliers()
        if has("multipliers by edits", 0.3):
            text += records("EQUALS", [f"MULTZ {self.pick(0, 0.1)} {self.box()}"])
            text += records("MULTIPLY", [f"MULTZ 0.5 {self.box()}"])
        if has("nonlinear OPERATE", 0.25):
            text += array("MULTY", self.rng.uniform(1.5, 3, self.shape))
            text += records("OPERATE", [f"MULTY {self.box()} {self.pick(*NONLINEAR)}"])
        if has("more faults", 0.4):
            k = self.rng.integers(2, self.nz)
            faults = [
                f"FLOOR 1 {self.nx} 1 2 {k} {k} {self.pick('Z', 'Z-', 'K')}",
                f"FAR 2 2 1 {self.ny} 1 {self.nz} {self.pick('X-', 'I', 'X+')}",
                f"FAR 1 {self.nx} 2 2 1 3 {self.pick('Y', 'J-')}",
            ]
            text += records("FAULTS", faults)
            text += records("MULTFLT", [f"FAR {self.factor()}"])
            if has("MULTFLT again"):
                text += records("MULTFLT", [f"FAR {self.factor()}"])
        if not hasattr(self, "given_pairs") and "MULTREGT" not in text and has("MULTREGT's items"):
            regions = self.pick("M", "F", "O", "")
            pairs = self.pick(["1 2", "3 1"], ["2 1", "1 2"], ["2 1*"], ["2*", "2 3"], ["-1 3", "1 3"])
            rows = [
                f"{pair} {self.factor()} {self.pick('1*', 'X', 'YZ', 'XZ')} {self.pick('1*', 'ALL')} {regions}"
                for pair in pairs
            ]
            if has("MULTREGT's regions carried on"):
                rows.append(f"3 2 {self.factor()}")
            text += records("MULTREGT", rows)
        return text

    def fault_pairs(self):
        """Cells of different layers on the two sides of the first fault, which may touch."""
        i = self.fault_i
        return [f"{i} 1 {k} {i + 1} 1 {k + step}" for k in range(2, self.nz) for step in (-1, 1)]

    def edit_section(self):
        has, text = self.has, super().edit_section()
        name = self.pick("TRANX", "TRANY", "TRANZ")
        edits = {
            "TRAN values": self.boxed(name, *self.transmissibility(np.array([1, 9]))),
            "TRAN set": records("EQUALS", [f"{name} {self.transmissibility(self.pick(0, 4)):.6g} {self.box()}"]),
            "TRAN added to": records("ADD", [f"{name} {self.transmissibility(2):.6g} {self.box()}"]),
            "TRAN's floor": records("MINVALUE", [f"{name} {self.transmissibility(3):.6g} {self.box()}"]),
            "MULTX in EDIT": array(self.pick("MULTX", "MULTZ"), self.rng.uniform(0.1, 2, self.shape)),
            "EDITNNC at a fault": records("EDITNNC", [f"{pair} {self.factor()}" for pair in self.fault_pairs()]),
        }
        text += "".join(edit for feature, edit in edits.items() if has(feature, 0.2))
        if has("more faults", 0.4) and has("MULTFLT in EDIT"):
            text += records("MULTFLT", [f"FLOOR {self.factor()}"])
        if not self.is_thin.any() and has("PORV values", 0.4):
            text += self.boxed("PORV", 2000 / self.units.volume, 9000 / self.units.volume)
        return text


class GridDeck:
    """Writes folder/CASE.DATA. `features` lists what it has, and `without` keeps features out."""

    def __init__(self, seed, folder, without=()):
        self.seed, self.without, self.features = seed, without, []
        self.units = [METRIC, FIELD, LAB][seed % 3]  # OPM Flow cannot write a grid in PVT-M.
        grid = AwkwardGrid(np.random.default_rng(seed), self.has, self.units, folder)
        region_count = 3 if self.has("regions by MULTNUM") else 0
        self.path = folder / "CASE.DATA"
        self.path.write_text(
            f"RUNSPEC\nDIMENS\n {grid.nx} {grid.ny} {grid.nz} /\n{self.units.name}\nWATER\n"
            f"GRIDOPTS\n YES {region_count} /\nREGDIMS\n 3 1 0 3 2* 3 /\nFAULTDIM\n 9 /\nTABDIMS\n/\nEQLDIMS\n/\n"
            f"{grid.text}PROPS\nPVTW\n 200 1 1e-5 1 0 /\nROCK\n 200 0 /\nDENSITY\n 1 1 1 /\n"
            "SOLUTION\nEQUIL\n 2000 200 /\nSCHEDULE\nTSTEP\n 1 /\nEND\n"
        )

    def has(self, feature, chance=0.5):
        draw = np.random.default_rng([self.seed, *feature.encode()]).random()
        is_there = draw < chance and feature not in self.without
        if is_there and feature not in self.features:
            self.features.append(feature)
        return is_there
