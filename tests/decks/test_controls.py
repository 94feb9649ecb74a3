"""Seeded decks whose wells and sealing faults are put together with no care for a steady state.
Each must still solve, with every well within its limits and the flows in balance."""

import json

import pytest
from pytest import approx

from decks.random_deck import RandomDeck
from decks.random_grid import records
from support.command import porebound, save

# In the last four, a ban on crossflow closes all of a well, or a compartment's only way out.
ALWAYS = [*range(8), 98, 101, 166, 172]
SEEDS = [pytest.param(seed, marks=() if seed in ALWAYS else pytest.mark.slow) for seed in range(400)]


class Careless(RandomDeck):
    WELLS = ["I1", "I2", "I3", "P1", "P2", "P3", "P4", "P5"]
    WATER_COMPRESSIBILITY = 4e-10

    def runspec(self):
        return super().runspec() + ("OIL\n" if self.has("oil") else "")

    def control(self, name):
        is_injector = name.startswith("I")
        mode = "BHP" if self.has("some pressures") and self.rng.random() < 0.3 else "RESV"
        rate = self.rate() if mode == "RESV" else "1*"
        limit = self.pressure(self.rng.uniform(-10, 50) * (1 if is_injector else -1))
        if mode == "RESV" and self.has(f"{name} default limit", 0.3):
            limit = "1*"
        if is_injector:
            return records("WCONINJE", [f"{name} WATER OPEN {mode} 1* {rate} {limit}"])
        return records("WCONPROD", [f"{name} OPEN {mode} 4* {rate} {limit}"])

    def steps(self, cells):
        seals = records("MULTFLT", ["NORTH 0", "EAST 0"]) if "FAULTS" in self.features else ""
        stop = records("WELOPEN", ["P5 STOP"]) if self.has("stopped well") else ""
        return seals + stop + "TSTEP\n 1 /\nEND\n"


@pytest.mark.parametrize("seed", SEEDS)
def test_every_well_keeps_its_rate_or_its_limit(seed, tmp_path):
    deck = Careless(seed, tmp_path)
    path = save(tmp_path, {"deck": {"file": deck.path.name}, "formulation": "tpfa" if seed % 4 else "mimetic"})
    job = json.loads(porebound("validate", path).stdout)
    porebound("run", path, "-o", tmp_path / "out", "-n", 1)
    result = json.loads((tmp_path / "out/result.json").read_text())
    flow = (result["bounded"] or result["unconstrained"])["flow"]
    assert not {"imbalance", "unlikely_value"} & {warning["code"] for warning in result["warnings"]}

    for given in job["wells"]:
        well = flow["wells"][given["name"]]
        if "pressure_limit" not in given:
            key = "pressure" if "pressure" in given else "rate"
            assert well[key] == approx(given[key], rel=1e-9, abs=0), given["name"]
            continue
        sense = 1 if given["rate"] > 0 else -1
        rate, most = sense * well["rate"], sense * given["rate"]
        past_limit = sense * (well["pressure"] - given["pressure_limit"])
        assert -1e-8 <= rate <= most + 1e-8, given["name"]
        assert rate <= 1e-8 or past_limit <= 100, given["name"]
        assert rate >= most - 1e-8 or past_limit >= -100, given["name"]
