"""The small models of tests/cases/KIND/NAME: a job.json, and its right answer in expect.json."""

import json

import jsonschema
import pytest

from support.paths import CASES, ROOT


def names(kind):
    return sorted(path.parent.name for path in (CASES / kind).glob("*/expect.json"))


def load(kind, name):
    """The job, fit to be run from any folder, and its values as {path: [value, tolerance]}."""
    folder = CASES / kind / name
    job = json.loads((folder / "job.json").read_text())
    if "file" in job["mesh"]:
        job["mesh"]["file"] = str(folder / job["mesh"]["file"])
    return job, json.loads((folder / "expect.json").read_text())["values"]


def assert_values(solution, values):
    assert values
    for path, (want, tolerance) in values.items():
        found = solution.result | {"stage": solution.final}
        for step in path.split("/"):
            found = found[int(step) if isinstance(found, list) else step]
        assert found == pytest.approx(want, abs=tolerance), path


def assert_schema(solution):
    schema = json.loads((ROOT / "api" / "schemas" / "result.json").read_text())
    jsonschema.Draft202012Validator(schema).validate(solution.result)
