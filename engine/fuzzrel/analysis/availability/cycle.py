"""A unit's cycle of life and repair, as a function of one list of parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzrel.analysis.powers import Share
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.distributions import from_cumulative_hazard
from fuzzrel.modelling.family import Family, Span
from fuzzrel.modelling.model import Survival
from fuzzrel.modelling.quantity import Quantity

_NEARLY_ZERO = 1e-12


def with_share(life: Family, share: Share) -> Family:
    """The life whose reliability is Rˢ, with the share s as a last parameter."""
    low, high, _ = share.beta.span
    if not share.is_common:
        low, high = 1 - high, 1 - low

    def survival(t: Array, *values: Array) -> Survival:
        hazard = Survival(*life.survival(t, *values[:-1])).cumulative_hazard()
        return from_cumulative_hazard(np.where(values[-1] > 0, values[-1] * hazard, 0))

    start: Callable[..., Array] | None = life.start
    return Family(
        [*life.spans, Span(low, high, is_factor=low > 0)],
        lambda cuts: [*life.values(cuts), share.at(cuts)],
        survival,
        (lambda *values: start(*values[:-1])) if start else None,
    )


def fixed_time(time: Quantity) -> Family:
    def survival(t: Array, duration: Array) -> Survival:
        return Survival(floats(t < duration), floats(t >= duration))

    return Family([time.span], lambda cuts: [time.end(cuts, cuts.upper)], survival, mean=lambda duration: duration)


@dataclass(frozen=True, eq=False)
class Cycle:
    """`values` are (rows, parameters), the life's first. An `age` counts from the earliest time of a failure."""

    life: Family
    repair: Family
    is_fixed: bool
    """Whether the repair takes a fixed time, which is then the last parameter."""

    @cached_property
    def _spans(self) -> tuple[Array, Array, Array]:
        low, high, is_factor = floats([*self.life.spans, *self.repair.spans]).T
        return low, high, is_factor

    @cached_property
    def varying(self) -> Indices:
        low, high, _ = self._spans
        return np.flatnonzero(high - low > _NEARLY_ZERO * np.abs(high))

    def values(self, cuts: AlphaCuts) -> Array:
        """For cuts that pin all the unknowns."""
        columns = [*self.life.values(cuts), *self.repair.values(cuts)]
        values = np.empty((len(cuts), len(columns)))
        for i, column in enumerate(columns):
            values[:, i, None] = column
        return values

    def _scaled(self, values: Array) -> Array:
        is_factor = self._spans[2][self.varying] > 0
        chosen = values[..., self.varying]
        return np.log(chosen, out=chosen.copy(), where=is_factor)

    def in_box(self, values: Array) -> Array:
        """The varying parameters, each from −1 to 1."""
        low, high = map(self._scaled, self._spans[:2])
        return floats(np.clip(2 * (self._scaled(values) - low) / (high - low) - 1, -1, 1))

    def from_box(self, x: Array) -> Array:
        """The inverse of `in_box`. A rate or a time stays just above 0, where the ratios to it have their limits."""
        lows, highs, is_factor = self._spans
        low, high = self._scaled(lows), self._scaled(highs)
        scaled = low + (high - low) * (x + 1) / 2
        values = np.tile(lows, (len(x), 1))
        values[:, self.varying] = np.exp(scaled, out=scaled, where=is_factor[self.varying] > 0)
        return np.where(values == 0, _NEARLY_ZERO * highs, values)

    def of_life(self, values: Array) -> list[Array]:
        return list(values.T[: len(self.life.spans), :, None])

    def of_repair(self, values: Array) -> list[Array]:
        return list(values.T[len(self.life.spans) :, :, None])

    def start(self, values: Array) -> Array:
        """The earliest time of a failure: (rows, 1), or one number if it is the same for all."""
        start = np.maximum(self.life.start(*self.of_life(values)), 0) if self.life.start else np.zeros((1, 1))
        return floats(start[0, 0] if (start == start[0, 0]).all() else start)

    def first_life(self, values: Array, age: Array) -> Survival:
        """R and Q. A life that its distribution puts below time 0 ends at 0."""
        with np.errstate(all="ignore"):
            r, q = self.life.survival(np.maximum(age, 0) + self.start(values), *self.of_life(values))
        is_before = age < 0
        return Survival(np.where(is_before, 1, r), np.where(is_before, 0, q)) if is_before.any() else Survival(r, q)

    def one_repair(self, values: Array, t: Array) -> Survival:
        with np.errstate(all="ignore"):
            return Survival(*self.repair.survival(t, *self.of_repair(values)))
