"""The levels α and the times at which results are computed."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, Indices
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.tables import with_unit


@dataclass(frozen=True, eq=False)
class Grid:
    """`times` and `alphas` were asked for. `evaluation_times` and `levels` add what headlines and plots need."""

    times: Array
    alphas: Array
    mission_time: float
    evaluation_times: Array
    levels: Array
    """Rising from 0 to 1, and then the level that selects the most plausible values."""
    time_unit: str = ""
    has_mission_time: bool = True
    """False if the mission time is only an example."""
    timeless: bool = False
    """Whether nothing depends on time and none was asked for, so that the times mean nothing."""

    @cached_property
    def key(self) -> Hashable:
        """Equal for equal grids, for use in a cache."""
        arrays = (self.times, self.alphas, self.evaluation_times, self.levels)
        scalars = (self.mission_time, self.time_unit, self.has_mission_time, self.timeless)
        return b"|".join([*(array.tobytes() for array in arrays), repr(scalars).encode()])

    @property
    def mission_text(self) -> str:
        """What follows "at": `1,000 h`, or `any time`."""
        return "any time" if self.timeless else with_unit(digits.plain(self.mission_time), self.time_unit)

    @property
    def opening_end(self) -> float:
        """Where a plot over time ends at first: at twice the mission time, if the mission would be a sliver."""
        last = float(self.evaluation_times[-1])
        return 2 * self.mission_time if self.has_mission_time and 0 < self.mission_time < last / 5 else last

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
        """The index of the mission time among the evaluation times."""
        return int(np.searchsorted(self.evaluation_times, self.mission_time))
