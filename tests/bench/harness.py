"""What the benchmarks share: timing a whole command, and printing a table."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.paths import BUILD, CASES, POREBOUND, ROOT

__all__ = ["BUILD", "POREBOUND", "ROOT", "Bench", "Job", "main", "output_of", "row", "seconds_of"]

Job = dict[str, Any]


def output_of(*command: Any, **settings: Any) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, text=True, **settings).stdout


def seconds_of(*command: Any, repeats: int = 3) -> float:
    """The median time of a whole command."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        output_of(*command)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def row(*cells: Any) -> None:
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


class Bench:
    def __init__(self, cases: Path, folder: Path):
        self.cases, self.folder = cases, folder

    def save(self, job: Job) -> Path:
        (self.folder / "job.json").write_text(json.dumps(job))
        return self.folder / "job.json"

    def run(self, job: Job, ranks: int = 1, repeats: int = 3) -> tuple[float, Job]:
        """The median time of `porebound run`, and its result."""
        out = self.folder / "out"
        seconds = seconds_of(POREBOUND, "run", self.save(job), "-o", out, "-n", ranks, repeats=repeats)
        return seconds, json.loads((out / "result.json").read_text())


def choose_blas_kernel() -> None:
    """Debian's OpenBLAS falls back to SSE on processors newer than itself, which would slow the peers."""
    flags = Path("/proc/cpuinfo").read_text().split()
    for flag, kernel in ("avx512vl", "SkylakeX"), ("avx2", "Haswell"):
        if flag in flags:
            os.environ.setdefault("OPENBLAS_CORETYPE", kernel)


def main(kind: type[Bench], parts: list[str], description: str) -> None:
    """Calls the methods that the command line names, or all of `parts`."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cases", type=Path, default=CASES)
    parser.add_argument("parts", nargs="*", metavar="PART", default=parts)
    options = parser.parse_args()
    if set(options.parts) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")

    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    choose_blas_kernel()
    with tempfile.TemporaryDirectory() as folder:
        bench = kind(options.cases.resolve(), Path(folder))
        for part in options.parts:
            getattr(bench, part)()
            print()
