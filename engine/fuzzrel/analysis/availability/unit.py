"""What the analysis of availability needs to know of a unit that is repaired or tested."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.model import ComponentModel


class RestoredUnit(ComponentModel):
    """Its `bounds` are those of the availability A and the unavailability U, which the structure combines as R and Q.

    The other methods are for one value of each unknown, so `cuts` must pin all those in `monotonicity`.
    """

    may_rise = True

    searched: Sequence[FuzzyInput] = ()
    """The unknowns that `bounds` searches, if it is known that the extremes are mostly at the ends of their cuts."""

    @abstractmethod
    def frequency(self, cuts: AlphaCuts, t: Array) -> Array:
        """w(t), the expected failures per unit of time, with the shape (rows, times)."""

    @abstractmethod
    def mean_times(self, cuts: AlphaCuts) -> tuple[Array, Array] | None:
        """The mean up time and the mean down time, each (rows, 1). None if it has no steady state."""

    def breakpoints(self, end: float) -> Array:
        """The times up to `end` at which U or its slope jumps, such as those of tests."""
        return np.zeros(0)
