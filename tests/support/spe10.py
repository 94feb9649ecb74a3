"""SPE10 model 2 with a five-spot of wells: the job, and the same equations assembled by SciPy."""

import json
import lzma

import numpy as np
import scipy.sparse

from support.paths import CASES

PERMEABILITY = "spe10_model2/SPE10MODEL2_PERM.grdecl.xz"  # In the public data.
SHAPE = (85, 220, 60)
SPACING = np.array([20, 10, 2]) * 0.3048  # Along x, y and z.
VISCOSITY, RADIUS = 0.3e-3, 0.127
DRIVE = 6000 * 6894.757293168  # The injector's pressure over the producers'.
COLUMNS = {"injector": (109, 29), "sw": (0, 0), "se": (0, 59), "nw": (219, 0), "ne": (219, 59)}


def job(file):
    return json.loads((CASES / "fields/spe10-five-spot.json").read_text()) | {"permeability": {"file": str(file)}}


def read_permeability(path):
    """[axis, k, j, i] in m², with the top layer first."""
    text = lzma.decompress(path.read_bytes()).decode()
    words = [text.partition(f"\nPERM{axis}\n")[2].partition("/")[0].split() for axis in "XZ"]
    along, across = np.array(words, float).reshape(2, *SHAPE) * 9.869233e-16
    return np.array([along, along, across])


class FiveSpot:
    """matrix @ p = rhs, for the pressure over the producers'."""

    def __init__(self, permeability):
        self.shape = permeability[0].shape
        size = permeability[0].size
        diagonal, rhs = np.zeros(self.shape), np.zeros(self.shape)
        radius = 0.14 * np.hypot(*SPACING[:2])  # Peaceman's.
        per_permeability = 2 * np.pi * SPACING[2] / np.log(radius / RADIUS) / VISCOSITY
        self.indices = {name: per_permeability * permeability[0][:, j, i] for name, (j, i) in COLUMNS.items()}
        for name, (j, i) in COLUMNS.items():
            diagonal[:, j, i] = self.indices[name]
            rhs[:, j, i] = self.indices[name] * DRIVE * (name == "injector")

        diagonal, bands = diagonal.ravel(), {}
        for axis, stride in enumerate([1, self.shape[2], self.shape[2] * self.shape[1]]):
            resistance = SPACING[axis] ** 2 / SPACING.prod() * VISCOSITY / 2 / permeability[axis]
            conductance = 1 / (resistance + np.roll(resistance, -1, 2 - axis))
            np.moveaxis(conductance, 2 - axis, 0)[-1] = 0
            conductance = conductance.ravel()[: size - stride]
            diagonal[stride:] += conductance
            diagonal[: size - stride] += conductance
            bands[stride] = bands[-stride] = -conductance
        self.matrix = scipy.sparse.diags([diagonal, *bands.values()], [0, *bands], format="csr")
        self.rhs = rhs.ravel()

    def rates(self, pressure):
        pressure = pressure.reshape(self.shape)
        return {
            name: self.indices[name] @ (DRIVE * (name == "injector") - pressure[:, j, i])
            for name, (j, i) in COLUMNS.items()
        }
