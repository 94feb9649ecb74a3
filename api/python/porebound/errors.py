"""Porebound's errors as exceptions, and its warnings as Python's."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class Mistake(NamedTuple):
    code: str
    pointer: str  # The JSON Pointer of the field at fault; empty if there is none.
    detail: str  # The cause and the remedy.

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class PoreboundError(Exception):
    """`errors` lists every mistake. `code`, `pointer` and `detail` are those of the first."""

    def __init__(self, *errors: Mistake) -> None:
        super().__init__(*errors)
        self.errors = list(errors)
        self.code, self.pointer, self.detail = errors[0]

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class InvalidJob(PoreboundError, ValueError):
    """The job or one of its files is wrong, missing or past a limit."""


class JobFailed(PoreboundError):
    """The job has no solution, did not converge, or ran out of time or memory."""


class Cancelled(JobFailed):
    """The job was stopped before its end."""


class ServiceError(PoreboundError):
    """The service cannot be reached, or refuses the token or the request."""


class PoreboundWarning(UserWarning):
    """A warning about a job or its result, with the `code` that result.json gives it."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def invalid(pointer: str, detail: str) -> InvalidJob:
    return InvalidJob(Mistake("invalid", pointer, detail))


def mistakes_of(problem: Mapping[str, Any]) -> list[Mistake]:
    """Reads error.json, a job's `error`, or a problem that the service answers with."""
    return [
        Mistake(entry.get("code", "internal"), entry.get("pointer") or "", entry.get("detail", ""))
        for entry in problem.get("errors") or [problem]
    ]


def error_of_job(problem: Mapping[str, Any] | None) -> PoreboundError:
    """Why a job has no result. One that was cancelled has no problem."""
    if not problem:
        return Cancelled(Mistake("cancelled", "", "The job was cancelled."))
    mistakes = mistakes_of(problem)
    if mistakes[0].code in ("invalid", "not_found", "too_large"):
        return InvalidJob(*mistakes)
    return JobFailed(*mistakes)


def warn(entries: Iterable[Mapping[str, str]]) -> None:
    """Issues each {"code", "message"} from the line of the user's that called this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level += 1
        frame = frame.f_back

    for entry in entries:
        warnings.warn(PoreboundWarning(entry["code"], entry["message"]), stacklevel=level)
