"""A small deck whose answers are known in closed form: a bar of 5 x 1 x 3 blocks."""

import json
import math

from decks.units import BAR, DAY, METRIC
from support.command import porebound, save

MILLIDARCY = 9.869232667e-16
EXTENT = (20, 10, 5)
PERMEABILITY = (100, 400, 10)
PORE_VOLUME = 15 * math.prod(EXTENT) * 0.2

WATER = "PVTW\n 200 1 1e-9 1 0 /\nDENSITY\n 800 1000 1 /\n"
WELLS = """WELSPECS
 I G 1 1 1* WATER /
 P G 5 1 1* WATER /
/
COMPDAT
 I 2* 1 3 OPEN 1* 10 /
 P 2* 1 3 OPEN 1* 10 /
/
"""
DRIVE = "WCONINJE\n I WATER OPEN BHP 2* 210 /\n/\nWCONPROD\n P OPEN BHP 5* 190 /\n/\n"
UNLIMITED_RATE = 1000
FACTOR = 10 * METRIC.transmissibility


def deck(schedule="", start=WELLS + DRIVE, runspec="WATER\n", grid="", props=WATER, solution=None, end="TSTEP\n 10 /\n"):
    solution = "EQUIL\n 1000 200 /\n" if solution is None else solution
    arrays = zip(["DX", "DY", "DZ", "PERMX", "PERMY", "PERMZ", "PORO"], [*EXTENT, *PERMEABILITY, 0.2])
    return (
        f"RUNSPEC\nDIMENS\n 5 1 3 /\nSTART\n 1 JAN 2020 /\n{runspec}GRID\nTOPS\n 5*1000 /\n"
        + "".join(f"{name}\n 15*{value} /\n" for name, value in arrays)
        + f"{grid}PROPS\n{props}SOLUTION\n{solution}SCHEDULE\n{start}{schedule}{end}"
    )


def write(folder, text, date=None, **keys):
    """Returns the path of a job for the deck."""
    (folder / "BAR.DATA").write_text(text)
    return save(folder, {"deck": {"file": "BAR.DATA", **({"date": date} if date else {})}, **keys})


class Completed:
    """The job that `porebound validate` makes of a deck."""

    def __init__(self, folder, text, **keys):
        done = porebound("validate", write(folder, text, **keys))
        self.job = json.loads(done.stdout)
        self.wells = {well["name"]: well for well in self.job.get("wells", [])}
        self.warnings = " ".join(done.stderr.split()).rpartition(str(folder))[0]

    def factors(self, name):
        """By k, as multiples of the factor that the deck's wells start with."""
        return {entry["cell"][2]: entry["index"] / FACTOR for entry in self.wells[name]["cells"]}

    def control(self, name):
        """The rate in m^3/day or None, and the pressure or its limit in bar or None."""
        well = self.wells[name]
        pressure = well.get("pressure", well.get("pressure_limit"))
        is_limited = abs(well.get("rate", UNLIMITED_RATE)) < UNLIMITED_RATE
        return well["rate"] * DAY if is_limited else None, pressure and pressure / BAR


def refusal(folder, text, **keys):
    return " ".join(porebound("validate", write(folder, text, **keys), status=2).stderr.split())
