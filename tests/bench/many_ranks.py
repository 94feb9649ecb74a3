#!/usr/bin/python3
"""Counts what a solve does on 8 and 32 ranks, which a small machine can run but cannot time.

    tests/bench/many_ranks.py

It needs `deploy/setup --mpich --tests`.
"""

import json
import os

import numpy as np
from harness import BUILD, POREBOUND, Bench, Job, main, output_of, row

GRIDS = {"rt0": [32, 32, 16], "vms": [32, 32, 16], "tpfa": [100, 100, 50], "mimetic": [50, 50, 25]}


def block(formulation: str) -> Job:
    """A box with a tilted anisotropy of 10, fed through a patch of its top."""
    patch = {"name": "in", "on": "zmax", "where": "abs(x-50) < 10 && abs(y-50) < 10", "pressure": "11 atm"}
    return {
        "formulation": formulation,
        "mesh": {"type": "box", "size": [100, 100, 50], "cells": GRIDS[formulation]},
        "fluid": {"viscosity": 1e-3, "law": "barus", "beta": 1e-8},
        "permeability": {"principal": [1e-13, 1e-13, 1e-12], "angle": 0.5, "dip": 0.6},
        "boundaries": [{"pressure": "1 atm"}, patch],
    }


class ManyRanks(Bench):
    def count(self, job: Job, ranks: int) -> tuple[Job, np.ndarray]:
        """The result, and the lines of count_messages.c by rank."""
        counts, out = self.folder / "counts", self.folder / "out"
        counts.write_text("")
        library = BUILD / "tests/libcount_messages.so"
        env = os.environ | {"LD_PRELOAD": str(library), "MESSAGE_COUNTS": str(counts)}
        output_of(POREBOUND, "run", self.save(job), "-o", out, "-n", ranks, env=env)
        lines = sorted([int(word) for word in line.split()] for line in counts.read_text().splitlines())
        return json.loads((out / "result.json").read_text()), np.array(lines)

    def counts(self) -> None:
        row("formulation", "cells", "ranks", "Newton", "linear", "messages", "reductions", "rank 0, MB",
            "other ranks, MB", "flow differs by")
        for formulation in GRIDS:
            job = block(formulation)
            alone = self.run(job | {"solver": {"linear": "multigrid"}}, repeats=1)[1]
            print(f"On one rank: {alone['timings']}, {alone['peak_memory'] / 1e6:.0f} MB")
            for ranks in (8, 32):
                result, counts = self.count(job, ranks)
                stages = [result["unconstrained"], result["bounded"]]
                flows = [r["bounded"]["flow"]["boundaries"]["in"] for r in (result, alone)]
                row(formulation, result["mesh"]["cells"], ranks,
                    sum(stage["newton_iterations"] for stage in stages),
                    sum(stage["linear_iterations"] for stage in stages),
                    counts[:, 1].max(), counts[:, 2].max(), counts[0, 3] / 1e6, counts[1:, 3].max() / 1e6,
                    f"{abs(flows[0] / flows[1] - 1):.0e}")


if __name__ == "__main__":
    main(ManyRanks, ["counts"], __doc__)
