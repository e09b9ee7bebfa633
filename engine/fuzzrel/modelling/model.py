"""What every component model, and the system itself, offers to the analysis."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, evenly, floats
from fuzzrel.core.errors import Problem
from fuzzrel.fuzzy.continuation import followed_minimum
from fuzzrel.fuzzy.cuts import Cuts, Unknown
from fuzzrel.fuzzy.search import Objective, minimise

_COSTLY_STEP, _COSTLY_LOSS = 3e-4, 2e-5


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


def landmarks_among(model: Model, unknowns: Sequence[Unknown]) -> list[Array]:
    marks = [mark for mark in model.landmarks if not mark.keys().isdisjoint(unknowns)]
    return [floats([mark.get(unknown, np.nan) for unknown in unknowns]) for mark in marks[:64]]


def _pinned_edge(
    model: Model,
    unknowns: Sequence[Unknown],
    cuts: Cuts,
    t: Array,
    rows: Indices,
    values: Array,
    columns: Indices | None,
) -> Survival:
    times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
    when = times[rows, columns, None] if columns is not None else t if t.ndim == 1 else times[rows]
    r, q = model.edge(cuts.take(rows).pin(unknowns, values), when)
    return Survival(*(np.broadcast_to(part, (len(rows), when.shape[-1])) for part in (r, q)))


def search_objective(model: Model, unknowns: Sequence[Unknown], cuts: Cuts, t: Array) -> Objective:
    """What is least at each row's edge."""

    def objective(rows: Indices, values: Array, columns: Indices | None) -> Array:
        edge = _pinned_edge(model, unknowns, cuts, t, rows, values, columns)
        odds = np.where(cuts.upper[rows], -1, 1) * edge.log_odds()
        return floats(odds if columns is None else odds[:, 0])

    return objective


def searched_edge(model: Model, unknowns: Sequence[Unknown], cuts: Cuts, t: Array) -> Survival:
    """An edge found by trying values of `unknowns`. Given those, `model.edge` must settle all the others."""
    shape, marks = (len(cuts), t.shape[-1]), landmarks_among(model, unknowns)
    rows, columns = (index.ravel() for index in np.indices(shape))
    objective = search_objective(model, unknowns, cuts, t)
    if model.is_costly:
        # The first time is often 0, where all values are alike and the search learns nothing.
        some = np.union1d(evenly(np.arange(shape[1]), max(8, shape[1] // 12)), np.arange(shape[1])[:2])
        at_some, box = search_objective(model, unknowns, cuts, t[..., some]), cuts.box(unknowns)
        found = minimise(at_some, *box, len(some), marks, _COSTLY_STEP, is_thrifty=True)
        best = followed_minimum(objective, box, t, some, found, marks, _COSTLY_STEP, _is_as_good)
    else:
        best = minimise(objective, *cuts.box(unknowns), shape[1], marks)
    r, q = _pinned_edge(model, unknowns, cuts, t, rows, best.reshape(len(rows), -1), columns)
    return Survival(r.reshape(shape), q.reshape(shape))


def _is_as_good(_: Indices, guessed: Array, searched: Array) -> Mask:
    return guessed - searched < _COSTLY_LOSS


def enclosure_warning(place: tuple[str | int, ...], what: str, count: int) -> Problem:
    cause = f"{count} unknowns would have to be searched together, so {what} encloses the true one and may be wider"
    return Problem(place, cause)
