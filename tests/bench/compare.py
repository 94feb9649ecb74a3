#!/usr/bin/python3
"""Times `porebound run` against FEniCSx and the paper's method, on two ranks, and as meshes grow.

    tests/bench/compare.py [--cases DIR] [PART...]

The parts are peer, paper, ranks, growth and circle; all by default. They take about five minutes, and need
`deploy/setup --mpich --benchmarks` and an idle machine. The two large meshes of the cases are not in
the repository: unless DIR has them, ones of the same shape and size are made.
"""

import json
import statistics
import sys
from pathlib import Path

from harness import POREBOUND, ROOT, Bench, Job, main, output_of, row

# The faster of FEniCSx's two methods on each case.
PEER_METHODS = {
    "square-rt0-eps1e-3": "direct",
    "square-vms-eps1e-3": "direct",
    "circular-rt0-fine": "direct",
    "circular-vms-fine": "direct",
    "reservoir3d-rt0-fine": "paper",
}
STAND_INS = {"circular": ("circular-reservoir", 85870), "reservoir3d": ("reservoir-3d", 274133)}


class Compare(Bench):
    def __init__(self, cases: Path, folder: Path):
        super().__init__(cases, folder)
        self.jobs = {name: self.load(name) for name in PEER_METHODS}

    def load(self, name: str) -> Job:
        job: Job = json.loads((self.cases / f"{name}.json").read_text())
        if "file" not in job["mesh"]:
            return job
        if (self.cases / job["mesh"]["file"]).exists():
            return job | {"mesh": {"file": str(self.cases / job["mesh"]["file"])}}
        study, cells = STAND_INS[name.split("-")[0]]
        shape = json.loads((ROOT / "api/examples/paper" / f"{study}.json").read_text())["job"]
        return job | {"mesh": self.mesh_shape(shape, cells, name), "boundaries": shape["boundaries"]}

    def mesh_shape(self, job: Job, cells: int, name: str) -> Job:
        """Meshes a job's shape once, so that the meshing is not timed."""
        path = self.folder / f"{name}.msh"
        if not path.exists():
            plain = {"mesh": job["mesh"] | {"cells": cells}, "fluid": {"viscosity": 1e-3}, "bounds": "none"}
            self.run(job | plain, repeats=1)
            (self.folder / "out/mesh.msh").rename(path)
        return {"file": str(path)}

    def peer(self) -> None:
        row("case", "ours, s", "MB", "FEniCSx, s", "ratio", "pressures differ by")
        for name, job in self.jobs.items():
            seconds, result = self.run(job)
            checked = self.save(json.loads(output_of(POREBOUND, "validate", self.save(job))))
            script = Path(__file__).with_name("fenicsx.py")
            peer = json.loads(output_of(sys.executable, script, checked, PEER_METHODS[name]).splitlines()[-1])
            ours = result["unconstrained"]["pressure"]
            gap = max(abs(ours[end] - peer["unconstrained"][end]) for end in ("min", "max"))
            note = "" if peer["bounded"]["converged"] else " (FEniCSx's VI did not converge)"
            row(name, seconds, result["peak_memory"] / 1e6, peer["seconds"], peer["seconds"] / seconds,
                f"{gap / (ours['max'] - ours['min']):.0e} of the range{note}")

    def paper(self) -> None:
        """Only the squares: on the others the paper's method takes minutes."""
        row("case", "auto, s", "paper, s", "ratio")
        for name in "square-rt0-eps1e-3", "square-vms-eps1e-3":
            fast = self.run(self.jobs[name])[0]
            slow = self.run(self.jobs[name] | {"solver": {"method": "paper"}}, repeats=1)[0]
            row(name, fast, slow, slow / fast)

    def ranks(self) -> None:
        row("case", "1 rank, s", "2 ranks, s", "speed-up")
        for name, job in self.jobs.items():
            one, two = (self.run(job, ranks)[0] for ranks in (1, 2))
            row(name, one, two, one / two)

    def growth(self) -> None:
        row("problem", "cells", "s", "MB", "times the cells", "times the time", "times the memory")
        patch = {"on": "zmax", "where": "abs(x-50) < 5 && abs(y-50) < 5", "pressure": "11 atm"}
        block = self.jobs["reservoir3d-rt0-fine"] | {
            "permeability": {"principal": [1e-13, 1e-13, 1e-11], "angle": 0.5, "dip": 0.6},
            "boundaries": [{"pressure": "1 atm"}, patch],
        }
        problems = {
            "square": (self.jobs["square-rt0-eps1e-3"], [100, 100], [[100, 100], [316, 316]]),
            "block": (block, [100, 100, 50], [[26, 26, 13], [56, 56, 28]]),
        }
        for name, (job, size, grids) in problems.items():
            for formulation in ("rt0", "vms"):
                figures = []
                for cells in grids:
                    box = {"type": "box", "size": size, "cells": cells}
                    seconds, result = self.run(job | {"formulation": formulation, "mesh": box}, repeats=1)
                    figures.append((result["mesh"]["cells"], seconds, result["peak_memory"] / 1e6))
                small, large = figures
                row(f"{name}, {formulation}", *large, *(b / a for a, b in zip(small, large)))

    def circle(self) -> None:
        """The growth of the two solves alone, on meshes of the paper's study."""
        row("problem", "cells", "s", "MB", "times the cells", "times the time", "times the memory")
        shape = json.loads((ROOT / "api/examples/paper/circular-reservoir.json").read_text())["job"]
        for formulation in ("rt0", "vms"):
            figures = []
            for cells in (9450, 85200):
                mesh = self.mesh_shape(shape, cells, f"circle-{cells}")
                job = self.jobs[f"circular-{formulation}-fine"] | {"mesh": mesh, "boundaries": shape["boundaries"]}
                results = [self.run(job, repeats=1)[1] for _ in range(5)]
                seconds = statistics.median(r["timings"]["unconstrained"] + r["timings"]["bounded"] for r in results)
                result = results[0]
                figures.append((result["mesh"]["cells"], seconds, result["peak_memory"] / 1e6))
            small, large = figures
            row(f"circular reservoir, {formulation}", *large, *(b / a for a, b in zip(small, large)))


if __name__ == "__main__":
    main(Compare, ["peer", "paper", "ranks", "growth", "circle"], __doc__)
