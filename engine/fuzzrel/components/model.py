"""What every component model, and the system itself, offers to the analysis."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.arrays import Array, Indices, floats
from fuzzrel.errors import Problem
from fuzzrel.fuzzy.cuts import Cuts, Unknown
from fuzzrel.fuzzy.search import minimise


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

    @abstractmethod
    def edge(self, cuts: Cuts, t: Array) -> Survival:
        """The least or greatest R over each row's cuts. `t` is one row of times for all, or one for each."""

    def check(self, times: Array) -> None:  # noqa: B027
        """Raises ProjectError if the model is not defined at these times."""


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


def landmarks_among(model: Model, unknowns: Sequence[Unknown]) -> list[Array]:
    marks = [mark for mark in model.landmarks if not mark.keys().isdisjoint(unknowns)]
    return [floats([mark.get(unknown, np.nan) for unknown in unknowns]) for mark in marks[:64]]


def searched_edge(model: Model, unknowns: Sequence[Unknown], cuts: Cuts, t: Array) -> Survival:
    """An edge found by trying values of `unknowns`. Given those, `model.edge` must settle all the others."""
    times = np.broadcast_to(t, (len(cuts), t.shape[-1]))

    def at(rows: Indices, values: Array, columns: Indices | None) -> Survival:
        when = times[rows, columns, None] if columns is not None else t if t.ndim == 1 else times[rows]
        r, q = model.edge(cuts.take(rows).pin(unknowns, values), when)
        return Survival(*(np.broadcast_to(part, (len(rows), when.shape[-1])) for part in (r, q)))

    def objective(rows: Indices, values: Array, columns: Indices | None) -> Array:
        odds = np.where(cuts.upper[rows], -1, 1) * at(rows, values, columns).log_odds()
        return floats(odds if columns is None else odds[:, 0])

    best = minimise(objective, *cuts.box(unknowns), times.shape[1], landmarks_among(model, unknowns))
    rows, columns = (index.ravel() for index in np.indices(times.shape))
    r, q = at(rows, best.reshape(len(rows), -1), columns)
    return Survival(r.reshape(times.shape), q.reshape(times.shape))


def enclosure_warning(place: tuple[str | int, ...], what: str, count: int) -> Problem:
    cause = f"{count} unknowns would have to be searched together, so {what} encloses the true one and may be wider"
    return Problem(place, cause)
