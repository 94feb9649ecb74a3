"""Which server to talk to, and with what token, by the rules of the command line.

Arguments come first, then the environment, then the record of the user's own running server.
"""

from __future__ import annotations

import json
import os
import re
import socket
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from .documents import Json
from .errors import Mistake, ServiceError

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "0.0.0.0", "::1", "::")


@dataclass(frozen=True)
class Address:
    url: str
    token: str = field(repr=False)
    ca_file: str | None  # None for the usual authorities.
    is_own_certificate: bool  # The ca_file is the server's own certificate, whatever its name.
    is_direct: bool  # No proxy is to be used.
    record: Json  # That of the user's own server, if the token is its admin's; otherwise empty.


def find_address(
    server: str | None, token: str | None, ca_file: str | None, earlier: Address | None = None
) -> Address:
    """To be called for each request: once a server has ended, anyone may listen on its port.

    `earlier` is the last answer. It tells of an own server whose record has gone since.
    """
    # A second server of the user's takes over the record, but not the jobs of the first.
    record = earlier.record if earlier and _is_listening(earlier.record) else _load_record()
    url = _clean_url(server or os.environ.get("POREBOUND_SERVER") or record.get("url"))

    # The token of the user's own server goes to no other server.
    own = record if "url" in record and _identify(url) == _identify(record["url"]) else {}
    if not own and earlier and earlier.record and _identify(url) == _identify(earlier.url):
        own = earlier.record
        if not _is_listening(own):
            raise _error("unavailable", f"Your server at {url} has stopped. Start it again.")
    own_token = _read_token(own)
    token = _clean_token(token or os.environ.get("POREBOUND_TOKEN") or own_token, url)

    # Another name for the loopback may lead to another socket, as localhost does to ::1.
    if token == own_token and own["url"].startswith("http://"):
        url = own["url"]

    ca_file = ca_file or os.environ.get("POREBOUND_CA_FILE")
    return Address(
        url=url,
        token=token,
        ca_file=ca_file or own.get("ca_file"),
        is_own_certificate=not ca_file and "ca_file" in own,
        is_direct=bool(own) or _is_this_host(url),
        record=own if token == own_token else {},
    )


def _error(code: str, detail: str) -> ServiceError:
    return ServiceError(Mistake(code, "", detail))


def _clean_url(given: str | None) -> str:
    if not given:
        raise _error(
            "unavailable",
            "No server of yours runs on this host. Start one with `porebound serve --data DIR`, "
            "or name one with server=URL or POREBOUND_SERVER.",
        )
    url = given.strip() if "://" in given else f"http://{given.strip()}"
    url = re.split(r"[?#]", url)[0].rstrip("/")  # A pasted sign-in link works too.
    try:
        scheme, host, _ = _identify(url)
    except ValueError:
        scheme = host = ""
    if scheme not in ("http", "https") or not host:
        detail = f"{url} is not a server's address. Give one like https://host:8080."
        raise _error("invalid", detail)
    return url


def _clean_token(text: str | None, url: str) -> str:
    token = (text or "").lstrip("\ufeff").strip()
    if not re.fullmatch(r"[!-~]+", token):
        raise _error(
            "no_token",
            f"{url} needs a token. Give token=... or set POREBOUND_TOKEN, with nothing else in it. "
            "`porebound token create` makes one.",
        )
    return token


def _identify(url: str) -> tuple[str, str, int]:
    parts = urlsplit(url)
    host = "localhost" if parts.hostname in _LOOPBACK_NAMES else parts.hostname or ""
    return parts.scheme, host, parts.port or (443 if parts.scheme == "https" else 80)


def _is_this_host(url: str) -> bool:
    _, host, _ = _identify(url)
    is_loopback = re.fullmatch(r"localhost|127(\.\d+){3}", host) is not None
    return is_loopback or host == socket.gethostname().lower()


def _read_token(record: Json) -> str | None:
    try:
        return Path(record["token_file"]).read_text(encoding="utf-8-sig").strip()
    except (KeyError, OSError):
        return None


def _load_record() -> Json:
    """What `porebound serve` records of itself; empty unless that server still listens."""
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    try:
        record: Json = json.loads(Path(state, "porebound", "server.json").read_bytes())
    except (OSError, ValueError):
        return {}
    return record if _is_listening(record) else {}


def _is_listening(record: Json) -> bool:
    try:
        return _holds_socket(record)
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _holds_socket(record: Json) -> bool:
    """Raises OSError if the process has ended, or is another user's."""
    process = Path("/proc", str(record["pid"]))
    try:
        if "socket" in record:  # Version 1.0 records none.
            present = os.readlink(process / "fd" / str(record["listener"]))
            return bool(present == record["socket"])
        os.readlink(process / "exe")
    except PermissionError:
        pass  # A server that runs under another of the user's groups cannot be looked into.
    os.kill(record["pid"], 0)
    return True
