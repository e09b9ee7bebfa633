"""A margin's course over time, for many samples at once: when it first fails, and how low it gets."""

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
_PANELS = 1 << 15


class TooManyOscillations(Exception):
    """The margin swings more often than can be followed."""


class TimeSplit(NamedTuple):
    """A formula's steps that depend on time, as a formula of t and of the other steps' numbers."""

    whole: Program
    timed: frozenset[int]
    rest: Program

    @staticmethod
    def of(program: Program) -> "TimeSplit":
        timed: set[int] = set()
        for index, step in enumerate(program.steps):
            if step.leaf == TIME or not timed.isdisjoint(step.operands):
                timed.add(index)
        rest = program.rewritten(lambda new, index, step: None if index in timed else new.leaf(("held", index)))
        return TimeSplit(program, frozenset(timed), rest)

    def trajectory(self, inputs: Mapping[Any, Array], shape: tuple[int, ...]) -> "Trajectory":
        held = {leaf[1]: leaf for leaf in self.rest.inputs if isinstance(leaf, tuple)}
        values = self.whole.values(inputs, held, self.timed)
        flat: dict[Hashable, Array] = {
            leaf: values[i].reshape(()) if values[i].size == 1 else _spread(values[i], shape)
            for i, leaf in held.items()
        }
        return Trajectory(self.rest, flat, int(np.prod(shape)))


def _spread(value: Array, shape: tuple[int, ...]) -> Array:
    return (value if value.shape == shape else np.broadcast_to(value, shape)).ravel()


class Trajectory(NamedTuple):
    program: Program
    held: Mapping[Hashable, Array]
    size: int

    def swapped(self, old: object, new: Any) -> "Trajectory":
        """With one operator in place of another."""
        steps = tuple(Step(new, step.operands) if step.operator is old else step for step in self.program.steps)
        return self._replace(program=Program(steps))

    def take(self, which: Indices) -> "Trajectory":
        return Trajectory(self.program, {k: v[which] if v.ndim else v for k, v in self.held.items()}, len(which))

    def at(self, t: Array | float) -> Array:
        values = self.program({**self.held, TIME: floats(t)})
        return np.broadcast_to(values, np.broadcast_shapes(np.shape(t), (self.size,)))

    def holds(self, t: Array | float) -> Mask:
        return self.at(t) > 0

    def over(self, start: Array, stop: Array) -> tuple[Array, Interval]:
        """A bound below the margin between two times, and the range of its slope."""
        inputs = {leaf: point(value) for leaf, value in self.held.items()}
        value, (slope,) = self.program.enclose({**inputs, TIME: Interval(start, stop)}, [TIME])
        return value.low, slope

    def first_passage_time(self, times: Array | None, falls: bool) -> Array:
        """When each sample first fails: the first of `times` by which it has, or with None the moment itself.

        A margin that is undefined has failed. `falls` says that it is known never to rise.
        """
        life = np.where(self.holds(0.0), np.inf, 0.0)
        end = INFINITE_HORIZON if times is None else float(times[-1])
        if TIME not in self.program.inputs or not end:
            return life
        if falls:
            open_ = np.flatnonzero((life > 0) & ~self.holds(end))
            start, stop = np.zeros(len(open_)), np.full(len(open_), end)
        else:
            open_ = np.flatnonzero(life)
            start, stop, _ = self.take(open_).walk(np.zeros(len(open_)), np.full(len(open_), end))
            fails = np.isfinite(stop)
            open_, start, stop = open_[fails], start[fails], stop[fails]
        if len(open_):
            failing = self.take(open_)
            life[open_] = failing.moment(start, stop) if times is None else failing.first_of(times, start, stop)
        return life

    def first_of(self, times: Array, start: Array, stop: Array) -> Array:
        """Bisection among `times`, for samples that fail once between start and stop."""
        low, high = np.searchsorted(times, start, "right") - 1, np.searchsorted(times, stop)
        for _ in range(int((high - low).max() - 1).bit_length()):
            middle = (low + high + 1) >> 1
            holds = self.holds(times[middle]) & (middle < high)
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        return times[high]

    def moment(self, start: Array, stop: Array) -> Array:
        """Bisection in log t: to 1 part in 10,000 in a sample, where it averages out, and else to rounding."""
        low, high = np.log(np.maximum(start, 1e-40)), np.log(stop)
        finest = 1e-4 if self.size > 256 else 1e-12
        for _ in range(int(np.ceil(np.log2(max((high - low).max() / finest, 1))))):
            checkpoint()
            middle = (low + high) / 2
            holds = self.holds(np.exp(middle))
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        return np.exp(high)

    def least(self, times: Array, falls: bool, accuracy: float = 1e-4) -> tuple[Array, Array]:
        """By time and sample: the least margin so far, and a moment since the time before that sets any new low."""
        knots = np.append(0.0, times)
        values = np.nan_to_num(self.at(knots[:, None]), nan=-1e300, posinf=1e300, neginf=-1e300)
        least = np.minimum.accumulate(values)[1:]
        when = np.repeat(times[:, None], self.size, axis=1)
        if falls or TIME not in self.program.inputs:
            return least, when
        slack = accuracy * float(np.subtract(*np.quantile(least[-1], [0.8, 0.2])) or 1e-3 * np.abs(values).max())
        for begin in range(0, least.size, _PANELS):
            time, sample = np.divmod(np.arange(begin, min(begin + _PANELS, least.size)), self.size)
            # Backwards, because under wear the last peak of a load is the worst and rules out all before it.
            _, moment, low = self.take(sample).walk(knots[time + 1], knots[time], least[time, sample], slack)
            least[time, sample], when[time, sample] = low, np.where(np.isfinite(moment), moment, times[time])
        return np.minimum.accumulate(least), when

    def walk(
        self, start: Array, end: Array, record: Array | None = None, slack: float = 0
    ) -> tuple[Array, Array, Array]:
        """Steps from start to end, each step proved by interval arithmetic to hide no dip, however narrow.

        With no `record` it looks for the first failure, and returns the times between which that alone lies.
        With one it looks for lower margins, and returns the moment and the value of the lowest; the `slack`
        that it allows grows if the search drags on.
        """
        here, found = start.copy(), np.full(self.size, np.inf)
        floor = np.zeros(self.size) if record is None else record.copy()
        way, stride, factor = np.sign(end - start), np.abs(end - start), np.full(self.size, 2.0)
        live = np.flatnonzero(stride)
        for count in range(_MAX_STEPS):
            if not len(live):
                return here, found, floor
            checkpoint()
            trajectory, now, left = self.take(live), here[live], np.abs(end[live] - here[live])
            step = np.minimum(stride[live], left)
            there = np.where(step < left, now + way[live] * step, end[live])
            value = np.nan_to_num(trajectory.at(there), nan=-1e300)
            low, slope = trajectory.over(np.minimum(now, there), np.maximum(now, there))
            with np.errstate(all="ignore"):
                low = np.fmax(low, value - step * np.maximum(np.where(way[live] > 0, slope.high, -slope.low), 0))
            is_plain = (slope.low >= 0) | (slope.high <= 0) | (step <= 1e-10 * now + 1e-40)
            if record is None:
                failed = value <= 0
                found[live[failed & is_plain]] = there[failed & is_plain]
                passed, done = ~failed & (is_plain | (low > 0)), failed & is_plain
            else:
                lower = value < floor[live]
                found[live[lower]], floor[live[lower]] = there[lower], value[lower]
                passed, done = (
                    is_plain | (low >= floor[live] - slack * 2 ** max(0, count / 100 - 3)),
                    np.zeros(len(live), bool),
                )
            here[live[passed]] = there[passed]
            # A run of steps that pass, or of steps that do not, speeds up, so that any scale is found soon.
            is_run = passed == (factor[live] > 1)
            factor[live] = np.where(is_run, np.clip(factor[live] ** 1.5, 1e-9, 1e9), np.where(passed, 1.7, 0.45))
            with np.errstate(over="ignore"):
                stride[live] = step * factor[live] if count else np.where(step > 1e20, 1, step / 2)
            live = live[~done & (here[live] != end[live])]
        raise TooManyOscillations
