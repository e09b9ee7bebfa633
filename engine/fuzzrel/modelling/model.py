"""What every component model, and the system itself, offers to the analysis."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Problem
from fuzzrel.fuzzy.cuts import Cuts, Unknown


class Survival(NamedTuple):
    """R and Q, each computed in its own right. Both broadcast to rows by times."""

    r: Array
    q: Array

    def log_odds(self) -> Array:
        """log(R / Q): rises with R, and keeps the digits of both tails."""
        return floats(np.log(np.maximum(self.r, 1e-320)) - np.log(np.maximum(self.q, 1e-320)))


class Model(ABC):
    senses: Mapping[Unknown, int]
    """How each unknown pushes R: +1 up or −1 down, always; 0 if that depends on the time or on the values."""

    drifting: frozenset[Unknown] = frozenset()
    """The unknowns whose worst value may change with time. With these pinned, an edge is one real curve."""

    landmarks: Sequence[Mapping[Unknown, float]] = ()
    """Values at which something peaks inside a cut, so that no search misses them."""

    warnings: Sequence[Problem] = ()

    may_rise = False
    """Whether R may rise with time, as a formula in t can."""

    ages = True
    """False where time plays no part."""

    sampled = False

    is_costly = False
    """Whether each value of the unknowns costs so much that searches must be thrifty."""

    unsettled: Sequence[Unknown] = ()
    """The unknowns of a sampled model that `smoothed` needs pinned."""

    @abstractmethod
    def edge(self, cuts: Cuts, t: Array) -> Survival:
        """The least or greatest R over each row's cuts. `t` is one row of times for all, or one for each."""

    def reliability(self, cuts: Cuts, t: Array) -> Array:
        """The edge's R, which some models find faster without Q."""
        return self.edge(cuts, t).r

    def check(self, times: Array) -> None:  # noqa: B027
        """Raises ProjectError if the model is not defined at these times."""

    def deviations(self, cuts: Cuts, t: Array) -> Array | None:
        """Of a sampled Q, by replicate, row and time. Their squares sum to the square of its standard error."""
        return None

    @property
    def smoothed(self) -> "Model":
        """A quick stand-in that is smooth in the unknowns, for finding where the extremes lie."""
        return self

    @property
    def lasting(self) -> "Model":
        """The model for all times from 0 to infinity. A sampled one may know only the times that it was made for."""
        return self


def standard_error(model: Model, cuts: Cuts, t: Array) -> Array:
    deviations = model.deviations(cuts, t)
    shape = len(cuts), t.shape[-1]
    return np.broadcast_to(0.0 if deviations is None else np.hypot.reduce(deviations, axis=0), shape)


def replicated(model: Model, cuts: Cuts, t: Array) -> Survival:
    """The edge and, along a new first axis if it is sampled, the edge moved by each deviation."""
    (r, q), deviations = model.edge(cuts, t), model.deviations(cuts, t)
    shift = 0 if deviations is None else np.concatenate([0 * deviations[:1], deviations])
    return Survival(r - shift, q + shift)


def shared_senses(senses: Sequence[Mapping[Unknown, int]]) -> tuple[dict[Unknown, int], list[Unknown]]:
    """The sense of each unknown over several parts, and the contested ones, which no part can settle alone."""
    joint: dict[Unknown, int] = {}
    contested: dict[Unknown, None] = {}
    for part in senses:
        for unknown, sense in part.items():
            if unknown in joint and (joint[unknown] != sense or not sense):
                contested[unknown], sense = None, 0
            joint[unknown] = sense
    return joint, list(contested)
