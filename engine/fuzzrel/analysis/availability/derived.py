"""Units whose availability follows from another model: those never restored, and like units in series."""

from functools import cached_property

import numpy as np

from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.powers import InSeries, with_bases
from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity

_EARLIEST = 1e-30
"""Stands for time 0 in a derivative, whose step is a share of the time."""


class _Derived(RestoredUnit):
    """A unit whose A and U are the R and Q of `model`."""

    def __init__(self, model: ComponentModel) -> None:
        self.model, parts = model, with_bases([model])
        self.monotonicity, _ = combined_monotonicity([part.monotonicity for part in parts])
        self.time_varying_extrema = frozenset().union(*(part.time_varying_extrema for part in parts))
        self.auxiliary_inputs = frozenset().union(*(part.auxiliary_inputs for part in parts))
        self.search_seeds = [seed for part in parts for seed in part.search_seeds]
        self.non_monotone = [unknown for part in parts for unknown in part.non_monotone]
        self.is_costly = any(part.is_costly for part in parts)
        self.favours_corners = any(part.favours_corners for part in parts)
        self.may_rise, self.sampled = model.may_rise, model.sampled

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return self.model.bounds(cuts, t)

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        return self.model.deviations(cuts, t)


class Unrepaired(_Derived):
    """It stays down once it has failed, so A = R."""

    def frequency(self, cuts: AlphaCuts, t: Array) -> Array:
        """The density dQ/dt, by a central difference. A sampled Q rises in small steps, and needs a wide one."""
        step = 0.005 if self.sampled else 1e-3 if self.is_costly else 1e-5
        t = np.maximum(t, _EARLIEST)
        before, after = self.bounds(cuts, t * (1 - step)), self.bounds(cuts, t * (1 + step))
        rise = np.where(after.q < 0.5, after.q - before.q, before.r - after.r)
        return np.broadcast_to(np.maximum(rise, 0) / (2 * step * t), (len(cuts), t.shape[-1]))

    def mean_times(self, cuts: AlphaCuts) -> None:
        return None


class UnitsInSeries(_Derived):
    """A block that stands for n like units, each with its own crew: its availability is Aⁿ."""

    def __init__(self, unit: RestoredUnit, quantity: int) -> None:
        super().__init__(InSeries(unit, quantity))
        self.unit, self.quantity, self.searched = unit, quantity, unit.searched

    @cached_property
    def _others(self) -> InSeries:
        return InSeries(self.unit, self.quantity - 1)

    def frequency(self, cuts: AlphaCuts, t: Array) -> Array:
        """n Aⁿ⁻¹ w: one unit fails while the others are up."""
        return floats(self.quantity * self._others.bounds(cuts, t).r * self.unit.frequency(cuts, t))

    def mean_times(self, cuts: AlphaCuts) -> tuple[Array, Array] | None:
        """With a unit's mean times u and d, the block is up for u / n, and down for (u / n) ((1 + d / u)ⁿ − 1)."""
        if (times := self.unit.mean_times(cuts)) is None:
            return None
        up, down = times
        with np.errstate(all="ignore"):
            block_down = up / self.quantity * np.expm1(self.quantity * np.log1p(down / up))
        return up / self.quantity, np.where(np.isinf(up), down, block_down)

    def breakpoints(self, end: float) -> Array:
        return self.unit.breakpoints(end)
