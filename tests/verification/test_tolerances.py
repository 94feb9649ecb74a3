"""No test may compare with a default absolute tolerance, which is larger than many SI values."""

import ast

import pytest
from support.paths import ROOT


def test_approx_is_relative_unless_told_otherwise():
    assert 3e-12 != pytest.approx(2e-12, rel=1e-7)
    assert {"flow": 1e-15} != pytest.approx({"flow": 0})
    assert 2.0000001e-12 == pytest.approx(2e-12)
    assert 1e-15 == pytest.approx(0, abs=1e-14)


def has_default_tolerance(call):
    """NumPy's allclose and isclose allow 1e-8, and its almost_equal family counts decimal places."""
    name = ast.unparse(call.func)
    if name.endswith(("allclose", "isclose")) and "assert_" not in name and name != "math.isclose":
        return len(call.args) < 4 and all(keyword.arg != "atol" for keyword in call.keywords)
    return name.endswith(("assert_almost_equal", "assert_array_almost_equal"))


def test_numpy_comparisons_give_their_absolute_tolerance():
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in (ROOT / "tests").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and has_default_tolerance(node)
    ]
    assert not found, "Give atol, or use np.testing.assert_allclose."
