"""From a job or a study with arrays and paths to plain JSON whose files the solver can reach."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .documents import Json, is_study
from .errors import InvalidJob, invalid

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


def stage(document: Json, folder: Path, destination: Destination) -> Json:
    """Returns a new document. Relative paths start from the folder."""
    job = document.get("job", document)
    staging = _Staging(folder, destination, job.get("mesh") if isinstance(job, Mapping) else None)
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
                staged[key] = {
                    place: self.convert_choices(place, choices) for place, choices in value.items()
                }
            elif key == "runs" and _is_sequence(value):
                staged[key] = [self.convert_run(run, index) for index, run in enumerate(value)]
            else:
                staged[key] = self.convert(value, ("",), _extend("", key))

        for key, includes in self.varied_includes.items():
            owner = staged.setdefault("job", {}).setdefault(key, {})
            owner["includes"] = {**includes, **owner.get("includes", {})}
        return staged

    def convert_choices(self, place: str, choices: Any) -> Any:
        pointer = _extend("/vary", place)
        if not _is_sequence(choices):
            return self.convert(choices, ("",), pointer)
        return [
            self.convert_varied(value, place, f"{pointer}/{index}")
            for index, value in enumerate(choices)
        ]

    def convert_run(self, run: Any, index: int) -> Any:
        if not isinstance(run, Mapping):
            return self.convert(run, ("",), f"/runs/{index}")
        return {
            place: self.convert_varied(value, place, _extend(f"/runs/{index}", place))
            for place, value in run.items()
        }

    def convert_varied(self, value: Any, place_pointer: str, pointer: str) -> Any:
        place = tuple(place_pointer.split("/")[1:])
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
        if hasattr(value, "to_numpy"):  # From pandas or xarray.
            value = value.to_numpy()
        key = place[0] if place else ""

        if key in TENSOR_KEYS and len(place) == 1 and _is_one_tensor(value, self.mesh):
            value = value.tolist()
        if key in PROPERTY_KEYS and place[1:] in ((), ("file",)) and _holds_cells(value):
            reference = self.destination.put_array(_by_cell(value, pointer), key)
            return reference if place[1:] else {"file": reference}
        if key in FILE_KEYS and _names_a_file(place) and _is_path(value):
            return self.put_file(self.locate(value), pointer)
        if key in FILE_KEYS and len(place) == 1 and isinstance(value, os.PathLike):
            return self.convert({"file": value}, place, pointer)

        if isinstance(value, Mapping):
            return self.convert_object(value, place, pointer)
        if isinstance(value, (np.ndarray, np.generic)):
            value = value.tolist()
        if isinstance(value, (list, tuple, range)):
            return [
                self.convert(item, (*place, str(index)), f"{pointer}/{index}")
                for index, item in enumerate(value)
            ]
        return _plain(value, pointer)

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
        found = self.destination.find_includes(self.locate(file), listed_paths)
        return {name: self.put_file(path, pointer) for name, path in found.items()}

    def locate(self, reference: str | os.PathLike[str]) -> Path:
        return self.folder / os.path.expanduser(reference)

    def put_file(self, path: Path, pointer: str) -> str:
        try:
            return self.destination.put_file(path)
        except OSError as error:
            raise invalid(pointer, f"Cannot read {path}: {error.strerror}.") from None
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
    return "file" if key == "array" and _holds_cells(value) else key


def _is_one_tensor(value: Any, mesh: Any) -> bool:
    """Whether an array has a tensor's shape, on a mesh whose cells it plainly does not cover."""
    if not isinstance(value, np.ndarray) or value.shape not in ((2,), (3,), (2, 2), (3, 3)):
        return False
    if not isinstance(mesh, Mapping) or "file" in mesh:
        return False
    if "outline" in mesh:
        return True
    counts = np.asarray(mesh.get("cells"), dtype=object)
    is_box = counts.ndim == 1 and all(isinstance(count, Real) for count in counts)
    return is_box and math.prod(counts) != value.size


def _holds_cells(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return any(map(_holds_cells, value))
    return np.ndim(value) > 0 if hasattr(value, "__array__") else False


def _by_cell(value: Any, pointer: str) -> NDArray[np.float64]:
    """An array, or a tensor whose entries are arrays, with the cells' axes first."""
    try:
        if not isinstance(value, (list, tuple)):
            return _numbers(value)
        is_matrix = all(isinstance(row, (list, tuple)) and len(row) == len(value) for row in value)
        entries = [entry for row in value for entry in row] if is_matrix else value
        tensors = np.stack(np.broadcast_arrays(*map(_numbers, entries)), axis=-1)
    except (TypeError, ValueError) as error:
        raise invalid(
            pointer,
            f"Values by cell must be real numbers, in arrays of one shape ({error}). Give their "
            'unit as {"array": values, "unit": "mD"}.',
        ) from None
    shape = (*tensors.shape[:-1], len(value), -1) if is_matrix else tensors.shape
    return np.reshape(tensors, shape)


def _numbers(value: Any) -> NDArray[np.float64]:
    """Masked cells become NaN, which makes them inactive."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "units") or hasattr(value, "unit"):
        raise TypeError("a quantity would lose its unit")
    floats: NDArray[np.float64] = np.array(value).astype(float, order="C", casting="same_kind")
    floats[np.asarray(getattr(value, "mask", False))] = np.nan
    return floats


def _plain(value: Any, pointer: str) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        raise invalid(pointer, f"Give a finite number, not {value}.")
    if value is None or isinstance(value, (str, int, float)):
        return value
    if hasattr(value, "isoformat"):
        return value.isoformat()
    raise invalid(
        pointer,
        f"A job cannot hold a {type(value).__name__}. Give a number, text, a list or a dict.",
    )
