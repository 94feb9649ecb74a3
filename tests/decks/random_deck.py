"""Seeded decks of water that mix the features of grids, wells and unit systems."""

import numpy as np

from decks.random_grid import TOP, RandomGrid, records
from decks.units import BAR, DAY, FIELD, LAB, METRIC

INITIAL_PRESSURE = 200 * BAR


class RandomDeck:
    """Writes folder/CASE.DATA. `features` lists what it has; `without` keeps features out of it,
    and leaves the rest much as it was, which helps to find the one at fault."""

    WELLS = ["I1", "I2", "P1", "P2", "P3"]
    WATER_COMPRESSIBILITY, ROCK_COMPRESSIBILITY = 1e-13, 0  # In 1/Pa.

    def __init__(self, seed, folder, without=()):
        self.rng, self.seed, self.without = np.random.default_rng(seed), seed, without
        self.features = []
        self.units = [METRIC, FIELD, LAB][seed % 3]  # OPM Flow cannot run PVT-M.
        self.volume_factor = round(self.rng.uniform(0.98, 1.1), 3)
        self.efficiencies = {}
        self.has_gravity = not self.has("NOGRAV", 0.1)
        self.grid = RandomGrid(self.rng, self.has, self.units, folder)
        self.path = folder / "CASE.DATA"
        self.path.write_text(self.runspec() + self.grid.text + self.fluid() + self.schedule())

    def has(self, feature, chance=0.5):
        draw = np.random.default_rng([self.seed, *feature.encode()]).random()
        is_there = draw < chance and feature not in self.without
        if is_there:
            self.features.append(feature)
        return is_there

    def runspec(self):
        return (
            f"RUNSPEC\nDIMENS\n {self.grid.nx} {self.grid.ny} {self.grid.nz} /\n{self.units.name}\nWATER\n"
            + ("" if self.has_gravity else "NOGRAV\n")
            + "START\n 1 JAN 2020 /\nTABDIMS\n/\nEQLDIMS\n/\nWELLDIMS\n 9 40 2 9 6* 2 2 /\n"
            + "GRIDOPTS\n YES 3 /\nREGDIMS\n 3 1 0 3 2* 3 /\nFAULTDIM\n 9 /\nUNIFOUT\n"
        )

    def fluid(self):
        rng, units = self.rng, self.units
        pressure = f"{INITIAL_PRESSURE / units.pressure:.8g}"
        compressibility, viscosity = self.WATER_COMPRESSIBILITY * units.pressure, rng.uniform(0.3, 2)
        density = rng.uniform(950, 1150)
        densities = f"DENSITY\n {800 / units.density:.6g} {density / units.density:.6g} 1* /\n"
        if self.has("GRAVITY", 0.2):
            densities = f"GRAVITY\n 35 {density / 1000:.4g} 0.7 /\n"
        return (
            f"PROPS\nPVTW\n {pressure} {self.volume_factor} {compressibility:.4g} {viscosity:.3g} 0 /\n"
            + f"ROCK\n {pressure} {self.ROCK_COMPRESSIBILITY * units.pressure:.4g} /\n{densities}"
            + f"SOLUTION\nEQUIL\n {TOP / units.length:.8g} {pressure} 0 0 0 0 /\n"
            + "SUMMARY\nWBHP\n/\nWWPR\n/\nWWIR\n/\n"
        )

    def pressure(self, excess):
        """Over the initial pressure, in bar."""
        return f"{(INITIAL_PRESSURE + excess * BAR) / self.units.pressure:.8g}"

    def rate(self):
        return f"{10 ** self.rng.uniform(1.3, 3) / DAY / self.units.rate:.6g}"

    def completion(self, name, i, j, top, bottom):
        rng, units = self.rng, self.units

        def item(feature, value, chance=0.3):
            return f"{value:.6g}" if self.has(f"{name} {feature}", chance) else "1*"

        factor = item("factor", rng.uniform(1, 30) * 1e-3 / DAY / BAR / units.transmissibility)
        diameter = item("diameter", rng.uniform(0.1, 0.3) / units.length, 0.8)
        kh = item("Kh", rng.uniform(100, 2000) / units.length)
        skin = item("skin", rng.uniform(0, 5))
        direction = rng.choice(["X", "Y", "'Z'", "1*"])
        radius = item("r0", rng.uniform(5, 15) / units.length, 0.2)
        # OPM Flow divides by a permeability of 0 across the well.
        direction = "Z" if "no PERMZ" in self.features else direction
        return f"'{name}' {i} {j} {top} {bottom} OPEN 1* {factor} {diameter} {kh} {skin} 1* {direction} {radius}"

    def drill(self, name):
        """Returns the well's WELSPECS record, its COMPDAT records, and a cell that it connects."""
        grid, rng = self.grid, self.rng
        i, j, k = cell = grid.sound_cell()
        is_thin = grid.is_thin[:, j - 1, i - 1]
        top, bottom = (k, k) if is_thin.any() else (rng.integers(1, k + 1), rng.integers(k, grid.nz + 1))
        place = ("1*", "0") if self.has(f"{name} at its head") else (i, j)
        completions = [self.completion(name, *place, top, bottom)]
        if self.has(f"{name} deviated"):
            i2, j2, k2 = grid.sound_cell()
            completions.insert(rng.integers(2), self.completion(name, i2, j2, k2, k2))
        depth = f"{(TOP + rng.uniform(-10, 20)) / self.units.length:.8g}" if self.has(f"{name} depth") else "1*"
        crossflow = "NO" if self.has(f"{name} no crossflow", 0.25) else "1*"
        return f"'{name}' G {i} {j} {depth} WATER 3* {crossflow}", completions, cell

    def control(self, name):
        """Returns a keyword that controls the well."""
        rng = self.rng
        sign = 1 if name.startswith("I") else -1
        limit, rate = self.pressure(sign * rng.uniform(25, 30)), self.rate()
        if sign > 0:
            choices = [
                ("WCONINJE", f"WATER OPEN BHP 2* {limit}"),
                ("WCONINJE", f"WAT 1* BHP {rate} 1* {limit}"),
                ("WCONINJE", f"WATER OPEN RATE {rate} 1* {limit}"),
                ("WCONINJE", f"WATER OPEN RESV 1* {rate} {limit}"),
                ("WCONINJH", f"WATER OPEN {rate}"),
            ]
        else:
            choices = [
                ("WCONPROD", f"OPEN BHP 5* {limit}"),
                ("WCONPROD", f"OPEN BHP 1* {rate} 3* {limit}"),
                ("WCONPROD", f"OPEN WRAT 1* {rate} 3* {limit}"),
                ("WCONPROD", f"OPEN RESV 4* {rate} {limit}"),
                ("WCONHIST", f"OPEN WRAT 0 {rate} 0"),
            ]
        # The first of each kind holds a pressure, so that a steady state is never far off.
        keyword, items = choices[0 if name.endswith("1") else rng.integers(len(choices))]
        text = records(keyword, [f"'{name}' {items}"])
        if keyword in ("WCONINJH", "WCONHIST"):
            text += records("WELTARG", [f"'{name}' BHP {limit}"])
        return text

    def changes(self, cells):
        rng, has, text = self.rng, self.has, ""
        i, j, k = cells["P2"]
        if has("WPIMULT"):
            text += records("WPIMULT", [f"'P*' {rng.uniform(0.3, 2):.3g}", f"'I1' {rng.uniform(0.3, 2):.3g}"])
        if has("WPIMULT of a cell"):
            text += records("WPIMULT", [f"'P2' {rng.uniform(0.3, 2):.3g} {i} {j} {k}"])
        if has("WELTARG"):
            text += records("WELTARG", [f"'P1' BHP {self.pressure(-rng.uniform(25, 30))}"])
        if has("WLIST"):
            text += records("WLIST", ["'*SOME' NEW I2 P2"])
            text += records("WPIMULT", ["'*SOME' 0.6 3* 1 1"])
        if has("WEFAC", 0.3):
            self.efficiencies["I2"] = round(rng.uniform(0.5, 0.95), 2)
            text += records("WEFAC", [f"'I2' {self.efficiencies['I2']}"])
        if has("shut well", 0.3):
            text += records("WELOPEN", ["'P3' SHUT"])
        elif has("stopped well", 0.3):
            text += records("WELOPEN", ["'P3' STOP"])
        if has("shut connection", 0.4):
            text += records("WELOPEN", [f"'I2' SHUT 0 0 {cells['I2'][2]}"])
        if "FAULTS" in self.features and has("later MULTFLT", 0.3):
            text += records("MULTFLT", ["NORTH 0.3"])
        return text

    def schedule(self):
        names = self.WELLS
        specifications, completions, cells = zip(*map(self.drill, names))
        text = "SCHEDULE\n" + records("WELSPECS", specifications)
        if self.has("COMPORD", 0.2):
            text += records("COMPORD", ["'P*' INPUT"])
        text += records("COMPDAT", sum(completions, []))
        return text + "".join(map(self.control, names)) + self.steps(dict(zip(names, cells)))

    def steps(self, cells):
        text = records("DATES", ["1 FEB 2020"]) + self.changes(cells)
        if self.has("new control"):
            text += self.control("P2")
        return text + f"TSTEP\n 4*{100 * DAY / self.units.time:g} /\nEND\n"
