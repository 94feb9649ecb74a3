"""The unit systems of a deck, as the SI size of each unit."""

from typing import NamedTuple

DAY = 86400.0
BAR = 1e5


class Units(NamedTuple):
    name: str
    length: float
    time: float
    pressure: float
    volume: float
    density: float

    @property
    def rate(self):
        return self.volume / self.time

    @property
    def transmissibility(self):
        return 1e-3 * self.rate / self.pressure


METRIC = Units("METRIC", 1, DAY, BAR, 1, 1)
FIELD = Units("FIELD", 0.3048, DAY, 6894.757293168, 0.158987294928, 16.01846337)
LAB = Units("LAB", 0.01, 3600, 101325, 1e-6, 1000)
PVT_M = Units("PVT-M", 1, DAY, 101325, 1, 1)
