"""`porebound validate` finds the mistakes that need a job's mesh and files."""

import json
import subprocess

import pytest
from support.models import across
from support.paths import POREBOUND
from support.properties import GRID_DECK
from support.solve import box

GRID = {"file": "grid"}
WELL = {"name": "w", "radius": 0.1, "pressure": 1e5}
TOP, BOTTOM = [[15, 5, -1000.2], [15, 5, -1001.8]], [[15, 5, -1002.2], [15, 5, -1003.8]]
ROCK = "PERMX\n6*100 /\nACTNUM\n1 1 1 1 0 1 /\n"


def validate(folder, document, keywords=ROCK):
    (folder / "grid").write_text(GRID_DECK + keywords)
    (folder / "k.csv").write_text("k\n1\n2\n")
    (folder / "job.json").write_text(json.dumps(document))
    command = [POREBOUND, "validate", folder / "job.json"]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)


@pytest.mark.parametrize(
    ("job", "keywords", "said"),
    [
        (across(GRID), "INCLUDE\n'PERM.INC' /\n", "INCLUDE 'PERM.INC'"),
        (across(GRID), "", "PERMX"),
        (across(GRID, permeability={"file": "k.csv"}), "", "k.csv: The table has 2 rows"),
        (across(GRID, sources=[{"where": "z > 0", "rate": 1e-6}]), ROCK, "/sources/0"),
        (across(GRID, wells=[{**WELL, "path": BOTTOM}]), ROCK, "/wells/0"),
        (across(GRID, wells=[{**WELL, "path": [[15, 5, 1000], [15, 5, 1004]]}]), ROCK, "/wells/0"),
        (
            across(box([4, 3], [4, 3]), permeability=1e-12, sources=[{"where": "x > 4", "rate": 1}]),
            "",
            "/sources/0",
        ),
    ],
)
def test_a_mistake_shows_without_solving(tmp_path, job, keywords, said):
    done = validate(tmp_path, job, keywords)
    assert done.returncode == 2 and said in done.stderr


def test_each_run_of_a_study_is_checked(tmp_path):
    job = across(GRID, wells=[{**WELL, "path": TOP}])
    assert validate(tmp_path, {"job": job, "vary": {"/wells/0/pressure": [1, 2]}}).returncode == 0
    done = validate(tmp_path, {"job": job, "vary": {"/wells/0/path": [TOP, BOTTOM]}})
    assert done.returncode == 2 and '"w"' in done.stderr
