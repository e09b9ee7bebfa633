"""The bounds of a sampled model over its non-monotone unknowns, whose extremes may lie anywhere in their cuts.

A search on the full sample would cost too much. The extremes are located on the model's surrogate, and only those
few candidate points are evaluated on the full sample.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, Mask, evenly, floats
from fuzzrel.fuzzy.continuation import minimum_by_continuation
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import Objective, minimise, start_points
from fuzzrel.modelling.bound_search import search_objective, seeds_among
from fuzzrel.modelling.model import ComponentModel, Survival, standard_error
from fuzzrel.sampling.accuracy import allowed_error
from fuzzrel.sampling.sample import REPLICATES, UNIT_DEVIATIONS

SEARCH_RESOLUTION = 2e-4

_SEARCH_QUANTILES = floats([0.002, 0.03, 0.12, 0.3, 0.55, 0.8, 0.98])
"""With an infinite horizon, a full search is made when these shares of the whole change in Q are over."""
_STEPS_BETWEEN_SEARCHES = 8
_INFINITE_HORIZON_TOLERANCE = 0.003
_ALL_TIME = np.geomspace(1e-9, 1e15, 97)
_MAX_TIME_REFINEMENTS = 6
_RIVALS = 2
_TOO_CLOSE_TO_CALL = 0.4
"""A difference in the log-odds that the surrogate's own error may reverse."""
_NEGLIGIBLE_LOG_ODDS = 32


class ExtremaSearch(ComponentModel):
    """`inner`, with each bound taken as the most extreme of its values at the candidate points.

    The candidates are chosen for `times`, or with None for all time.
    """

    sampled = True

    def __init__(self, inner: ComponentModel, times: Array | None) -> None:
        self.inner = inner
        self.non_monotone = inner.non_monotone
        self.monotonicity = inner.monotonicity
        self.time_varying_extrema = inner.time_varying_extrema
        self.may_rise = inner.may_rise
        self.search_seeds = inner.search_seeds
        self.warnings = inner.warnings
        self._times = times
        self._points: dict[bytes, Array] = {}

    def with_inner(self, inner: ComponentModel, keep_extrema: bool) -> "ExtremaSearch":
        """The search for the same model on another sample, which may reuse the candidates found so far."""
        other = ExtremaSearch(inner, self._times)
        if keep_extrema:
            other._points = self._points
            other._search_times = self._search_times
        return other

    @property
    def surrogate(self) -> ComponentModel:
        return self.inner.surrogate

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return self if self._times is None else with_extrema_search(self.inner.infinite_horizon, None)

    @cached_property
    def _search_times(self) -> tuple[Array, Indices]:
        """The times at which extremes are wanted, and the indices of those that get a full search.

        The latter crowd where Q changes. Between them the extremes are followed by continuation.
        """
        t = self._times
        if t is None:
            return self._search_times_for_infinite_horizon()
        if len(t) <= len(_SEARCH_QUANTILES):
            return t, np.arange(len(t))
        progress = 2 * self._cumulative_change(t) + np.linspace(0, 1, len(t))
        evenly_spaced = np.searchsorted(progress, np.linspace(0, progress[-1], len(_SEARCH_QUANTILES)))
        # The first time is often 0, where all values may be alike, so the second is searched too.
        return t, np.union1d([1], evenly_spaced)

    def _search_times_for_infinite_horizon(self) -> tuple[Array, Indices]:
        t = _ALL_TIME
        change = self._cumulative_change(t)
        for _ in range(_MAX_TIME_REFINEMENTS):
            steep = np.flatnonzero(np.diff(change) > 0.05)
            if not len(steep):
                break
            t = np.union1d(t, np.geomspace(t[steep], t[steep + 1], 9)[1:-1])
            change = self._cumulative_change(t)
        t = np.unique(t[np.searchsorted(change, _SEARCH_QUANTILES * change[-1])])
        steps = np.geomspace(t[:-1], t[1:], _STEPS_BETWEEN_SEARCHES, endpoint=False, axis=1)
        return np.append(steps, t[-1]), _STEPS_BETWEEN_SEARCHES * np.arange(len(t))

    def _cumulative_change(self, t: Array) -> Array:
        """The share of all change in Q that is over by each time, summed over a few values of the unknowns."""
        low, high = floats([unknown.number.support for unknown in self.non_monotone]).T
        values = low + (high - low) * evenly(start_points(len(low), True), 5)
        q = self.inner.bounds(AlphaCuts.at_peak(len(values)).pin(self.non_monotone, values), t).q
        steps = np.abs(np.diff(np.broadcast_to(q, (len(values), len(t))), axis=1))
        change = np.append(0, np.nansum(steps, axis=0).cumsum())
        return floats(change / (change[-1] or 1))

    def candidates(self, cuts: AlphaCuts) -> list[AlphaCuts]:
        """The rows with the unknowns pinned, in turn, at each point where an extreme lies at some time."""
        free = [unknown for unknown in self.non_monotone if unknown not in cuts.pinned]
        if not free:
            return [cuts]
        pinned_places = repr([unknown.place for unknown in cuts.pinned]).encode()
        keys = [row.tobytes() + pinned_places for row in np.hstack([cuts.alpha, cuts.upper, *cuts.pinned.values()])]
        missing = {key: row for row, key in enumerate(keys) if key not in self._points}
        if missing:
            found = self._search(free, cuts.take(np.array(list(missing.values()))))
            self._points.update(zip(missing, found, strict=True))
        by_row = [self._points[key] for key in keys]
        # A row with fewer points than others repeats its last.
        count = max(map(len, by_row))
        padded = np.stack([points[np.minimum(np.arange(count), len(points) - 1)] for points in by_row], axis=1)
        return [cuts.pin(free, values) for values in padded]

    def _search(self, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts) -> list[Array]:
        """For each row, an array (points, unknowns) such that at each time one point is as good as the extreme."""
        t, searched = self._search_times
        box = cuts.box(unknowns)
        seeds = seeds_among(self, unknowns)
        objective = search_objective(self.surrogate, unknowns, cuts, t[searched])
        found = minimise(objective, *box, len(searched), seeds, SEARCH_RESOLUTION)
        rivals = _rivals(objective, box, seeds, found)
        by_row = [np.vstack(points) for points in zip(found, rivals, strict=True)]
        if len(searched) < len(t):
            objective = search_objective(self.surrogate, unknowns, cuts, t)
            is_as_good = partial(self._is_as_good, cuts)
            best = minimum_by_continuation(objective, box, t, searched, found, seeds, SEARCH_RESOLUTION, is_as_good)
            support = floats([unknown.number.support for unknown in unknowns]).T
            rows, extra = _extra_points(objective, box, support, searched, best, is_as_good)
            by_row = [np.vstack([points, extra[rows == row]]) for row, points in enumerate(by_row)]
        return [np.unique(points, axis=0) for points in by_row]

    def _is_as_good(self, cuts: AlphaCuts, rows: Indices, score: Array, best: Array) -> Mask:
        """Whether a value of the objective, a signed log-odds, gives a Q within the sampling error of the best."""
        sign = np.where(cuts.upper[rows, 0], -1, 1)
        q = scipy.special.expit(-sign * score)
        extreme_q = scipy.special.expit(-sign * best)
        tolerance = _INFINITE_HORIZON_TOLERANCE if self._times is None else allowed_error(extreme_q) / 2
        return np.asarray((score <= best) | ~(np.abs(q - extreme_q) > tolerance))

    def _evaluate_candidates(self, cuts: AlphaCuts, t: Array) -> tuple[list[AlphaCuts], Survival, Indices]:
        """The candidates, their R and Q (candidates, rows, times), and which is the extreme (rows, times)."""
        candidates = self.candidates(cuts)
        shape = (len(cuts), t.shape[-1])
        each = [self.inner.bounds(candidate, t) for candidate in candidates]
        r = np.stack([np.broadcast_to(survival.r, shape) for survival in each])
        q = np.stack([np.broadcast_to(survival.q, shape) for survival in each])
        stacked = Survival(r, q)
        sign = np.where(cuts.upper, -1, 1)
        return candidates, stacked, (sign * stacked.log_odds()).argmin(axis=0)

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        _, stacked, chosen = self._evaluate_candidates(cuts, t)
        return Survival(*(np.take_along_axis(part, chosen[None], axis=0)[0] for part in stacked))

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        """The chosen candidates' deviations, plus an error for an interior extreme that the surrogate only nears."""
        candidates, (r, q), chosen = self._evaluate_candidates(cuts, t)
        low, high = cuts.box(self.non_monotone)
        points = np.stack([candidate.box(self.non_monotone)[0] for candidate in candidates])
        is_interior = ((low < points) & (points < high)).any(axis=2).T
        # The whole row is in doubt, since an end of the cut may stand in for an extreme just inside it.
        is_approximate = np.take_along_axis(is_interior, chosen, axis=1).any(axis=1, keepdims=True)
        total = np.zeros((REPLICATES, *chosen.shape))
        for i in np.unique(chosen):
            sampling = floats(self.inner.deviations(candidates[i], t))
            has_search_error = is_approximate & sampling.any(axis=0)
            search_error = has_search_error * np.minimum(allowed_error(q[i]), np.minimum(r[i], q[i])) / 4
            total += (chosen == i) * (sampling + UNIT_DEVIATIONS[..., None] * search_error)

        # A runner-up may be the true extreme. Its own error, less half of the gap, is then the least to be stated.
        extreme_q = np.take_along_axis(q, chosen[None], axis=0)[0]
        gaps, allowed = np.abs(q - extreme_q), allowed_error(extreme_q)
        is_close = (gaps > 0) & (gaps < 2 * allowed)
        least_error = np.zeros(chosen.shape)
        for i in np.flatnonzero(is_close.any(axis=(1, 2))):
            own_error = np.minimum(standard_error(self.inner, candidates[i], t), allowed / 2)
            least_error = np.maximum(least_error, is_close[i] * (own_error - gaps[i] / 2))
        missing_variance = np.maximum(least_error**2 - np.square(total).sum(axis=0), 0)
        return floats(total + UNIT_DEVIATIONS[..., None] * np.sqrt(missing_variance))

    def pinned_at(self, cuts: AlphaCuts, time: float) -> AlphaCuts:
        """One row, pinned to the values at which its bound is reached at this time."""
        candidates, _, chosen = self._evaluate_candidates(cuts, floats([time]))
        return candidates[chosen.item()]


def _rivals(objective: Objective, box: tuple[Array, Array], seeds: Sequence[Array], found: Array) -> list[Array]:
    """For each row, the corners and seeds that lie far from an extreme but come close to it in value.

    Only the full sample can choose between those. `found` has the extremes, with shape (rows, times, unknowns).
    """
    rows, times, size = found.shape
    low, high = (end[:, None] for end in box)
    points = np.where(np.unique(start_points(size, True).round(), axis=0), high, low)
    if seeds:
        at_seeds = np.where(np.isnan(seeds), (low + high) / 2, np.clip(seeds, low, high))
        points = np.hstack([points, at_seeds])
    values = objective(np.repeat(np.arange(rows), points.shape[1]), points.reshape(-1, size), None)
    row, column = (index.ravel() for index in np.indices((rows, times)))
    best = objective(row, found.reshape(-1, size), column).reshape(rows, 1, times)
    loss = values.reshape(rows, -1, times) - best
    is_far = (np.abs(points[:, :, None] - found[:, None]) > (high - low)[:, None] / 4).any(axis=3)
    is_rival = is_far & (loss > 0) & (loss < _TOO_CLOSE_TO_CALL) & (np.abs(best) < _NEGLIGIBLE_LOG_ODDS)
    rank = np.where(is_rival, loss, np.inf).argsort(axis=1).argsort(axis=1)
    is_kept = np.asarray((is_rival & (rank < _RIVALS)).any(axis=2))
    return [own[kept] for own, kept in zip(points, is_kept, strict=True)]


def _extra_points(
    objective: Objective,
    box: tuple[Array, Array],
    support: Array,
    searched: Indices,
    best: Array,
    is_as_good: Callable[[Indices, Array, Array], Mask],
) -> tuple[Indices, Array]:
    """The extremes, with their rows, at times for which those of the `searched` times before and after will not do.

    `best` has shape (rows, times, unknowns), and `support` (2, unknowns). Each point costs a pass over the sample, so
    it is rounded to the coarsest lattice that will do, where it often coincides with others.
    """
    is_between = ~np.isin(np.arange(best.shape[1]), searched)
    row, column = np.nonzero(np.broadcast_to(is_between, best.shape[:2]))
    following = np.searchsorted(searched, column)
    before, after = best[row, searched[following - 1]], best[row, searched[following]]
    points = best[row, column]
    is_new = (points != before).any(axis=1) & (points != after).any(axis=1)
    row, column, points = row[is_new], column[is_new], points[is_new]
    if not len(row):
        return row, points
    least = objective(row, points, column)
    of_neighbours = np.minimum(objective(row, before[is_new], column), objective(row, after[is_new], column))
    is_needed = ~is_as_good(row, of_neighbours, least)

    low, high = box[0][row], box[1][row]
    pending = np.flatnonzero(is_needed)
    for halvings in range(2, 13):
        if not len(pending):
            break
        spacing = (support[1] - support[0]) / 2**halvings + 1e-300
        exact = points[pending]
        rounded = np.clip(support[0] + np.round((exact - support[0]) / spacing) * spacing, low[pending], high[pending])
        is_at_end = (exact == low[pending]) | (exact == high[pending])
        rounded = np.where(is_at_end, exact, rounded)
        will_do = is_as_good(row[pending], objective(row[pending], rounded, column[pending]), least[pending])
        points[pending[will_do]] = rounded[will_do]
        pending = pending[~will_do]
    return row[is_needed], points[is_needed]


def with_extrema_search(model: ComponentModel, times: Array | None) -> ComponentModel:
    """The model with its non-monotone unknowns searched, if it has any: for these times, or with None for all time."""
    return ExtremaSearch(model, times) if model.non_monotone and not isinstance(model, ExtremaSearch) else model
