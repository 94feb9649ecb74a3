"""From the values of NumPy, pandas and xarray to those of a job: arrays by cell, and JSON."""

from __future__ import annotations

import datetime
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import invalid


def holds_cells(value: Any) -> bool:
    """Whether it is an array, or a list with one in it."""
    if isinstance(value, (list, tuple)):
        return any(map(holds_cells, value))
    return np.ndim(value) > 0 if hasattr(value, "__array__") else False


def items_of(values: Iterable[Any]) -> list[Any]:
    """Along the first axis. A DataFrame by itself would give the names of its columns."""
    return list(np.asarray(values) if hasattr(values, "columns") else values)


def is_one_tensor(value: Any, mesh: Any) -> bool:
    """Whether an array has a tensor's shape, on a mesh whose cells it plainly does not cover."""
    if not hasattr(value, "__array__") or np.shape(value) not in ((2,), (3,), (2, 2), (3, 3)):
        return False
    if not isinstance(mesh, Mapping) or "file" in mesh:
        return False
    if "outline" in mesh:
        return True
    counts = np.asarray(mesh.get("cells"), dtype=object)
    is_box = counts.ndim == 1 and all(isinstance(count, Real) for count in counts)
    return is_box and math.prod(counts) != np.size(value)


def by_cell(value: Any, may_be_tensor: bool, pointer: str) -> NDArray[np.float64]:
    """An array, or a tensor whose entries are arrays, with the cells' axes first."""
    if not isinstance(value, (list, tuple)):
        return _numbers(value, pointer)
    if not may_be_tensor or len(value) not in (2, 3):
        raise invalid(
            pointer,
            "A list of arrays can only be a tensor, such as [kx, ky, kz]. If these are rows or "
            "layers, join them with numpy.stack.",
        )
    return _tensors(value, pointer)


def _tensors(rows: Sequence[Any], pointer: str) -> NDArray[np.float64]:
    rank = len(rows)
    is_matrix = all(isinstance(row, (list, tuple)) and len(row) == rank for row in rows)
    entries = [entry for row in rows for entry in row] if is_matrix else rows
    arrays = [_numbers(entry, pointer) for entry in entries]
    try:
        tensors: NDArray[np.float64] = np.stack(np.broadcast_arrays(*arrays), axis=-1)
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise invalid(pointer, f"A tensor's arrays must have one shape, not {shapes}.") from None

    # An entry that is one number, such as a 0 off the diagonal, does not keep a cell active.
    varying = [array.ndim > 0 for array in arrays]
    tensors[np.isnan(tensors[..., varying]).all(axis=-1)] = np.nan

    # Three layers of a cube of 3 by 3 by 3 cells, stacked as a diagonal, would pass for its
    # transpose. As whole matrices they do not fit it, and are refused.
    if not is_matrix and set(tensors.shape) <= {1, rank}:
        matrices = tensors[..., np.newaxis] * np.eye(rank)
        tensors = matrices.reshape(*tensors.shape[:-1], rank * rank)
    return tensors


def _numbers(value: Any, pointer: str) -> NDArray[np.float64]:
    """Masked and missing values become NaN, which makes their cells inactive."""
    if hasattr(value, "dims") and hasattr(value, "indexes"):
        _check_axes(value, pointer)

    is_missing = np.asarray(False)
    if isinstance(value, np.ma.MaskedArray):
        is_missing = np.asarray(value.mask)
    elif hasattr(value, "isna"):  # pandas has a missing value of its own, which is no number.
        is_missing = np.asarray(value.isna())
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()

    try:
        if hasattr(value, "units") or hasattr(value, "unit"):
            raise TypeError("a quantity would lose its unit")
        array = np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"these are {array.dtype}")
        floats: NDArray[np.float64] = np.full(array.shape, np.nan)
        np.copyto(floats, array, casting="unsafe", where=~is_missing)
        return floats
    except (TypeError, ValueError) as error:
        raise invalid(
            pointer,
            f"Values by cell must be real numbers ({error}). Give their unit as "
            '{"array": values, "unit": "mD"}.',
        ) from None


def _check_axes(labelled: Any, pointer: str) -> None:
    """xarray's labels are dropped, so they must not contradict the order of the cells."""
    axes = [name for name in labelled.dims if str(name).lower() in ("x", "y", "z")]
    wanted = sorted(axes, key=str.lower, reverse=True)
    if axes != wanted:
        names = ", ".join(map(repr, wanted))
        raise invalid(pointer, f"The array's last axis must be x. Give .transpose({names}, ...).")

    for axis in axes:
        if axis in labelled.indexes and not labelled.indexes[axis].is_monotonic_increasing:
            raise invalid(
                pointer,
                f"The array's {axis} does not rise, but a box counts from its least corner. Give "
                f".sortby({axis!r}), or .values if the cells are in this order.",
            )


def as_python(value: Any) -> Any:
    """An array becomes nested lists, and one of NumPy's scalars Python's own."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if not isinstance(value, (np.ndarray, np.generic)):
        return value

    # In nanoseconds, as pandas keeps them, times would become bare integers.
    if value.dtype.kind == "m":
        value = value.astype("timedelta64[us]")
    elif value.dtype.kind == "M":
        value = value.astype("datetime64[us]")
    elif value.dtype.kind == "f":
        value = value.astype(np.float64)
    return value.tolist()


def as_json(scalar: Any, pointer: str) -> Any:
    if isinstance(scalar, float) and not math.isfinite(scalar):
        raise invalid(pointer, f"Give a finite number, not {scalar}.")
    if scalar is None or isinstance(scalar, (str, int, float)):
        return scalar
    if isinstance(scalar, datetime.timedelta):
        return f"{scalar.total_seconds()} s"
    if isinstance(scalar, datetime.date):
        return scalar.isoformat().removesuffix("T00:00:00")
    raise invalid(
        pointer,
        f"A job cannot hold a {type(scalar).__name__}. Give a number, text, a list or a dict.",
    )


def with_unit(value: Any, unit: str) -> Any:
    """The value of a property, in that unit unless it names its own."""
    if holds_cells(value) or isinstance(value, os.PathLike):
        return {"file": value, "unit": unit}
    if isinstance(value, Mapping) and ("file" in value or "array" in value):
        return {"unit": unit, **value}
    if isinstance(value, (list, tuple)):
        return [with_unit(entry, unit) for entry in value]
    number = as_python(value)
    return f"{number} {unit}" if isinstance(number, (int, float)) else value
