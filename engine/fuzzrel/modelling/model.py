"""What every component model, and the system itself, offers to the analysis."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Problem
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput


class Survival(NamedTuple):
    """R and Q, each computed in its own right. Both broadcast to rows by times."""

    r: Array
    q: Array

    def log_odds(self) -> Array:
        """log(R / Q): rises with R, and keeps the digits of both tails."""
        return floats(np.log(np.maximum(self.r, 1e-320)) - np.log(np.maximum(self.q, 1e-320)))


class ComponentModel(ABC):
    monotonicity: Mapping[FuzzyInput, int]
    """How each unknown pushes R: +1 up or −1 down, always; 0 if that depends on the time or on the values."""

    time_varying_extrema: frozenset[FuzzyInput] = frozenset()
    """The unknowns whose worst value may change with time. With these pinned, an edge is one real curve."""

    search_seeds: Sequence[Mapping[FuzzyInput, float]] = ()
    """Values at which something peaks inside a cut, so that no search misses them."""

    warnings: Sequence[Problem] = ()

    may_rise = False
    """Whether R may rise with time, as a formula in t can."""

    ages = True
    """False where time plays no part."""

    sampled = False

    is_costly = False
    """Whether each value of the unknowns costs so much that searches must be thrifty."""

    non_monotone: Sequence[FuzzyInput] = ()
    """The unknowns of a sampled model that `surrogate` needs pinned."""

    @abstractmethod
    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        """The least or greatest R over each row's cuts. `t` is one row of times for all, or one for each."""

    def reliability(self, cuts: AlphaCuts, t: Array) -> Array:
        """The edge's R, which some models find faster without Q."""
        return self.bounds(cuts, t).r

    def check(self, times: Array) -> None:  # noqa: B027
        """Raises ProjectError if the model is not defined at these times."""

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        """Of a sampled Q, by replicate, row and time. Their squares sum to the square of its standard error."""
        return None

    @property
    def surrogate(self) -> "ComponentModel":
        """A quick stand-in that is smooth in the unknowns, for finding where the extremes lie."""
        return self

    @property
    def infinite_horizon(self) -> "ComponentModel":
        """The model for all times from 0 to infinity. A sampled one may know only the times that it was made for."""
        return self


def standard_error(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Array:
    deviations = model.deviations(cuts, t)
    shape = len(cuts), t.shape[-1]
    return np.broadcast_to(0.0 if deviations is None else np.hypot.reduce(deviations, axis=0), shape)


def replicated(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Survival:
    """The edge and, along a new first axis if it is sampled, the edge moved by each deviation."""
    (r, q), deviations = model.bounds(cuts, t), model.deviations(cuts, t)
    shift = 0 if deviations is None else np.concatenate([0 * deviations[:1], deviations])
    return Survival(r - shift, q + shift)


def combined_monotonicity(
    monotonicity: Sequence[Mapping[FuzzyInput, int]],
) -> tuple[dict[FuzzyInput, int], list[FuzzyInput]]:
    """The sense of each unknown over several parts, and the contested ones, which no part can settle alone."""
    joint: dict[FuzzyInput, int] = {}
    shared_non_monotone: dict[FuzzyInput, None] = {}
    for part in monotonicity:
        for unknown, direction in part.items():
            if unknown in joint and (joint[unknown] != direction or not direction):
                shared_non_monotone[unknown], direction = None, 0
            joint[unknown] = direction
    return joint, list(shared_non_monotone)
