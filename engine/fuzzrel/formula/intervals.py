"""Interval arithmetic over arrays: each result encloses every value that its operands allow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Mask, floats


class Interval(NamedTuple):
    low: Array
    high: Array


def point(x: float | Array) -> Interval:
    return Interval(floats(x), floats(x))


ONE = point(1.0)
EVERYTHING = Interval(floats(-np.inf), floats(np.inf))


def widened(low: Array, high: Array) -> Interval:
    """An end that cannot be told, such as ∞ − ∞, is taken as infinite."""
    return Interval(np.fmax(low, -np.inf), np.fmin(high, np.inf))


def choose(mask: Mask, a: Interval, b: Interval) -> Interval:
    return Interval(np.where(mask, a.low, b.low), np.where(mask, a.high, b.high))


def hull(a: Interval, b: Interval) -> Interval:
    """The smallest interval that contains both."""
    return Interval(np.minimum(a.low, b.low), np.maximum(a.high, b.high))


def add(a: Interval, b: Interval) -> Interval:
    """[a.low + b.low, a.high + b.high]."""
    return widened(a.low + b.low, a.high + b.high)


def negate(a: Interval) -> Interval:
    return Interval(-a.high, -a.low)


def subtract(a: Interval, b: Interval) -> Interval:
    return add(a, negate(b))


def multiply(a: Interval, b: Interval) -> Interval:
    """From the least to the greatest product of ends. An infinite end stands for large finite numbers: 0 · ∞ is 0."""
    products = floats(np.broadcast_arrays(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high))
    products[np.isnan(products)] = 0
    return Interval(products.min(axis=0), products.max(axis=0))


def reciprocal(a: Interval) -> Interval:
    """[1 / high, 1 / low], or the whole line if 0 lies inside."""
    low = np.where(a.high == 0, -np.inf, 1 / a.high)
    high = np.where(a.low == 0, np.inf, 1 / a.low)
    return choose((a.low < 0) & (a.high > 0), EVERYTHING, Interval(low, high))


def divide(a: Interval, b: Interval) -> Interval:
    return multiply(a, reciprocal(b))


def absolute(a: Interval) -> Interval:
    """[max(low, −high, 0), max(−low, high)]."""
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0), np.maximum(-a.low, a.high))


def square(a: Interval) -> Interval:
    return rising(np.square)(absolute(a))


def rising(f: Callable[[Array], Array], start: float = -np.inf, stop: float = np.inf) -> Callable[[Interval], Interval]:
    """The interval form of a function that rises on its domain [start, stop]."""
    return lambda a: Interval(f(np.clip(a.low, start, stop)), f(np.clip(a.high, start, stop)))


exp, log, sqrt = rising(np.exp), rising(np.log, 0), rising(np.sqrt, 0)


def power(base: Interval, exponent: Interval) -> Interval:
    """xⁿ for an integer exponent, which allows any base; otherwise exp(y log x), which needs a base of 0 or more."""
    n = np.abs(exponent.low)
    is_integer = (exponent.low == exponent.high) & (n == np.floor(n))
    size = choose(n % 2 == 0, absolute(base), base)
    raised = Interval(size.low**n, size.high**n)
    integer_power = choose(exponent.low < 0, reciprocal(raised), raised)
    may_be_negative = (base.low < 0) & (exponent.low < exponent.high)
    real_power = choose(may_be_negative, EVERYTHING, exp(multiply(exponent, log(base))))
    return choose(is_integer, integer_power, real_power)


def _contains_phase(a: Interval, phase: float, period: float) -> Mask:
    """Whether phase + k · period lies in the interval for some integer k."""
    return np.asarray(np.floor((a.high - phase) / period) >= np.ceil((a.low - phase) / period))


def cos(a: Interval) -> Interval:
    ends = np.cos(a.low), np.cos(a.high)
    low = np.where(_contains_phase(a, np.pi, 2 * np.pi), -1, np.minimum(*ends))
    return Interval(low, np.where(_contains_phase(a, 0, 2 * np.pi), 1, np.maximum(*ends)))


def sin(a: Interval) -> Interval:
    ends = np.sin(a.low), np.sin(a.high)
    low = np.where(_contains_phase(a, -np.pi / 2, 2 * np.pi), -1, np.minimum(*ends))
    return Interval(low, np.where(_contains_phase(a, np.pi / 2, 2 * np.pi), 1, np.maximum(*ends)))


def tan(a: Interval) -> Interval:
    return choose(_contains_phase(a, np.pi / 2, np.pi), EVERYTHING, Interval(np.tan(a.low), np.tan(a.high)))
