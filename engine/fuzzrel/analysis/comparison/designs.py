"""One design's figure as a function of its unknowns: Q at the mission time, or the mean unavailability."""

from abc import ABC, abstractmethod

import numpy as np

from fuzzrel.analysis.availability.averages import DOWN, UP
from fuzzrel.analysis.availability.mission import Mission
from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival


class Design(ABC):
    tolerance: float
    """The relative error of a figure. A smaller difference is a tie."""
    searches_itself: bool
    """Whether an unknown with no known direction may be left unpinned, to go to the bound that a row asks for."""
    is_slow: bool

    def __init__(self, model: ComponentModel) -> None:
        self.model, self.unknowns = model, list(model.monotonicity)

    @abstractmethod
    def figure(self, cuts: AlphaCuts, rough: bool) -> Survival:
        """The figure and its complement, by row. A `rough` one is quicker, and serves to locate extremes."""

    @abstractmethod
    def deviations(self, cuts: AlphaCuts) -> Array | None:
        """Of a sampled figure, (replicates, rows)."""

    @abstractmethod
    def own_range(self) -> tuple[float, float]:
        """At α = 0."""


class Unrepaired(Design):
    def __init__(self, model: ComponentModel, mission_time: float) -> None:
        super().__init__(model)
        self.t = floats([mission_time])
        self.is_slow = model.is_costly or model.sampled
        self.searches_itself = not self.is_slow
        self.tolerance = 1e-7 if model.is_costly else 1e-13

    def figure(self, cuts: AlphaCuts, rough: bool) -> Survival:
        bounds = (self.model.surrogate if rough else self.model).bounds(cuts, self.t)
        return Survival(*(np.broadcast_to(part, (len(cuts), 1))[:, 0] for part in bounds))

    def deviations(self, cuts: AlphaCuts) -> Array | None:
        found = self.model.deviations(cuts, self.t)
        return None if found is None else found[..., 0]

    def own_range(self) -> tuple[float, float]:
        greatest, least = self.figure(AlphaCuts.both_bounds([0]), rough=False).q.tolist()
        return least, greatest


class Repaired(Design):
    searches_itself = False

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission.system)
        self.mission, self.tolerance = mission, mission.tolerance
        self.is_slow = self.model.is_costly or self.model.sampled

    def figure(self, cuts: AlphaCuts, rough: bool) -> Survival:
        points = np.hstack([*(cuts.pinned[unknown] for unknown in self.unknowns), cuts.alpha])
        if rough:
            averages = self.mission.search_averages.at(points)
            return Survival(averages[UP], averages[DOWN])
        down = self.mission.adapted(points)[1]
        return Survival(1 - down, down)

    def deviations(self, cuts: AlphaCuts) -> Array | None:
        rule = self.mission.search_averages.rule
        found = self.model.deviations(cuts, rule.times) if rule else None
        return None if found is None or rule is None else found @ rule.weights

    def own_range(self) -> tuple[float, float]:
        least, greatest = self.mission.mean_unavailability(AlphaCuts.both_bounds([0])).values.tolist()
        return least, greatest
