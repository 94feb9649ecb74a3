"""One live line that says what a solve is doing, in a terminal or in a notebook."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO, Union

Show = Callable[[str], None]
Progress = Union[bool, Show, None]


@contextmanager
def showing(progress: Progress) -> Iterator[Show]:
    """None shows the line only where someone is watching. A function is given each text."""
    if callable(progress):
        yield progress
        return

    # Jupyter shows standard error in red, and honours a carriage return as a terminal does.
    is_notebook = "ipykernel" in sys.modules
    stream = sys.stdout if is_notebook else sys.stderr
    is_watched = is_notebook or (stream is not None and stream.isatty())
    if progress is False or not (progress or is_watched):
        yield lambda text: None
        return

    line = _Line(stream)
    try:
        yield line.show
    finally:
        line.clear()


class _Line:
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.start = time.monotonic()
        self.width = 0

    def show(self, text: str) -> None:
        # The line must not wrap, or it could not be redrawn.
        room = shutil.get_terminal_size().columns - 1 if self.stream.isatty() else None
        line = f"{time.monotonic() - self.start:7.1f} s  {text}"[:room]
        self.width = max(self.width, len(line))
        print("\r" + line.ljust(self.width), end="", file=self.stream, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=self.stream, flush=True)
