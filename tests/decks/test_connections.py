"""Every transmissibility and pore volume of seeded random grids, against OPM Flow."""

import subprocess
from collections import defaultdict

import pytest

from decks.awkward_grid import GridDeck
from decks.opm import Flow
from support.paths import BUILD

ALWAYS = range(16)
SEEDS = [*ALWAYS, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(len(ALWAYS), 400))]

# OPM Flow writes single precision, and measures a warped face by other triangles.
TOLERANCE = 1e-3


def listing(path, *options):
    lister = next(BUILD.glob("**/list_connections"))
    done = subprocess.run([lister, path, *options], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return [line.split() for line in done.stdout.splitlines()]


def cell_of(indices):
    return tuple(map(int, indices))


def transmissibilities(path, reading):
    found = defaultdict(float)
    for row in listing(path, reading):
        found[tuple(sorted([cell_of(row[:3]), cell_of(row[3:6])]))] += float(row[6])
    return found


def pore_volumes(path, reading):
    return {cell_of(row[:3]): float(row[4]) for row in listing(path, reading, "cells")}


def differences(ours, theirs):
    """OPM Flow leaves out the very weakest connections, so there is a floor."""
    floor = 1e-5 * sorted(theirs.values())[len(theirs) // 2]
    both = {key: (ours.get(key, 0), theirs.get(key, 0)) for key in sorted(ours.keys() | theirs.keys())}
    return {key: (a, b) for key, (a, b) in both.items() if not abs(a - b) <= TOLERANCE * b + floor}


def departures(path, reading, flow):
    """{cell or pair of cells: (ours, theirs)}"""
    volumes = {flow.cell(n): float(v) * flow.units.volume for n, v in enumerate(flow.init["PORV"]) if v}
    in_volumes = differences(pore_volumes(path, reading), volumes)
    # It also lists a given connection to a cell that MINPV has removed.
    connected = {pair: value for pair, value in flow.transmissibilities().items() if volumes.keys() >= set(pair)}
    return in_volumes | differences(transmissibilities(path, reading), connected)


def start_flow(deck):
    return Flow(deck.path, deck.units, ["--enable-dry-run=true"])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_grid_is_connected_as_in_opm_flow(seed, tmp_path):
    deck = GridDeck(seed, tmp_path)
    flow = start_flow(deck)
    assert departures(deck.path, "deck", flow) == {}, deck.features
    assert departures(flow.stem.with_suffix(".EGRID"), "mesh", flow) == {}, deck.features
