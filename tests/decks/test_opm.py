"""Seeded random decks, against OPM Flow: every connection's transmissibility, and every well."""

import json
import re
import subprocess

import pytest

from decks.opm import Flow, NotConverged
from decks.random_deck import RandomDeck
from decks.random_grid import records
from support.command import porebound
from support.paths import BUILD

ALWAYS = [*range(6), 7, 8, 9]
SEEDS = [pytest.param(seed, marks=() if seed in ALWAYS else pytest.mark.slow) for seed in range(300)]

# OPM Flow writes single precision, and stops iterating at about this share of the flows.
TOLERANCE = 1e-3


def run_flow(seed, folder):
    """At a well that bars crossflow, OPM Flow's Newton method may cycle, or reopen a well on STOP.
    The deck then goes without that ban."""
    for without in [(), [f"{well} no crossflow" for well in RandomDeck.WELLS]]:
        deck = RandomDeck(seed, folder, without)
        try:
            # NOGRAV alone leaves gravity in its wells.
            flow = Flow(deck.path, deck.units, [f"--enable-gravity={str(deck.has_gravity).lower()}"])
        except NotConverged:
            continue
        if not ({"stopped well", "P3 no crossflow"} <= set(deck.features) and "P3 gets REVIVED" in flow.log):
            return deck, flow
    pytest.skip("OPM Flow does not converge on this deck")


def shut_as_in(flow, deck):
    """OPM Flow shuts a well that cannot flow at its limit, where we only stop it."""
    names = set(re.findall(r"Well (\w+) will be shut as it can not operate", flow.log)) - flow.wells().keys()
    if names:
        shut = records("WELOPEN", [f"{name} SHUT" for name in names])
        deck.path.write_text(deck.path.read_text().replace("TSTEP", shut + "TSTEP"))


def our_transmissibilities(path):
    lister = next(BUILD.glob("**/list_connections"))
    done = subprocess.run([lister, path, "deck"], capture_output=True, text=True, check=True)
    found = {}
    for line in done.stdout.splitlines():
        *indices, value = line.split()
        pair = tuple(sorted([tuple(map(int, indices[:3])), tuple(map(int, indices[3:]))]))
        found[pair] = found.get(pair, 0) + float(value)
    return found


def transmissibility_faults(deck, flow):
    ours, theirs = our_transmissibilities(deck.path), flow.transmissibilities()
    floor = 1e-6 * sorted(theirs.values())[len(theirs) // 2]
    pairs = {pair: (ours.get(pair, 0), theirs.get(pair, 0)) for pair in sorted(ours.keys() | theirs.keys())}
    return {pair: (a, b) for pair, (a, b) in pairs.items() if abs(a - b) > TOLERANCE * b + floor}


def well_faults(deck, flow, result):
    wells = (result["bounded"] or result["unconstrained"])["flow"]["wells"]
    theirs = flow.wells()
    largest = max(abs(rate) for rate, _ in theirs.values())
    faults = {}
    for name in sorted(wells.keys() | theirs.keys()):
        rate, pressure = theirs.get(name, (0, None))
        rate *= deck.volume_factor * deck.efficiencies.get(name, 1)
        ours = wells.get(name, {"rate": 0, "pressure": None})
        is_right = ours["rate"] == pytest.approx(rate, rel=TOLERANCE, abs=1e-5 * largest)
        if rate:  # A well that has stopped has no target that fixes what OPM Flow reports.
            is_right = is_right and ours["pressure"] == pytest.approx(pressure, abs=TOLERANCE * 50e5)
        if not is_right:
            faults[name] = (ours["rate"], ours["pressure"]), (rate, pressure)
    return faults


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_deck_flows_as_in_opm_flow(seed, tmp_path):
    deck, flow = run_flow(seed, tmp_path)
    assert transmissibility_faults(deck, flow) == {}, deck.features

    shut_as_in(flow, deck)
    porebound("run", deck.path, "-o", tmp_path / "out", "-n", 1)
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert result["mesh"]["active_cells"] == len(flow.active)
    assert result["mesh"]["pore_volume"] == pytest.approx(flow.pore_volume, rel=TOLERANCE)
    assert well_faults(deck, flow, result) == {}, deck.features
    assert [w["message"] for w in result["warnings"] if w["code"] == "keyword_not_applied"] == []
