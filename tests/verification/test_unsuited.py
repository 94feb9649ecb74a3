"""A formulation that errs badly on some rock must say so, and one that is right must not."""

import numpy as np
import pytest
from support.models import across
from support.solve import box, formula, solve


def in_layers(rng, dimension):
    """Flow along or across random beds, and its exact value."""
    beds, cells_in_bed = rng.integers(2, 6), rng.choice([1, 1, 2, 8])
    k = 1e-13 * np.exp(rng.choice([0.1, 0.5, 1, 4]) * rng.standard_normal(beds))
    size = [rng.choice([20, 500]), 30, 10][-dimension:]
    size[0] = rng.choice([20, 500]).item()
    cells = [6, 2][: dimension - 1] + [int(beds * cells_in_bed)]
    axis, field = "xyz"[dimension - 1], str(k[-1])
    for bed in reversed(range(beds - 1)):
        field = f"{axis} < {size[-1] * (bed + 1) / beds} ? {k[bed]} : ({field})"

    is_along = rng.random() < 0.7
    sides = ("xmin", "xmax") if is_along else (axis + "min", axis + "max")
    job = across(box(size, cells), *sides, permeability=formula(field))
    mean, length = (k.mean(), size[0]) if is_along else (1 / (1 / k).mean(), size[-1])
    return job, mean * np.prod(size) / length**2 * 1e8


def with_a_tight_layer(rng, folder):
    """Flow along x through patchy rock, one or all of whose layers have a small kz."""
    kh = 1e-13 * np.exp(rng.choice([0.3, 1]) * rng.standard_normal((3, 3, 3)))
    kh = np.kron(kh, np.ones((1, 3, 3)))
    kv = kh / 10
    kv[[1] if rng.random() < 0.6 else [0, 1, 2]] *= 10.0 ** -rng.integers(0, 9)
    np.save(folder / "k.npy", np.stack([kh, kh, kv], axis=-1))
    width = rng.choice([5, 50]).item()
    return across(box([9 * width, 9 * width, 6], [9, 9, 3]), permeability={"file": str(folder / "k.npy")})
