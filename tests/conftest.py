"""Takes away pytest.approx's default absolute tolerance, for every test.

It is 1e-12, which is more than many permeabilities and flows are in SI units, so that a comparison
of those would pass whatever their values. A comparison with zero must give its own `abs`."""

import pytest

_approx = pytest.approx


def _relative_by_default(expected, rel=None, abs=None, nan_ok=False):
    if abs is None:
        return _approx(expected, rel=1e-6 if rel is None else rel, abs=0, nan_ok=nan_ok)
    return _approx(expected, rel=rel, abs=abs, nan_ok=nan_ok)


pytest.approx = _relative_by_default
