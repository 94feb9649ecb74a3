"""The calls that users make, and the choice between this machine and a service."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Union

from . import local, submissions
from .artifacts import Folder, LocalArtifacts
from .documents import Json, PathLike, Source, is_study, load
from .errors import Mistake, ServiceError, invalid, warn
from .progress import Progress, showing
from .result import Result
from .service import Service
from .staging import InPlace, stage
from .studies import StudyResult
from .submissions import Job, Study, Submission
from .values import items_of, with_unit

Server = Union[str, bool, Service, None]
Vary = Mapping[str, Iterable[Any]]
Runs = Iterable[Mapping[str, Any]]


def solve(
    job: Source,
    *,
    server: Server = None,
    token: str | None = None,
    output: PathLike | None = None,
    progress: Progress = None,
) -> Result:
    """Solves a job: a dict, or the path of a job file or a deck. Ctrl-C cancels it.

    server: a URL, a Service, or True for the one that the command line would find.
    output: a folder in which to keep result.json, solution.vtu and the rest.
    progress: True, False, or a function that is given each line.
    """
    document = _load_job(job)
    service = _choose_service(server, token)
    if service:
        submitted = Job(service, _send(service, document, progress))
        _see_through(submitted, progress)
        result = submitted.result(progress=False)
        result.file("solution.vtu")  # The fields then outlast the job on the service.
        if output is not None:
            result.save(output)
        return result

    kept = Folder(output)
    with showing(progress) as show:
        result = Result(local.run(document, kept, show), LocalArtifacts(kept))
    warn(result.warnings)
    return result


def study(
    job: Source,
    vary: Vary | None = None,
    runs: Runs | None = None,
    *,
    server: Server = None,
    token: str | None = None,
    output: PathLike | None = None,
    progress: Progress = None,
) -> StudyResult:
    """Solves a job with some of its values varied, or a whole study. The options are solve's.

    vary: {JSON Pointer: values}, whose product is run.
    runs: [{JSON Pointer: value}], a list of combinations.
    """
    document = _load_study(job, vary, runs)
    service = _choose_service(server, token)
    if service:
        submitted = Study(service, _send(service, document, progress))
        _see_through(submitted, progress)
        result = submitted.result(progress=False)
        if output is not None:
            result.save(output)
        return result

    kept = Folder(output)
    with showing(progress) as show:
        data = local.run(document, kept, show)
    result = StudyResult(
        data, lambda run: Result(run["result"], LocalArtifacts(kept, run["folder"]))
    )
    warn(result.warnings)
    return result


def ensemble(
    job: Source,
    *,
    server: Server = None,
    token: str | None = None,
    output: PathLike | None = None,
    progress: Progress = None,
    **members: Iterable[Any],
) -> StudyResult:
    """Solves a job once for each member, as one study: ensemble(job, permeability=fields).

    Run i takes item i of each keyword, in place of the job's key of that name. Numbers are in SI
    units, unless that key of the job has a "unit".
    """
    document = _load_job(job)
    values = {key: items_of(items) for key, items in members.items()}
    counts = {key: len(items) for key, items in values.items()}
    if len(set(counts.values())) != 1:
        raise invalid(
            "",
            "Give the members by the job's keys, as in permeability=fields, and as many for each "
            f"key. The call gives {counts or 'none'}.",
        )

    runs: list[Json] = [{} for _ in range(max(counts.values()))]
    for key, items in values.items():
        given = document.get(key)
        unit = given.get("unit") if isinstance(given, Mapping) else None
        for run, item in zip(runs, items):
            run[f"/{key}"] = with_unit(item, unit) if unit else item
    return study(job, runs=runs, server=server, token=token, output=output, progress=progress)


def submit(
    job: Source, *, server: Server = None, token: str | None = None, progress: Progress = None
) -> Job:
    """Queues a job on a service, and does not wait for it."""
    service = _find_service(server, token)
    submitted = Job(service, _send(service, _load_job(job), progress))
    with _cancelled_on_error(submitted):
        warn(submitted.record["warnings"])
    return submitted


def submit_study(
    job: Source,
    vary: Vary | None = None,
    runs: Runs | None = None,
    *,
    server: Server = None,
    token: str | None = None,
    progress: Progress = None,
) -> Study:
    """Queues a study on a service, and does not wait for it."""
    service = _find_service(server, token)
    submitted = Study(service, _send(service, _load_study(job, vary, runs), progress))
    with _cancelled_on_error(submitted):
        warn(submitted.record["warnings"])
    return submitted


def fetch(id: str, *, server: Server = None, token: str | None = None) -> Job | Study:
    """The job or the study that has this id on a service, however it was submitted."""
    return submissions.find(_find_service(server, token), id)


def _load(source: Source) -> Json:
    """A file's paths become absolute, as those that the caller adds start from elsewhere."""
    if isinstance(source, Mapping):
        return dict(source)
    document, folder = load(source)
    return stage(document, InPlace(), folder)


def _load_job(source: Source) -> Json:
    document = _load(source)
    if is_study(document):
        raise invalid("/job", "This is a study. Give it to porebound.study or submit_study.")
    return document


def _load_study(source: Source, vary: Vary | None, runs: Runs | None) -> Json:
    document = _load(source)
    if not is_study(document):
        document = {"name": document.get("name"), "job": document}
    if vary is not None:
        document["vary"] = vary
    if runs is not None:
        document["runs"] = runs
    return document


def _find_service(server: Server, token: str | None) -> Service:
    if isinstance(server, Service):
        return server
    return Service(server if isinstance(server, str) else None, token)


def _choose_service(server: Server, token: str | None) -> Service | None:
    """None for this machine. One that has no solver uses the service that its environment names."""
    if server is None:
        server = bool(token or (os.environ.get("POREBOUND_SERVER") and not local.find_program()))
    return None if server is False else _find_service(server, token)


def _send(service: Service, document: Json, progress: Progress) -> Json:
    with showing(progress) as show:
        return submissions.send(service, document, show)


def _see_through(submitted: Submission, progress: Progress) -> None:
    with _cancelled_on_error(submitted):
        # The result repeats the other warnings, but this one tells why there may never be a result.
        warn(entry for entry in submitted.record["warnings"] if entry["code"] == "pool_too_small")
        submitted.wait(progress=progress)


@contextmanager
def _cancelled_on_error(submitted: Submission) -> Iterator[None]:
    """The caller does not have its id yet, so could neither fetch it nor stop it."""
    try:
        yield
    except ServiceError as error:
        detail = f'{error.detail} It may still run: porebound.fetch("{submitted.id}") finds it.'
        raise ServiceError(Mistake(error.code, "", detail)) from error
    except BaseException:
        submitted.cancel()
        raise
