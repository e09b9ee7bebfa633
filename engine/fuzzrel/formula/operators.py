"""The operators of formulas, each with its value, its interval extension and enclosures of its derivatives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.formula import intervals as iv
from fuzzrel.formula.intervals import EVERYTHING, ONE, Interval, point

TIE = 1e-300
"""The margin of a tie: +TIE for <= and −TIE for <. No margin is then 0, and `not` is a plain change of sign."""

_ZERO, _MINUS_ONE = point(0.0), point(-1.0)


class Operator(NamedTuple):
    """`apply` takes arrays. `enclose` takes intervals, as does `slopes`, which encloses each partial derivative."""

    apply: Callable[..., Array]
    enclose: Callable[..., Interval]
    slopes: Callable[..., Sequence[Interval]]


def _function(
    apply: Callable[[Array], Array], enclose: Callable[[Interval], Interval], slope: Callable[[Interval], Interval]
) -> Operator:
    return Operator(apply, enclose, lambda a: [slope(a)])


def _rising(f: Callable[[Array], Array], slope: Callable[[Interval], Interval], *domain: float) -> Operator:
    return _function(f, iv.rising(f, *domain), slope)


def _comparison(tie: float) -> Operator:
    """a < b or a <= b as the margin b − a + tie, which is positive where the comparison holds."""

    def margin(a: Array, b: Array) -> Array:
        return b - a + tie

    return Operator(
        margin, lambda a, b: iv.widened(margin(a.high, b.low), margin(a.low, b.high)), lambda a, b: [_MINUS_ONE, ONE]
    )


def _min_slopes(a: Interval, b: Interval) -> list[Interval]:
    """The slope of min(a, b) in an operand: 1 if it is surely the smaller, 0 if surely the larger, else [0, 1]."""
    by_a = Interval(floats(a.high < b.low), floats(a.low <= b.high))
    by_b = Interval(floats(b.high < a.low), floats(b.low <= a.high))
    return [by_a, by_b]


def _where(margin: Array, a: Array, b: Array) -> Array:
    return floats(np.where(margin > 0, a, np.where(margin < 0, b, np.nan)))


def _where_slopes(margin: Interval, a: Interval, b: Interval) -> list[Interval]:
    """Where the condition may change, the jump a − b counts as an unbounded slope of its sign in the margin."""
    holds, fails = margin.low > 0, margin.high < 0
    jump = iv.multiply(iv.subtract(a, b), Interval(floats(0), floats(np.inf)))
    by_a = Interval(floats(holds), floats(~fails))
    by_b = Interval(floats(fails), floats(~holds))
    return [iv.choose(holds | fails, _ZERO, jump), by_a, by_b]


def _power_slopes(a: Interval, b: Interval) -> list[Interval]:
    """∂(aᵇ)/∂a = b aᵇ⁻¹ and ∂(aᵇ)/∂b = aᵇ log a."""
    by_base = iv.multiply(b, iv.power(a, iv.subtract(b, ONE)))
    pole = (a.low < 0) & (a.high > 0) & (b.low < 0)
    return [iv.choose(pole, EVERYTHING, by_base), iv.multiply(iv.power(a, b), iv.log(a))]


def _divide_slopes(a: Interval, b: Interval) -> list[Interval]:
    """∂(a/b)/∂a = 1 / b and ∂(a/b)/∂b = −a / b²."""
    # Across a pole the slope keeps its sign while the function jumps back.
    pole = (b.low < 0) & (b.high > 0)
    return [iv.reciprocal(b), iv.choose(pole, EVERYTHING, iv.negate(iv.divide(a, iv.square(b))))]


def _tan_slope(a: Interval) -> Interval:
    """1 + tan² a, or the whole line across a pole."""
    return iv.choose(np.isinf(iv.tan(a).low), EVERYTHING, iv.add(ONE, iv.square(iv.tan(a))))


def _log_slope(a: Interval) -> Interval:
    """1 / a, for a ≥ 0."""
    return iv.reciprocal(Interval(np.maximum(a.low, 0), np.maximum(a.high, 0)))


def _asin_slope(a: Interval) -> Interval:
    """1 / √(1 − a²)."""
    return iv.reciprocal(iv.sqrt(iv.subtract(ONE, iv.square(a))))


def _cosh(a: Interval) -> Interval:
    return iv.rising(np.cosh)(iv.absolute(a))


def _floor_slope(a: Interval) -> Interval:
    """0 between two integers, and [0, ∞] across one."""
    return Interval(floats(0), np.where(np.floor(a.low) == np.floor(a.high), 0, np.inf))


OPERATORS: dict[str, Operator] = {
    "+": Operator(np.add, iv.add, lambda a, b: [ONE, ONE]),
    "-": Operator(np.subtract, iv.subtract, lambda a, b: [ONE, _MINUS_ONE]),
    "*": Operator(np.multiply, iv.multiply, lambda a, b: [b, a]),
    "/": Operator(np.divide, iv.divide, _divide_slopes),
    "^": Operator(np.power, iv.power, _power_slopes),
    "<": _comparison(-TIE),
    "<=": _comparison(TIE),
    "min": Operator(np.minimum, lambda a, b: Interval(*map(np.minimum, a, b)), _min_slopes),
    "max": Operator(
        np.maximum, lambda a, b: Interval(*map(np.maximum, a, b)), lambda a, b: _min_slopes(*map(iv.negate, (a, b)))
    ),
    "where": Operator(
        _where, lambda m, a, b: iv.choose(m.low > 0, a, iv.choose(m.high < 0, b, iv.hull(a, b))), _where_slopes
    ),
    "negate": _function(np.negative, iv.negate, lambda a: _MINUS_ONE),
    "abs": _function(
        np.abs, iv.absolute, lambda a: Interval(np.where(a.low >= 0, 1.0, -1.0), np.where(a.high < 0, -1.0, 1.0))
    ),
    "sin": _function(np.sin, iv.sin, iv.cos),
    "cos": _function(np.cos, iv.cos, lambda a: iv.negate(iv.sin(a))),
    "tan": _function(np.tan, iv.tan, _tan_slope),
    "cosh": _function(np.cosh, _cosh, iv.rising(np.sinh)),
    "acos": _function(
        np.arccos, lambda a: Interval(*iv.rising(np.arccos, -1, 1)(a)[::-1]), lambda a: iv.negate(_asin_slope(a))
    ),
    "sqrt": _rising(np.sqrt, lambda a: iv.divide(point(0.5), iv.sqrt(a)), 0),
    "exp": _rising(np.exp, iv.exp),
    "expm1": _rising(np.expm1, iv.exp),
    "log": _rising(np.log, _log_slope, 0),
    "log1p": _rising(np.log1p, lambda a: _log_slope(iv.add(ONE, a)), -1),
    "log10": _rising(np.log10, lambda a: iv.multiply(point(1 / np.log(10)), _log_slope(a)), 0),
    "asin": _rising(np.arcsin, _asin_slope, -1, 1),
    "atan": _rising(np.arctan, lambda a: iv.reciprocal(iv.add(ONE, iv.square(a)))),
    "sinh": _rising(np.sinh, _cosh),
    "tanh": _rising(np.tanh, lambda a: iv.reciprocal(iv.square(_cosh(a)))),
    "radians": _rising(np.radians, lambda a: point(np.pi / 180)),
    "degrees": _rising(np.degrees, lambda a: point(180 / np.pi)),
    "floor": _rising(np.floor, _floor_slope),
}
