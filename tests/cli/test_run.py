"""`porebound run`, for jobs and for studies."""

import csv
import json
import re
import shutil
import signal

import pytest
from support.command import (
    CHANNEL_FLOW,
    IMPOSSIBLE,
    LONG,
    Terminal,
    channel,
    outflow,
    porebound,
    report_row,
    save,
)
from support.paths import CASES, POREBOUND


def test_the_report_gives_the_reference_figures_before_and_after_the_bounds(tmp_path):
    name = "circular-rt0-beta1e-8.json"
    expected = json.loads((CASES / "expected" / name).read_text())
    stages = expected["unconstrained"], expected["bounded"]
    done = porebound("run", CASES / name, "-o", "new/folder", cwd=tmp_path)

    flows = [-stage["flow"]["boundaries"]["borehole"] for stage in stages]
    shares = [stage["violations"]["significant_percent"] for stage in stages]
    assert report_row(done.stdout, "boundary borehole") == pytest.approx(flows, rel=1e-3)
    assert report_row(done.stdout, "share beyond round-off") == pytest.approx(shares, abs=1)
    assert re.search(r"Iterations: [1-9]\d* Newton", done.stdout)
    assert "Timings" in done.stdout and "Warning" in done.stdout
    assert "Solving within the bounds" in done.stderr and "\r" not in done.stderr
    assert {path.name for path in (tmp_path / "new/folder").iterdir()} == {"result.json", "solution.vtu"}


def test_json_is_the_result_and_nothing_else(tmp_path):
    done = porebound("run", save(tmp_path, channel()), "-o", tmp_path, "--json", "--quiet", "-n", 2)
    result = json.loads(done.stdout)
    assert result == json.loads((tmp_path / "result.json").read_text())
    assert outflow(result) == pytest.approx(CHANNEL_FLOW)
    assert result["ranks"] == 2


def test_the_report_has_probes_wells_and_errors_and_one_column_without_bounds(tmp_path):
    job = channel(
        bounds="none",
        probes={"a probe with a name that is too long for its column": [1, 0.4]},
        wells=[{"name": "w", "at": [1.1, 0.6], "radius": 0.001, "rate": 1e-9}],
        exact={"pressure": {"formula": "2e5 - 5e4 * x"}},
    )
    report = porebound("run", save(tmp_path, job), "-o", tmp_path).stdout
    assert report_row(report, "well w") == [pytest.approx(1e-9)]
    assert "too long for its column\n" in report
    assert "L2 error" in report and "unconstrained  " not in report


@pytest.mark.parametrize("formulation", ["rt0", "tpfa"])
def test_the_budget_adds_up_in_the_units_of_the_job(tmp_path, formulation):
    job = {
        "formulation": formulation,
        "mesh": {"type": "box", "size": ["3000 ft", "1000 ft"], "cells": [30, 10]},
        "conductivity": "20 ft/day",
        "thickness": "50 ft",
        "boundaries": [{"name": "lake", "on": "xmin", "head": "100 ft"}],
        "sources": [{"name": "rain", "recharge": "0.001 ft/day"}, {"recharge": "0.0005 ft/day"}],
        "wells": [{"name": "town", "at": [610, 140], "radius": 0.1, "rate": "-10 gpm"}],
    }
    report = porebound("run", save(tmp_path, job), "-o", tmp_path).stdout
    assert "Flow into the model (gpm)" in report and "Head (ft)" in report

    gpm = 1728 / 231 / 1440  # In a cubic foot a day.
    budget = {"well town": -10, "source rain": 3000 * gpm, "other sources": 1500 * gpm}
    budget["boundary lake"] = -sum(budget.values())
    for label, flow in budget.items():
        assert report_row(report, label) == [pytest.approx(flow, rel=1e-5)]

    del job["wells"]
    assert "(ft3/day)" in porebound("run", save(tmp_path, job), "-o", tmp_path).stdout
    job["display_units"] = {"rate": "L/s"}
    assert "(L/s)" in porebound("run", save(tmp_path, job), "-o", tmp_path).stdout
    job["display_units"] = {"rate": "bar"}
    assert "/display_units/rate" in porebound("validate", save(tmp_path, job), status=2).stderr


def test_paths_with_spaces_dashes_and_accents(tmp_path):
    folder = tmp_path / "-my mödels"
    folder.mkdir()
    shutil.copy(CASES / "meshes/disc-1.msh", folder / "the disc.msh")
    save(folder, channel(mesh={"file": "the disc.msh"}, boundaries=[{"pressure": 1e5}]))
    porebound("run", "-o", "-out", "--", "-my mödels/job.json", cwd=tmp_path)
    assert (tmp_path / "-out/solution.vtu").exists()


def test_users_text_cannot_drive_the_terminal(tmp_path):
    job = channel(name="red\x1b[31m\x9b0m\rover")
    assert "red [31m  0m over" in porebound("run", save(tmp_path, job), "-o", tmp_path).stdout


def test_bad_input_leaves_earlier_results_alone(tmp_path):
    (tmp_path / "result.json").write_text("earlier")
    porebound("run", save(tmp_path, channel(permeability=-1)), "-o", tmp_path, status=2)
    assert (tmp_path / "result.json").read_text() == "earlier"


@pytest.mark.parametrize("ranks", [[], ["-n", 1]])
def test_a_missing_mesh_is_bad_input_whoever_finds_it(tmp_path, ranks):
    job = save(tmp_path, channel(mesh={"file": "lost.msh"}))
    assert "lost.msh" in porebound("run", job, "-o", tmp_path, *ranks, status=2).stderr


def test_a_failed_job_gives_its_cause_and_no_result(tmp_path):
    (tmp_path / "result.json").write_text("earlier")
    done = porebound("run", save(tmp_path, IMPOSSIBLE), "-o", tmp_path, "--json", status=1)
    problem = json.loads(done.stdout)
    assert problem["code"] == "no_solution"
    assert problem["detail"] in done.stderr
    assert not (tmp_path / "result.json").exists()


@pytest.mark.parametrize(
    "name, document",
    [("result.json", channel()), ("study.json", {"job": channel(), "vary": {"/name": ["a"]}})],
)
def test_results_never_replace_the_users_document(tmp_path, name, document):
    path = save(tmp_path, document, name)
    assert "another folder" in porebound("run", name, "-o", ".", cwd=tmp_path, status=2).stderr
    assert json.loads(path.read_text()) == document


def test_a_terminal_shows_live_progress_and_an_interrupt_stops_the_solve(tmp_path):
    with Terminal([POREBOUND, "run", save(tmp_path, LONG), "-o", tmp_path]) as terminal:
        assert "\n" not in terminal.read(until="Preparing the mesh")
        terminal.process.send_signal(signal.SIGTERM)
        assert "Stopped" in terminal.read()
        assert terminal.process.wait() == -signal.SIGTERM
    assert not (tmp_path / "result.json").exists()


def test_on_a_terminal_warnings_are_broken_between_words(tmp_path):
    job = CASES / "circular-rt0-beta1e-8.json"
    with Terminal([POREBOUND, "run", job, "-o", tmp_path, "--quiet"]) as terminal:
        warnings = terminal.read().partition("Warning:")[2].partition("Wrote")[0]
    message = json.loads((tmp_path / "result.json").read_text())["warnings"][0]["message"]
    assert max(map(len, warnings.splitlines())) <= 80 < len(message)
    assert message in " ".join(warnings.split())


def test_a_study_writes_its_table_in_order(tmp_path):
    vary = {"/permeability": [1e-13, 2e-13], "/formulation": ["rt0", "vms"]}
    done = porebound("run", save(tmp_path, {"job": channel(), "vary": vary}), "-o", tmp_path)
    runs = json.loads((tmp_path / "study.json").read_text())["runs"]
    assert [run["result"]["formulation"] for run in runs] == ["rt0", "vms"] * 2
    flows = [outflow(run["result"]) / CHANNEL_FLOW for run in runs]
    assert flows == pytest.approx([1, 1, 2, 2])
    assert all((tmp_path / run["folder"] / "solution.vtu").exists() for run in runs)
    with open(tmp_path / "study.csv", newline="") as table:
        assert len(list(csv.DictReader(table))) == 4
    assert "vms" in done.stdout and "4 of 4 runs ended" in done.stderr


def test_one_failed_run_does_not_spoil_the_rest(tmp_path):
    study = {"job": IMPOSSIBLE, "vary": {"/boundaries/0/flux": [-1, -1e-6]}}
    done = porebound("run", save(tmp_path, study), "-o", tmp_path, "--json", status=1)
    failed, succeeded = json.loads(done.stdout)["runs"]
    assert (failed["state"], failed["result"]) == ("failed", None)
    assert f"Run 0 failed: {failed['error']['detail']}" in done.stderr
    assert failed["folder"] == "runs/0"
    assert outflow(succeeded["result"]) == pytest.approx(1e-6)


def test_a_study_with_one_bad_run_starts_none(tmp_path):
    study = {"job": channel(), "vary": {"/permeability": [1e-13, "1 bar"]}}
    porebound("run", save(tmp_path, study), "-o", tmp_path / "out", status=2)
    assert not (tmp_path / "out").exists()


def test_varied_ranks_win_over_the_option(tmp_path):
    study = {"job": channel(), "vary": {"/resources/ranks": [1, 2]}}
    done = porebound("run", save(tmp_path, study), "-o", tmp_path, "-n", 1, "--json")
    assert [run["result"]["ranks"] for run in json.loads(done.stdout)["runs"]] == [1, 2]


def test_an_interrupted_study_keeps_the_runs_that_ended(tmp_path):
    study = {"job": LONG, "vary": {"/mesh/cells": [[4, 2], [500, 500]]}, "exclusive": True}
    with Terminal([POREBOUND, "run", save(tmp_path, study), "-o", tmp_path]) as terminal:
        terminal.read(until="1 of 2 runs")
        terminal.process.terminate()
        terminal.read()
    runs = json.loads((tmp_path / "study.json").read_text())["runs"]
    assert [run["state"] for run in runs] == ["succeeded", "cancelled"]
