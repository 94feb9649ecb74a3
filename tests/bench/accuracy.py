#!/usr/bin/python3
"""Error against seconds: the tables and the plot of docs/accuracy.md.

Usage: tests/bench/accuracy.py [plot] [race] [targets] [curved] [square] [solid] [MESH.msh]

`plot` writes docs/images/error-against-seconds.png. `race` runs the case circular-rt0-fine on the
given mesh, or else on an ordinary one of the same size from Gmsh, and fails unless a target of 0.1 %
is met on disc-1.msh in less time. `targets` measures whichever build POREBOUND_BUILD names, so it
compares versions. Seconds are the user processor time of the whole run with its Gmsh.
"""

import resource
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import matplotlib.pyplot as plt
from support.paths import ROOT
from support.shapes import circular_reservoir, solid_reservoir, square_reservoir
from support.solve import read_case, solve

# The middle of the interval that a target of 0.01 % gives on disc-1.msh.
BOREHOLE_FLOW = 0.09034
KINDS = {"aligned": True, "ordinary": False}
ESTIMATE = {"accuracy": {"estimate": True}}


def children_seconds():
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime


def measure(job, runs=3):
    times = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as folder:
            start = children_seconds()
            solution = solve(job, Path(folder))
            times.append(children_seconds() - start)
    solution.seconds = min(times)
    return solution


def show(kind, solution, figures):
    figures |= {"added": solution.final["flow"]["bounds_added"], "seconds": solution.seconds}
    text = ", ".join(f"{name} {value:.4g}" for name, value in figures.items())
    print(f"  {kind}, {solution.result['mesh']['cells']} cells: {text}", flush=True)


def borehole_figures(solution):
    figures = {"error %": 100 * abs(solution.flows["borehole"] / BOREHOLE_FLOW + 1)}
    accuracy = solution.result.get("accuracy", {})
    if interval := accuracy.get("intervals", {}).get("borehole"):
        figures["proved %"] = 50 * (interval["upper"] - interval["lower"]) / BOREHOLE_FLOW
    if "history" in accuracy:
        figures |= {"gap %": 100 * accuracy["gap"], "meshes": len(accuracy["history"])}
    return figures


def refined_disc(target):
    return read_case("circular-rt0-beta1e-8") | {"accuracy": {"target": target}}


def plot():
    counts, targets = [3000, 10000, 30000, 100000], [0.03, 0.01, 0.003, 0.001, 0.0003]
    series = {
        "ordinary meshes from Gmsh": [circular_reservoir(cells, align=False) for cells in counts],
        "aligned meshes from Gmsh": [circular_reservoir(cells) for cells in counts],
        "disc-1.msh with a target": [refined_disc(target) for target in targets],
    }
    figure, axes = plt.subplots(figsize=(6.4, 4.2), layout="constrained")
    for label, jobs in series.items():
        solutions = [measure(job, runs=3 if "accuracy" in job else 1) for job in jobs]
        figures = [borehole_figures(solution) for solution in solutions]
        for solution, own in zip(solutions, figures):
            show(label, solution, dict(own))
        seconds = [solution.seconds for solution in solutions]
        (line,) = axes.loglog(seconds, [own["error %"] for own in figures], "o-", label=label)
        if "proved %" in figures[0]:
            proved = [own["proved %"] for own in figures]
            axes.loglog(seconds, proved, "x:", color=line.get_color(), label="its proved half-width")
    axes.set(xlabel="seconds for the whole run", ylabel="error in the borehole's flow, %")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    figure.savefig(ROOT / "docs/images/error-against-seconds.png", dpi=110)


def race():
    with tempfile.TemporaryDirectory() as folder:
        given = [Path(word).resolve() for word in sys.argv[1:] if word.endswith(".msh")]
        if not given:
            stand_in = circular_reservoir(86000, align=False) | {"bounds": "none"}
            given = [solve(stand_in, Path(folder)).folder / "mesh.msh"]
        fine = read_case("circular-rt0-fine") | {"mesh": {"file": str(given[0])}}
        jobs = {"circular-rt0-fine": fine, "0.1 %": refined_disc(0.001)}
        solutions = [measure(job, runs=5) for job in jobs.values()]
    for kind, solution in zip(jobs, solutions):
        show(kind, solution, borehole_figures(solution))
    ratio = solutions[1].seconds / solutions[0].seconds
    print(f"  the target takes {ratio:.2f} of the time")
    if ratio > 1 or borehole_figures(solutions[1])["proved %"] > 0.1:
        sys.exit("The target lost the race.")


def targets():
    for kind, align in KINDS.items():
        for target in [0.01, 0.001] if align else [0.01]:
            job = circular_reservoir(3000, align=align) | {"accuracy": {"target": target}}
            solution = measure(job, runs=1)
            show(f"{kind}, target {target}", solution, borehole_figures(solution))
    show_curved("curved beds, target 0.01", curved_beds(2000) | {"accuracy": {"target": 0.01}})


def curved_beds(cells, **more):
    """From one side of the square reservoir to the other, at a ratio of 100 to 1."""
    sides = [("west", "x < 1e-6", 2e5), ("east", "x > 100 - 1e-6", 1e5)]
    return square_reservoir(cells, **more) | {
        "permeability": read_case("square-rt0-eps1e-2")["permeability"],
        "sources": [],
        "boundaries": [{"name": name, "where": where, "pressure": p} for name, where, p in sides],
    }


def show_curved(kind, job):
    solution = measure(job, runs=1)
    gap = solution.result["accuracy"]["gap"]
    show(kind, solution, {"east": solution.flows["east"], "gap %": 100 * gap})


def curved():
    """A shape's own alignment against refinement, for the same number of cells."""
    for cells in [4000, 16000]:
        show_curved("aligned", curved_beds(cells) | ESTIMATE)
        budget = {"accuracy": {"target": 1e-6, "max_cells": cells}}
        show_curved("ordinary, refined", curved_beds(500, align=False) | budget)


def square():
    jobs = {kind: square_reservoir(16000, align=align) for kind, align in KINDS.items()}
    for kind, job in (jobs | {"box": read_case("square-rt0-eps1e-3")}).items():
        solution = measure(job | {"probes": {"center": [50 + 1 / 3] * 2}} | ESTIMATE, runs=1)
        show(kind, solution, solution.result["accuracy"]["probes"]["center"])


def solid():
    for kind, align in KINDS.items():
        for cells in [15000, 60000]:
            solution = measure(solid_reservoir(cells, align=align) | ESTIMATE, runs=1)
            accuracy = solution.result["accuracy"]
            show(kind, solution, accuracy["boundaries"]["injection"] | {"widest": accuracy["gap"]})


if __name__ == "__main__":
    for table in [plot, race, targets, curved, square, solid]:
        if table.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print(table.__name__)
            table()
