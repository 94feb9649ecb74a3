"""The files that a run wrote, wherever they are kept."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from .documents import PathLike
from .errors import Mistake, PoreboundError

Stamp = tuple[int, int, int]  # Tells a file from a later one of the same name.


class Artifacts(Protocol):
    """One run's files."""

    def names(self) -> list[str]:
        ...

    def path(self, name: str) -> Path:
        ...


class Folder:
    """The user's folder; or a temporary one, which lasts as long as this object."""

    def __init__(self, path: PathLike | None = None) -> None:
        if path is None:
            self.path = Path(tempfile.mkdtemp(prefix="porebound-"))
            weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
        else:
            self.path = Path(path).expanduser().absolute()
        self.written: dict[Path, dict[str, Stamp]] = {}  # By their folder, and then their name.

    @contextmanager
    def noting_new_files(self) -> Iterator[None]:
        """The user's folder may hold other files, and a later run may write over these."""
        earlier = self._stamp_all()
        yield
        for path, stamp in self._stamp_all().items():
            if stamp and stamp != earlier.get(path):
                self.written.setdefault(path.parent, {})[path.name] = stamp

    def _stamp_all(self) -> dict[Path, Stamp | None]:
        return {path: _stamp(path) for path in (*self.path.glob("*"), *self.path.glob("runs/*/*"))}


def _stamp(path: Path) -> Stamp | None:
    if not path.is_file():
        return None
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


class LocalArtifacts:
    """The files that a run wrote in a folder, or in its subfolder `place`."""

    def __init__(self, folder: Folder, place: str = "") -> None:
        self._folder = folder  # Keeps a temporary folder in being.
        self._path = folder.path / place
        self._stamps = folder.written.get(self._path, {})

    def names(self) -> list[str]:
        return sorted(self._stamps)

    def path(self, name: str) -> Path:
        path = self._path / name
        if _stamp(path) != self._stamps[name]:
            detail = (
                f"{path} has been replaced or removed since this result was made. Give each run "
                "its own output folder, or none."
            )
            raise PoreboundError(Mistake("not_found", "", detail))
        return path

    def __reduce__(self) -> tuple[Any, ...]:
        return _pack(self)


class RemoteArtifacts:
    """A job's files on a service. Each is downloaded when it is first asked for."""

    def __init__(self, names: list[str], download: Callable[[str, Path], None]) -> None:
        self._folder = Folder()
        self._names = [name for name in names if name == Path(name).name and name[:1] != "."]
        self._download = download

    def names(self) -> list[str]:
        return self._names

    def path(self, name: str) -> Path:
        path = self._folder.path / name
        if not path.exists():
            draft = path.with_name(f".{name}.part")
            self._download(name, draft)
            draft.replace(path)
        return path

    def __reduce__(self) -> tuple[Any, ...]:
        return _pack(self)


def _pack(artifacts: Artifacts) -> tuple[Any, ...]:
    """A pickle holds the files themselves, since it outlives their folder. It holds no token."""
    return _unpack, ({name: artifacts.path(name).read_bytes() for name in artifacts.names()},)


def _unpack(contents: dict[str, bytes]) -> LocalArtifacts:
    folder = Folder()
    with folder.noting_new_files():
        for name, content in contents.items():
            (folder.path / name).write_bytes(content)
    return LocalArtifacts(folder)
