"""A failure at a constant rate that stays hidden until a test, where its repair starts."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from fuzzrel.analysis.availability.exponential import constant_rate
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.distributions import from_cumulative_hazard
from fuzzrel.modelling.model import Survival
from fuzzrel.modelling.parametric import Parametric
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.modelling.repair import Restoration

MAX_TESTS = 20_000
MAX_TESTS_IN_A_REPAIR = 200

_MIN_KNOTS, _MAX_KNOTS = 16, 320
_ALL_DURATIONS = np.geomspace(1e-12, 1e15, 1200)
_LARGEST_EXPONENT = 600
_SAME_MOMENT = 1e-13
"""A time this close to a test, relatively, is at that test."""

_Outcome: TypeAlias = Callable[[Array], tuple[Array, Array]]
"""From the time x since a repair began: S(x), that it still lasts, and K(x), that it is over with no failure since."""


class HiddenFailure:
    """The tests are at each of `firsts` and at every interval after it. At a test, the test is already done."""

    def __init__(
        self, restoration: Restoration, firsts: tuple[float, ...], horizon: float, highest_rate: float
    ) -> None:
        assert restoration.test
        self.repair, self.interval, self.firsts = restoration.repair, restoration.test.interval, firsts
        self.place = restoration.place
        self.shortest_repair, self.longest_repair = self._repair_range()
        self.failures_in_a_cycle = highest_rate * (max(self.interval, min(firsts)) + self.longest_repair)
        self.tests(horizon)

    def tests(self, end: float) -> Array:
        counts = [max((end * (1 + _SAME_MOMENT) - first) // self.interval + 1, 0) for first in self.firsts]
        if max(counts) > MAX_TESTS:
            cause = f"the times analysed hold more than {MAX_TESTS:,} tests; lengthen it, or end the analysis earlier"
            raise refusal((*self.place, "proof_test", "interval"), cause)
        series = [first + self.interval * np.arange(count) for first, count in zip(self.firsts, counts, strict=True)]
        times = np.sort(np.concatenate(series))
        return times[np.diff(times, prepend=-np.inf) > _SAME_MOMENT * times]

    def _repair_range(self) -> tuple[float, float]:
        """Durations between which all but a negligible share of repairs end, for all plausible values."""
        cuts = AlphaCuts.both_bounds([0.0])
        if self.repair is None:
            return 0, 0
        if isinstance(self.repair, Quantity):
            ends = self.repair.end(cuts, cuts.upper)
            return float(ends.min()), float(ends.max())
        lasts = np.broadcast_to(self.repair.bounds(cuts, _ALL_DURATIONS).r, (2, len(_ALL_DURATIONS)))
        tail = 1e-13 if self.repair.has_constant_hazard else 1e-9
        first, last = int(np.sum(lasts[0] > lasts[0, 0] - 1e-4)) - 1, int(np.sum(lasts[1] > tail))
        last = min(max(last, 1), len(_ALL_DURATIONS) - 1)
        return float(_ALL_DURATIONS[min(first, last - 1)]), float(_ALL_DURATIONS[last])

    def availability(self, rate: Array, cuts: AlphaCuts, t: Array) -> Survival:
        """For the rate a, (rows, 1), with the repair's unknowns pinned in `cuts`.

        Let the last test be at τₖ = t − s. The unit was up there with the probability Aₖ, and a repair began at
        each τⱼ with the probability pⱼ. With S and K of `_Outcome`, and l = τₖ − τⱼ:

            A(t) = Aₖ e^(−as) + Σ pⱼ (K(l + s) − K(l) e^(−as))
            U(t) = Aₖ (1 − e^(−as)) + Σ pⱼ (S(l) − K(l + s) + K(l) e^(−as))
        """
        starts = np.append(0.0, self.tests(float(t.max())))
        last = np.searchsorted(starts, t * (1 + _SAME_MOMENT), side="right") - 1
        since = np.maximum(t - starts[last], 0)
        stays, fails = from_cumulative_hazard(rate * since)
        if self.repair is None:
            return Survival(stays, fails)
        outcome, lags = self._outcome(rate, cuts), self._lags(starts)
        up, found, column = self._at_tests(rate, starts, lags, outcome)
        rows = np.arange(len(rate))[:, None]
        a, u = up[rows, column[last]] * stays, up[rows, column[last]] * fails
        for lag in range(lags):
            checkpoint()
            test = np.maximum(last - lag, 0)
            lasting, back = _change(outcome, starts[last] - starts[test], since, stays, lag)
            began = found[rows, column[test]]
            a, u = a + began * back, u + began * (lasting - back)
        return Survival(np.clip(a, 0, 1), np.clip(u, 0, 1))

    def _lags(self, starts: Array) -> int:
        """The greatest number of tests that one repair can span, with the one at which it began."""
        reached: Indices = np.searchsorted(starts, starts[1:] + self.longest_repair, side="right")
        lags = int((reached - np.arange(1, len(starts))).max(initial=1))
        if lags > MAX_TESTS_IN_A_REPAIR:
            cause = f"a repair can last through more than {MAX_TESTS_IN_A_REPAIR} proof tests, which is the limit"
            raise refusal((*self.place, "repair"), cause)
        return lags

    def _at_tests(self, rate: Array, starts: Array, lags: int, outcome: _Outcome) -> tuple[Array, Array, Indices]:
        """Aₖ and pₖ by row, from time 0 until the cycle has settled; and the column that holds each k."""
        up, found, column = [np.ones(len(rate))], [np.zeros(len(rate))], np.arange(len(starts))
        all_begun = int(np.searchsorted(starts, max(self.firsts))) + 1
        cycle = len(np.unique(np.round(np.mod(floats(self.firsts) / self.interval, 1), 9) % 1))
        steps: dict[bytes, tuple[Array, ...]] = {}
        unchanged = 0
        for k in range(1, len(starts)):
            checkpoint()
            earlier = slice(max(k - lags, 0), k)
            ages, gap = starts[k - 1] - starts[earlier], starts[k : k + 1] - starts[k - 1]
            if (key := np.append(ages, gap).tobytes()) not in steps:
                stays, fails = from_cumulative_hazard(rate * gap)
                (lasted, was_back), (lasts, is_back) = outcome(ages), outcome(ages + gap)
                # A repair that has only just begun has not ended, even if it takes no time.
                lasted, was_back = np.where(ages > 0, lasted, 1), np.where(ages > 0, was_back, 0)
                back = is_back - was_back * stays
                steps[key] = stays[:, 0], fails[:, 0], back, np.maximum(lasted - lasts - back, 0), lasts
            stays, fails, back, failed_again, lasts = steps[key]
            began = np.stack(found[earlier], axis=1)
            a = up[-1] * stays + (began * back).sum(axis=1)
            p = up[-1] * fails + (began * failed_again).sum(axis=1)
            total = a + p + (began * lasts).sum(axis=1)  # 1, but for the tail of the longest repairs
            up.append(a / total)
            found.append(p / total)
            if k > all_begun + cycle:
                is_same = np.abs(found[k] - found[k - cycle]) <= 1e-13 * found[k]
                unchanged = unchanged + 1 if is_same.all() else 0
                if unchanged > lags + cycle:
                    column[k + 1 :] = k + 1 - cycle + np.arange(len(starts) - k - 1) % cycle
                    break
        return np.stack(up, axis=1), np.stack(found, axis=1), column

    def _outcome(self, rate: Array, cuts: AlphaCuts) -> _Outcome:
        """K(x) = ∫₀ˣ e^(−a(x − y)) dG(y), where G = 1 − S."""
        repair = self.repair
        if isinstance(repair, Quantity):
            duration = repair.end(cuts, cuts.upper)

            def fixed(x: Array) -> tuple[Array, Array]:
                is_over = x >= duration
                return floats(~is_over), floats(is_over * np.exp(-rate * np.maximum(x - duration, 0)))

            return fixed
        assert repair
        if not repair.has_constant_hazard:
            return self._any_outcome(repair, rate, cuts)
        mu = constant_rate(repair, cuts)

        def exponential(x: Array) -> tuple[Array, Array]:
            back = mu * x * np.exp(-np.minimum(mu, rate) * x) * scipy.special.exprel(-np.abs(mu - rate) * x)
            return np.exp(-mu * x), back

        return exponential

    def _any_outcome(self, repair: Parametric, rate: Array, cuts: AlphaCuts) -> _Outcome:
        """G is taken as straight between knots, and each piece of the integral is then exact.

        That misplaces the end of a repair, which matters only as far as the unit may fail again in the same cycle.
        """
        count = int(np.clip(_MAX_KNOTS * np.sqrt(self.failures_in_a_cycle), _MIN_KNOTS, _MAX_KNOTS))
        knots = np.append(0, np.geomspace(self.shortest_repair, self.longest_repair, count))
        # A search asks for the same values in many rows, each with a time of its own.
        values = np.hstack([rate, *(cuts.pinned[unknown] for unknown in repair.monotonicity)])
        _, first, which = np.unique(values, axis=0, return_index=True, return_inverse=True)
        lasting = np.broadcast_to(repair.bounds(cuts.take(first), knots).r, (len(first), len(knots)))
        hazards = rate[first] * knots
        pieces = np.maximum(-np.diff(lasting, prepend=1), 0) * scipy.special.exprel(-np.diff(hazards, prepend=0))
        if hazards.max() < _LARGEST_EXPONENT:
            growth = np.exp(hazards)
            at_knots = np.cumsum(pieces * growth, axis=1) / growth
        else:
            with np.errstate(divide="ignore"):
                at_knots = np.exp(np.logaddexp.accumulate(np.log(pieces) + hazards, axis=1) - hazards)
        rows = which.reshape(-1, 1)

        def outcome(x: Array) -> tuple[Array, Array]:
            knot = np.searchsorted(knots, x, side="right") - 1
            lasts, decay = repair.bounds(cuts, x).r, -rate * (x - knots[knot])
            ended = lasting[rows, knot] - lasts
            return lasts, at_knots[rows, knot] * np.exp(decay) + ended * scipy.special.exprel(decay)

        return outcome


def _change(outcome: _Outcome, age: Array, since: Array, stays: Array, lag: int) -> tuple[Array | float, Array]:
    """Of a repair that was `age` old at the last test: that it lasted until then, and that it has ended well since."""
    is_back = outcome(age + since)[1]
    if not lag:
        return 1.0, is_back
    lasted, was_back = outcome(age)
    return lasted, is_back - was_back * stays
