import math

import pytest

from builders import fixed, project
from fuzzrel import system_band


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2 + 4.5", 0.5),
        ("2^3^2 / 1024", 0.5),
        ("2**-1", 0.5),
        ("lambda * σ", 0.06),
        ("where(0.1 < lambda < 0.3 and not σ > 1, 0.7, 0.1)", 0.7),
        ("min(0.9, 0.4, cos(pi / 3))", 0.4),
        ("log(exp(0.25)) + log10(10) / 4", 0.5),
        ("exp(-t)", math.exp(-1)),
    ],
)
def test_formulas(formula, value):
    band = system_band(project({"C": fixed(formula)}, variables={"lambda": 0.2, "σ": 0.3}, times=[1]))
    assert band.lower[0, 0] == pytest.approx(value)
