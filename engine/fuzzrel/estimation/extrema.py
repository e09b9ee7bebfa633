"""The range of a sampled model over the unknowns that have no direction."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, Mask, evenly, floats
from fuzzrel.fuzzy.continuation import minimum_by_continuation
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import Objective, minimise, start_points
from fuzzrel.modelling.bound_search import search_objective, seeds_among
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.sampling.accuracy import allowed_error
from fuzzrel.sampling.sample import REPLICATES, UNIT_DEVIATIONS

SEARCH_RESOLUTION = 2e-4
_SHARES = floats([0.002, 0.03, 0.12, 0.3, 0.55, 0.8, 0.98])
_BETWEEN, _INFINITE_HORIZON_SLACK = 8, 0.003
_ALL_TIME = np.geomspace(1e-9, 1e15, 97)


class ExtremaSearch(ComponentModel):
    """The extremes are located on the smoothed model, and the full sample is counted at enough of them.

    At any time the edge is the most extreme of those counts.
    """

    sampled = True

    def __init__(self, inner: ComponentModel, times: Array | None) -> None:
        self.inner, self.non_monotone, self._times = inner, inner.non_monotone, times
        self.monotonicity, self.time_varying_extrema, self.may_rise = (
            inner.monotonicity,
            inner.time_varying_extrema,
            inner.may_rise,
        )
        self.search_seeds, self.warnings = inner.search_seeds, inner.warnings
        self._found: dict[bytes, Array] = {}

    def about(self, inner: ComponentModel, same_extremes: bool) -> "ExtremaSearch":
        """The same search round another sample."""
        other = ExtremaSearch(inner, self._times)
        if same_extremes:
            other._found, other._moments = self._found, self._moments
        return other

    @property
    def surrogate(self) -> ComponentModel:
        return self.inner.surrogate

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return self if self._times is None else with_extrema_search(self.inner.infinite_horizon, None)

    @cached_property
    def _moments(self) -> tuple[Array, Indices]:
        """The times of the search, and those to begin with, which crowd where the curves move."""
        if (t := self._times) is None:
            t = _ALL_TIME
            for _ in range(6):
                if not len(steep := np.flatnonzero(np.diff(moved := self._moved(t)) > 0.05)):
                    break
                t = np.union1d(t, np.geomspace(t[steep], t[steep + 1], 9)[1:-1])
            else:
                moved = self._moved(t)
            t = np.unique(t[np.searchsorted(moved, _SHARES * moved[-1])])
            steps = np.geomspace(t[:-1], t[1:], _BETWEEN, endpoint=False, axis=1)
            return np.append(steps, t[-1]), _BETWEEN * np.arange(len(t))
        if len(t) <= len(_SHARES):
            return t, np.arange(len(t))
        along = 2 * self._moved(t) + np.linspace(0, 1, len(t))
        # The first time is often 0, where all values may be alike.
        return t, np.union1d([1], np.searchsorted(along, np.linspace(0, along[-1], len(_SHARES))))

    def _moved(self, t: Array) -> Array:
        """The share of all change in Q that is over by each time, summed over a few values of the unknowns."""
        low, high = floats([unknown.number.support for unknown in self.non_monotone]).T
        values = low + (high - low) * evenly(start_points(len(low), True), 5)
        q = self.inner.bounds(AlphaCuts.at_peak(len(values)).pin(self.non_monotone, values), t).q
        steps = np.abs(np.diff(np.broadcast_to(q, (len(values), len(t))), axis=1))
        moved = np.append(0, np.nansum(steps, axis=0).cumsum())
        return floats(moved / (moved[-1] or 1))

    def candidates(self, cuts: AlphaCuts) -> list[AlphaCuts]:
        """The rows with the unknowns pinned, in turn, at each place where an extreme lies."""
        open_ = [unknown for unknown in self.non_monotone if unknown not in cuts.pinned]
        if not open_:
            return [cuts]
        asked = np.hstack([cuts.alpha, cuts.upper, *cuts.pinned.values()])
        keys = [row.tobytes() + repr([u.place for u in cuts.pinned]).encode() for row in asked]
        missing = {key: row for row, key in enumerate(keys) if key not in self._found}
        if missing:
            best = self._search(open_, cuts.take(np.array(list(missing.values()))))
            self._found.update(zip(missing, best, strict=True))
        found = [self._found[key] for key in keys]
        most = max(map(len, found))
        padded = np.stack([points[np.minimum(np.arange(most), len(points) - 1)] for points in found], axis=1)
        return [cuts.pin(open_, values) for values in padded]

    def _search(self, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts) -> list[Array]:
        """By row, points such that at each time one of them is as good as the extreme."""
        (t, first), box, marks = self._moments, cuts.box(unknowns), seeds_among(self, unknowns)
        found = minimise(
            search_objective(self.surrogate, unknowns, cuts, t[first]), *box, len(first), marks, SEARCH_RESOLUTION
        )
        points = list(found)
        if len(first) < len(t):
            objective, is_as_good = search_objective(self.surrogate, unknowns, cuts, t), partial(self._is_as_good, cuts)
            best = minimum_by_continuation(objective, box, t, first, found, marks, SEARCH_RESOLUTION, is_as_good)
            support = floats([unknown.number.support for unknown in unknowns]).T
            rows, more = _further_points(objective, box, support, first, best, is_as_good)
            points = [np.vstack([own, more[rows == row]]) for row, own in enumerate(points)]
        return [np.unique(own, axis=0) for own in points]

    def _is_as_good(self, cuts: AlphaCuts, rows: Indices, score: Array, best: Array) -> Mask:
        """Whether Q differs by less than sampling blurs it anyway."""
        sign = np.where(cuts.upper[rows, 0], -1, 1)
        q, extreme = (scipy.special.expit(-sign * odds) for odds in (score, best))
        slack = _INFINITE_HORIZON_SLACK if self._times is None else allowed_error(extreme) / 2
        return np.asarray((score <= best) | ~(np.abs(q - extreme) > slack))

    def _chosen(self, cuts: AlphaCuts, t: Array) -> tuple[list[AlphaCuts], Survival, Indices]:
        options, shape = self.candidates(cuts), (len(cuts), t.shape[-1])
        edges = [self.inner.bounds(option, t) for option in options]
        stacked = Survival(*(np.stack([np.broadcast_to(edge[i], shape) for edge in edges]) for i in (0, 1)))
        return options, stacked, (np.where(cuts.upper, -1, 1) * stacked.log_odds()).argmin(axis=0)

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        _, edges, pick = self._chosen(cuts, t)
        return Survival(*(np.take_along_axis(part, pick[None], axis=0)[0] for part in edges))

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        """An extreme inside the cut that is followed through time is only nearly met, which adds to the error."""
        options, (r, q), pick = self._chosen(cuts, t)
        (low, high), (times, first) = cuts.box(self.non_monotone), self._moments
        points = np.stack([option.box(self.non_monotone)[0] for option in options])
        is_inside = ((low < points) & (points < high)).any(axis=2).T
        # The whole row is in doubt, since an end of the cut may stand in for an extreme just inside it.
        is_near = np.take_along_axis(is_inside, pick, axis=1).any(axis=1, keepdims=True) & (len(first) < len(times))
        total = np.zeros((REPLICATES, *pick.shape))
        for i in np.unique(pick):
            own = floats(self.inner.deviations(options[i], t))
            miss = is_near * own.any(axis=0) * np.minimum(allowed_error(q[i]), np.minimum(r[i], q[i])) / 4
            total += (pick == i) * (own + UNIT_DEVIATIONS[..., None] * miss)
        return total

    def pinned_at(self, cuts: AlphaCuts, time: float) -> AlphaCuts:
        """One row, with the values at which its edge is reached at this time."""
        options, _, pick = self._chosen(cuts, floats([time]))
        return options[pick.item()]


def _further_points(
    objective: Objective,
    box: tuple[Array, Array],
    support: Array,
    first: Indices,
    best: Array,
    is_as_good: Callable[[Indices, Array, Array], Mask],
) -> tuple[Indices, Array]:
    """Rows and points for the times that the extremes of the first times do not serve.

    Each point costs a pass over the sample, so it moves to the coarsest lattice that will do, which others share.
    """
    row, column = np.nonzero(np.broadcast_to(~np.isin(np.arange(best.shape[1]), first), best.shape[:2]))
    after = np.searchsorted(first, column)
    near = best[row, first[after - 1]], best[row, first[after]]
    moved = np.flatnonzero(np.all([(best[row, column] != point).any(axis=1) for point in near], axis=0))
    row, column = row[moved], column[moved]
    points = best[row, column]
    if not len(row):
        return row, points
    least = objective(row, points, column)
    wanted = ~is_as_good(row, np.minimum(*(objective(row, point[moved], column) for point in near)), least)
    open_, (low, high) = np.flatnonzero(wanted), (end[row] for end in box)
    for halvings in range(2, 13):
        if not len(open_):
            break
        step, here = (support[1] - support[0]) / 2**halvings + 1e-300, points[open_]
        rounded = np.clip(support[0] + np.round((here - support[0]) / step) * step, low[open_], high[open_])
        rounded = np.where((here == low[open_]) | (here == high[open_]), here, rounded)
        will_do = is_as_good(row[open_], objective(row[open_], rounded, column[open_]), least[open_])
        points[open_[will_do]], open_ = rounded[will_do], open_[~will_do]
    return row[wanted], points[wanted]


def with_extrema_search(model: ComponentModel, times: Array | None) -> ComponentModel:
    """For these times, or for all time."""
    return ExtremaSearch(model, times) if model.non_monotone and not isinstance(model, ExtremaSearch) else model
