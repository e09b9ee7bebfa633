"""The range of a sampled model over the unknowns that have no direction."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fuzzrel.arrays import Array, Indices, evenly, floats
from fuzzrel.components.model import Model, Survival, landmarks_among, search_objective
from fuzzrel.fuzzy.cuts import Cuts, Unknown
from fuzzrel.fuzzy.search import minimise

FINEST = 2e-4
_MOST_ANCHORS = 7
_DECLINE = np.geomspace(1e-9, 1e15, 97)


class Searched(Model):
    """The extremes are located on the smoothed model at a few times, and the full sample is counted at each.

    At any time the edge is the most extreme of those counts.
    """

    sampled = True

    def __init__(self, inner: Model, anchors: Array | None) -> None:
        self.inner, self.unsettled, self._anchors = inner, inner.unsettled, anchors
        self.senses, self.drifting, self.may_rise = inner.senses, inner.drifting, inner.may_rise
        self.landmarks, self.warnings = inner.landmarks, inner.warnings
        self._found: dict[bytes, Array] = {}

    def about(self, inner: Model, same_extremes: bool) -> "Searched":
        """The same search round another sample."""
        other = Searched(inner, self._anchors)
        other._found = self._found if same_extremes else {}
        return other

    @property
    def smoothed(self) -> Model:
        return self.inner.smoothed

    @cached_property
    def lasting(self) -> Model:
        return self if self._anchors is None else searched(self.inner.lasting, None)

    @cached_property
    def anchors(self) -> Array:
        """With no times given: those at which the curve at the peak values declines."""
        if self._anchors is not None:
            return evenly(self._anchors, _MOST_ANCHORS)
        peak = Cuts.at_peak().pin(self.unsettled, floats([[unknown.number.peak for unknown in self.unsettled]]))
        q = np.broadcast_to(self.inner.edge(peak, _DECLINE).q, (1, len(_DECLINE)))[0]
        steps = np.searchsorted(q, q[0] + (q[-1] - q[0]) * floats([0.01, 0.1, 0.5, 0.95]))
        return np.unique(_DECLINE[np.minimum(steps, len(q) - 1)])

    def candidates(self, cuts: Cuts) -> list[Cuts]:
        """For each anchor, the rows with the unknowns pinned where the extreme then lies."""
        open_ = [unknown for unknown in self.unsettled if unknown not in cuts.pinned]
        if not open_:
            return [cuts]
        asked = np.hstack([cuts.alpha, cuts.upper, *cuts.pinned.values()])
        keys = [row.tobytes() + repr([u.place for u in cuts.pinned]).encode() for row in asked]
        missing = {key: row for row, key in enumerate(keys) if key not in self._found}
        if missing:
            best = self._search(open_, cuts.take(np.array(list(missing.values()))))
            self._found.update(zip(missing, best, strict=True))
        found = floats([self._found[key] for key in keys])
        return [cuts.pin(open_, values) for values in np.unique(found.swapaxes(0, 1), axis=0)]

    def _search(self, unknowns: Sequence[Unknown], cuts: Cuts) -> Array:
        objective = search_objective(self.smoothed, unknowns, cuts, self.anchors)
        marks = landmarks_among(self, unknowns)
        return minimise(objective, *cuts.box(unknowns), len(self.anchors), marks, FINEST)

    def _chosen(self, cuts: Cuts, t: Array) -> tuple[list[Cuts], Survival, Indices]:
        options, shape = self.candidates(cuts), (len(cuts), t.shape[-1])
        edges = [self.inner.edge(option, t) for option in options]
        stacked = Survival(*(np.stack([np.broadcast_to(edge[i], shape) for edge in edges]) for i in (0, 1)))
        return options, stacked, (np.where(cuts.upper, -1, 1) * stacked.log_odds()).argmin(axis=0)

    def edge(self, cuts: Cuts, t: Array) -> Survival:
        _, edges, pick = self._chosen(cuts, t)
        return Survival(*(np.take_along_axis(part, pick[None], axis=0)[0] for part in edges))

    def deviations(self, cuts: Cuts, t: Array) -> Array | None:
        options, _, pick = self._chosen(cuts, t)
        return floats(sum((pick == i) * floats(self.inner.deviations(option, t)) for i, option in enumerate(options)))

    def pinned_at(self, cuts: Cuts, time: float) -> Cuts:
        """One row, with the values at which its edge is reached at this time."""
        options, _, pick = self._chosen(cuts, floats([time]))
        return options[pick.item()]


def searched(model: Model, anchors: Array | None) -> Model:
    return Searched(model, anchors) if model.unsettled and not isinstance(model, Searched) else model
