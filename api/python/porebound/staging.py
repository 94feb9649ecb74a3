"""From a job or a study with arrays and paths to plain JSON whose files the solver can reach."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from numpy.typing import NDArray

from .documents import Json, is_study
from .errors import InvalidJob, invalid
from .values import as_json, as_python, by_cell, holds_cells, is_one_tensor, items_of

# The keys of a job that take a "file", as its schema lists them.
TENSOR_KEYS = ("permeability", "conductivity")
PROPERTY_KEYS = (*TENSOR_KEYS, "porosity", "thickness", "specific_storage")
FILE_KEYS = ("mesh", "deck", *PROPERTY_KEYS)

Place = tuple[str, ...]  # The keys that lead to a value in a job.


class Destination(Protocol):
    """Where a job's files go. The first two return what the job must then call the file."""

    def put_file(self, path: Path) -> str:
        ...

    def put_array(self, array: NDArray[Any], name: str) -> str:
        ...

    def find_includes(self, path: Path, listed: Mapping[str, Path]) -> Mapping[str, Path]:
        """The files that this one names, if the solver cannot find them by itself."""


class InPlace:
    """Files stay where they are, under their absolute paths. This has no place for arrays."""

    def put_file(self, path: Path) -> str:
        return str(path)

    def put_array(self, array: NDArray[Any], name: str) -> str:
        raise AssertionError("A document that was read from a file holds no arrays.")

    def find_includes(self, path: Path, listed: Mapping[str, Path]) -> Mapping[str, Path]:
        return {}


def stage(document: Json, destination: Destination, folder: Path | None = None) -> Json:
    """Returns a new document. Relative paths start from the folder, or the working directory."""
    job = document.get("job", document)
    mesh = job.get("mesh") if isinstance(job, Mapping) else None
    staging = _Staging(folder or Path.cwd(), destination, mesh)
    if is_study(document):
        return staging.convert_study(document)
    staged: Json = staging.convert(document, (), "")
    return staged


class _Staging:
    """In these methods `pointer` leads to the value in the document, for errors to name."""

    def __init__(self, folder: Path, destination: Destination, mesh: Any) -> None:
        self.folder = folder
        self.mesh = mesh
        self.destination = destination
        self.varied_includes: dict[str, dict[str, str]] = {}  # By the key whose "file" is varied.

    def convert_study(self, study: Json) -> Json:
        staged = {}
        for key, value in study.items():
            if key == "job":
                staged[key] = self.convert(value, (), "/job")
            elif key == "vary" and isinstance(value, Mapping):
                staged[key] = dict(self.convert_choices(*entry) for entry in value.items())
            elif key == "runs" and _is_sequence(value):
                staged[key] = [self.convert_run(run, index) for index, run in enumerate(value)]
            else:
                staged[key] = self.convert(value, ("",), _extend("", key))

        for key, includes in self.varied_includes.items():
            owner = staged.setdefault("job", {}).setdefault(key, {})
            owner["includes"] = {**includes, **owner.get("includes", {})}
        return staged

    def convert_choices(self, place: str, choices: Any) -> tuple[str, Any]:
        pointer = _extend("/vary", place)
        if not _is_sequence(choices):
            return place, self.convert(choices, ("",), pointer)
        choices = items_of(choices)
        return _pointer_for(place, choices), [
            self.convert_varied(value, place, f"{pointer}/{index}")
            for index, value in enumerate(choices)
        ]

    def convert_run(self, run: Any, index: int) -> Any:
        if not isinstance(run, Mapping):
            return self.convert(run, ("",), f"/runs/{index}")
        return {
            _pointer_for(place, value): self.convert_varied(
                value, place, _extend(f"/runs/{index}", place)
            )
            for place, value in run.items()
        }

    def convert_varied(self, value: Any, place_pointer: str, pointer: str) -> Any:
        place = tuple(_pointer_for(place_pointer, value).split("/")[1:])
        staged = self.convert(value, place, pointer)
        if place[1:] != ("file",) or place[0] not in FILE_KEYS:
            return staged

        for name, reference in self.put_includes(value, {}, pointer).items():
            known = self.varied_includes.setdefault(place[0], {})
            if known.setdefault(name, reference) != reference:
                raise invalid(
                    pointer,
                    f'Two decks include different files called "{name}". Vary the whole object, '
                    f'"/{place[0]}", rather than its "file".',
                )
        return staged

    def convert(self, value: Any, place: Place, pointer: str) -> Any:
        key = place[0] if place else ""
        if key in TENSOR_KEYS and len(place) == 1 and is_one_tensor(value, self.mesh):
            value = as_python(value)
        if key in PROPERTY_KEYS and place[1:] in ((), ("file",)) and holds_cells(value):
            array = by_cell(value, key in TENSOR_KEYS, pointer)
            with _blaming(pointer):
                reference = self.destination.put_array(array, key)
            return reference if place[1:] else {"file": reference}
        if key in FILE_KEYS and _names_a_file(place) and _is_path(value):
            return self.put_file(self.locate(value), pointer)
        if key in FILE_KEYS and len(place) == 1 and isinstance(value, os.PathLike):
            return self.convert({"file": value}, place, pointer)

        if isinstance(value, Mapping):
            return self.convert_object(value, place, pointer)
        value = as_python(value)
        if isinstance(value, (list, tuple, range)):
            return [
                self.convert(item, (*place, str(index)), f"{pointer}/{index}")
                for index, item in enumerate(value)
            ]
        return as_json(value, pointer)

    def convert_object(self, value: Mapping[Any, Any], place: Place, pointer: str) -> Json:
        takes_file = len(place) == 1 and place[0] in FILE_KEYS
        if takes_file:
            value = {_key_for(key, item): item for key, item in value.items()}
        staged = {
            str(key): self.convert(item, (*place, str(key)), _extend(pointer, str(key)))
            for key, item in value.items()
        }

        listed = value.get("includes") or {}
        if takes_file and isinstance(listed, Mapping):
            found = self.put_includes(value.get("file"), listed, f"{pointer}/file")
            if found:
                staged["includes"] = {**found, **(staged.get("includes") or {})}
        return staged

    def put_includes(self, file: Any, listed: Mapping[str, Any], pointer: str) -> dict[str, str]:
        if not _is_path(file):
            return {}
        listed_paths = {name: self.locate(path) for name, path in listed.items() if _is_path(path)}
        with _blaming(pointer):
            found = self.destination.find_includes(self.locate(file), listed_paths)
        return {name: self.put_file(path, pointer) for name, path in found.items()}

    def locate(self, reference: str | os.PathLike[str]) -> Path:
        return self.folder / os.path.expanduser(reference)

    def put_file(self, path: Path, pointer: str) -> str:
        try:
            with _blaming(pointer):
                return self.destination.put_file(path)
        except OSError as error:
            raise invalid(pointer, f"Cannot read {path}: {error.strerror}.") from None


@contextmanager
def _blaming(pointer: str) -> Iterator[None]:
    """A destination's errors do not know which field of the job they are about."""
    try:
        yield
    except InvalidJob as error:
        raise InvalidJob(*(entry._replace(pointer=pointer) for entry in error.errors)) from None


def _extend(pointer: str, key: str) -> str:
    return pointer + "/" + key.replace("~", "~0").replace("/", "~1")


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, Mapping))


def _names_a_file(place: Place) -> bool:
    return place[1:] == ("file",) or (len(place) == 3 and place[1] == "includes")


def _is_path(value: Any) -> bool:
    """Any other text in the place of a file is the id of an upload."""
    if isinstance(value, str):
        return not value.startswith("sha256:")
    return isinstance(value, os.PathLike)


def _key_for(key: Any, value: Any) -> Any:
    """{"array": values, "unit": ...} gives values by cell, which travel as a file."""
    return "file" if key == "array" and holds_cells(value) else key


def _pointer_for(pointer: str, value: Any) -> str:
    """The same for a study that varies "/permeability/array"."""
    owner, _, key = pointer.rpartition("/")
    return f"{owner}/{_key_for(key, value)}" if owner[1:] in PROPERTY_KEYS else pointer
