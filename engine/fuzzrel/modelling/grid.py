"""The levels α and the times at which results are computed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzrel.core.arrays import Array, Indices
from fuzzrel.fuzzy.cuts import AlphaCuts


@dataclass(frozen=True, eq=False)
class Grid:
    """`times` and `alphas` were asked for. `evaluation_times` and `levels` add what headlines and plots need."""

    times: Array
    alphas: Array
    mission_time: float
    evaluation_times: Array
    levels: Array

    @cached_property
    def cuts(self) -> AlphaCuts:
        return AlphaCuts.both_bounds(self.levels)

    @property
    def listed_levels(self) -> Indices:
        return np.searchsorted(self.levels, self.alphas)

    @property
    def listed_times(self) -> Indices:
        return np.searchsorted(self.evaluation_times, self.times)

    @property
    def mission(self) -> int:
        return int(np.searchsorted(self.evaluation_times, self.mission_time))
