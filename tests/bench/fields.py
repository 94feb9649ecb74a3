#!/usr/bin/python3
"""Times `porebound run` on field models: against a two-point script, against OPM Flow, with flow
diagnostics, and with many wells.

    POREBOUND_TEST_DATA=DIR tests/bench/fields.py [PART...]

The parts are spe10, reek and wells; all by default. They take two minutes, and need
`deploy/setup --mpich --tests --benchmarks` and an idle machine.
"""

import gzip
import os
import statistics
import time
from pathlib import Path

import numpy as np
from harness import POREBOUND, Bench, Job, main, row, seconds_of
from support import spe10

# As a careful user would set it for a 3D problem; PETSc's defaults are for 2D.
BOOMERAMG = {
    "coarsen_type": "HMIS",
    "interp_type": "ext+i",
    "P_max": 4,
    "no_CF": True,
    "relax_type_down": "SOR/Jacobi",
    "relax_type_up": "backward-SOR/Jacobi",
}


def public(relative: str) -> Path:
    return Path(os.environ["POREBOUND_TEST_DATA"]).resolve() / relative


def solve_by_script(permeability: np.ndarray) -> tuple[float, dict[str, float]]:
    """The seconds that SciPy's assembly and PETSc's solve take, and the wells' rates."""
    from petsc4py import PETSc

    start = time.perf_counter()
    equations = spe10.FiveSpot(permeability)
    csr = equations.matrix
    for name, value in BOOMERAMG.items():
        PETSc.Options()[f"pc_hypre_boomeramg_{name}"] = value
    solver = PETSc.KSP().create()
    solver.setOperators(PETSc.Mat().createAIJ(csr.shape, csr=(csr.indptr, csr.indices, csr.data)))
    solver.setType("cg")
    solver.getPC().setType("hypre")
    solver.setTolerances(rtol=1e-8)
    solver.setFromOptions()
    rhs = PETSc.Vec().createWithArray(equations.rhs)
    pressure = rhs.duplicate()
    solver.solve(rhs, pressure)
    assert solver.getConvergedReason() > 0
    return time.perf_counter() - start, equations.rates(pressure.array)


def many_wells(side: int, formulation: str) -> Job:
    """A box with a well and a probe for each 100 columns."""
    places = [[10 * i + 53, 10 * j + 57] for i in range(0, side, 10) for j in range(0, side, 10)]
    return {
        "formulation": formulation,
        "mesh": {"type": "box", "size": [10 * side, 10 * side, 10], "cells": [side, side, 2]},
        "fluid": {"viscosity": 1e-3},
        "permeability": 1e-13,
        "wells": [
            {"path": [[*at, 0], [*at, 10]], "radius": 0.1, "pressure": 1e7 + 1e6 * (n % 3)}
            for n, at in enumerate(places)
        ],
        "probes": {f"p{n}": [x + 20, y, 3] for n, (x, y) in enumerate(places)},
    }


class Fields(Bench):
    def spe10(self) -> None:
        job = spe10.job(public(spe10.PERMEABILITY))
        seconds, result = self.run(job)
        permeability = spe10.read_permeability(public(spe10.PERMEABILITY))
        times, rates = zip(*(solve_by_script(permeability) for _ in range(3)))
        wells = (result["bounded"] or result["unconstrained"])["flow"]["wells"]
        gap = max(abs(wells[name]["rate"] / rate - 1) for name, rate in rates[0].items())
        peer = statistics.median(times)
        row("case", "ours, s", "MB", "script, s", "ratio", "rates differ by")
        row("spe10-five-spot", seconds, result["peak_memory"] / 1e6, peer, peer / seconds, f"{gap:.0e}")

        timings = self.run(job | {"porosity": 0.2, "flow_diagnostics": True}, repeats=1)[1]["timings"]
        tracing, solve = timings["tracing"], timings["unconstrained"]
        print(f"Flow diagnostics take {tracing:.2f} s, which is {tracing / solve:.0%} of the solve.")
        print(f"Two ranks take {self.run(job, ranks=2)[0]:.2f} s.")

    def reek(self) -> None:
        """Both read the same unpacked files."""
        for path in public("faulted/reek").iterdir():
            content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            (self.folder / path.name.removesuffix(".gz")).write_bytes(content.replace(b".gz'", b"'"))
        deck, out = self.folder / "REEK.DATA", self.folder / "out"
        ours = seconds_of(POREBOUND, "run", deck, "-o", out, "-n", 1, repeats=5)
        peer = seconds_of("flow", deck, f"--output-dir={self.folder / 'flow'}", "--threads-per-process=1")
        row("case", "ours, s", "OPM Flow, s", "ratio")
        row("REEK.DATA", ours, peer, peer / ours)

    def wells(self) -> None:
        row("formulation", "wells", "set-up, s", "times the cells and wells", "times the set-up")
        for formulation in ("tpfa", "rt0"):
            jobs = [many_wells(side, formulation) for side in (60, 190)]
            timings = [self.run(job, repeats=1)[1]["timings"] for job in jobs]
            small, large = (times["mesh"] + times["assembly"] for times in timings)
            row(formulation, len(jobs[1]["wells"]), large, (190 / 60) ** 2, large / small)


if __name__ == "__main__":
    main(Fields, ["spe10", "reek", "wells"], __doc__)
