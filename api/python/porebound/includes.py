"""Finding the files that a deck names, for a service that cannot look beside the deck.

A file that cannot be found or read is passed over: only the service can tell if it is needed.
"""

from __future__ import annotations

import filecmp
import gzip
import lzma
import re
import zlib
from collections.abc import Mapping
from pathlib import Path

from .documents import decode
from .errors import invalid

_COMMENT = re.compile(r"""('[^'\n]*'|"[^"\n]*")|(?:--|#).*""")
_WORD = r"""'[^'\n]*'|"[^"\n]*"|[^\s'"/][^\s'"]*|/[^\s'"]+"""
_KEYWORD = re.compile(
    rf"^[ \t]*(?:(?:INCLUDE|IMPORT|GDFILE)\s+(?P<name>{_WORD})"
    r"|PATHS\s(?P<aliases>.*?)^[ \t]*/)",
    re.IGNORECASE | re.MULTILINE | re.DOTALL,
)
_ALIAS = re.compile(rf"^\s*({_WORD})\s+({_WORD})", re.MULTILINE)


def find_includes(deck: Path, listed: Mapping[str, Path]) -> dict[str, Path]:
    """By their names as the deck writes them, at any depth, but for those already listed."""
    found: dict[str, Path] = {}
    aliases: dict[str, str] = {}
    visited: set[Path] = set()

    def visit(file: Path) -> None:
        visited.add(file.resolve())
        for keyword in _KEYWORD.finditer(_read_text(file)):
            if not keyword["name"]:
                for alias, folder in _ALIAS.findall(keyword["aliases"]):
                    aliases[_unquote(alias)] = _unquote(folder)
                continue

            name = _unquote(keyword["name"])
            path = listed.get(name) or listed.get(re.split(r"[/\\]", name)[-1])
            if not path:
                path = _find(_expand(name, aliases), deck.parent, file.parent)
                if path:
                    _add(found, name, path)
            if path and path.resolve() not in visited:
                visit(path)

    visit(deck)

    # CASE.EGRID goes with CASE.INIT, and CASE.FEGRID.gz with CASE.FINIT.gz.
    init_name, is_egrid = re.subn(r"(.*)EGRID", r"\1INIT", deck.name, flags=re.IGNORECASE)
    if is_egrid and not any("INIT" in name.upper() for name in listed):
        init = _find(init_name, deck.parent)
        if init:
            found[init_name] = init
    return found


def _add(found: dict[str, Path], name: str, path: Path) -> None:
    earlier = found.setdefault(name, path)
    if not filecmp.cmp(earlier, path, shallow=False):
        raise invalid(
            "",
            f"The deck includes both {earlier} and {path} as '{name}', and a service knows them "
            "only by that name. Write each with its path from the deck's folder.",
        )


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        elif content.startswith(b"\xfd7zXZ"):
            content = lzma.decompress(content)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        return ""
    return _COMMENT.sub(lambda match: match[1] or "", decode(content))


def _unquote(word: str) -> str:
    """A bare word may run into the slash that ends its record."""
    return word[1:-1].strip() if word[0] in "'\"" else word.rstrip("/")


def _expand(name: str, aliases: Mapping[str, str]) -> str:
    expanded = re.sub(r"^\$([^/\\]+)", lambda match: aliases.get(match[1], match[0]), name)
    return expanded.replace("\\", "/")


def _find(name: str, *folders: Path) -> Path | None:
    """GDFILE may leave out the ending."""
    paths = (_mend_case(folder / (name + end)) for end in ("", ".EGRID") for folder in folders)
    return next((path for path in paths if path.is_file()), None)


def _mend_case(path: Path) -> Path:
    """Decks that come from Windows often get the case of a name wrong."""
    if path.exists() or path == path.parent:
        return path
    folder = _mend_case(path.parent)
    entries = folder.iterdir() if folder.is_dir() else iter(())
    alike = (entry for entry in entries if entry.name.lower() == path.name.lower())
    return next(alike, folder / path.name)
