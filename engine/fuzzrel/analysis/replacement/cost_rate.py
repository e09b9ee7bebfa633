"""The cost rate of age replacement, for many exact sets of values at once."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.family import Family
from fuzzrel.modelling.replacement import Costs

MIN_SAVING = 1e-9
"""An age that saves less than this share of the cost of running to failure does not count as better."""

_CELLS = 128
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_LOG_LIMIT = 300.0
_FIRST_Q, _LAST_R = 1e-15, 1e-25


class CostRate:
    """C(a) = (planned · R(a) + failure · Q(a)) / M(a), where M(a) = ∫₀ᵃ R dt, for each row of fully pinned cuts.

    M is tabulated in u = log(t − start), from the first failures to the last, by Gauss's rule in each cell.
    Arrays have the shape (rows, ages).
    """

    def __init__(self, family: Family, costs: Costs, cuts: AlphaCuts) -> None:
        def by_row(value: Array | float) -> Array:
            return np.broadcast_to(floats(value), (len(cuts), 1))

        self._family = family
        self._parameters = [by_row(value) for value in family.values(cuts)]
        self._planned, self._failure = (by_row(cost.end(cuts, cuts.upper)) for cost in costs)
        self._start = by_row(np.maximum(family.start(*self._parameters), 0) if family.start else 0.0)
        q_at_start = self._survival(self._start)[1]
        self._first = self._last_u_before(lambda r, q: q - q_at_start > _FIRST_Q)
        self._last = np.maximum(self._last_u_before(lambda r, q: r < _LAST_R), self._first + 1e-9)
        self._u = self._first + (self._last - self._first) * np.linspace(0, 1, _CELLS + 1)
        first_age = self._age(self._first)
        cells = self._integral(self._u[:, :-1], self._u[:, 1:])
        self._time_in_service = np.cumsum(np.hstack([first_age * self._survival(first_age)[0], cells]), axis=1)
        self.last_age = self._age(self._last)
        never_fails = self._survival(self.last_age)[0] > 0.5
        self.run_to_failure = np.where(never_fails, 0, self._failure / self._time_in_service[:, -1:])
        """C(∞) = failure / MTTF."""

    def at(self, ages: Array) -> Array:
        """C at these ages, which may be infinite."""
        with np.errstate(all="ignore"):
            u = np.clip(np.log(np.maximum(ages - self._start, 0)), self._first, self._last)
            cell = ((u - self._first) / (self._last - self._first) * _CELLS).astype(np.intp).clip(0, _CELLS)
            in_service = np.take_along_axis(self._time_in_service, cell, axis=1)
            in_service = in_service + self._integral(np.take_along_axis(self._u, cell, axis=1), u)
            r, q = self._survival(np.minimum(ages, self.last_age))
            in_service = np.where(u > self._first, in_service, ages * r)  # R is level until the first failures
            return np.where(np.isinf(ages), self.run_to_failure, (self._planned * r + self._failure * q) / in_service)

    @cached_property
    def best(self) -> tuple[Array, Array]:
        """The best age, which is infinite where running to failure is best, and its cost rate. Each is (rows, 1)."""
        ages = self._age(self._u)
        r, q = self._survival(ages)
        age, cost = least(self.at, ages, (self._planned * r + self._failure * q) / self._time_in_service)
        pays = cost < self.run_to_failure * (1 - MIN_SAVING)
        return np.where(pays, age, np.inf), np.where(pays, cost, self.run_to_failure)

    def _age(self, u: Array) -> Array:
        return floats(self._start + np.exp(u))

    def _survival(self, t: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return self._family.survival(t, *self._parameters)

    def _last_u_before(self, has_passed: Callable[[Array, Array], Mask]) -> Array:
        """By bisection, for a condition on R and Q that stays true once it is."""
        u, step = np.full(self._start.shape, -_LOG_LIMIT), _LOG_LIMIT
        while step > 1e-10:
            u = np.where(has_passed(*self._survival(self._age(u + step))), u, u + step)
            step /= 2
        return u

    def _integral(self, low: Array, high: Array) -> Array:
        """∫ R dt between two values of u, as the integral of R eᵘ du."""
        half = (high - low) / 2
        elapsed = np.exp((low + half)[..., None] + half[..., None] * _NODES)
        r = self._survival(self._start + elapsed.reshape(len(low), -1))[0]
        return floats(half * ((r.reshape(elapsed.shape) * elapsed) @ _WEIGHTS))


def least(f: Callable[[Array], Array], ages: Array, values: Array) -> tuple[Array, Array]:
    """By row, the age at which f is least, and its value there, given its `values` at rising `ages`.

    It scans ever more finely between the neighbours of the best age so far, which also finds a minimum at a kink.
    """
    for _ in range(12):
        best = values.argmin(axis=1)[:, None]
        low, high = (np.take_along_axis(ages, (best + i).clip(0, ages.shape[1] - 1), axis=1) for i in (-1, 1))
        ages = low * (high / low) ** np.linspace(0, 1, 9)
        values = f(ages)
    best = values.argmin(axis=1)[:, None]
    return np.take_along_axis(ages, best, axis=1), np.take_along_axis(values, best, axis=1)
