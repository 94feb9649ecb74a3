"""The files that a run wrote, wherever they are kept."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path

from .documents import PathLike


class Folder:
    """The user's folder; or a temporary one, which lasts as long as this object."""

    def __init__(self, path: PathLike | None = None) -> None:
        if path is None:
            self.path = Path(tempfile.mkdtemp(prefix="porebound-"))
            weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
        else:
            self.path = Path(path).expanduser().absolute()


class Artifacts:
    """One run's files in a folder, or in its subfolder `place`."""

    def __init__(self, folder: Folder, place: str = "") -> None:
        self._folder = folder  # Keeps a temporary folder in being.
        self._path = folder.path / place

    def names(self) -> list[str]:
        return sorted(path.name for path in self._path.iterdir() if path.is_file())

    def path(self, name: str) -> Path:
        return self._path / name


class RemoteArtifacts(Artifacts):
    """A job's files on a service. Each is downloaded when it is first asked for."""

    def __init__(self, names: list[str], download: Callable[[str, Path], None]) -> None:
        super().__init__(Folder())
        self._names = [name for name in names if name == Path(name).name and name[:1] != "."]
        self._download = download

    def names(self) -> list[str]:
        return self._names

    def path(self, name: str) -> Path:
        path = super().path(name)
        if not path.exists():
            draft = super().path(f".{name}.part")
            self._download(name, draft)
            draft.replace(path)
        return path
