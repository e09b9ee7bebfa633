"""Tells interval arithmetic the range of a remainder, such as the time since the last test."""

from typing import NamedTuple

from fuzzrel.formula.operators import OPERATORS
from fuzzrel.formula.program import TIME, Builder, Program, Step

_CANCELLED = 1e-14


class _Linear(NamedTuple):
    """slope · t + c, for some c between `low` and `high`."""

    slope: float
    low: float
    high: float

    def times(self, factor: float) -> "_Linear":
        return _Linear(factor * self.slope, *sorted([factor * self.low, factor * self.high]))

    def plus(self, other: "_Linear") -> "_Linear":
        slope = self.slope + other.slope
        is_cancelled = abs(slope) <= _CANCELLED * abs(self.slope)
        return _Linear(0 if is_cancelled else slope, self.low + other.low, self.high + other.high)

    @property
    def is_constant(self) -> bool:
        return not self.slope and self.low == self.high


def with_bounded_remainders(program: Program) -> Program:
    """The same formula, with each remainder like t − τ floor(t / τ) held within its range, here [0, τ].

    No value changes. But interval arithmetic takes the two t as unrelated, and would find no bound over many periods.
    """
    if not any(step.operator is OPERATORS["floor"] for step in program.steps):
        return program
    forms: list[_Linear | None] = []
    for step in program.steps:
        forms.append(_linear_form(step, [forms[i] for i in step.operands]))

    def bounded(builder: Builder, index: int, step: Step) -> int | None:
        form = forms[index]
        if not form or form.slope or form.is_constant:
            return None
        at_least = builder.apply("max", builder.add(step), builder.leaf(form.low))
        return builder.apply("min", at_least, builder.leaf(form.high))

    return program.rewritten(bounded)


def _linear_form(step: Step, operands: list[_Linear | None]) -> _Linear | None:
    """None unless the step is linear in t, apart from floor(x), which lies between x − 1 and x."""
    if isinstance(step.leaf, float):
        return _Linear(0, step.leaf, step.leaf)
    if not step.operator:
        return _Linear(1, 0.0, 0.0) if step.leaf == TIME else None
    is_choice = step.operator is OPERATORS["where"]
    a, b = operands[1 if is_choice else 0], operands[-1]
    if not a or not b:
        return None
    if is_choice and a.slope == b.slope:
        return _Linear(a.slope, min(a.low, b.low), max(a.high, b.high))
    if step.operator is OPERATORS["floor"]:
        return a._replace(low=a.low - 1)
    if step.operator is OPERATORS["negate"]:
        return a.times(-1)
    if step.operator is OPERATORS["+"]:
        return a.plus(b)
    if step.operator is OPERATORS["-"]:
        return a.plus(b.times(-1))
    if step.operator is OPERATORS["*"] and a.is_constant:
        return b.times(a.low)
    if step.operator is OPERATORS["*"] and b.is_constant:
        return a.times(b.low)
    if step.operator is OPERATORS["/"] and b.is_constant and b.low:
        return a.times(1 / b.low)
    return None
