"""Solving on this machine, with `porebound run`."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .artifacts import Folder
from .documents import Json
from .errors import JobFailed, Mistake, PoreboundError, error_of_job
from .progress import Show
from .staging import InPlace, stage

_PROGRESS_LINE = re.compile(r" *\d+\.\d s  (.*)")
_LINES_OF_A_CRASH = 20


def find_program() -> str | None:
    """POREBOUND_PROGRAM, the command on the PATH, or the one that came with this package."""
    named = os.environ.get("POREBOUND_PROGRAM")
    if named:
        return named

    package = Path(__file__).resolve().parent
    in_installed_tree = package / "../../../../bin/porebound"
    in_checkout = package / "../../../build/bin/porebound"
    for candidate in ("porebound", str(in_installed_tree), str(in_checkout)):
        program = shutil.which(candidate)
        if program:
            return program
    return None


def run(document: Json, output: Folder, show: Show) -> Json:
    """Returns result.json or study.json."""
    with tempfile.TemporaryDirectory(prefix="porebound-") as name:
        scratch = Path(name)
        staged = stage(document, _Scratch(scratch))
        (scratch / "job.json").write_text(json.dumps(staged))

        arguments = ["run", str(scratch / "job.json"), "-o", str(output.path), "--json", "-v"]
        with output.noting_new_files():
            status, said = _call(arguments, scratch / "report.json", show)
        report = (scratch / "report.json").read_text(encoding="utf-8", errors="replace")

    try:
        answer: Json = json.loads(report)
    except ValueError:
        cause = "".join(said[-_LINES_OF_A_CRASH:])
        detail = f"`porebound run` ended with the status {status} and no report.\n{cause}"
        raise JobFailed(Mistake("internal", "", detail.strip())) from None
    if "code" in answer:
        raise error_of_job(answer)
    return answer


def _call(arguments: list[str], report: Path, show: Show) -> tuple[int, list[str]]:
    """Returns the command's exit status, and what it said besides its progress."""
    said = []
    with _start(arguments, report) as process:
        assert process.stderr is not None
        try:
            for line in process.stderr:
                progress = _PROGRESS_LINE.match(line)
                if progress:
                    show(progress[1])
                else:
                    said.append(line)
        except BaseException:
            process.terminate()  # The command stops its ranks, and then ends.
            process.communicate()
            raise
    return process.returncode, said


def _start(arguments: list[str], report: Path) -> subprocess.Popen[str]:
    program = find_program()
    try:
        with report.open("wb") as stream:
            return subprocess.Popen(
                [program or "porebound", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            )
    except OSError as error:
        detail = (
            f"Cannot start {program or 'the porebound command'}: {error.strerror}. Put it on the "
            "PATH, name it in POREBOUND_PROGRAM, or give server=URL to solve through a service."
        )
        raise PoreboundError(Mistake("unavailable", "", detail)) from None


class _Scratch(InPlace):
    """Arrays are saved beside the job, and files stay where they are."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.counts: Counter[str] = Counter()

    def put_array(self, array: NDArray[Any], name: str) -> str:
        count = self.counts[name]
        self.counts[name] += 1
        file_name = f"{name}-{count}.npy" if count else f"{name}.npy"
        np.save(self.folder / file_name, array)
        return file_name
