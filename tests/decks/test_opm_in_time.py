"""Compressible decks, run in time, against OPM Flow."""

import json

import numpy as np
import pytest
from pytest import approx

from decks.opm import Flow
from decks.random_deck import INITIAL_PRESSURE, RandomDeck
from decks.random_grid import array, records
from decks.units import BAR, DAY
from support.command import porebound, save

# OPM Flow takes backward Euler steps, each 3 % longer than the last. Its error is largest at first.
STEP_ENDS = np.cumsum(np.ceil(2 * 1.03 ** np.arange(270)))  # It counts in whole seconds.
COMPARED_STEPS = [120, 170, 220, 269]

# Its water is compressed by 0.1 % over these 30 bar, and its steps add about 0.5 %.
TOLERANCE = 1e-2


class Transient(RandomDeck):
    """Wells that start at once in a reservoir at rest, and keep their controls."""

    WATER_COMPRESSIBILITY, ROCK_COMPRESSIBILITY = 4e-10, 6e-10

    def steps(self, cells):
        return array("TSTEP", (np.diff(STEP_ENDS, prepend=0) + 0.01) / self.units.time) + "END\n"


class Depletion(Transient):
    """Only producers, which start on their rates and run into their limits."""

    WELLS = ["P1", "P2"]

    def control(self, name):
        return records("WCONPROD", [f"{name} OPEN WRAT 1* {40 / DAY / self.units.rate:.6g} 3* {self.pressure(-30)}"])


@pytest.mark.parametrize("kind, seed", [(Transient, 0), (Depletion, 1)])
def test_a_compressible_deck_changes_in_time_as_in_opm_flow(kind, seed, tmp_path):
    deck = kind(seed, tmp_path, without=["NOGRAV", *(f"{well} no crossflow" for well in kind.WELLS)])
    flow = Flow(deck.path, deck.units)
    job = {"deck": {"file": deck.path.name}, "time": {"outputs": list(STEP_ENDS[COMPARED_STEPS])}}
    porebound("run", save(tmp_path, job), "-o", tmp_path / "out", "-n", 1)
    wells = json.loads((tmp_path / "out/result.json").read_text())["series"]["flow"]["wells"]

    assert sorted(wells) == kind.WELLS
    for name, ours in wells.items():
        rates, pressures = np.transpose([flow.wells(step)[name] for step in COMPARED_STEPS])
        rates *= deck.volume_factor
        assert ours["rate"] == approx(rates, abs=TOLERANCE * max(abs(rates))), name
        drops = np.subtract(ours["pressure"], INITIAL_PRESSURE)
        assert drops == approx(pressures - INITIAL_PRESSURE, rel=TOLERANCE, abs=0.02 * BAR), name

    # The comparison is of a flow that is far from steady.
    first, last = (flow.wells(step)["P1"] for step in (COMPARED_STEPS[0], -1))
    assert first != approx(last, rel=0.03, abs=0)
