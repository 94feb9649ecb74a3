"""Reading a job or a study from a job file or a deck. Its rules are checked elsewhere."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

from .errors import invalid

PathLike = Union[str, "os.PathLike[str]"]
Source = Union[Mapping[str, Any], PathLike]
Json = dict[str, Any]

_STRING = r'("(?:[^"\\]|\\.)*")'
_COMMENT = re.compile(_STRING + r"|//[^\n]*|#[^\n]*|/\*.*?\*/|\u00a0", re.DOTALL)
_TRAILING_COMMA = re.compile(_STRING + r"|,(?=\s*[]}])")


def load(source: PathLike) -> tuple[Json, Path]:
    """Returns the document, and the folder that its relative paths start from."""
    path = Path(source).expanduser().absolute()
    if re.search(r"\.data(\.gz|\.xz)?$", path.name, re.IGNORECASE):
        return {"deck": {"file": path.name}}, path.parent

    try:
        document = _parse(decode(path.read_bytes()))
    except OSError as error:
        raise invalid("", f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise invalid("", f"{path} is not a job in JSON: {error}.") from None
    if not isinstance(document, dict):
        raise invalid("", f"{path} is not a job: it must hold one JSON object.")
    return document, path.parent


def is_study(document: Json) -> bool:
    return any(key in document for key in ("job", "vary", "runs"))


def decode(content: bytes) -> str:
    """Text as editors save it: Unicode of any width, or else Windows-1252."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> Any:
    """Comments and trailing commas become blanks, so that errors keep their line numbers."""
    for extension in (_COMMENT, _TRAILING_COMMA):
        text = extension.sub(lambda match: match[1] or re.sub(r"[^\n]", " ", match[0]), text)
    return json.loads(text, object_pairs_hook=_without_duplicates)


def _without_duplicates(pairs: list[tuple[str, Any]]) -> Json:
    members: Json = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f'"{key}" is given twice; keep one of the two')
        members[key] = value
    return members
