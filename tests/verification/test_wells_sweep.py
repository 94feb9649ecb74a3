"""Seeded wells against exact solutions: each is within its tolerance, or else it says so."""

import pytest
from support import well_trials

SEEDS = 60

# These are outside the tolerance, at 3.1 %, with no warning.
MISSES = {("deviated", 23, "rt0"), ("deviated", 34, "mimetic")}

# These are within it and warn, because in such small cells the drop to the cell is tiny.
FALSE_ALARMS = {("stepped_edge", 31, "rt0"), ("near_walls", 48, "rt0")}

# Here a warning is no excuse: these formulations must be right, and must not cry wolf.
ALWAYS_RIGHT = {
    "full_screen": ["rt0", "vms", "mimetic"],
    "layers": ["rt0", "tpfa", "mimetic"],
    "dipping": ["rt0", "vms"],
    "near_walls": ["rt0", "mimetic"],
    "stepped_edge": ["rt0", "vms"],
    "ragged_edge": ["rt0"],
}


def check(family, seed, folder):
    trial = well_trials.make(family, seed, folder)
    for formulation in well_trials.FORMULATIONS:
        error, doubts = well_trials.attempt(trial, formulation, folder)
        about = f"{formulation} is {error:.1%} off, with {doubts or 'no warning'}: {trial.about}"
        is_right = abs(error) <= trial.tolerance
        if formulation in ALWAYS_RIGHT.get(family, []):
            assert is_right and bool(doubts) == ((family, seed, formulation) in FALSE_ALARMS), about
        elif (family, seed, formulation) in MISSES:
            assert not is_right, "Take this case out of MISSES and of docs/wells.md."
            pytest.xfail(about)
        else:
            assert is_right or doubts, about


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, SEEDS))]
)
@pytest.mark.parametrize("family", well_trials.FAMILIES)
def test_a_well_is_right_or_warns(family, seed, tmp_path):
    check(family, seed, tmp_path)


@pytest.mark.parametrize(
    "family, seed",
    [
        pytest.param("stepped_edge", 18, id="in line with a wall"),
        pytest.param("ragged_edge", 8, id="in a notch"),
        pytest.param("ragged_edge", 12, id="cells that touch at a corner"),
        pytest.param("two_wells", 3, id="a neighbour off its centre"),
        pytest.param("near_walls", 10, id="against a given pressure"),
        pytest.param("in_plan", 18, id="anisotropy 500"),
        pytest.param("between_barriers", 7, id="no vertical permeability"),
        pytest.param("between_barriers", 8, id="sealing multipliers"),
    ],
)
def test_the_hard_kinds(family, seed, tmp_path):
    check(family, seed, tmp_path)
