"""The range of a sampled model over the unknowns that have no direction."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fuzzrel.arrays import Array, Indices, evenly, floats
from fuzzrel.components.model import Model, Survival, landmarks_among, search_objective
from fuzzrel.fuzzy.cuts import Cuts, Unknown
from fuzzrel.fuzzy.search import cloud_of, minimise

FINEST = 2e-4
_SHARES = floats([0.002, 0.03, 0.12, 0.3, 0.55, 0.8, 0.98])
_ALL_TIME = np.geomspace(1e-9, 1e15, 97)


class Searched(Model):
    """The extremes are located on the smoothed model at a few times, and the full sample is counted at each.

    At any time the edge is the most extreme of those counts.
    """

    sampled = True

    def __init__(self, inner: Model, times: Array | None) -> None:
        self.inner, self.unsettled, self._times = inner, inner.unsettled, times
        self.senses, self.drifting, self.may_rise = inner.senses, inner.drifting, inner.may_rise
        self.landmarks, self.warnings = inner.landmarks, inner.warnings
        self._found: dict[bytes, Array] = {}

    def about(self, inner: Model, same_extremes: bool) -> "Searched":
        """The same search round another sample."""
        other = Searched(inner, self.anchors if same_extremes else self._times)
        other._found = self._found if same_extremes else {}
        return other

    @property
    def smoothed(self) -> Model:
        return self.inner.smoothed

    @cached_property
    def lasting(self) -> Model:
        return self if self._times is None else searched(self.inner.lasting, None)

    @cached_property
    def anchors(self) -> Array:
        """The times of the search. They crowd where the curves move, however small a part of the range that is."""
        if (t := self._times) is None:
            t = _ALL_TIME
            for _ in range(6):
                if not len(steep := np.flatnonzero(np.diff(moved := self._moved(t)) > 0.05)):
                    break
                t = np.union1d(t, np.geomspace(t[steep], t[steep + 1], 9)[1:-1])
            else:
                moved = self._moved(t)
            return floats(np.unique(t[np.searchsorted(moved, _SHARES * moved[-1])]))
        if len(t) <= len(_SHARES):
            return t
        along = 2 * self._moved(t) + np.linspace(0, 1, len(t))
        return floats(np.unique(t[np.searchsorted(along, np.linspace(0, along[-1], len(_SHARES)))]))

    def _moved(self, t: Array) -> Array:
        """The share of all change in Q that is over by each time, summed over a few values of the unknowns."""
        low, high = floats([unknown.number.support for unknown in self.unsettled]).T
        values = low + (high - low) * evenly(cloud_of(len(low), True), 5)
        q = self.inner.edge(Cuts.at_peak(len(values)).pin(self.unsettled, values), t).q
        steps = np.abs(np.diff(np.broadcast_to(q, (len(values), len(t))), axis=1))
        moved = np.append(0, np.nansum(steps, axis=0).cumsum())
        return floats(moved / (moved[-1] or 1))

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


def searched(model: Model, times: Array | None) -> Model:
    """For these times, or for all time."""
    return Searched(model, times) if model.unsettled and not isinstance(model, Searched) else model
