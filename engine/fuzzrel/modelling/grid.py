"""The levels α and the times at which results are computed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzrel.core.arrays import Array, Indices
from fuzzrel.fuzzy.cuts import Cuts


@dataclass(frozen=True, eq=False)
class Grid:
    """`times` and `alphas` are what was asked for. `moments` and `levels` add what headlines and plots need."""

    times: Array
    alphas: Array
    mission_time: float
    moments: Array
    levels: Array

    @cached_property
    def cuts(self) -> Cuts:
        return Cuts.both_edges(self.levels)

    @property
    def listed_levels(self) -> Indices:
        return np.searchsorted(self.levels, self.alphas)

    @property
    def listed_moments(self) -> Indices:
        return np.searchsorted(self.moments, self.times)

    @property
    def mission(self) -> int:
        return int(np.searchsorted(self.moments, self.mission_time))
