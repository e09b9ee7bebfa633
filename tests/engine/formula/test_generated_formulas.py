"""Valid formulas, made at random, must be read and give the value that Python's math module gives."""

import math
import operator
import re
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import fixed, limit, normal, project
from fuzzrel import system_band

NAMES = {"x": 0.3, "λ_2": -1.7, "lambda": 2.5}
TIME = 1.25
SUM, PRODUCT, SIGN, POWER, ATOM = range(5)


class Formula(NamedTuple):
    text: str
    value: float
    precedence: int = ATOM

    def within(self, precedence):
        """Brackets only where they are needed, so that precedence and associativity are tested."""
        return self.text if self.precedence >= precedence else f"({self.text})"


ARITHMETIC = {
    "+": (operator.add, SUM),
    "-": (operator.sub, SUM),
    "*": (operator.mul, PRODUCT),
    "/": (operator.truediv, PRODUCT),
}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
MATH = "sqrt exp expm1 log log1p log10 sin cos tan asin acos atan sinh cosh tanh radians degrees floor"
FUNCTIONS = {"abs": abs} | {name: getattr(math, name) for name in MATH.split()}
ATOMS = [
    *(Formula(text, float(text)) for text in ("2", "3", "0.5", "0.75", "1e-1", "1.5E+0")),
    *(Formula(name, value) for name, value in {**NAMES, "t": TIME, "pi": math.pi}.items()),
]


def combined(operation, a, b):
    if operation in ARITHMETIC:
        function, level = ARITHMETIC[operation]
        return Formula(f"{a.within(level)} {operation} {b.within(level + 1)}", function(a.value, b.value), level)
    if operation in ("^", "**"):
        return Formula(f"{a.within(ATOM)}{operation}{b.within(SIGN)}", math.pow(a.value, b.value), POWER)
    if operation == "negative":
        return Formula(f"-{a.within(POWER)}", -a.value, SIGN)
    if operation in COMPARISONS:
        chosen = a if COMPARISONS[operation](a.value, 0.4321) else b
        return Formula(f"where({a.text} {operation} 0.4321, {a.text}, {b.text})", chosen.value)
    return Formula(f"{operation}({a.text}, {b.text})", {"min": min, "max": max}[operation](a.value, b.value))


@st.composite
def formulas(draw):
    made = draw(st.sampled_from(ATOMS))
    operations = st.sampled_from([*ARITHMETIC, "^", "**"]) | st.sampled_from(["negative", "min", "max", *COMPARISONS])
    for operation in draw(st.lists(operations, min_size=2, max_size=6)):
        operands = draw(st.permutations([made, draw(st.sampled_from(ATOMS))]))
        try:
            larger = combined(operation, *operands)
        except (ArithmeticError, ValueError):
            continue
        if 1e-3 < abs(larger.value) < 1e3:  # where rounding stays small
            made = larger
    return made


def value_of(text):
    """Read through a probability, which is a formula taken as written."""
    model = project({"A": fixed(f"0.5 + ({text}) / 4000")}, variables=NAMES, times=[TIME], alphas=[1])
    return (system_band(model).lower[0, 0] - 0.5) * 4000


@given(formulas())
def test_valid_formulas_give_their_value(formula):
    assert value_of(formula.text) == pytest.approx(formula.value, rel=1e-8)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function(name):
    assert value_of(f"{name}(x + 0.4)") == pytest.approx(FUNCTIONS[name](0.7), abs=1e-10)


@given(formulas(), st.sampled_from(list(COMPARISONS)), st.booleans())
def test_valid_criteria_hold_or_fail_as_they_should(formula, comparison, negated):
    """The scatter of the limit is far too small to change the outcome."""
    timeless = re.sub(r"\bt\b", str(TIME), formula.text)
    condition = f"{'not ' * negated}{timeless} {comparison} bound"
    variables = {**NAMES, "bound": normal(formula.value + 1, 1e-3)}
    part = limit(condition, variables, method="monte_carlo", samples=64)
    band = system_band(project({"A": part}, times=[0], alphas=[1]))
    assert band.lower[0, 0] == pytest.approx(float(comparison.startswith("<") != negated), abs=0.05)
