"""Jobs and studies that a service holds: sending them, waiting for them, and fetching results."""

from __future__ import annotations

import math
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from .artifacts import RemoteArtifacts
from .documents import Json, is_study
from .errors import InvalidJob, Mistake, ServiceError, error_of_job, warn
from .progress import Progress, Show, showing
from .result import Result
from .service import Service, Uploads
from .staging import stage
from .studies import StudyResult

_OPEN_STATES = ("queued", "running")
_MAX_SECONDS_AWAY = 120  # How long a server may stay away, as for a restart.
_TRIES_TO_QUEUE = 3
_SECONDS_BETWEEN_TRIES = 0.5

_STAGES = {
    "mesh": "Preparing the mesh",
    "assembly": "Assembling",
    "unconstrained": "Solving without bounds",
    "bounded": "Solving within the bounds",
    "time": "Stepping in time",
    "output": "Writing the solution",
}


class Submission:
    """What jobs and studies share. `record` is the service's last word on it."""

    _COLLECTION = ""
    _QUERY: dict[str, str] = {}

    def __init__(self, service: Service, record: Json) -> None:
        self.service = service
        self.record = record
        self.id: str = record["id"]
        self._route = f"{self._COLLECTION}/{quote(self.id, safe='')}"

    def __repr__(self) -> str:
        return f"<porebound.{type(self).__name__} {self.id}, last seen {self.record['state']}>"

    @property
    def state(self) -> str:
        """Now: "queued", "running", "succeeded", "failed" or "cancelled"."""
        self.record = self.service.call("GET", self._route, params=self._QUERY)
        return str(self.record["state"])

    def cancel(self) -> None:
        self.service.call("POST", f"{self._route}/cancel")

    def delete(self) -> None:
        """Removes it from the service, with its results."""
        self.service.call("DELETE", self._route)

    def wait(self, timeout: float | None = None, progress: Progress = None) -> str:
        """Returns the state in which it ended. TimeoutError and Ctrl-C leave it running."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        last_heard = time.monotonic()
        query = self._QUERY
        with showing(progress) as show:
            while True:
                try:
                    self.record = self.service.call("GET", self._route, params=query)
                except ServiceError as error:
                    if not self._may_pass(error, time.monotonic() - last_heard):
                        raise
                    show("Waiting for the server to come back")
                    time.sleep(_SECONDS_BETWEEN_TRIES)
                else:
                    last_heard = time.monotonic()
                    if self.record["state"] not in _OPEN_STATES:
                        return str(self.record["state"])
                    show(self._describe())

                if time.monotonic() >= deadline:
                    raise TimeoutError(f"{self.id} is still {self.record['state']}.")
                query = {**self._QUERY, "wait": "1"}

    @staticmethod
    def _may_pass(error: ServiceError, seconds_away: float) -> bool:
        """While the user's own server is away its token is withheld, which is no refusal."""
        return error.code in ("unavailable", "no_token") and seconds_away < _MAX_SECONDS_AWAY

    def _describe(self) -> str:
        raise NotImplementedError


class Job(Submission):
    _COLLECTION = "/v1/jobs"

    def result(self, timeout: float | None = None, progress: Progress = None) -> Result:
        """Waits for the end, and raises the job's error if it did not succeed."""
        if self.wait(timeout, progress) != "succeeded":
            raise error_of_job(self.record["error"] if self.record["state"] == "failed" else None)
        result = self._result_of(self.service.call("GET", f"{self._route}/result"))
        warn(result.warnings)
        return result

    def _result_of(self, data: Json) -> Result:
        def download(name: str, path: Path) -> None:
            self.service.download(f"{self._route}/artifacts/{quote(name, safe='')}", path)

        listed = self.service.call("GET", f"{self._route}/artifacts")["artifacts"]
        return Result(data, RemoteArtifacts([entry["name"] for entry in listed], download), self.id)

    def _describe(self) -> str:
        if self.record["state"] == "queued":
            waiting = self.record.get("waiting") or {}
            is_turn = waiting.get("code", "busy") == "busy"
            return "Queued" if is_turn else f"Queued. {waiting['detail']}"

        event = self.record.get("progress") or {}
        name = event.get("stage", "Running")
        text = _STAGES.get(name, name)
        if event.get("residual") is not None:
            text += f": step {event['iteration']}, residual {event['residual']:.1e}"
        return str(text)


class Study(Submission):
    _COLLECTION = "/v1/studies"
    _QUERY = {"runs": "false"}

    def result(self, timeout: float | None = None, progress: Progress = None) -> StudyResult:
        """Waits for the end of every run. Those with no result are warned of."""
        self.wait(timeout, progress)
        data = self.service.call("GET", self._route)
        result = StudyResult(
            data, lambda run: Job(self.service, run)._result_of(run["result"]), self.id
        )
        warn(result.warnings)
        return result

    def _describe(self) -> str:
        counts, total = self.record["counts"], self.record["total"]
        ended = total - sum(counts[state] for state in _OPEN_STATES)
        failures = f", {counts['failed']} failed" if counts["failed"] else ""
        return f"{ended} of {total} runs ended{failures}"


def send(service: Service, document: Json, show: Show) -> Json:
    """Uploads the document's files and queues it. Returns its record."""
    staged = stage(document, Uploads(service, show))
    kind = Study if is_study(document) else Job
    headers = {"Idempotency-Key": str(uuid.uuid4())}

    # Where no answer comes, the server may have queued it. The same key answers with that one.
    def post() -> Json:
        return service.call("POST", kind._COLLECTION, json=staged, headers=headers)

    try:
        return _retry(post)
    except KeyboardInterrupt:
        show("Cancelling")
        with suppress(InvalidJob):
            kind(service, post()).cancel()
        raise


def _retry(request: Callable[[], Json]) -> Json:
    for _ in range(_TRIES_TO_QUEUE - 1):
        try:
            return request()
        except ServiceError as error:
            if error.code != "unavailable":
                raise
        time.sleep(_SECONDS_BETWEEN_TRIES)
    return request()


def find(service: Service, identifier: str) -> Job | Study:
    kinds: tuple[type[Job | Study], ...] = (Job, Study)
    for kind in kinds if identifier.strip(".") else ():
        route = f"{kind._COLLECTION}/{quote(identifier, safe='')}"
        try:
            return kind(service, service.call("GET", route, params=kind._QUERY))
        except ServiceError as error:
            if error.code != "not_found":
                raise
    detail = f'{service.url} has no job or study "{identifier}" of yours; see `porebound list`.'
    raise ServiceError(Mistake("not_found", "", detail))
