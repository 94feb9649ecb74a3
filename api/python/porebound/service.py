"""Requests to a Porebound service, and the uploads that a job needs."""

from __future__ import annotations

import hashlib
import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import requests
from numpy.typing import NDArray
from requests.adapters import HTTPAdapter

from .address import Address, find_address
from .documents import Json, PathLike
from .errors import InvalidJob, Mistake, PoreboundError, ServiceError, mistakes_of
from .includes import find_includes
from .progress import Show

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_ANSWER = 3600  # The server reads an upload before it answers, after those of others.
_CHUNK_BYTES = 1 << 20


class Service:
    """A server and a token. What is left out is found as the command line finds it."""

    def __init__(
        self, url: str | None = None, token: str | None = None, ca_file: PathLike | None = None
    ) -> None:
        self._given = (url, token, os.fspath(ca_file) if ca_file else None)
        self._address: Address | None = None

    @property
    def url(self) -> str:
        return self._find_address().url

    def call(self, method: str, route: str, **arguments: Any) -> Json:
        """Any route of the REST API. The arguments are those of `requests.request`."""
        with self._request(method, route, **arguments) as response:
            answer: Json = response.json() if response.content else {}
            return answer

    def download(self, route: str, path: Path) -> None:
        with self._request("GET", route, stream=True) as response:
            size = 0
            with path.open("wb") as file:
                for chunk in response.iter_content(_CHUNK_BYTES):
                    size += file.write(chunk)

        is_encoded = "Content-Encoding" in response.headers
        if not is_encoded and size < int(response.headers.get("Content-Length", 0)):
            raise ServiceError(Mistake("unavailable", "", f"{route} was cut short. Try again."))

    def _find_address(self) -> Address:
        self._address = find_address(*self._given, earlier=self._address)
        return self._address

    @contextmanager
    def _request(self, method: str, route: str, **arguments: Any) -> Iterator[requests.Response]:
        address = self._find_address()
        if address.ca_file and not os.path.exists(address.ca_file):
            raise ServiceError(Mistake("not_found", "", f"There is no file {address.ca_file}."))
        try:
            with _open_session(address) as session:
                response = session.request(
                    method,
                    address.url + route,
                    timeout=(_SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER),
                    verify=address.ca_file or True,
                    allow_redirects=False,
                    **arguments,
                )
                if response.status_code >= 300:
                    raise _refusal(response, address)
                yield response
        except requests.exceptions.SSLError as error:
            detail = (
                f"Cannot make a secure connection to {address.url}. If its certificate is your "
                "site's own, name it in POREBOUND_CA_FILE."
            )
            raise ServiceError(Mistake("denied", "", detail)) from error
        except requests.RequestException as error:
            detail = f"No Porebound server answers at {address.url}. Check that it is running."
            raise ServiceError(Mistake("unavailable", "", detail)) from error


class _AnyHostName(HTTPAdapter):
    """For a certificate that is itself the only one trusted."""

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        initialise: Any = super().init_poolmanager
        initialise(*arguments, assert_hostname=False, **options)


def _open_session(address: Address) -> requests.Session:
    def authorize(request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {address.token}"
        return request

    session = requests.Session()
    session.auth = authorize  # A plain header would give way to an entry in ~/.netrc.
    session.trust_env = not address.is_direct
    if address.is_own_certificate:
        session.mount("https://", _AnyHostName())
    return session


def _is_own_problem(response: requests.Response) -> bool:
    """Gateways send problem documents too, so this looks for the members that only ours have."""
    try:
        problem = response.json()
    except ValueError:
        return False
    return isinstance(problem, dict) and {"code", "detail", "errors"} <= problem.keys()


def _refusal(response: requests.Response, address: Address) -> PoreboundError:
    if not _is_own_problem(response):
        code = "too_large" if response.status_code == 413 else "unavailable"
        detail = (
            f"{address.url} answered {response.status_code} {response.reason}, not as Porebound "
            "does. Check the address, and any proxy on the way."
        )
        return ServiceError(Mistake(code, "", detail))
    kind = InvalidJob if response.status_code in (400, 413, 422) else ServiceError
    return kind(*mistakes_of(response.json()))


class Uploads:
    """Sends a job's files and arrays, unless the server has those bytes already."""

    def __init__(self, service: Service, show: Show) -> None:
        self.service = service
        self.show = show
        self.described: dict[Path, Json] = {}

    def put_file(self, path: Path) -> str:
        return str(self._describe(path)["id"])

    def put_array(self, array: NDArray[Any], name: str) -> str:
        content = io.BytesIO()
        np.save(content, array)
        return str(self._upload(content, f"{name}.npy")["id"])

    def find_includes(self, path: Path, listed: Mapping[str, Path]) -> Mapping[str, Path]:
        return find_includes(path, listed) if self._describe(path)["kind"] == "grdecl" else {}

    def _describe(self, path: Path) -> Json:
        if path not in self.described:
            with path.open("rb") as file:
                # A deck may include an empty file, but the server takes no empty upload.
                content = file if file.peek(1) else io.BytesIO(b"\n")
                self.described[path] = self._upload(content, path.name)
        return self.described[path]

    def _upload(self, content: BinaryIO, name: str) -> Json:
        self.show(f"Uploading {name}")
        content.seek(0)
        digest = hashlib.sha256()
        while chunk := content.read(_CHUNK_BYTES):
            digest.update(chunk)

        route = f"/v1/files/sha256:{digest.hexdigest()}/renew"
        try:
            return self.service.call("POST", route, params={"name": name})
        except ServiceError as error:
            if error.code != "not_found":
                raise
        content.seek(0)
        return self.service.call("POST", "/v1/files", params={"name": name}, data=content)
