"""A safety margin g(t) over time, for many samples at once: its first passage time and its running minimum."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.formula.intervals import Interval, point
from fuzzrel.formula.program import TIME, Program, Step

INFINITE_HORIZON = 1e30
"""A sample that has not failed by then never does."""

_MAX_STEPS = 3000
_MAX_INTERVALS = 1 << 15


class TooManyOscillations(Exception):
    """The margin oscillates more often than can be followed."""


class TimeSplit(NamedTuple):
    """A formula split so that the part which does not depend on time is evaluated only once.

    `timed` are the steps of `whole` that depend on time. `time_dependent` is those steps alone, as a formula
    of t and of the values of the others.
    """

    whole: Program
    timed: frozenset[int]
    time_dependent: Program

    @staticmethod
    def of(program: Program) -> "TimeSplit":
        timed: set[int] = set()
        for index, step in enumerate(program.steps):
            if step.leaf == TIME or not timed.isdisjoint(step.operands):
                timed.add(index)
        time_dependent = program.rewritten(
            lambda new, index, step: None if index in timed else new.leaf(("constant", index))
        )
        return TimeSplit(program, frozenset(timed), time_dependent)

    def trajectory(self, inputs: Mapping[Any, Array], shape: tuple[int, ...]) -> "Trajectory":
        """The trajectories for inputs that broadcast to `shape`, flattened to one axis of samples."""
        constants = {leaf[1]: leaf for leaf in self.time_dependent.inputs if isinstance(leaf, tuple)}
        values = self.whole.values(inputs, constants, self.timed)
        flat: dict[Hashable, Array] = {
            leaf: values[i].reshape(()) if values[i].size == 1 else _flattened(values[i], shape)
            for i, leaf in constants.items()
        }
        return Trajectory(self.time_dependent, flat, int(np.prod(shape)))


def _flattened(value: Array, shape: tuple[int, ...]) -> Array:
    return (value if value.shape == shape else np.broadcast_to(value, shape)).ravel()


class Trajectory(NamedTuple):
    """g(t) for `size` samples. `constants` are the program's inputs other than t, each a scalar or (size,)."""

    program: Program
    constants: Mapping[Hashable, Array]
    size: int

    def with_operator_replaced(self, old: object, new: Any) -> "Trajectory":
        """With one operator in place of another."""
        steps = tuple(Step(new, step.operands) if step.operator is old else step for step in self.program.steps)
        return self._replace(program=Program(steps))

    def take(self, which: Indices) -> "Trajectory":
        return Trajectory(self.program, {k: v[which] if v.ndim else v for k, v in self.constants.items()}, len(which))

    def at(self, t: Array | float) -> Array:
        """g(t), for t that broadcasts against (size,)."""
        values = self.program({**self.constants, TIME: floats(t)})
        return np.broadcast_to(values, np.broadcast_shapes(np.shape(t), (self.size,)))

    def holds(self, t: Array | float) -> Mask:
        return self.at(t) > 0

    def enclose_between(self, start: Array, stop: Array) -> tuple[Array, Interval]:
        """A lower bound of g on [start, stop], and an enclosure of dg/dt there."""
        inputs = {leaf: point(value) for leaf, value in self.constants.items()}
        value, (slope,) = self.program.enclose({**inputs, TIME: Interval(start, stop)}, [TIME])
        return value.low, slope

    def first_passage_time(self, times: Array | None, falls: bool) -> Array:
        """T = inf {t ≥ 0: g(t) ≤ 0} for each sample, (size,), or ∞. With `times`, T is rounded up to one of them.

        A margin that is undefined has failed. `falls` says that it is known never to rise.
        """
        life = np.where(self.holds(0.0), np.inf, 0.0)
        end = INFINITE_HORIZON if times is None else float(times[-1])
        if TIME not in self.program.inputs or not end:
            return life
        if falls:
            failing_samples = np.flatnonzero((life > 0) & ~self.holds(end))
            start = np.zeros(len(failing_samples))
            stop = np.full(len(failing_samples), end)
        else:
            failing_samples = np.flatnonzero(life)
            start, stop, _ = self.take(failing_samples).walk(
                np.zeros(len(failing_samples)), np.full(len(failing_samples), end)
            )
            fails = np.isfinite(stop)
            failing_samples, start, stop = failing_samples[fails], start[fails], stop[fails]
        if len(failing_samples):
            failing = self.take(failing_samples)
            if times is None:
                life[failing_samples] = failing._bisect_log_time(start, stop)
            else:
                life[failing_samples] = failing._bisect_among(times, start, stop)
        return life

    def _bisect_among(self, times: Array, start: Array, stop: Array) -> Array:
        """Bisection among `times`, for samples that fail once between start and stop."""
        low = np.searchsorted(times, start, "right") - 1
        high = np.searchsorted(times, stop)
        for _ in range(int((high - low).max() - 1).bit_length()):
            middle = (low + high + 1) >> 1
            holds = self.holds(times[middle]) & (middle < high)
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        return times[high]

    def _bisect_log_time(self, start: Array, stop: Array) -> Array:
        """Bisection in log t: to 1 part in 10,000 in a sample, where it averages out, and else to rounding."""
        low, high = np.log(np.maximum(start, 1e-40)), np.log(stop)
        tolerance = 1e-4 if self.size > 256 else 1e-12
        for _ in range(int(np.ceil(np.log2(max((high - low).max() / tolerance, 1))))):
            checkpoint()
            middle = (low + high) / 2
            holds = self.holds(np.exp(middle))
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        return np.exp(high)

    def running_minimum(self, times: Array, falls: bool, accuracy: float = 1e-4) -> tuple[Array, Array]:
        """The running minimum, min of g(s) over 0 ≤ s ≤ t, and when it is reached; each (times, size).

        The second array holds a time since the previous one of `times` at which any new minimum is set.
        `accuracy` is a share of the minimum's scatter between samples.
        """
        knots = np.append(0.0, times)
        values = np.nan_to_num(self.at(knots[:, None]), nan=-1e300, posinf=1e300, neginf=-1e300)
        least = np.minimum.accumulate(values)[1:]
        when = np.repeat(times[:, None], self.size, axis=1)
        if falls or TIME not in self.program.inputs:
            return least, when
        high_quantile, low_quantile = np.quantile(least[-1], [0.8, 0.2])
        scatter = float(high_quantile - low_quantile or 1e-3 * np.abs(values).max())
        slack = accuracy * scatter
        for begin in range(0, least.size, _MAX_INTERVALS):
            time, sample = np.divmod(np.arange(begin, min(begin + _MAX_INTERVALS, least.size)), self.size)
            # Backwards, because under wear the last peak of a load is the worst and rules out all before it.
            _, time_of_lowest, low = self.take(sample).walk(knots[time + 1], knots[time], least[time, sample], slack)
            least[time, sample] = low
            when[time, sample] = np.where(np.isfinite(time_of_lowest), time_of_lowest, times[time])
        return np.minimum.accumulate(least), when

    def walk(
        self, start: Array, end: Array, lowest_so_far: Array | None = None, slack: float = 0
    ) -> tuple[Array, Array, Array]:
        """Steps from start to end, each step proved by interval arithmetic to hide no dip, however narrow.

        Every array is (size,). It returns the time reached, the time found (∞ if none) and the lowest margin.
        Without `lowest_so_far` it looks for the first failure, which then is the only one between the two times.
        With it, it looks for lower margins than that, to within a `slack` that grows if the search drags on.
        """
        here = start.copy()
        found = np.full(self.size, np.inf)
        lowest = np.zeros(self.size) if lowest_so_far is None else lowest_so_far.copy()
        direction = np.sign(end - start)
        next_step = np.abs(end - start)
        growth = np.full(self.size, 2.0)
        active = np.flatnonzero(next_step)
        for count in range(_MAX_STEPS):
            if not len(active):
                return here, found, lowest
            checkpoint()
            trajectory = self.take(active)
            now = here[active]
            remaining = np.abs(end[active] - now)
            step = np.minimum(next_step[active], remaining)
            there = np.where(step < remaining, now + direction[active] * step, end[active])
            value = np.nan_to_num(trajectory.at(there), nan=-1e300)
            low, slope = trajectory.enclose_between(np.minimum(now, there), np.maximum(now, there))
            with np.errstate(all="ignore"):
                # The mean value theorem, from the far end of the step, may give a better bound.
                steepest_rise = np.maximum(np.where(direction[active] > 0, slope.high, -slope.low), 0)
                low = np.fmax(low, value - step * steepest_rise)
            is_negligible = step <= 1e-10 * now + 1e-40
            is_monotone = (slope.low >= 0) | (slope.high <= 0) | is_negligible
            if lowest_so_far is None:
                failed = value <= 0
                done = failed & is_monotone
                found[active[done]] = there[done]
                passed = ~failed & (is_monotone | (low > 0))
            else:
                lower = value < lowest[active]
                found[active[lower]] = there[lower]
                lowest[active[lower]] = value[lower]
                tolerance = slack * 2 ** max(0, count / 100 - 3)
                passed = is_monotone | (low >= lowest[active] - tolerance)
                done = np.zeros(len(active), bool)
            here[active[passed]] = there[passed]
            # A run of steps that pass, or of steps that do not, speeds up, so that any scale is found soon.
            is_run = passed == (growth[active] > 1)
            accelerated = np.clip(growth[active] ** 1.5, 1e-9, 1e9)
            restarted = np.where(passed, 1.7, 0.45)
            growth[active] = np.where(is_run, accelerated, restarted)
            with np.errstate(over="ignore"):
                next_step[active] = step * growth[active] if count else np.where(step > 1e20, 1, step / 2)
            active = active[~done & (here[active] != end[active])]
        raise TooManyOscillations
