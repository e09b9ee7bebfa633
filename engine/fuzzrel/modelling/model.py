"""The interface of a component's mathematics. The system as a whole offers the same one."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Problem
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.details import NO_DETAILS, ModelDetails
from fuzzrel.modelling.family import Family
from fuzzrel.modelling.grid import Grid

Direction: TypeAlias = int
"""+1 if R never falls as an input rises, −1 if it never rises, and 0 if neither is known."""


class Survival(NamedTuple):
    """R and Q, each computed in its own right so that a tiny one keeps its digits. Both broadcast to (rows, times)."""

    r: Array
    q: Array

    def cumulative_hazard(self) -> Array:
        """H = −ln R. A small one comes from Q, and so keeps its digits."""
        with np.errstate(all="ignore"):
            return np.where(self.q < 0.5, -np.log1p(-self.q), -np.log(np.maximum(self.r, 0)))

    def log_odds(self) -> Array:
        """log(R / Q): rises with R, and keeps the digits of both tails."""
        return floats(np.log(np.maximum(self.r, 1e-320)) - np.log(np.maximum(self.q, 1e-320)))


class ComponentModel(ABC):
    """A new model must give `monotonicity` and `bounds`. The defaults of the rest suit an exact, ageing component."""

    monotonicity: Mapping[FuzzyInput, Direction]
    """Every fuzzy input that R depends on, with the direction in which it moves R at all times."""

    time_varying_extrema: frozenset[FuzzyInput] = frozenset()
    """The inputs whose worst value may change with time. With these pinned, a bound is one real survival curve."""

    search_seeds: Sequence[Mapping[FuzzyInput, float]] = ()
    """Values at which something peaks inside a cut, so that no search misses them."""

    auxiliary_inputs: frozenset[FuzzyInput] = frozenset()
    """Inputs that the model made up for its search, whose values mean nothing to the user."""

    warnings: Sequence[Problem] = ()

    may_rise = False
    """Whether R may rise with time, as a formula in t can."""

    ages = True
    """False where time plays no part."""

    has_constant_hazard = False
    """Whether R = exp(−λt) for every value of the inputs."""

    sampled = False
    """Whether R is an estimate from a sample, with `deviations`."""

    is_costly = False
    """Whether each value of the inputs costs so much that searches must be coarse."""

    favours_corners = False
    """Whether R, though not provably monotone, has at most one turn in each input, and seldom any."""

    non_monotone: Sequence[FuzzyInput] = ()
    """The inputs of a sampled model whose extremes are located on its `surrogate`."""

    @abstractmethod
    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        """For each row of `cuts`, the least or the greatest R over the inputs' α-cuts, with its Q.

        `t` has the shape (times,), or (rows, times) if each row has its own.
        """

    def details(self, grid: Grid) -> ModelDetails:
        """The model's own results and pictures."""
        return NO_DETAILS

    def reliability(self, cuts: AlphaCuts, t: Array) -> Array:
        """The R of `bounds`, which some models find faster without Q."""
        return self.bounds(cuts, t).r

    def check(self, times: Array) -> None:  # noqa: B027
        """Raises ProjectError if the model is not defined at these times."""

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        """Of a sampled Q, with the shape (replicates, rows, times). Their squares sum to its variance.

        Every model has `REPLICATES` of them, since those of all units are carried through the diagram together.
        """
        return None

    @property
    def is_restored(self) -> bool:
        """Whether a component's R is an availability: it rises again, or includes repairs. It has no MTTF."""
        return False

    @property
    def family(self) -> Family | None:
        """The distribution behind R, if there is one. Only such a life can start anew after a repair."""
        return None

    @property
    def surrogate(self) -> "ComponentModel":
        """A quick approximation that is smooth in the inputs, for finding where the extremes lie."""
        return self

    @property
    def infinite_horizon(self) -> "ComponentModel":
        """The model for all times from 0 to infinity. A sampled one may know only the times that it was made for."""
        return self


def standard_error(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Array:
    """√Σ deviation², with the shape (rows, times); 0 if nothing is sampled."""
    deviations = model.deviations(cuts, t)
    shape = len(cuts), t.shape[-1]
    return np.broadcast_to(0.0 if deviations is None else np.hypot.reduce(deviations, axis=0), shape)


def replicated(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Survival:
    """The bounds. A sampled model's get a new first axis: the estimate, and then the estimate plus each deviation."""
    r, q = model.bounds(cuts, t)
    deviations = model.deviations(cuts, t)
    shift = 0 if deviations is None else np.concatenate([0 * deviations[:1], deviations])
    return Survival(r - shift, q + shift)


def combined_monotonicity(
    parts: Sequence[Mapping[FuzzyInput, Direction]],
) -> tuple[dict[FuzzyInput, Direction], list[FuzzyInput]]:
    """Each input's direction over several parts, and the inputs that parts share with no common direction.

    No part can choose the value of such an input alone, so it must be searched.
    """
    combined: dict[FuzzyInput, Direction] = {}
    shared_non_monotone: dict[FuzzyInput, None] = {}
    for part in parts:
        for unknown, direction in part.items():
            if unknown in combined and (combined[unknown] != direction or not direction):
                shared_non_monotone[unknown] = None
                combined[unknown] = 0
            else:
                combined[unknown] = direction
    return combined, list(shared_non_monotone)
